"""The paper's two ways of choosing subspaces. Each yields batches, with the fraction of its work done."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.scanning import Batch

Climb = Callable[[np.ndarray, int], Iterator[Batch]]
"""Takes subspaces, and the number of the first one's trial."""
Steps = Iterator[tuple[Batch, float]]
_BLOCK = 1024
_BLOCKS_A_SCAN = 16


def _random_sets(columns: int, dims: int, rng: np.random.Generator) -> np.ndarray:
    """A block of sorted sets, each uniform, by Floyd's algorithm."""
    sets = np.empty((_BLOCK, dims), np.int64)
    for slot, largest in enumerate(range(columns - dims, columns)):
        drawn = rng.integers(0, largest + 1, _BLOCK)
        sets[:, slot] = np.where((sets[:, :slot] == drawn[:, None]).any(axis=1), largest, drawn)
    return np.sort(sets)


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


def ranbox(climb: Climb, columns: int, options: Options, dims: int, monitor: Monitor) -> Steps:
    done = 0
    for subspaces in draw_subspaces(columns, dims, options.trials, options.seed):
        for batch in climb(subspaces, done):
            done += len(batch.columns)
            yield batch, done / options.trials
        if monitor.cancelled:
            return


def extend(kept: np.ndarray, columns: int) -> np.ndarray:
    """Every subspace that adds one column to a kept one, once each."""
    added = np.tile(np.arange(columns), len(kept))[:, None]
    bases = np.repeat(kept, columns, axis=0)
    larger = np.sort(np.hstack([bases, added])[(bases != added).all(axis=1)])
    return np.unique(larger, axis=0)


def ranbox_iter(climb: Climb, columns: int, options: Options, dims: int, monitor: Monitor) -> Steps:
    # A subspace costs about in proportion to its size, and a level's count is known only when it starts.
    cost = {
        size: size * min(options.keep * (columns - size + 1), math.comb(columns, size))
        for size in range(3, dims + 1)
    }
    cost[2] = 2 * math.comb(columns, 2)
    subspaces, trial, spent = np.transpose(np.triu_indices(columns, 1)), 0, 0
    for size in range(2, dims + 1):
        scores, level_start = [], trial
        for batch in climb(subspaces, level_start):
            scores.append(batch.scores)
            trial += len(batch.columns)
            yield batch, (spent + cost[size] * ((trial - level_start) / len(subspaces))) / sum(cost.values())
        if monitor.cancelled or size == dims:
            return
        spent += cost[size]
        best = np.argsort(-np.concatenate(scores), kind="stable")[: options.keep]
        subspaces = extend(subspaces[best], columns)
