"""How each other column drifts along the scanned one, so that a row can be moved to another place along it.

Jet masses rise with the dijet mass, so a fixed cut on them sculpts its spectrum. Smooth curves through a column's
quantiles describe that drift. A row keeps its *level* among those curves when it moves, as it keeps its conditional
rank in LaCATHODE (Hallin et al., arXiv:2210.14924).
"""

import numpy as np
from scipy.special import ndtr, ndtri

from ranbox_gui.questions.peaks.spectrum import finite_in_order

LEVELS = np.linspace(-2.1, 2.1, 7)
"""The quantiles that have a curve, as normal scores."""
STEPS = 256
"""The curves are kept at so many places along the scanned column."""
MOST_TERMS, ROWS_A_TERM = 5, 300
"""A curve can turn on, rise and level off, but it is too stiff to follow a peak."""
_MOST_SLICES, _ROWS_A_SLICE = 24, 60
_BENDING = 2.5
"""The curves bend within so many standard deviations of the scanned column's middle."""
_LEAST_SPACING = 1e-3
_LEVEL_STEP = LEVELS[1] - LEVELS[0]


def normal_scores(ranks: np.ndarray, rows: int) -> np.ndarray:
    return np.asarray(ndtri((ranks + 0.5) / rows))


def spline_terms(places: np.ndarray, terms: int) -> np.ndarray:
    """A natural cubic spline's terms, one in each column. It is straight in the far tails."""
    knots = np.linspace(-_BENDING, _BENDING, max(terms, 2))
    beyond = np.maximum(places[:, None] - knots, 0)
    cubes = beyond * beyond * beyond
    bends = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    return np.c_[np.ones(len(places)), places, bends[:, :-1] - bends[:, -1:]][:, :terms]


def _slices(rows: int) -> np.ndarray:
    """The ends of slices that are equally wide in normal scores, and so are finest in the tails."""
    if rows < 3 * _ROWS_A_SLICE:
        return np.array([0, rows])
    outermost = ndtri(_ROWS_A_SLICE / rows)
    inner = ndtr(np.linspace(outermost, -outermost, min(rows // (2 * _ROWS_A_SLICE) + 1, _MOST_SLICES)))
    return np.r_[0, (inner * rows).astype(int), rows]


def _quantile_curves(scores: np.ndarray, steps: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The curves (STEPS, LEVELS) of rows with these normal scores, at these ascending steps."""
    rows = len(scores)
    terms = spline_terms(places, int(np.clip(rows // ROWS_A_TERM, 2, MOST_TERMS)))
    held = np.bincount(steps, minlength=STEPS)
    weights = np.sqrt(held)
    sums = np.bincount(steps, scores, STEPS) / np.maximum(weights, 1)
    centre = terms @ np.linalg.lstsq(terms * weights[:, None], sums, rcond=1e-6)[0]
    ends, residuals = _slices(rows), scores - centre[steps]
    sizes, middles = np.diff(ends), steps[(ends[1:] + ends[:-1]) // 2]
    quantiles = [
        np.sort(each)[(ndtr(LEVELS) * len(each)).astype(int)] for each in np.split(residuals, ends[1:-1])
    ]
    terms, weights = terms[:, : max(len(np.unique(middles)) // 3, 1)], np.sqrt(sizes)[:, None]
    # Beyond the outermost slices, nothing says how the spread changes.
    reached = terms[np.clip(np.arange(STEPS), middles[0], middles[-1])]
    spread = reached @ np.linalg.lstsq(terms[middles] * weights, quantiles * weights, rcond=1e-6)[0]
    return np.asarray(np.sort(centre[:, None] + spread, axis=1) + _LEAST_SPACING * LEVELS)


class Trend:
    """One column of numbers, whose rows are in the order of the scanned column. Blanks and infinities never move."""

    def __init__(self, values: np.ndarray, steps: np.ndarray, places: np.ndarray, luck: np.ndarray) -> None:
        """Each row is at one of the `places`. `luck` is a random order of the rows, for equal values."""
        order = luck[finite_in_order(values[luck])]
        self.values, self.ordered = values, values[order]
        scores = np.full(len(values), np.nan)
        scores[order] = normal_scores(np.arange(len(order)), len(order))
        is_finite = np.isfinite(values)
        self._curves = _quantile_curves(scores[is_finite], steps[is_finite], places)
        band = np.zeros(len(values), np.intp)
        for curve in self._curves.T[1:-1]:
            band += scores > curve[steps]
        low, high = self._curves[steps, band], self._curves[steps, band + 1]
        self.levels = LEVELS[band] + _LEVEL_STEP * (scores - low) / (high - low)
        """Each row's normal score among the rows at its own place. It is NaN for a blank."""

    def at(self, levels: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """The values that have these levels at these steps. Each is one that the column really has."""
        position = (levels - LEVELS[0]) / _LEVEL_STEP
        band = np.clip(position.astype(np.intp), 0, len(LEVELS) - 2)
        curves, place = self._curves.ravel(), steps * len(LEVELS) + band
        low = curves[place]
        scores = low + (position - band) * (curves[place + 1] - low)
        return self.ordered.take((ndtr(scores) * len(self.ordered)).astype(np.intp), mode="clip")

    def moved(self, rows: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """The values that these rows would have at these steps."""
        levels = self.levels[rows]
        stays = np.isnan(levels)
        if not stays.any():
            return self.at(levels, steps)
        return np.where(stays, self.values[rows], self.at(np.where(stays, 0.0, levels), steps))
