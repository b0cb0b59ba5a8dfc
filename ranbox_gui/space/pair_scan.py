"""Finds the spots in pairs of columns with more rows than the correlations and their surroundings explain."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from ranbox_gui import kernels
from ranbox_gui.kernels.layout import Index, most_extras
from ranbox_gui.monitor import Monitor
from ranbox_gui.tuning import MOST_PAIR_COUNTS, PAIR_BINS

_TERMS, _STRONGEST = 40, 0.9
_SPOT, _SURROUNDINGS = 0.7, 2.5
"""Widths of two blurs, in bins."""
_CLEAR_BUMP = 4.0
"""In standard deviations. Noise seldom has as much among a thousand bins."""


class Spot(NamedTuple):
    z: float
    columns: tuple[int, ...]
    edges: tuple[tuple[int, int], ...]


def _hermite_means(shares: np.ndarray) -> np.ndarray:
    """(columns, terms, bins): the integral of each orthonormal Hermite polynomial, for Mehler's formula."""
    edges = scipy.special.ndtri(np.clip(shares, 1e-15, 1 - 1e-15))
    terms, earlier, hermite = (
        [np.diff(shares)],
        np.zeros_like(edges),
        np.exp(-0.5 * edges**2) / np.sqrt(2 * np.pi),
    )
    for k in range(1, _TERMS):
        terms.append(-np.diff(hermite) / np.sqrt(k))
        earlier, hermite = hermite, (edges * hermite - np.sqrt(k - 1) * earlier) / np.sqrt(k)
    return np.stack(terms, axis=1)


def _blur(bins: int, width: float) -> np.ndarray:
    return np.asarray(np.exp(-0.5 * (np.subtract.outer(np.arange(bins), np.arange(bins)) / width) ** 2))


def _excess(counts: np.ndarray, expected: np.ndarray, blurred: Callable[..., np.ndarray]) -> np.ndarray:
    """In standard deviations. The surroundings correct a model that is only rough."""
    spot, around = (_blur(counts.shape[1], width) for width in (_SPOT, _SURROUNDINGS))
    expected = expected * (blurred(around, counts) + 1) / (blurred(around, expected) + 1)
    # Rounding hides the last bits, in which linear algebra libraries differ.
    return np.asarray(blurred(spot, counts - expected) / np.sqrt(blurred(spot**2, expected) + 1)).round(6)


class PairScan:
    def __init__(self, index: Index, correlation: np.ndarray, usable: np.ndarray) -> None:
        """`usable` is a mask of the columns."""
        self._index, self._correlation, self._usable, cells = (
            index,
            correlation,
            usable,
            index.position.shape[1] - 1,
        )
        self._edges = np.unique(np.linspace(0, cells, PAIR_BINS + 1).astype(int))
        self._bins = len(self._edges) - 1
        # Blanks and categories go to a further bin, which is not looked at.
        self._bin_of = (
            np.searchsorted(self._edges, np.arange(cells + most_extras(index)), "right") - 1
        ).astype(np.uint8)
        self._means = _hermite_means(index.position[:, self._edges] / np.maximum(index.position[:, -1:], 1))

    def _window(self, place: int) -> tuple[int, int]:
        return int(self._edges[max(place - 1, 0)]), int(self._edges[min(place + 2, self._bins)])

    def _beside(self, first: int, monitor: Monitor) -> list[Spot]:
        monitor.checkpoint("Searching")
        (rows, columns), means = self._index.cell.shape, self._means
        step = -(-rows * columns * (columns - 1) // (2 * MOST_PAIR_COUNTS))
        counted = np.zeros((self._bins + 1, columns - first - 1, self._bins + 1), np.int32)
        kernels.count_pairs(self._index.cell, step, self._bin_of, first, counted)
        counts = counted[:-1, :, :-1].transpose(1, 0, 2).astype(float)
        powers = np.clip(self._correlation[first, first + 1 :, None], -_STRONGEST, _STRONGEST) ** np.arange(
            _TERMS
        )
        shares = np.maximum(means[first].T @ (powers[:, :, None] * means[first + 1 :]), 0)
        z = _excess(counts, shares * counts.sum(axis=(1, 2), keepdims=True), lambda b, x: b @ x @ b)
        return [
            Spot(
                float(each.max()),
                (first, second),
                tuple(map(self._window, divmod(int(each.argmax()), self._bins))),
            )
            for second, each in enumerate(z, first + 1)
            if self._usable[second]
        ]

    def spots(self, threads: int, monitor: Monitor) -> list[Spot]:
        """The best of each pair of columns, the most crowded first."""
        with ThreadPoolExecutor(threads, thread_name_prefix="ranbox-search") as pool:
            found = pool.map(
                partial(self._beside, monitor=monitor), np.flatnonzero(self._usable[:-1]).tolist()
            )
            return sorted((spot for spots in found for spot in spots), reverse=True)

    def narrowed(self, spot: Spot, most: int) -> Spot:
        """With each further column in which its rows have a bump. From a bare pair, growth strays into correlations."""
        below, (columns, _, _) = self._index.below, self._index.below.shape
        inside = [
            below[column, low] ^ below[column, high] for column, (low, high) in zip(*spot[1:], strict=True)
        ]
        rows = np.flatnonzero(np.unpackbits(np.bitwise_and.reduce(inside).view(np.uint8), bitorder="little"))
        cells = self._index.cell[rows]
        while len(spot.columns) < most:
            places = self._bin_of[cells] + (self._bins + 1) * np.arange(columns)
            counts = np.bincount(places.ravel(), minlength=columns * (self._bins + 1)).reshape(columns, -1)[
                :, :-1
            ]
            z = _excess(counts, len(cells) * self._means[:, 0], lambda b, x: x @ b)
            z[~self._usable] = z[list(spot.columns)] = 0
            if z.max() < _CLEAR_BUMP:
                break
            column, place = divmod(int(z.argmax()), self._bins)
            low, high = self._window(place)
            spot = Spot(spot.z, (*spot.columns, column), (*spot.edges, (low, high)))
            cells = cells[(cells[:, column] >= low) & (cells[:, column] < high)]
        return spot
