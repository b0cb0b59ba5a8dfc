"""One smooth curve through the whole falling part of a spectrum, as the background of its broad windows.

Sidebands are few rows, and must allow for any shape. Where a simple curve fits all the rest of the spectrum, it
predicts a broad window far more precisely. The logarithm of its density is at most a cubic, in the values or in
their logarithms, which covers exponentials, power laws, Gaussian and lognormal tails, and dijet spectra.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

MOST_TERMS, TERM_PRICE = 4, 2.0
"""The curve has two terms, or up to so many if each further one lowers the deviance by this much."""
NARROWEST, WIDEST = 0.005, 0.12
"""It judges windows with these shares of its rows. Narrower ones have rows enough close by, and wider ones bend it."""
FEWEST_CELLS = 6
"""In a window of fewer distinct values, one heap of rounded ones can pass for a peak."""
FEWEST_ROWS = 1000
"""With fewer rows, a wrong curve fits as well as the right one."""
GROUPS, POOR_FIT = 20, 0.02
"""A curve is refused if its chi-squared, in so many groups of bins, has a p-value below this."""
_BINS, _STRAYS, _STEPS, _WANDERING = 200, 10, 4, 0.2
_SUPPLE = 6
"""If a curve of so many terms fits clearly better, the spectrum is too intricate for any."""
_SKIPPED = (0.05, 0.25)
"""Where a spectrum first rises, the curve starts beyond its top by one of these shares of the rows that follow."""


@dataclass(frozen=True, eq=False)
class WholeFit:
    first: int
    last: int
    """The cell bounds at which it starts and ends."""
    is_logarithmic: bool
    edges: np.ndarray
    """Those of its bins, as values or as their logarithms."""
    sums: np.ndarray
    """Up to each edge: the rows expected times each term, of which the first is 1."""
    covariance: np.ndarray
    misfit: float
    """Its chi-squared, over the most that is allowed."""

    def _sums_to(self, places: np.ndarray) -> np.ndarray:
        places = np.log(places) if self.is_logarithmic else places
        return np.array([np.interp(places, self.edges, each) for each in self.sums.T])

    def covers(self, ranks: np.ndarray, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Whether it can judge each window of cells. It needs half of a window's rows on each side."""
        rows, low, high = ranks[stop] - ranks[start], ranks[self.first], ranks[self.last]
        has_sides = np.minimum(ranks[start] - low, high - ranks[stop]) >= rows / 2
        return np.asarray(
            has_sides
            & (stop - start >= FEWEST_CELLS)
            & (rows >= NARROWEST * (high - low))
            & (rows <= WIDEST * (high - low))
        )

    def predict(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows expected between these values, and the number of rows that would be as uncertain."""
        sums = self._sums_to(high) - self._sums_to(low)
        expected = np.maximum(sums[0], 1e-9)
        return expected, expected**2 / np.maximum((sums * (self.covariance @ sums)).sum(axis=0), 1e-30)


def _poisson_fit(terms: np.ndarray, counts: np.ndarray, widths: np.ndarray, used: np.ndarray) -> np.ndarray:
    """The rows expected in every bin, by iteratively reweighted least squares on those that are used."""
    expected = counts + 0.5
    for _ in range(_STEPS):
        weighted = terms.T * (expected * used)
        aim = np.log(expected / widths) + counts / expected - 1
        expected = widths * np.exp(
            np.clip(terms @ np.linalg.solve(weighted @ terms, weighted @ aim), -50, 50)
        )
    return expected


def _without_best_window(terms: np.ndarray, counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """A mask of the bins outside the window that most exceeds the curve, and outside that window's tails."""
    sums = np.cumsum(np.r_[np.zeros((1, MOST_TERMS + 1)), np.c_[terms * expected[:, None], counts]], axis=0)
    sizes = np.unique(np.geomspace(1, len(counts) / 3, 12).astype(int))
    start = np.concatenate([np.arange(len(counts) + 1 - size) for size in sizes])
    stop = start + np.repeat(sizes, len(counts) + 1 - sizes)
    inside = sums[stop] - sums[start]
    own, seen = inside[:, :-1], inside[:, -1]
    # The curve has bent towards the window, which leaves its residual less to vary.
    bent = ((own @ np.linalg.inv((terms.T * expected) @ terms)) * own).sum(axis=1)
    z = 2 * (np.sqrt(seen) - np.sqrt(own[:, 0])) / np.sqrt(np.maximum(1 - bent / own[:, 0], 0.1))
    has_sides = np.minimum(sums[start, -1], sums[-1, -1] - sums[stop, -1]) >= seen / 2
    best = np.argmax(np.where(has_sides & (seen <= WIDEST * sums[-1, -1]), z, -np.inf))
    tail, bins = (stop[best] - start[best] + 3) // 4, np.arange(len(counts))
    return np.asarray((bins < start[best] - tail) | (bins >= stop[best] + tail))


def _simplest(
    terms: np.ndarray, counts: np.ndarray, widths: np.ndarray, used: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The terms that are worth their price, and the rows that they expect."""
    prices = {count: TERM_PRICE * count for count in range(2, MOST_TERMS + 1)}
    prices[_SUPPLE] = prices[MOST_TERMS] + chdtri(_SUPPLE - MOST_TERMS, POOR_FIT)
    curves = {count: _poisson_fit(terms[:, :count], counts, widths, used) for count in prices}
    best = min(prices, key=lambda k: 2 * (curves[k] - counts * np.log(curves[k]))[used].sum() + prices[k])
    return terms[:, :best], curves[best]


def _fit(
    bounds: np.ndarray, ranks: np.ndarray, first: int, last: int, is_logarithmic: bool
) -> WholeFit | None:
    """The curve between two cell bounds, if it fits and does not turn."""
    ends = np.log(bounds[[first, last]]) if is_logarithmic else bounds[[first, last]]
    evenly = np.linspace(ends[0], ends[1], _BINS // 2)[1:-1]
    by_width = np.searchsorted(bounds, np.exp(evenly) if is_logarithmic else evenly)
    by_rows = np.searchsorted(ranks, np.linspace(ranks[first], ranks[last], _BINS))
    marks = np.unique(np.r_[by_width, by_rows].clip(first, last))
    if len(marks) <= 2 * GROUPS:
        return None
    edges, counts = np.log(bounds[marks]) if is_logarithmic else bounds[marks], np.diff(ranks[marks])
    scaled = 2 * (edges - edges[0]) / (edges[-1] - edges[0]) - 1
    terms, widths = (
        np.polynomial.legendre.legvander((scaled[1:] + scaled[:-1]) / 2, _SUPPLE - 1),
        np.diff(scaled),
    )
    cubic = terms[:, :MOST_TERMS]
    used = _without_best_window(cubic, counts, _poisson_fit(cubic, counts, widths, np.ones(len(counts))))
    terms, expected = _simplest(terms, counts, widths, used)
    count = terms.shape[1]
    if count > MOST_TERMS:
        return None
    # A cusp or a hump passes for a peak on a curve that turns. One that is level may wander a little.
    steps = np.diff(np.log(expected / np.diff(bounds[marks])))
    if np.abs(steps).sum() > abs(steps.sum()) + _WANDERING:
        return None
    group = np.arange(used.sum()) * GROUPS // used.sum()
    seen, due = np.bincount(group, counts[used]), np.bincount(group, expected[used])
    misfit = float(((seen - due) ** 2 / due).sum() / chdtri(GROUPS - count, POOR_FIT))
    if not misfit < 1:
        return None
    sums = np.cumsum(np.r_[np.zeros((1, count)), terms * expected[:, None]], axis=0)
    covariance = np.linalg.inv((terms.T * (expected * used)) @ terms)
    return WholeFit(first, last, is_logarithmic, edges, sums, covariance, misfit)


def whole_fit(bounds: np.ndarray, ranks: np.ndarray) -> WholeFit | None:
    """The curve over the longest range of a spectrum's cells that one fits, if there is any."""
    rows = int(ranks[-1])
    if rows < FEWEST_ROWS or len(ranks) <= 2 * GROUPS:
        return None
    marks = np.unique(np.searchsorted(ranks, np.linspace(0, rows, 2 * GROUPS)))
    # Values that span hundreds of decades overflow a fit, which is then refused like any poor one.
    with np.errstate(all="ignore"):
        top = ranks[marks[np.argmax(np.diff(ranks[marks]) / np.diff(bounds[marks]))]]
        last = int(np.searchsorted(ranks, rows - _STRAYS, "right")) - 1
        for start in (_STRAYS, *(top + share * (rows - top) for share in _SKIPPED)):
            first, fits = int(np.searchsorted(ranks, start)), []
            if ranks[last] - ranks[first] < FEWEST_ROWS / 2:
                break
            for is_logarithmic in (False, True) if bounds[first] > 0 else (False,):
                try:
                    fits.append(_fit(bounds, ranks, first, last, is_logarithmic))
                except np.linalg.LinAlgError:
                    continue
            if any(fits):
                return min(filter(None, fits), key=lambda fit: fit.misfit)
    return None
