"""Copies rows of a subspace into the layouts that the seeding kernels stream through."""

from typing import Any

import numpy as np

from ranbox_gui.kernels.draws import below, draw
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import FLOAT_LANES, Index, SeedSpace
from ranbox_gui.kernels.simd import load, multiply, peek, poke, splat, store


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
    # With every row in play, whole vectors can be copied.
    copied = size - size % FLOAT_LANES if count == size else 0
    for first in range(0, copied, FLOAT_LANES):
        for slot in range(dims):
            ranks = load(work.rank, slot * size + first)
            store(work.points, first * dims + slot * FLOAT_LANES, multiply(ranks, splat(factor)))
    for place in range(copied, count):
        row, lane = int(peek(work.rows, place)), place & (FLOAT_LANES - 1)
        at, end = (place - lane) * dims + lane, dims * size
        while row < end:
            poke(work.points, at, peek(work.rank, row) * factor)
            at, row = at + FLOAT_LANES, row + size


@inner
def gather_sample(work: SeedSpace, count: int, scale: float, in_order: bool) -> None:
    """Lay out the first `count` of `work.sample_rows`. If they are `in_order`, whole vectors can be copied."""
    factor, first = np.float32(scale), int(work.sample_rows[0])
    copied = count - count % FLOAT_LANES if in_order else 0
    for slot in range(len(work.rank)):
        rank, sample = work.rank[slot], work.sample[slot]
        for place in range(0, copied, FLOAT_LANES):
            store(sample, place, multiply(load(rank, first + place), splat(factor)))
    for place in range(copied, count):
        row, at = int(peek(work.sample_rows, place)), place
        while row < work.rank.size:
            poke(work.sample, at, peek(work.rank, row) * factor)
            at, row = at + len(work.sample_rows), row + work.rank.shape[1]


@inlined
def four_at(values: np.ndarray, at: int) -> Any:
    """Four neighbouring numbers, each in every lane of a vector."""
    a, b = splat(peek(values, at)), splat(peek(values, at + 1))
    return a, b, splat(peek(values, at + 2)), splat(peek(values, at + 3))
