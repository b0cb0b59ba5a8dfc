"""Draws columns that are like a real one in everything but its peaks."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ranbox_gui.questions.peaks.scan import best_windows, best_z, chance_z
from ranbox_gui.questions.peaks.spectrum import FEWEST_CELLS, Spectrum, finite_in_order

SMOOTHED_Z = 3.0
"""Peaks above this are cut off. Weaker ones vanish between the quantiles that the curve goes through."""
SMOOTH_QUANTILES = 16
"""So many are enough to follow a skewed or two-humped column, and too few to follow its noise."""
_MOST_ROUNDS, _TRIAL_DRAWS = 8, 4
"""Smoothing is repeated while a peak is left. A faint one can hide in one draw, but seldom in so many."""


def smooth_simulator(
    values: np.ndarray, accounts: np.ndarray | None = None
) -> Callable[[np.random.Generator], np.ndarray]:
    """Draws columns with the broad shape, rounding, blanks and accounts of this one, and none of its peaks."""
    values, rng = np.asarray(values, np.float64), np.random.default_rng(0)
    # Cutting off a broad peak can leave a shoulder that is one itself, and would outscore every other column.
    for _ in range(_MOST_ROUNDS):
        simulate = _smoothed_once(values, accounts)
        draws = (simulate(rng) for _ in range(_TRIAL_DRAWS))
        if (peaked := next((each for each in draws if _has_peak(Spectrum(each, accounts))), None)) is None:
            break
        values = peaked
    return simulate


def _has_peak(spectrum: Spectrum) -> bool:
    return best_z(spectrum) >= chance_z(spectrum, 1)


def _smoothed_once(
    values: np.ndarray, accounts: np.ndarray | None
) -> Callable[[np.random.Generator], np.ndarray]:
    spectrum = Spectrum(values, accounts)
    if spectrum.cells < FEWEST_CELLS:
        return partial(_resample, values)
    gaps = np.diff(spectrum.values / spectrum.unit)
    grid = float(gaps[gaps > 0].min()) if spectrum.cells < len(spectrum.values) else 0.0
    return partial(_draw, values, spectrum, _smooth_shares(spectrum), grid, _decimals(spectrum.values))


def _smooth_shares(spectrum: Spectrum) -> np.ndarray:
    """Each cell's share of the rows under a smooth curve through a few quantiles, with the peaks cut off.

    Where one curve fits the whole spectrum, that takes its place.
    """
    from scipy.interpolate import PchipInterpolator

    bounds, counts = spectrum.bounds, np.diff(spectrum.ranks).astype(float)
    for start, stop, _ in best_windows(spectrum, spectrum.cells, SMOOTHED_Z):
        expected = spectrum.fit(np.array([start]), np.array([stop])).n_expected[0]
        widths = np.diff(bounds[start : stop + 1]) + 1e-200
        counts[start:stop] = expected * widths / widths.sum()
    below = np.r_[0.0, np.cumsum(counts)]
    # Halving the share towards both ends follows a long tail.
    tail = 0.5 ** np.arange(1, max(math.log2(below[-1] / SMOOTH_QUANTILES / 4), 1)) / SMOOTH_QUANTILES
    quantiles = np.r_[tail, np.linspace(0, 1, SMOOTH_QUANTILES + 1), 1 - tail]
    marks = np.searchsorted(below, quantiles * below[-1])
    knots, first = np.unique(bounds[marks], return_index=True)
    try:
        with np.errstate(all="ignore"):
            shares = np.diff(PchipInterpolator(knots, below[marks][first])(bounds))
    except ValueError:
        shares = counts
    # Knots hundreds of decades apart overflow the cubic, in its slopes or in its values.
    shares = np.maximum(shares, 0) if np.isfinite(shares).all() else counts
    if (whole := spectrum.whole) is not None:
        # Beside that curve, the quantiles' own noise would pass for broad bumps.
        ends = bounds[whole.first : whole.last + 1]
        shares[whole.first : whole.last] = whole.predict(ends[:-1], ends[1:])[0]
    return shares / shares.sum()


def _decimals(ordered: np.ndarray) -> int | None:
    if max(-ordered[0], ordered[-1]) > 1e16:
        return None
    return next((places for places in range(10) if (ordered.round(places) == ordered).all()), None)


def _resample(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    drawn, finite = values.copy(), np.isfinite(values)
    drawn[finite] = rng.choice(values[finite], finite.sum())
    return drawn


def _moved_by_account(ordered: np.ndarray, accounts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each row's quantile, after those of each account have moved together by a random step around a circle.

    Every quantile is then equally likely, and an account's rows lie as close to one another as they did.
    """
    distinct, which = np.unique(accounts, return_inverse=True)
    return np.asarray((ordered.searchsorted(ordered) / len(ordered) + rng.random(len(distinct))[which]) % 1)


def _draw(
    values: np.ndarray,
    spectrum: Spectrum,
    shares: np.ndarray,
    grid: float,
    decimals: int | None,
    rng: np.random.Generator,
) -> np.ndarray:
    rows, ranks, bounds = len(spectrum.values), spectrum.ranks, spectrum.bounds
    if (accounts := spectrum.accounts) is None:
        cell = np.repeat(np.arange(spectrum.cells), rng.multinomial(rows, shares))
        within, places = rng.random(rows), rng.permutation(np.flatnonzero(np.isfinite(values)))
        is_single = np.diff(ranks) == 1
    else:
        below = np.r_[0.0, np.cumsum(shares)]
        position = np.interp(_moved_by_account(spectrum.values, accounts, rng), below, np.arange(len(below)))
        cell = np.minimum(position.astype(int), spectrum.cells - 1)
        within, places = position % 1, finite_in_order(values)
        is_single = np.minimum.reduceat(accounts, ranks[:-1]) == np.maximum.reduceat(accounts, ranks[:-1])
    held = ranks[cell + 1] - ranks[cell]
    # A cell of several accounts lends one of its rows, which keeps its rounding and heaping.
    drawn = spectrum.values[ranks[cell] + (within * held).astype(int)] / spectrum.unit
    alone = is_single[cell]
    shift = (bounds[cell] + within * (bounds[cell + 1] - bounds[cell]) - drawn)[alone]
    drawn[alone] += shift - (shift + grid / 2) % grid + grid / 2 if grid else shift
    drawn = np.clip(drawn, *(spectrum.values[[0, -1]] / spectrum.unit)) * spectrum.unit
    column = values.copy()
    column[places] = drawn if decimals is None else drawn.round(decimals)
    return column
