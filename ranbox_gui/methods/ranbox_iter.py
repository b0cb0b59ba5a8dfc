"""The paper's RanBoxIter: every pair of columns, and then the best sets with one more column at a time."""

import math
from dataclasses import dataclass

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Objective
from ranbox_gui.methods.base import Steps
from ranbox_gui.methods.climbing import Climbing
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.settings import setting


def extend(kept: np.ndarray, columns: int) -> np.ndarray:
    """Every subspace that adds one column to a kept one, once each."""
    added = np.tile(np.arange(columns), len(kept))[:, None]
    bases = np.repeat(kept, columns, axis=0)
    larger = np.sort(np.hstack([bases, added])[(bases != added).all(axis=1)])
    return np.unique(larger, axis=0)


@dataclass(frozen=True, kw_only=True)
class RanBoxIter(Climbing):
    name, title = "iter", "RanBoxIter"
    keep: int = setting(
        50,
        "Sets kept (N_best)",
        "How many sets of columns RanBoxIter extends at each size. More take longer and miss less.",
        limits=(1, 2000),
    )

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        job, columns = self.job(scorer, objective, executor.monitor), len(scorer.space.names)
        dims = self.dims_among(columns)
        # A subspace costs about in proportion to its size, and a level's count is known only when it starts.
        cost = {
            size: size * min(self.keep * (columns - size + 1), math.comb(columns, size))
            for size in range(3, dims + 1)
        }
        cost[2] = 2 * math.comb(columns, 2)
        subspaces, trial, spent = np.transpose(np.triu_indices(columns, 1)), 0, 0
        for size in range(2, dims + 1):
            scores, level_start = [], trial
            for batch in executor.run(job, subspaces, level_start):
                scores.append(batch.scores)
                trial += len(batch.columns)
                of_level = (trial - level_start) / len(subspaces)
                yield batch, (spent + cost[size] * of_level) / sum(cost.values())
            if executor.monitor.cancelled or size == dims:
                return
            spent += cost[size]
            best = np.argsort(-np.concatenate(scores), kind="stable")[: self.keep]
            subspaces = extend(subspaces[best], columns)
