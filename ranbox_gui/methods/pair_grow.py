"""Growth from the most crowded spots in pairs of columns. It finds clusters too small for a random start."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.guide import as_raw_score, evidence
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.kernels import layout
from ranbox_gui.methods.base import Method, Steps
from ranbox_gui.methods.climbing import RETRACING
from ranbox_gui.methods.kernel_settings import Climb, Limits, trials_setting
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.bins import Bins
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.bumps import most_promising, narrowed
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.pair_scan import PairScan
from ranbox_gui.tuning import SPOTS_A_START, trials_for


def crowded_starts(
    scorer: Scorer, most: int, dims: int, executor: Executor, left_out: tuple[str, ...] = ()
) -> layout.Boxes:
    space, monitor = scorer.space, executor.monitor
    usable = (space.index.position[:, -1] > 0) & ~np.isin(space.names, left_out)
    bins = Bins(space.index, scorer.fit(Correlated, monitor).copula.correlation, usable)
    crowded = PairScan(bins).spots(
        trials_for(SPOTS_A_START * most, space.size, most), executor.threads, monitor
    )
    # In a real table every spot has bumps elsewhere, and only its own sharpness tells.
    spots = crowded[: most // 2] + most_promising(bins, crowded[most // 2 :], most - most // 2, monitor)
    starts = layout.new_boxes(space.index, random_starts(len(spots), dims))
    for place, (_, columns, edges) in enumerate(narrowed(bins, spot, dims) for spot in spots):
        starts.columns[place, : len(columns)], starts.edges[place, : len(columns)] = columns, edges
    return starts


@dataclass(frozen=True, kw_only=True)
class PairGrow(Method, Limits):
    name, title = "pair-grow", "Growth from pairs"
    scores_by_account = True
    trials: int = trials_setting()

    def _job(self, scorer: Scorer, objective: Objective, executor: Executor) -> tuple[GrowJob, layout.Boxes]:
        dims = self.dims_among(len(scorer.space.names))
        starts = crowded_starts(scorer, self.trials, dims, executor, objective.left_out)
        limits = Climb(max_volume=self.max_volume)
        return GrowJob(
            scorer.sides(objective, executor.monitor), objective, limits, scorer.seed, starts
        ), starts

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        job, starts = self._job(scorer, objective, executor)
        # Here, since so few trials are not worth sending every row to a cluster.
        for batch in job.run(starts.columns, 0, executor.threads, executor.monitor):
            boxes = [batch.box(scorer, objective, place) for place in range(len(batch.columns))]
            # A growth that strays into correlations scores as high as a tiny cluster, and would hide it from a check.
            standing = [as_raw_score(evidence(scorer, box)) for box in boxes]
            done = (batch.first_trial + len(boxes)) / len(starts.columns)
            yield MeasuredBoxes(boxes, batch.first_trial, standing), done

    def retrace(self, scorer: Scorer, box: Box, monitor: Monitor) -> Iterator[tuple[Cut, ...]]:
        assert box.trial is not None
        job, starts = self._job(scorer, box.objective, executor := Executor(1, monitor))
        if box.trial >= len(starts.columns):
            return
        start = layout.some_boxes(starts, [box.trial])
        for moves in itertools.count():
            batch = executor.run_one(
                replace(job, starts=start, most=moves), start.columns, box.trial, RETRACING
            )
            yield batch.cuts(scorer.space, 0)
