"""Quick kernel densities. A squared distance is two lengths and a product of 16-bit numbers."""

import math
from typing import Any

import numpy as np

from ranbox_gui.kernels import simd
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import EXPONENT_UNIT, FLOAT_LANES, SeedSpace
from ranbox_gui.kernels.points import four_at, plus, plus_products
from ranbox_gui.kernels.simd import add, lanes_less, load, multiply, multiply_add, peek, splat, store

_LEAST_POWER, _NO_WEIGHT = float(math.floor(-EXPONENT_UNIT / math.log(2))), -1e3


@inlined
def _split(exponent: Any) -> tuple[Any, Any]:
    """An exponent's fraction, and 2 ** its whole part."""
    whole = simd.rounded(exponent)
    return simd.subtract(exponent, whole), simd.power_of_two(simd.larger(whole, splat(_LEAST_POWER)))


@inlined
def _sum_of_powers_of_two(exponents: np.ndarray, count: int) -> Any:
    """Vectors go in pairs, which keeps the processor busy while each waits for its polynomial."""
    if count % 2:
        store(exponents, count * FLOAT_LANES, splat(_NO_WEIGHT))
    first = second = splat(0.0)
    for at in range(0, count * FLOAT_LANES, 2 * FLOAT_LANES):
        (a, a_scale), (b, b_scale) = _split(load(exponents, at)), _split(load(exponents, at + FLOAT_LANES))
        p = q = splat(0.009570102)
        for coefficient in (0.05591786, 0.24024745, 0.6931218, 0.99999926):
            p, q = multiply_add(p, a, splat(coefficient)), multiply_add(q, b, splat(coefficient))
        first, second = multiply_add(p, a_scale, first), multiply_add(q, b_scale, second)
    return add(first, second)


@inlined
def _store_exponents(exponents: np.ndarray, first: int, four: Any, scale: Any) -> None:
    store(exponents, first * FLOAT_LANES, multiply(simd.whole_as_floats(four[0]), scale))
    store(exponents, (first + 1) * FLOAT_LANES, multiply(simd.whole_as_floats(four[1]), scale))
    store(exponents, (first + 2) * FLOAT_LANES, multiply(simd.whole_as_floats(four[2]), scale))
    store(exponents, (first + 3) * FLOAT_LANES, multiply(simd.whole_as_floats(four[3]), scale))


@inlined
def _leave_out_own(work: SeedSpace, first: int, count: int, sampled: int) -> None:
    """A row's own weight would decide the early rounds for the few sampled rows. The rows are in order."""
    low, high = peek(work.rows, first) - 0.5, peek(work.rows, min(first + FLOAT_LANES, count) - 1) + 0.5
    for start in range(0, sampled, FLOAT_LANES):
        others = load(work.sample_rows, start)
        among = lanes_less(splat(low), others) & lanes_less(others, splat(high))
        while among:
            other = start + np.int64(simd.lowest_bit(np.uint64(among)))
            among &= among - 1
            rows, own, at = load(work.rows, first), splat(peek(work.sample_rows, other)), other * FLOAT_LANES
            # Choosing the exponent itself would compile to a masked store, which some processors do slowly.
            change = simd.where_equal(rows, own, splat(_NO_WEIGHT), splat(0.0))
            store(work.exponents, at, add(load(work.exponents, at), change))


@inner
def pack(work: SeedSpace, span: int) -> float:
    """Fills in `work.packed` from ranks of up to `span`, and returns by how much they were stretched.

    Half of a squared distance must fit in 31 bits. Where that leaves room, an even stretch keeps mid-ranks exact.
    """
    (dims, size), (height, padded) = work.rank.shape, work.packed.shape
    room = (math.sqrt(2**30 / dims) - 1) / span
    stretch = 2 * (math.floor(room) if room >= 1 else room)
    factor, middle = splat(stretch), splat(span / 2)
    for first in range(0, size, FLOAT_LANES):
        length = splat(0.0)
        for slot in range(0, dims, 2):
            low, high = simd.subtract(load(work.rank, slot * size + first), middle), splat(0.0)
            if slot + 1 < dims:
                high = simd.subtract(load(work.rank, (slot + 1) * size + first), middle)
            pair = simd.paired(simd.rounded(multiply(low, factor)), simd.rounded(multiply(high, factor)))
            store(work.packed, (slot >> 1) * padded + first, pair)
            length = simd.add_whole(length, simd.pair_products(pair, pair))
        store(work.packed, (height - 1) * padded + first, simd.minus_half_whole(length))
    return stretch


@inlined
def _packed_rows(
    work: SeedSpace, rows: np.ndarray, first: int, target: np.ndarray, at: int, step: int
) -> None:
    """Copies those of one vector of `rows`."""
    height, padded = work.packed.shape
    places = simd.smaller(load(rows, first), splat(work.rank.shape[1] - 1.0))
    for slot in range(height):
        store(target, at + slot * step, simd.gather(work.packed, slot * padded, places))


@inner
def gather_packed(work: SeedSpace, count: int) -> None:
    """The first `count` of `work.rows`, into `work.points`."""
    for first in range(0, count, FLOAT_LANES):
        _packed_rows(work, work.rows, first, work.points, first * len(work.packed), FLOAT_LANES)


@inner
def add_density_by_products(
    work: SeedSpace, count: int, sampled: int, factor: float, in_place: bool, is_final: bool, start: int
) -> None:
    """Add to the first `count` scores 2 ** (-`factor` / 2 * squared distance) for each sample row.

    Points `in_place` are all the rows; others were gathered. If it `is_final`, the sample is the rows from
    `start` on, and each row's own weight is counted.
    """
    (height, padded), exponents, scale = work.packed.shape, work.exponents, splat(factor)
    points, row_step, point_step = (
        (work.packed, 1, padded) if in_place else (work.points, height, FLOAT_LANES)
    )
    sample, offset, step = (
        (work.packed, start, padded) if is_final else (work.sample, 0, len(work.sample_rows))
    )
    for first in range(0, 0 if is_final else sampled, FLOAT_LANES):
        _packed_rows(work, work.sample_rows, first, sample, first, step)
    pairs = height - 1
    for first in range(0, count, FLOAT_LANES):
        length = load(points, first * row_step + pairs * point_step)
        # Eight sums share each load. Those beyond the sample are not used.
        for other in range(0, sampled, 8):
            at = offset + other
            near = plus(length, four_at(sample, at + pairs * step))
            far = plus(length, four_at(sample, at + pairs * step + 4))
            for slot in range(pairs):
                point = load(points, first * row_step + slot * point_step)
                near = plus_products(point, four_at(sample, at + slot * step), near)
                far = plus_products(point, four_at(sample, at + slot * step + 4), far)
            _store_exponents(exponents, other, near, scale)
            _store_exponents(exponents, other + 4, far, scale)
        if not is_final:
            _leave_out_own(work, first, count, sampled)
        store(work.score, first, add(_sum_of_powers_of_two(exponents, sampled), load(work.score, first)))
