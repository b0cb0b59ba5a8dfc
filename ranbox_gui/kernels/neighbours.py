"""Algorithm 1: the rows that point, in two steps, at the most popular nearest neighbour."""

import math
from typing import Any

import numpy as np

from ranbox_gui.kernels import simd
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import FLOAT_LANES, SeedSpace
from ranbox_gui.kernels.points import gather_points
from ranbox_gui.kernels.simd import larger, load, smaller, splat, store, where_less

_IN_REGISTERS = 6


@inlined
def _gap(work: SeedSpace, first: int, other: int, slot: int, floor: float) -> Any:
    point = load(work.points, first * len(work.rank) + slot * FLOAT_LANES)
    block, lane = divmod(np.uint64(other), np.uint64(FLOAT_LANES))
    own = work.points[block * np.uint64(len(work.rank)) + np.uint64(slot), lane]
    return larger(simd.gap(point, splat(own)), splat(floor))


@inlined
def _distance(work: SeedSpace, first: int, other: int, floor: float) -> Any:
    """The product of the smaller half of the gaps, each at least `floor`, which an insertion sort finds."""
    dims = len(work.rank)
    half, distance = max(dims // 2, 1), splat(1.0)
    if half <= _IN_REGISTERS:
        a = b = c = d = e = f = splat(math.inf)
        for slot in range(dims):
            gap = _gap(work, first, other, slot, floor)
            f, e = smaller(f, larger(e, gap)), smaller(e, larger(d, gap))
            d, c = smaller(d, larger(c, gap)), smaller(c, larger(b, gap))
            b, a = smaller(b, larger(a, gap)), smaller(a, gap)
        product = simd.multiply(a, b if half > 1 else distance)
        product = simd.multiply(
            simd.multiply(product, c if half > 2 else distance), d if half > 3 else distance
        )
        return simd.multiply(simd.multiply(product, e if half > 4 else distance), f if half > 5 else distance)
    for slot in range(dims):
        gap = _gap(work, first, other, slot, floor)
        for place in range(min(slot, half)):
            held = load(work.smallest, place * FLOAT_LANES)
            store(work.smallest, place * FLOAT_LANES, smaller(held, gap))
            gap = larger(held, gap)
        store(work.smallest, min(slot, half) * FLOAT_LANES, gap)
    for place in range(half):
        distance = simd.multiply(distance, load(work.smallest, place * FLOAT_LANES))
    return distance


@inner
def _link_block(work: SeedSpace, rows: int, first: int, floor: float) -> None:
    """Link one vector of rows with all the rows up to its end, both ways; `score` is a link's length."""
    far, end = splat(math.inf), min(first + FLOAT_LANES, rows)
    own, nearest, link = load(work.rows, first), far, splat(0.0)
    for other in range(end):
        distance, candidate = _distance(work, first, other, floor), splat(work.rows[other])
        distance = simd.where_equal(own, candidate, far, distance)
        link = where_less(distance, nearest, candidate, link)
        nearest = smaller(distance, nearest)
        if other < first and simd.lanes_less(distance, splat(work.score[other])):
            store(work.smallest, 0, distance)
            for row in range(first, end):
                if work.smallest[0, row - first] < work.score[other]:
                    work.score[other], work.link[other] = work.smallest[0, row - first], row
    store(work.score, first, nearest)
    store(work.link, first, link)


@inner
def cluster_rows(work: SeedSpace, largest_rank: int, stop: np.ndarray) -> int:
    """Put the seed's rows at the front of `work.rows`, and return how many they are."""
    rows = work.rank.shape[1]
    # A power of two changes no comparison, and keeps products of many gaps within float32.
    scale = 1.0
    while largest_rank * scale > 32:
        scale /= 2
    gather_points(work, rows, scale)
    for first in range(0, rows, FLOAT_LANES):
        if simd.is_raised(stop):
            return 1
        _link_block(work, rows, first, scale)

    for row in range(rows):
        work.votes[row] = 0
    for row in range(rows):
        work.votes[int(work.link[row])] += 1
    hub = 0
    for row in range(rows):
        if work.votes[row] > work.votes[hub]:
            hub = row
    count = 0
    for row in range(rows):
        if work.link[int(work.link[row])] == hub:
            work.rows[count] = row
            count += 1
    if count < 2:
        count = 0
        for row in range(rows):
            if row == hub or work.link[row] == hub:
                work.rows[count] = row
                count += 1
    return count
