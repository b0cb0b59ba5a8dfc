"""A quick, rough density of every row, which rules out nearly all of them as the densest."""

import math
from typing import Any

import numpy as np

from ranbox_gui.kernels import simd
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import FLOAT_LANES, SeedSpace
from ranbox_gui.kernels.points import gather_points
from ranbox_gui.kernels.simd import add, load, multiply_add, peek, splat, store

_ONE = 2.0**23
"""A factor of two, in the bits of a float."""
_FLOOR = (127 - 32 / math.log(2)) * _ONE
"""Where the exact weights level off."""
_DOUBT = 0.015
"""Twice the error of a rough density, with room to spare."""
SHARPEST = 5000
"""With more columns per squared kernel width, single precision loses a distance among the lengths."""


@inlined
def _weight(bits: Any, rows: Any, other: int) -> Any:
    """Each pair counts once: only for the rows before the other."""
    return simd.where_less(
        rows, splat(np.float32(other)), simd.rough_power(simd.larger(bits, splat(_FLOOR))), splat(0.0)
    )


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
        store(halves, first, multiply_add(length, splat(-0.5), splat(63.5 * _ONE)))
    for row in range(rows, len(halves)):
        halves[row] = -math.inf
    for other in range(0, rows, 4):
        if simd.is_raised(stop):
            return rows
        own = (other - other % FLOAT_LANES) * dims + other % FLOAT_LANES
        p = q = r = s = splat(0.0)
        for first in range(0, other + 1, FLOAT_LANES):
            half, numbers = load(halves, first), load(work.rows, first)
            a, b = add(half, splat(peek(halves, other))), add(half, splat(peek(halves, other + 1)))
            c, d = add(half, splat(peek(halves, other + 2))), add(half, splat(peek(halves, other + 3)))
            for at in range(0, dims * FLOAT_LANES, FLOAT_LANES):
                point = load(points, first * dims + at)
                a = multiply_add(point, splat(peek(points, own + at)), a)
                b = multiply_add(point, splat(peek(points, own + at + 1)), b)
                c = multiply_add(point, splat(peek(points, own + at + 2)), c)
                d = multiply_add(point, splat(peek(points, own + at + 3)), d)
            a, b = _weight(a, numbers, other), _weight(b, numbers, other + 1)
            c, d = _weight(c, numbers, other + 2), _weight(d, numbers, other + 3)
            p, q, r, s = add(p, a), add(q, b), add(r, c), add(s, d)
            store(work.score, first, add(load(work.score, first), add(add(a, b), add(c, d))))
        work.score[other] += simd.sum_floats(p)
        work.score[other + 1] += simd.sum_floats(q)
        work.score[other + 2] += simd.sum_floats(r)
        work.score[other + 3] += simd.sum_floats(s)
    best, count = 0.0, 0
    for row in range(rows):
        best = max(best, work.score[row])
    for row in range(rows):
        # Weights near the floor are known less well, and the exact ones decide among them.
        count += work.score[row] >= (1 - _DOUBT) * best - 1e-13 * rows
    return count
