"""A quick, rough density of every row, which rules out nearly all of them as the densest."""

import math
from typing import Any

import numpy as np

from ranbox_gui.kernels import simd
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import EXPONENT_UNIT, FLOAT_LANES, SeedSpace
from ranbox_gui.kernels.points import four_at, plus, plus_products
from ranbox_gui.kernels.simd import (
    load,
    multiply_add,
    peek,
    poke,
    splat,
    store,
    where_less,
)

_ONE = 2.0**22
"""A factor of two in a weight, in the bits of its root."""
_FLOOR = math.exp(-EXPONENT_UNIT / 2)
"""The root of where the exact weights level off."""
_DOUBT = 0.05
"""Twice the error of a rough density, with room to spare."""
SHARPEST = 1000
"""With more columns per squared kernel width, a squared distance overflows."""


@inlined
def _weight(bits: Any) -> Any:
    return simd.rough_roots(bits, splat(_FLOOR))


@inner
def _pack(work: SeedSpace, scale: float) -> None:
    """Two coordinates to a lane of `points`, and in `link` each row's share of a weight's bits."""
    (dims, rows), pairs, halves = work.rank.shape, work.points.view(np.int16), work.link.view(np.int32)
    even = dims + dims % 2
    for row in range(len(halves)):
        lane, length = row & (FLOAT_LANES - 1), 0
        for slot in range(even):
            is_real = slot < dims and row < rows
            place = (
                math.floor((peek(work.rank, slot * rows + row) - rows / 2) * scale + 0.5) if is_real else 0
            )
            poke(pairs, (row - lane) * even + 2 * ((slot >> 1) * FLOAT_LANES + lane) + (slot & 1), place)
            length += place * place
        halves[row] = int(127 * _ONE) - length // 2 if row < rows else -(2**30)


@inlined
def _share_out(work: SeedSpace, first: int, other: int, products: Any, sums: Any) -> Any:
    """Adds the weights between a vector of rows and four others to the scores of those, and the `sums` of these."""
    (a, e), (b, f) = _weight(products[0]), _weight(products[1])
    (c, g), (d, h) = _weight(products[2]), _weight(products[3])
    if first + FLOAT_LANES > other:
        # Each pair counts once: only for the rows before the other.
        rows, zero = load(work.rows, first), splat(0.0)
        a, b = where_less(rows, splat(other + 0.0), a, zero), where_less(rows, splat(other + 1.0), b, zero)
        c, d = where_less(rows, splat(other + 2.0), c, zero), where_less(rows, splat(other + 3.0), d, zero)
    total = multiply_add(b, f, multiply_add(a, e, load(work.score, first)))
    store(work.score, first, multiply_add(d, h, multiply_add(c, g, total)))
    a, b = multiply_add(a, e, sums[0]), multiply_add(b, f, sums[1])
    return a, b, multiply_add(c, g, sums[2]), multiply_add(d, h, sums[3])


@inner
def screen_densities(work: SeedSpace, width: float, stop: np.ndarray) -> int:
    """Fills in `work.score`, and returns how many rows may be the densest.

    A squared distance is two lengths and a product of 16-bit numbers, and each weight serves both of its rows.
    """
    points, halves, rows, pairs = work.points, work.link, work.rank.shape[1], (len(work.rank) + 1) // 2
    _pack(work, math.sqrt(_ONE / math.log(2)) / width)
    for other in range(0, rows, 4):
        if simd.is_raised(stop):
            return rows
        own = (other - other % FLOAT_LANES) * pairs + other % FLOAT_LANES
        zero = splat(0.0)
        sums, theirs = (zero, zero, zero, zero), four_at(halves, other)
        for first in range(0, other + 1, 2 * FLOAT_LANES):
            near, far = plus(load(halves, first), theirs), plus(load(halves, first + FLOAT_LANES), theirs)
            for at in range(0, pairs * FLOAT_LANES, FLOAT_LANES):
                four = four_at(points, own + at)
                near = plus_products(load(points, first * pairs + at), four, near)
                far = plus_products(load(points, (first + FLOAT_LANES) * pairs + at), four, far)
            sums = _share_out(
                work, first + FLOAT_LANES, other, far, _share_out(work, first, other, near, sums)
            )
        work.score[other] += simd.sum_floats(sums[0])
        work.score[other + 1] += simd.sum_floats(sums[1])
        work.score[other + 2] += simd.sum_floats(sums[2])
        work.score[other + 3] += simd.sum_floats(sums[3])
    best, count = 0.0, 0
    for row in range(rows):
        best = max(best, work.score[row])
    for row in range(rows):
        # Weights near the floor are known less well, and the exact ones decide among them.
        count += work.score[row] >= (1 - _DOUBT) * best - 1e-13 * rows
    return count
