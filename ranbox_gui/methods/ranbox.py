"""The paper's RanBox: a climb in each of many random sets of columns."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Objective
from ranbox_gui.methods.base import Steps
from ranbox_gui.methods.climbing import Climbing
from ranbox_gui.methods.kernel_settings import trials_setting
from ranbox_gui.methods.scanning import Executor

_BLOCK = 1024
_BLOCKS_A_SCAN = 16


def _random_sets(columns: int, dims: int, rng: np.random.Generator) -> np.ndarray:
    """A block of sorted sets, each uniform, by Floyd's algorithm."""
    sets = np.empty((dims, _BLOCK), np.int64)
    for slot, largest in enumerate(range(columns - dims, columns)):
        drawn = rng.integers(0, largest + 1, _BLOCK)
        sets[slot] = np.where((sets[:slot] == drawn).any(axis=0), largest, drawn)
    return np.sort(np.ascontiguousarray(sets.T))


def draw_subspaces(columns: int, dims: int, trials: int, seed: int) -> Iterator[np.ndarray]:
    """Distinct subspaces while any are left, then the same again, a few thousand at a time."""
    rng = np.random.default_rng(seed)
    distinct = min(math.comb(columns, dims), trials)
    seen: dict[bytes, None] = {}
    for start in range(0, trials, _BLOCK * _BLOCKS_A_SCAN):
        end = min(start + _BLOCK * _BLOCKS_A_SCAN, trials)
        while len(seen) < min(end, distinct):
            block = _random_sets(columns, dims, rng)
            seen.update(dict.fromkeys(block.view(f"V{block.strides[0]}").ravel().tolist()))
        wanted = itertools.islice(itertools.cycle(seen), start % distinct, start % distinct + end - start)
        yield np.frombuffer(b"".join(wanted), np.int64).reshape(-1, dims).copy()


@dataclass(frozen=True, kw_only=True)
class RanBox(Climbing):
    name, title = "ranbox", "RanBox"
    trials: int = trials_setting()

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        job, done = self.job(scorer, objective, executor.monitor), 0
        usable = np.array(job.sides.usable or range(len(scorer.space.names)), np.int64)
        for subspaces in draw_subspaces(len(usable), self.dims_among(len(usable)), self.trials, scorer.seed):
            for batch in executor.run(job, usable[subspaces], done):
                done += len(batch.columns)
                yield batch, done / self.trials
            if executor.monitor.cancelled:
                return
