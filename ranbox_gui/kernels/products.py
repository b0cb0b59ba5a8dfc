"""Kernel densities to five digits. A squared distance is two lengths and a product, which is quick."""

import math
from typing import Any

import numpy as np

from ranbox_gui.kernels import simd
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import EXPONENT_UNIT, FLOAT_LANES, SeedSpace
from ranbox_gui.kernels.simd import add, lanes_less, load, multiply, multiply_add, peek, splat, store

_LEAST_POWER, _NO_WEIGHT = float(math.floor(-EXPONENT_UNIT / math.log(2))), -1e3


@inlined
def _split(exponent: Any) -> tuple[Any, Any]:
    """Its fraction, and 2 ** its whole part."""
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
def _lengths(values: np.ndarray, at: int, step: int, dims: int, factor: float) -> Any:
    total = splat(0.0)
    for slot in range(dims):
        value = load(values, at + slot * step)
        total = multiply_add(value, value, total)
    return multiply(total, splat(factor))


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
def add_density_by_products(
    work: SeedSpace, count: int, sampled: int, factor: float, in_place: bool, is_final: bool, start: int
) -> None:
    """Add to the first `count` scores 2 ** (-`factor` / 2 * squared distance) for each sample row.

    Points `in_place` are read from `work.rank`, and the sample was gathered times `factor`; otherwise the points were.
    If it `is_final`, the sample is the rows from `start` on, and each row's own weight is counted.
    """
    (dims, size), lengths, exponents = work.rank.shape, work.sample_lengths, work.exponents
    points, row_step, point_step = (work.rank, 1, size) if in_place else (work.points, dims, FLOAT_LANES)
    sample, offset, step = (work.rank, start, size) if is_final else (work.sample, 0, len(lengths))
    for_points, for_sample = (factor, 1 / factor) if in_place else (1 / factor, factor)
    for first in range(0, sampled, FLOAT_LANES):
        store(lengths, first, _lengths(sample, offset + first, step, dims, -0.5 * for_sample))
    for first in range(0, count, FLOAT_LANES):
        length = _lengths(points, first * row_step, point_step, dims, -0.5 * for_points)
        # Six sums hide the latency of each. Those beyond the sample are not used.
        for other in range(0, sampled, 6):
            a, b = add(length, splat(peek(lengths, other))), add(length, splat(peek(lengths, other + 1)))
            c, d = add(length, splat(peek(lengths, other + 2))), add(length, splat(peek(lengths, other + 3)))
            e, f = add(length, splat(peek(lengths, other + 4))), add(length, splat(peek(lengths, other + 5)))
            for slot in range(dims):
                point, at = load(points, first * row_step + slot * point_step), offset + slot * step + other
                a = multiply_add(point, splat(peek(sample, at)), a)
                b = multiply_add(point, splat(peek(sample, at + 1)), b)
                c = multiply_add(point, splat(peek(sample, at + 2)), c)
                d = multiply_add(point, splat(peek(sample, at + 3)), d)
                e = multiply_add(point, splat(peek(sample, at + 4)), e)
                f = multiply_add(point, splat(peek(sample, at + 5)), f)
            store(exponents, other * FLOAT_LANES, a)
            store(exponents, (other + 1) * FLOAT_LANES, b)
            store(exponents, (other + 2) * FLOAT_LANES, c)
            store(exponents, (other + 3) * FLOAT_LANES, d)
            store(exponents, (other + 4) * FLOAT_LANES, e)
            store(exponents, (other + 5) * FLOAT_LANES, f)
        if not is_final:
            _leave_out_own(work, first, count, sampled)
        store(work.score, first, add(_sum_of_powers_of_two(exponents, sampled), load(work.score, first)))
