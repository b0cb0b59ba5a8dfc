"""Algorithm 1: the rows that point, in two steps, at the most popular nearest neighbour."""

import math

import numpy as np

from ranbox_gui.kernels import simd
from ranbox_gui.kernels.jit import inner
from ranbox_gui.kernels.layout import FLOAT_LANES, Index, SeedSpace
from ranbox_gui.kernels.points import enter_all_rows, gather_points, gather_sample
from ranbox_gui.kernels.simd import larger, load, smaller, splat, store, where_less

BATCH = 16


@inner
def _link_nearest(work: SeedSpace, rows: int, sampled: int, floor: float) -> None:
    """Link each row to a sample row that is nearer than its present link; `score` is the distance.

    The distance is the product of the smaller half of the gaps, each at least `floor`.
    """
    dims = work.sample.shape[1]
    half, far = max(dims // 2, 1), splat(math.inf)
    for first in range(0, rows, FLOAT_LANES):
        own, nearest, link = load(work.rows, first), load(work.score, first), load(work.link, first)
        for other in range(sampled):
            for slot in range(dims):
                point = load(work.points, first * dims + slot * FLOAT_LANES)
                gap = larger(simd.gap(point, splat(work.sample[other, slot])), splat(floor))
                for place in range(min(slot, half)):
                    held = load(work.smallest, place * FLOAT_LANES)
                    store(work.smallest, place * FLOAT_LANES, smaller(held, gap))
                    gap = larger(held, gap)
                store(work.smallest, min(slot, half) * FLOAT_LANES, gap)
            distance = splat(1.0)
            for place in range(half):
                distance = simd.multiply(distance, load(work.smallest, place * FLOAT_LANES))
            candidate = splat(work.sample_rows[other])
            distance = where_less(simd.gap(own, candidate), splat(0.5), far, distance)
            link = where_less(distance, nearest, candidate, link)
            nearest = smaller(distance, nearest)
        store(work.score, first, nearest)
        store(work.link, first, link)


@inner
def cluster_rows(index: Index, work: SeedSpace, columns: np.ndarray, stop: np.ndarray) -> int:
    """Put the seed's rows at the front of `work.rows`, and return how many they are."""
    rows = index.rank.shape[1]
    # A power of two changes no comparison, and keeps products of many gaps within float32.
    scale = 1.0
    while rows * scale > 32:
        scale /= 2
    enter_all_rows(work, math.inf)
    gather_points(index, work, columns, rows, scale)
    for first in range(0, rows, BATCH):
        if simd.is_raised(stop):
            return 1
        sampled = min(rows - first, BATCH)
        for place in range(sampled):
            work.sample_rows[place] = first + place
        gather_sample(index, work, columns, sampled, scale)
        _link_nearest(work, rows, sampled, scale)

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
