"""Copies rows of a subspace into the layouts that the seeding kernels stream through."""

import numpy as np

from ranbox_gui.kernels.jit import inner
from ranbox_gui.kernels.layout import FLOAT_LANES, Index, SeedSpace
from ranbox_gui.kernels.simd import load, multiply, splat, store


@inner
def gather_points(index: Index, work: SeedSpace, columns: np.ndarray, count: int, scale: float) -> None:
    """Lay out the first `count` of `work.rows`, their ranks multiplied by `scale`."""
    factor, rows = np.float32(scale), index.rank.shape[1]
    for slot in range(len(columns)):
        rank = index.rank[columns[slot]]
        # With every row in play, whole vectors can be copied.
        whole_blocks = rows // FLOAT_LANES if count == rows else 0
        for block in range(whole_blocks):
            at = (block * len(columns) + slot) * FLOAT_LANES
            store(work.points, at, multiply(load(rank, block * FLOAT_LANES), splat(factor)))
        for place in range(np.uint64(whole_blocks * FLOAT_LANES), np.uint64(count)):
            block, lane = divmod(place, np.uint64(FLOAT_LANES))  # type: ignore[assignment]
            work.points[block, slot, lane] = rank[np.uint32(work.rows[place])] * factor


@inner
def enter_all_rows(work: SeedSpace, score: float) -> None:
    for row in range(len(work.rows)):
        work.rows[row] = row
        work.score[row] = score


@inner
def gather_sample(index: Index, work: SeedSpace, columns: np.ndarray, count: int, scale: float) -> None:
    """Lay out the first `count` of `work.sample_rows`."""
    for slot in range(len(columns)):
        rank = index.rank[columns[slot]]
        for place in range(count):
            work.sample[place, slot] = rank[np.uint32(work.sample_rows[place])] * np.float32(scale)
