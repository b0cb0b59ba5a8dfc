"""Finds the spots in pairs of columns with more rows than the correlations and their surroundings explain."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.backgrounds.gaussian_copula import hermite_integrals
from ranbox_gui.methods.pairs.bins import REACH, SURROUNDING_BLUR, Bins, Spot, blur, excess
from ranbox_gui.monitor import Monitor

LARGEST_SPOT = 0.06
"""A spot in a heap of ties may have more of the volume. No tiny cluster shows there, and looking takes long."""
_MOST_PAIRS, _MOST_PAIR_COUNTS = 10_000, 500_000_000
"""These bound the time on wide tables, and on long ones."""
_TERMS, _STRONGEST = 40, 0.9
"""So many terms of Mehler's series are enough for correlations up to this strength."""
_BLOCK = 50
"""So many pairs are judged at once, which keeps their arrays in the cache."""


def _both_ways(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Blurs (bins, pairs, bins) along both kinds of bins. In this layout each is one product of matrices."""
    bins = len(weights)
    return np.asarray((weights.T @ values.reshape(bins, -1)).reshape(-1, bins) @ weights).reshape(
        values.shape
    )


def _highest(z: np.ndarray, most: int) -> Iterator[tuple[int, float, int, int]]:
    """Places above zero in each pair of (pairs, bins, bins), whose windows do not overlap. It uses `z` up."""
    pairs, bins = np.arange(len(z)), np.arange(z.shape[1])
    for left in reversed(range(most)):
        across, up = np.divmod(z.reshape(len(z), -1).argmax(axis=1), len(bins))
        heights = z[pairs, across, up]
        if not (is_above := heights > 0).any():
            return
        yield from zip(*(each[is_above].tolist() for each in (pairs, heights, across, up)), strict=True)
        if left:
            is_beside, is_level = (np.abs(bins - place[:, None]) <= 2 * REACH for place in (across, up))
            z[is_beside[:, :, None] & is_level[:, None]] = 0


class PairScan:
    def __init__(self, bins: Bins) -> None:
        self._bins, self._means = bins, hermite_integrals(bins.below, _TERMS).transpose(1, 0, 2).copy()
        pairs = min(math.comb(len(bins.usable), 2), _MOST_PAIRS)
        self._step = math.ceil(len(bins.index.cell) * pairs / _MOST_PAIR_COUNTS)

    def _sharpness(self, first: int, later: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """In standard deviations. Like the `counts`, it is (bins, later, bins)."""
        bins, means = self._bins, self._means
        powers = np.vander(np.clip(bins.correlation[first, later], -_STRONGEST, _STRONGEST), _TERMS, True)
        terms = (means.take(later, axis=1) * powers.T[:, :, None]).reshape(_TERMS, -1)
        shares = np.maximum(means[:, first].T @ terms, 0).reshape(counts.shape)
        z = excess(counts, shares * counts.sum(axis=0).sum(axis=1, keepdims=True), _both_ways)
        # Where the model is poor, the surroundings are as far off as the spot is.
        around = blur(bins.count, SURROUNDING_BLUR) / blur(bins.count, SURROUNDING_BLUR).sum(axis=0)
        return np.asarray(z / np.sqrt(np.maximum(_both_ways(around, z**2), 1))).round(6)

    def _beside(self, first: int, each_pair: int, monitor: Monitor) -> list[Spot]:
        bins, spots = self._bins, list[Spot]()
        counted = np.zeros((bins.count + 1, len(bins.usable) - first - 1, bins.count + 1), np.int32)
        kernels.count_pairs(bins.index.cell, self._step, bins.of_cell, first, counted)
        every = first + 1 + np.flatnonzero(bins.usable[first + 1 :])
        for later in (every[start : start + _BLOCK] for start in range(0, len(every), _BLOCK)):
            monitor.checkpoint("Searching")
            z = self._sharpness(first, later, counted[:-1, later - first - 1, :-1].astype(float, order="C"))
            volumes = bins.widths[first, :, None] * bins.widths[later, None]
            z = np.where((volumes > 0) & (volumes <= LARGEST_SPOT), z.transpose(1, 0, 2), 0)
            spots += [
                Spot(height, (first, int(later[pair])), (bins.windows[across], bins.windows[up]))
                for pair, height, across, up in _highest(z, each_pair)
            ]
        return spots

    def spots(self, most: int, threads: int, monitor: Monitor) -> list[Spot]:
        """The spots, the sharpest first. The pairs have equal numbers, or a few curved ones would have them all."""
        usable = np.flatnonzero(self._bins.usable).tolist()
        if not (pairs := math.comb(len(usable), 2)):
            return []
        beside = partial(self._beside, each_pair=math.ceil(most / pairs), monitor=monitor)
        with ThreadPoolExecutor(threads, thread_name_prefix="ranbox-search") as pool:
            found = pool.map(beside, usable[: -1 : math.ceil(pairs / _MOST_PAIRS)])
            return sorted((spot for spots in found for spot in spots), reverse=True)[:most]
