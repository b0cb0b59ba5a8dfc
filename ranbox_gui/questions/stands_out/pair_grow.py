"""Growth from the most crowded spots in pairs of columns. It finds clusters too small for a random start."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ranbox_gui.backgrounds.guide import as_raw_score, evidence
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.kernels import layout
from ranbox_gui.methods.base import Method, Steps
from ranbox_gui.methods.climbing import RETRACING
from ranbox_gui.methods.kernel_settings import Climb, Limits, trials_setting
from ranbox_gui.methods.pairs.starts import crowded_starts
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor, GrowJob
from ranbox_gui.monitor import Monitor


@dataclass(frozen=True, kw_only=True)
class PairGrow(Method, Limits):
    name, title = "pair-grow", "Growth from pairs"
    is_offered = False
    scores_by_account = True
    trials: int = trials_setting()

    def _job(self, scorer: Scorer, objective: Objective, executor: Executor) -> tuple[GrowJob, layout.Boxes]:
        dims = self.dims_among(len(scorer.space.names))
        starts = crowded_starts(scorer, self.trials, dims, executor, objective.left_out)
        sides = scorer.sides(objective, executor.monitor)
        return GrowJob(sides, objective, Climb(max_volume=self.max_volume), scorer.seed, starts), starts

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        job, starts = self._job(scorer, objective, executor)
        # So few trials are not worth sending every row to a cluster.
        for batch in job.run(starts.columns, 0, executor.threads, executor.monitor):
            boxes = [batch.box(scorer, objective, place) for place in range(len(batch.columns))]
            # A growth that strays into correlations scores as high as a tiny cluster, and would hide it from a check.
            standing = [as_raw_score(evidence(scorer, box)) for box in boxes]
            done = (batch.first_trial + len(boxes)) / len(starts.columns)
            yield MeasuredBoxes(boxes, batch.first_trial, standing), done

    def retrace(self, scorer: Scorer, box: Box, monitor: Monitor) -> Iterator[Cuts]:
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
