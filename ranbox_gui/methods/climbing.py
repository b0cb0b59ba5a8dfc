"""What the paper's two methods share: they climb in each of many subspaces."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.methods.base import PREPROCESSING, SCORING, Method
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import ClimbJob, Executor
from ranbox_gui.monitor import Monitor

RETRACING = "Retracing the search"


@dataclass(frozen=True, kw_only=True)
class Climbing(Method, Climb):
    shared_options = SCORING | PREPROCESSING | {"polish"}

    def job(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> ClimbJob:
        return ClimbJob(scorer.sides(objective, monitor), objective, self, scorer.seed)

    def retrace(self, scorer: Scorer, box: Box, monitor: Monitor) -> Iterator[Cuts]:
        """A trial's random numbers depend on its number alone, so it can be run for 0, 1, 2… rounds."""
        assert box.trial is not None
        job, executor = self.job(scorer, box.objective, monitor), Executor(1, monitor)
        columns = np.array([[scorer.space.names.index(name) for name in box.subspace]])
        job = replace(job, starts=executor.run_one(job, columns, box.trial, RETRACING).starts)
        for rounds in range(self.max_rounds + 3):
            batch = executor.run_one(replace(job, most=rounds), columns, box.trial, RETRACING)
            yield batch.cuts(scorer.space, 0)
