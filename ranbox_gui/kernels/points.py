"""Copies rows of a subspace into the layouts that the seeding kernels stream through."""

import numpy as np

from ranbox_gui.kernels.draws import below, draw
from ranbox_gui.kernels.jit import inner
from ranbox_gui.kernels.layout import FLOAT_LANES, Index, SeedSpace
from ranbox_gui.kernels.simd import load, multiply, splat, store


@inner
def gather_ranks(index: Index, work: SeedSpace, columns: np.ndarray, key: int) -> None:
    """Fill `work.rank` with every row, or if it is shorter, with a random row from each of equal stretches."""
    rows, size = index.rank.shape[1], work.rank.shape[1]
    for place in range(len(work.rows)):
        work.rows[place] = place
    if size < rows:
        for place in range(size):
            first, end = place * rows // size, (place + 1) * rows // size
            work.votes[place] = first + below(draw(~key, place), end - first)
    for slot in range(len(columns)):
        source, target = index.rank[columns[slot]], work.rank[slot]
        copied = size - size % FLOAT_LANES if size == rows else 0
        for place in range(0, copied, FLOAT_LANES):
            store(target, place, load(source, place))
        for place in range(copied, size):
            target[place] = source[work.votes[place] if size < rows else place]


@inner
def gather_points(work: SeedSpace, count: int, scale: float) -> None:
    """Lay out the first `count` of `work.rows`, their ranks multiplied by `scale`."""
    factor, (dims, size) = np.float32(scale), work.rank.shape
    for slot in range(dims):
        rank = work.rank[slot]
        # With every row in play, whole vectors can be copied.
        whole_blocks = size // FLOAT_LANES if count == size else 0
        for block in range(whole_blocks):
            store(
                work.points,
                (block * dims + slot) * FLOAT_LANES,
                multiply(load(rank, block * FLOAT_LANES), splat(factor)),
            )
        for place in range(np.uint64(whole_blocks * FLOAT_LANES), np.uint64(count)):
            block, lane = divmod(place, np.uint64(FLOAT_LANES))  # type: ignore[assignment]
            work.points[block, slot, lane] = rank[np.uint32(work.rows[place])] * factor


@inner
def gather_sample(work: SeedSpace, count: int, scale: float, in_order: bool) -> None:
    """Lay out the first `count` of `work.sample_rows`. If they are `in_order`, whole vectors can be copied."""
    factor, first = np.float32(scale), int(work.sample_rows[0])
    copied = count - count % FLOAT_LANES if in_order else 0
    for slot in range(len(work.rank)):
        rank, sample = work.rank[slot], work.sample[slot]
        for place in range(0, copied, FLOAT_LANES):
            store(sample, place, multiply(load(rank, first + place), splat(factor)))
        for place in range(np.uint64(copied), np.uint64(count)):
            sample[place] = rank[np.uint32(work.sample_rows[place])] * factor
