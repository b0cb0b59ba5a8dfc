"""Algorithm 2: the row at which a Gaussian kernel estimate of the density is highest."""

import math
from typing import Any

import numpy as np

from ranbox_gui.kernels import simd
from ranbox_gui.kernels.draws import below, draw
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import EXPONENT_UNIT, FLOAT_LANES, SeedSpace
from ranbox_gui.kernels.points import four_at, gather_points, gather_sample
from ranbox_gui.kernels.products import add_density_by_products, gather_packed, pack
from ranbox_gui.kernels.screening import screen_densities
from ranbox_gui.kernels.simd import add, load, multiply, multiply_add, peek, smaller, splat, store, subtract

TOURNAMENT_SAMPLE, TOURNAMENT_ADVANCE = 16, 3
"""The fast KDE scores rows against one vector of others, then keeps a third and triples the sample."""

_CLOSE = 1e-3


@inlined
def _weights(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any, Any, Any]:
    """exp(-32 y) as a Taylor series squared five times: within 1e-5 wherever it is above 1e-4.

    It levels off near 1e-14, which keeps sums clear of slow denormal numbers.
    """
    one = splat(1.0)
    a, b, c, d = smaller(a, one), smaller(b, one), smaller(c, one), smaller(d, one)
    p = q = r = s = splat(1 / 720)
    for coefficient in (-1 / 120, 1 / 24, -1 / 6, 1 / 2, -1.0, 1.0):
        term = splat(coefficient)
        p, q = multiply_add(p, a, term), multiply_add(q, b, term)
        r, s = multiply_add(r, c, term), multiply_add(s, d, term)
    for _ in range(5):
        p, q, r, s = multiply(p, p), multiply(q, q), multiply(r, r), multiply(s, s)
    return p, q, r, s


@inlined
def _add_weight(total: Any, weight: Any, rows: Any, other_row: Any) -> Any:
    # A row's own weight is left out: it would decide the early rounds for the few sampled rows.
    return simd.where_equal(rows, other_row, total, add(total, weight))


@inner
def _add_density(work: SeedSpace, count: int, sampled: int) -> None:
    """Add to the first `count` scores the kernel weights of the first `sampled` sample rows."""
    dims, sample = len(work.rank), work.sample
    for first in range(0, count, FLOAT_LANES):
        rows, total = load(work.rows, first), splat(0.0)
        # Four sample rows at a time share each load, and hide each other's latency.
        for quad in range((sampled + 3) // 4):
            other = 4 * quad
            a = b = c = d = splat(0.0)
            for slot in range(dims):
                point = load(work.points, first * dims + slot * FLOAT_LANES)
                to_a = subtract(point, splat(sample[slot, other]))
                to_b = subtract(point, splat(sample[slot, other + 1]))
                to_c = subtract(point, splat(sample[slot, other + 2]))
                to_d = subtract(point, splat(sample[slot, other + 3]))
                a, b = multiply_add(to_a, to_a, a), multiply_add(to_b, to_b, b)
                c, d = multiply_add(to_c, to_c, c), multiply_add(to_d, to_d, d)
            a, b, c, d = _weights(a, b, c, d)
            others = four_at(work.sample_rows, other)
            total = _add_weight(total, a, rows, others[0])
            if other + 1 < sampled:
                total = _add_weight(total, b, rows, others[1])
            if other + 2 < sampled:
                total = _add_weight(total, c, rows, others[2])
            if other + 3 < sampled:
                total = _add_weight(total, d, rows, others[3])
        store(work.score, first, add(total, load(work.score, first)))


@inner
def _keep_best(work: SeedSpace, count: int, wanted: int) -> None:
    """Move the `wanted` best rows to the front in their order; among equal scores the earlier stay."""
    # Non-negative floats sort as their bits do, so the threshold can be found bit by bit.
    bits = work.score.view(np.int32)
    threshold, spare, bit = 0, count - wanted, 1 << 30
    while spare and bit:
        trial, reaching = np.int32(threshold | bit), np.int32(0)
        for place in range(count):
            reaching = np.int32(reaching + (bits[place] >= trial))
        if reaching >= wanted:
            threshold, spare = threshold | bit, int(reaching) - wanted
        bit >>= 1
    place = count
    while spare > 0:
        place -= 1
        if bits[place] == threshold:
            bits[place], spare = -1, spare - 1
    kept = 0
    for place in range(count):
        row, score = peek(work.rows, place), peek(bits, place)
        simd.poke(work.rows, kept, row)
        simd.poke(bits, kept, score)
        kept += score >= threshold


@inlined
def _is_close_run(work: SeedSpace, count: int) -> bool:
    """Whether the best score leads by too little for the quick densities to decide."""
    best = second = 0.0
    for place in range(count):
        best, second = max(best, work.score[place]), max(second, min(best, work.score[place]))
    return second >= (1 - _CLOSE) * best - _CLOSE


@inner
def densest_row(
    work: SeedSpace, span: int, width: float, exact: bool, is_broad: bool, key: int, stop: np.ndarray
) -> int:
    """Finds the densest row exactly, or by a tournament whose cost grows as N log N rather than N^2.

    Each round scores the remaining rows against a random sample, keeps the best third, and triples
    the sample. The last few are scored against every row. `width` is in ranks, which reach `span`.

    If the kernel `is_broad`, the exact search scores only the rows that a rough density leaves in doubt.
    """
    rows, scale = work.rank.shape[1], 1 / (width * math.sqrt(2 * EXPONENT_UNIT))
    for place in range(rows):
        work.score[place] = 0
    count, drawn, goal, is_rough = rows, 0, TOURNAMENT_SAMPLE, is_broad and not exact
    factor = 1 / ((width * pack(work, span)) ** 2 * math.log(2)) if is_rough else 0.0
    if exact and is_broad:
        count = screen_densities(work, width, stop)
        _keep_best(work, rows, count)
    while True:
        final = exact or count <= FLOAT_LANES
        if final:
            drawn, goal = 0, rows
            for place in range(count):
                work.score[place] = 0
        # Reading every row where it lies saves copying them all.
        in_place = count == rows
        if not is_rough:
            gather_points(work, count, scale)
        elif not in_place:
            gather_packed(work, count)
        while drawn < goal:
            if simd.is_raised(stop):
                return 0
            sampled = min(goal - drawn, len(work.sample_rows))
            if not (is_rough and final):
                for place in range(sampled):
                    work.sample_rows[place] = (
                        drawn + place if final else below(draw(key, drawn + place), rows)
                    )
            if is_rough:
                add_density_by_products(work, count, sampled, factor, in_place, final, drawn)
            else:
                gather_sample(work, sampled, scale, final)
                _add_density(work, count, sampled)
            drawn += sampled
        if final:
            if not (is_rough and _is_close_run(work, count)):
                break
            is_rough = False
            continue
        goal *= TOURNAMENT_ADVANCE
        wanted = FLOAT_LANES if goal * 2 >= rows else max(count // TOURNAMENT_ADVANCE, FLOAT_LANES)
        _keep_best(work, count, wanted)
        count = wanted
    best = 0
    for place in range(count):
        if work.score[place] > work.score[best]:
            best = place
    return int(work.rows[best])
