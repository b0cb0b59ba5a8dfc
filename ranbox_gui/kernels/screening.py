"""A quick, rough density of every row, which rules out nearly all of them as the densest."""

import math
from typing import Any

import numpy as np

from ranbox_gui.kernels import simd
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import FLOAT_LANES, SeedSpace
from ranbox_gui.kernels.points import four_at, gather_points, plus_products
from ranbox_gui.kernels.simd import load, multiply_add, splat, store, where_less

_ONE = 2.0**22
"""A factor of two in a weight, in the bits of its root."""
_FLOOR = (254 - 32 / math.log(2)) * _ONE
"""Where the exact weights level off."""
_DOUBT = 0.04
"""Twice the error of a rough density, with room to spare."""
SHARPEST = 5000
"""With more columns per squared kernel width, single precision loses a distance among the lengths."""


@inlined
def _weight(bits: Any) -> Any:
    return simd.rough_roots(simd.larger(bits, splat(_FLOOR)))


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

    A squared distance is two lengths and a product, and each weight serves both of its rows.
    """
    (dims, rows), points, halves = work.rank.shape, work.points, work.link
    gather_points(work, rows, math.sqrt(_ONE / math.log(2)) / width)
    for first in range(0, rows, FLOAT_LANES):
        length = splat(0.0)
        for slot in range(dims):
            point = load(points, first * dims + slot * FLOAT_LANES)
            length = multiply_add(point, point, length)
        store(halves, first, multiply_add(length, splat(-0.5), splat(127 * _ONE)))
    for row in range(rows, len(halves)):
        halves[row] = -math.inf
    for other in range(0, rows, 4):
        if simd.is_raised(stop):
            return rows
        own = (other - other % FLOAT_LANES) * dims + other % FLOAT_LANES
        zero, one = splat(0.0), splat(1.0)
        sums, theirs, ones = (zero, zero, zero, zero), four_at(halves, other), (one, one, one, one)
        for first in range(0, other + 1, 2 * FLOAT_LANES):
            near = plus_products(load(halves, first), ones, theirs)
            far = plus_products(load(halves, first + FLOAT_LANES), ones, theirs)
            for at in range(0, dims * FLOAT_LANES, FLOAT_LANES):
                four = four_at(points, own + at)
                near = plus_products(load(points, first * dims + at), four, near)
                far = plus_products(load(points, (first + FLOAT_LANES) * dims + at), four, far)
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
