"""One column in its own units, and what the sidebands of a window lead one to expect inside it."""

import math
from typing import NamedTuple

import numpy as np

from ranbox_gui.questions.peaks.rounding import rounding_cells
from ranbox_gui.questions.peaks.whole_fit import whole_fit
from ranbox_gui.space.accounts import AccountTotals, design_effect
from ranbox_gui.space.selection import Selection

NEAR_WIDTHS, FAR_WIDTHS = 2.0, 6.0
"""The sidebands end so many window widths away: enough rows to fix a level and a slope, and still local."""
SIDEBAND_ROWS = 48
"""The sidebands of a very narrow window reach further, to hold this many rows a side."""
FEWEST_CELLS = 20
"""With fewer distinct values a column is a code or a small count, and has no shape to stand out from."""
LARGEST_PEAK_SHARE = 0.8
"""A window with more of the rows than this is the column itself, with only its tails for sidebands."""
BEYOND_SIDEBANDS = 1.5
"""The whole curve adds at most so much to the z between the near sidebands. More would be a flaw of the curve."""
DRAWN_BINS = 52
"""Four bins across the window, which is a thirteenth of the range drawn."""

STRAY_SHARE = 0.2
"""Rows beside a window are strays if they are under this share of the column, and of the other side's background.

Refunds are a few per cent of purchases. The continuum under a resonance changes far less than this across it.
"""

_NARROWEST = 1e-200


class Fit(NamedTuple):
    """One entry per window."""

    n_in: np.ndarray
    n_expected: np.ndarray
    z: np.ndarray


def finite_in_order(values: np.ndarray) -> np.ndarray:
    """The places of the finite values, from the lowest to the highest."""
    finite = np.flatnonzero(np.isfinite(values))
    return finite[np.argsort(values[finite], kind="stable")]


