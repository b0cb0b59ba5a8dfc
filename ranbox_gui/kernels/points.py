"""Copies rows of a subspace into the layouts that the seeding kernels stream through."""

from typing import Any

import numpy as np

from ranbox_gui.kernels.draws import below, draw
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import FLOAT_LANES, Index, SeedSpace
from ranbox_gui.kernels.simd import (
    add_whole,
    gather,
    load,
    multiply,
    pair_products,
    peek,
    smaller,
    splat,
    store,
)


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


@inlined
def _lay_out(
    rank: np.ndarray, rows: np.ndarray, count: int, scale: float, in_order: bool,
    target: np.ndarray, row_step: int, slot_step: int,
) -> None:  # fmt: skip
    """Whole vectors of `rows`, their ranks multiplied by `scale`. Those `in_order` are quicker to copy."""
    factor, (dims, size) = splat(scale), rank.shape
    for first in range(0, count, FLOAT_LANES):
        if in_order and first + FLOAT_LANES <= count:
            for slot in range(dims):
                ranks = load(rank, slot * size + int(peek(rows, first)))
                store(target, first * row_step + slot * slot_step, multiply(ranks, factor))
        else:
            places = smaller(load(rows, first), splat(size - 1.0))
            for slot in range(dims):
                ranks = gather(rank, slot * size, places)
                store(target, first * row_step + slot * slot_step, multiply(ranks, factor))


@inner
def gather_points(work: SeedSpace, count: int, scale: float) -> None:
    """The first `count` of `work.rows`."""
    dims, size = work.rank.shape
    _lay_out(work.rank, work.rows, count, scale, count == size, work.points, dims, FLOAT_LANES)


@inner
def gather_sample(work: SeedSpace, count: int, scale: float, in_order: bool) -> None:
    """The first `count` of `work.sample_rows`."""
    rows, target = work.sample_rows, work.sample
    _lay_out(work.rank, rows, count, scale, in_order, target, 1, len(rows))


@inlined
def four_at(values: np.ndarray, at: int) -> Any:
    """Four neighbouring numbers, each in every lane of a vector."""
    a, b = splat(peek(values, at)), splat(peek(values, at + 1))
    return a, b, splat(peek(values, at + 2)), splat(peek(values, at + 3))


@inlined
def plus(one: Any, four: Any) -> Any:
    return add_whole(one, four[0]), add_whole(one, four[1]), add_whole(one, four[2]), add_whole(one, four[3])


@inlined
def plus_products(one: Any, four: Any, sums: Any) -> Any:
    a, b = add_whole(sums[0], pair_products(one, four[0])), add_whole(sums[1], pair_products(one, four[1]))
    return (
        a,
        b,
        add_whole(sums[2], pair_products(one, four[2])),
        add_whole(sums[3], pair_products(one, four[3])),
    )
