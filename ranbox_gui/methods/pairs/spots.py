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


def _highest(z: np.ndarray, most: int) -> Iterator[tuple[float, int, int]]:
    """Places above zero whose windows do not overlap. It uses `z` up."""
    for _ in range(most):
        across, up = divmod(int(z.argmax()), len(z))
        if z[across, up] <= 0:
            return
        yield float(z[across, up]), across, up
        z[tuple(slice(max(place - 2 * REACH, 0), place + 2 * REACH + 1) for place in (across, up))] = 0


class PairScan:
    def __init__(self, bins: Bins) -> None:
        self._bins, self._means = bins, hermite_integrals(bins.below, _TERMS)
        pairs = min(math.comb(len(bins.usable), 2), _MOST_PAIRS)
        self._step = math.ceil(len(bins.index.cell) * pairs / _MOST_PAIR_COUNTS)

    def _sharpness(self, first: int, later: np.ndarray) -> np.ndarray:
        """(later, bins, bins), in standard deviations."""
        bins, means = self._bins, self._means
        counted = np.zeros((bins.count + 1, len(bins.usable) - first - 1, bins.count + 1), np.int32)
        kernels.count_pairs(bins.index.cell, self._step, bins.of_cell, first, counted)
        counts = counted[:-1, later - first - 1, :-1].transpose(1, 0, 2).astype(float, order="C")
        powers = np.vander(np.clip(bins.correlation[first, later], -_STRONGEST, _STRONGEST), _TERMS, True)
        shares = np.maximum(means[first].T @ (powers[:, :, None] * means[later]), 0)
        z = excess(counts, shares * counts.sum(axis=(1, 2), keepdims=True), lambda b, x: b @ x @ b)
        # Where the model is poor, the surroundings are as far off as the spot is.
        around = blur(bins.count, SURROUNDING_BLUR) / blur(bins.count, SURROUNDING_BLUR).sum(axis=0)
        return np.asarray(z / np.sqrt(np.maximum(around.T @ z**2 @ around, 1))).round(6)

    def _beside(self, first: int, each_pair: int, monitor: Monitor) -> list[Spot]:
        monitor.checkpoint("Searching")
        later, windows = first + 1 + np.flatnonzero(self._bins.usable[first + 1 :]), self._bins.windows
        volumes = self._bins.widths[first, :, None] * self._bins.widths[later, None]
        z = self._sharpness(first, later) * ((volumes > 0) & (volumes <= LARGEST_SPOT))
        return [
            Spot(height, (first, second), (windows[across], windows[up]))
            for second, own in zip(later.tolist(), z, strict=True)
            for height, across, up in _highest(own, each_pair)
        ]

    def spots(self, most: int, threads: int, monitor: Monitor) -> list[Spot]:
        """The spots, the sharpest first. The pairs have equal numbers, or a few curved ones would have them all."""
        usable = np.flatnonzero(self._bins.usable).tolist()
        if not (pairs := math.comb(len(usable), 2)):
            return []
        beside = partial(self._beside, each_pair=math.ceil(most / pairs), monitor=monitor)
        with ThreadPoolExecutor(threads, thread_name_prefix="ranbox-search") as pool:
            found = pool.map(beside, usable[: -1 : math.ceil(pairs / _MOST_PAIRS)])
            return sorted((spot for spots in found for spot in spots), reverse=True)[:most]