class Spectrum:
    """The finite values of a column, sorted and grouped into cells that respect their rounding."""

    def __init__(
        self, values: np.ndarray, accounts: np.ndarray | None = None, is_quick: bool = False
    ) -> None:
        """A quick one has only sidebands for its background, and no curve through the whole spectrum."""
        ordered = np.sort(np.asarray(values, np.float64))
        self.values = ordered[np.searchsorted(ordered, -np.inf, "right") : np.searchsorted(ordered, np.inf)]
        largest = max(-self.values[0], self.values[-1]) if len(self.values) else 1.0
        # A power of two scales exactly, and keeps widths and densities from overflowing.
        self.unit = 1.0 if 1e-30 < largest < 1e30 else math.ldexp(0.5, max(math.frexp(largest)[1], -1000))
        self.bounds, self.ranks = rounding_cells(self.values if self.unit == 1 else self.values / self.unit)
        self.cells = len(self.ranks) - 1
        self.whole = None if is_quick else whole_fit(self.bounds, self.ranks)
        self.accounts, self._totals = None, None
        if accounts is not None and len(self.values):
            rows = finite_in_order(values)
            self.accounts = accounts[rows]
            self._totals = AccountTotals(Selection(columns={}, rows=rows, accounts=self.accounts))

    def discount(self, start: int, stop: int) -> float:
        """What the z of a window of cells is divided by, because rows of one account come into it together."""
        if self._totals is None:
            return 1.0
        return math.sqrt(design_effect((self._totals, np.arange(self.ranks[start], self.ranks[stop]))))

    def measure(self, low: float | None, high: float | None) -> tuple[int, float, float]:
        """Rows in the inclusive window, rows expected there, and the signed local z.

        A window that some smooth background explains, or that lacks a sideband, expects what it holds.
        """
        n_in, start, stop = self._locate(low, high)
        if n_in == 0:
            return 0, 0.0, 0.0
        fit = self.fit(np.array([start]), np.array([stop]))
        # A window that cuts through a cell has no finer background than its share of the whole.
        share = n_in / int(fit.n_in[0])
        z = float(fit.z[0]) / self.discount(start, stop)
        return n_in, float(fit.n_expected[0]) * share, z * math.sqrt(share)

    def background(self, low: float | None, high: float | None) -> tuple[np.ndarray, np.ndarray]:
        """Histogram edges over the window and its sidebands, and the rows expected in each bin."""
        if self.cells == 1:
            centre = self.bounds[0]
            half = max(abs(centre) / 1000, 0.5)
            edges = np.array([centre - half, centre + half])
            return self._in_units(edges), np.array([len(self.values)], float)
        _, start, stop = self._locate(low, high)
        window = np.array([start]), np.array([stop])
        marks = self._bands(*window)[:, 0]
        counts = np.diff(self.ranks[marks]).astype(float)
        counts[2] = self.fit(*window).n_expected[0]
        limits = self.bounds[marks]
        present = np.diff(limits) > 0
        if marks[-1] - marks[0] <= DRAWN_BINS:
            edges = np.unique(self.bounds[marks[0] : marks[-1] + 1])
        else:
            edges = np.unique(self.bounds[self._nearest(np.linspace(limits[0], limits[-1], DRAWN_BINS + 1))])
        centres = ((limits[1:] + limits[:-1]) / 2)[present]
        levels = np.log(np.maximum(counts[present], 0.5) / np.diff(limits)[present])
        fine = np.union1d(edges, limits)
        middles = (fine[1:] + fine[:-1]) / 2
        curve = np.exp(np.interp(middles, centres, levels)) * np.diff(fine)
        # Each band keeps its total, so that the curve agrees with what `measure` reports.
        band = np.searchsorted(limits, fine[:-1], "right") - 1
        curve *= counts[band] / np.bincount(band, curve)[band]
        return self._in_units(edges), np.add.reduceat(curve, np.searchsorted(fine, edges[:-1]))

    def fit(self, start: np.ndarray, stop: np.ndarray) -> Fit:
        """Judges the windows of cells `start` to `stop - 1`, by the whole curve where that shows more of an excess.

        Its z takes the rows to be independent: see `discount`.
        """
        (near, between), whole = self._by_sidebands(start, stop), self.by_whole_curve(start, stop)
        whole = whole._replace(z=np.minimum(whole.z, between + BEYOND_SIDEBANDS))
        is_clearer = whole.z > np.maximum(near.z, 0)
        return Fit(*(np.where(is_clearer, *both) for both in zip(whole, near, strict=True)))

    def by_whole_curve(self, start: np.ndarray, stop: np.ndarray) -> Fit:
        """A window that no curve covers expects what it holds."""
        n_in = self.ranks[stop] - self.ranks[start]
        expected, z = n_in.astype(float), np.zeros(len(n_in))
        if self.whole is not None:
            covered = self.whole.covers(self.ranks, start, stop)
            expected[covered], control = self.whole.predict(*self.bounds[[start[covered], stop[covered]]])
            z[covered] = _significance(n_in[covered], expected[covered], control)
        return Fit(n_in, expected, z)

    def _by_sidebands(self, start: np.ndarray, stop: np.ndarray) -> tuple[Fit, np.ndarray]:
        """Judges each window by the background that flatters it least, and gives its z by the first one too.

        The backgrounds are exponentials: one through both near sidebands, and one carried on from each
        side alone. A slope stays under the first, and an edge, a step or a hump under one of the others.
        """
        marks = self._bands(start, stop)
        limits, counts = self.bounds[marks], np.diff(self.ranks[marks], axis=0)
        n_in = counts[2]
        share = n_in / max(len(self.values), 1)
        widths = np.maximum(np.diff(limits, axis=0), _NARROWEST)
        rows = np.maximum(counts, 0.5)
        levels = np.log(rows) - np.log(widths) + np.log(widths[2])
        near, far = [1, 3], [0, 4]
        to_near = widths[near] + widths[2]
        weights = to_near[::-1] / (to_near[0] + to_near[1])
        rise = levels[near] - levels[far]
        reach = np.minimum(to_near / (widths[near] + widths[far]), 2.0)
        # The body of a heavy-tailed column climbs faster than any exponential through its tails.
        reach *= np.where(rise > 0, 1 + share, 1)
        logs = np.vstack([(weights * levels[near]).sum(axis=0), levels[near] + reach * rise])
        variances = np.vstack(
            [(weights**2 / rows[near]).sum(axis=0), (1 + reach) ** 2 / rows[near] + reach**2 / rows[far]]
        )
        expected = np.exp(np.clip(logs, -50, 50))
        scores = _significance(rows[2], expected, 1 / variances)
        least = scores.argmin(axis=0), np.arange(len(n_in))
        room = np.minimum(limits[2] - self.bounds[0], self.bounds[-1] - limits[3])
        judged = (room >= widths[2]) & counts.all(axis=0) & (share <= LARGEST_PEAK_SHARE)
        judged &= (self.cells >= FEWEST_CELLS) & ~self._is_at_edge(limits, widths, rows)
        excess, deficit = judged & (scores[least] > 0), judged & (scores[0] < 0)
        return Fit(
            n_in,
            np.where(excess, expected[least], np.where(deficit, expected[0], n_in)),
            np.where(excess, scores[least], np.where(deficit, scores[0], 0.0)),
        ), scores[0]

    def _is_at_edge(self, limits: np.ndarray, widths: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Whether the background on one side of each window has given way to a few strays on the other.

        A skewed column climbs to its natural edge faster than any exponential. A window there has no second
        sideband, and refunds below zero must not pass for one.
        """
        span = np.minimum(limits[2] - limits[0], limits[5] - limits[3])
        inner = span * NEAR_WIDTHS / FAR_WIDTHS
        places = [[limits[2] - span, limits[2] - inner], [limits[3] + inner, limits[3] + span]]
        first, end = np.interp(places, self.bounds, self.ranks).swapaxes(0, 1)
        # Each side is compared with the other's bands. They may go on falling across the window, but not rising.
        near, far = [3, 1], [4, 0]
        levels = np.log(rows) - np.log(widths)
        distance = widths[far] / 2 + widths[near] + widths[2] + (inner + span) / 2
        fall = np.minimum(levels[near] - levels[far], 0) * distance / ((widths[near] + widths[far]) / 2)
        expected = levels[far] + fall + np.log(np.maximum(span - inner, _NARROWEST))
        is_sparse = np.log(np.maximum(end - first, 0.5) / STRAY_SHARE) < expected
        are_few = np.array([end[0], len(self.values) - first[1]]) < STRAY_SHARE * len(self.values)
        return np.asarray((is_sparse & are_few).any(axis=0))

    def _bands(self, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Six cell bounds per window: far and near sideband, the window, near and far sideband."""
        low, high = self.bounds[start], self.bounds[stop]
        outer = np.clip([self.ranks[start] - SIDEBAND_ROWS, self.ranks[stop] + SIDEBAND_ROWS], 0, None)
        lowest, highest = self.values.take(outer, mode="clip") / self.unit
        span = FAR_WIDTHS * (high - low)
        # Near an end of the column both bands shrink, since the emptiness beyond it is no background.
        left = np.minimum(np.maximum(span, low - lowest), low - self.bounds[0])
        right = np.minimum(np.maximum(span, highest - high), self.bounds[-1] - high)
        inner = NEAR_WIDTHS / FAR_WIDTHS
        near_left = np.minimum(np.maximum(self._nearest(low - inner * left), 1), start - 1)
        near_right = np.maximum(np.minimum(self._nearest(high + inner * right), self.cells - 1), stop + 1)
        far_left = np.minimum(self._nearest(low - left), near_left - 1)
        far_right = np.maximum(self._nearest(high + right), near_right + 1)
        return np.clip([far_left, near_left, start, stop, near_right, far_right], 0, self.cells)

    def _nearest(self, places: np.ndarray) -> np.ndarray:
        above = np.searchsorted(self.bounds[1:-1], places) + 1
        return above - (places - self.bounds[above - 1] < self.bounds[above] - places)

    def _locate(self, low: float | None, high: float | None) -> tuple[int, int, int]:
        """The rows in a window, and the range of cells that they touch: one nearby if there are none."""
        first = 0 if low is None else int(np.searchsorted(self.values, low))
        end = len(self.values) if high is None else int(np.searchsorted(self.values, high, "right"))
        start = min(int(np.searchsorted(self.ranks, first, "right")), self.cells) - 1
        return max(end - first, 0), start, max(int(np.searchsorted(self.ranks, end)), start + 1)

    def _in_units(self, places: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.nan_to_num(places * self.unit)


def _significance(seen: np.ndarray, expected: np.ndarray, control: np.ndarray) -> np.ndarray:
    """The signed likelihood-ratio z of a count whose expectation is as uncertain as `control` rows."""
    pooled = (seen + control) / (expected + control)
    half_square = seen * np.log(seen / (expected * pooled)) - control * np.log(pooled)
    return np.sign(seen - expected) * np.sqrt(2 * np.maximum(half_square, 0))
