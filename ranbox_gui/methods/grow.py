"""Grow: boxes that start around random rows, and pick their own columns.

It needs far fewer tries than the climb, which is confined to its random columns.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ranbox_gui.backgrounds.base import Background
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.methods.base import Method, Steps
from ranbox_gui.methods.climbing import RETRACING
from ranbox_gui.methods.kernel_settings import Climb, Limits, trials_setting
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.monitor import Monitor


@dataclass(frozen=True, kw_only=True)
class Grow(Method, Limits):
    name, title = "grow", "Grow"
    trials: int = trials_setting()

    @classmethod
    def accepts(cls, background: type[Background]) -> bool:
        return background.grows_by is None

    def _job(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> GrowJob:
        return GrowJob(
            scorer.sides(objective, monitor), objective, Climb(max_volume=self.max_volume), scorer.seed
        )

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        starts = random_starts(self.trials, self.dims_among(len(scorer.space.names)))
        for batch in executor.run(self._job(scorer, objective, executor.monitor), starts):
            yield batch, (batch.first_trial + len(batch.columns)) / self.trials

    def retrace(self, scorer: Scorer, box: Box, monitor: Monitor) -> Iterator[Cuts]:
        assert box.trial is not None
        job, executor = self._job(scorer, box.objective, monitor), Executor(1, monitor)
        start = random_starts(1, self.dims_among(len(scorer.space.names)))
        for moves in itertools.count():
            batch = executor.run_one(replace(job, most=moves), start, box.trial, RETRACING)
            yield batch.cuts(scorer.space, 0)
