"""Scans a column for the windows that stand above a smooth background, and simulates it without them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist

import numpy as np

from ranbox_gui.space.edges import readable_edge
from ranbox_gui.space.spectrum import Spectrum, finite_in_order
from ranbox_gui.tuning import (
    FEWEST_CELLS,
    FEWEST_IN_PEAK,
    FITS_PER_WIDTH,
    LARGEST_PEAK_SHARE,
    POLISHED_Z,
    SMOOTH_QUANTILES,
    SMOOTHED_Z,
    SMOOTHING_ROUNDS,
    STEPS_PER_WIDTH,
    TRIALS_PER_CELL,
    WIDTH_RATIO,
)

_TRIAL_DRAWS = 4
"""A faint peak that is left in pseudo-data can hide in one draw, but seldom in so many."""


@dataclass(frozen=True)
class Peak:
    """An inclusive window, the rows in it, the rows that the background explains, and the local z."""

    low: float
    high: float
    n_in: int
    n_expected: float
    z: float


def find_peaks(spectrum: Spectrum, most: int = 10) -> list[Peak]:
    """The best windows that do not overlap, best first. The last ones are usually noise."""
    values, peaks = spectrum.values, []
    for start, stop, _ in _best_apart(spectrum, *_scan(spectrum), most, 0.0):
        first, end = spectrum.ranks[start], spectrum.ranks[stop]
        low = readable_edge(float(values[first]), float(values[first - 1]))
        high = readable_edge(float(values[end - 1]), float(values[end]))
        peaks.append(Peak(low, high, *spectrum.measure(low, high)))
    return peaks


def best_z(spectrum: Spectrum) -> float:
    """The z of the best peak, or 0 if there is none."""
    return max((z for _, _, z in _best_apart(spectrum, *_scan(spectrum), 1, 0.0)), default=0.0)


def chance_z(spectrum: Spectrum, columns: int) -> float:
    """The z that noise passes in under about 1% of scans of so many columns like this one."""
    trials = TRIALS_PER_CELL * max(spectrum.cells, FEWEST_CELLS) * max(columns, 1)
    return -NormalDist().inv_cdf(0.01 / trials)


def _scan(spectrum: Spectrum) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first cell, the cell after the last, and the z of every window fitted."""
    start, stop = _windows(spectrum)
    z = spectrum.fit(start, stop).z
    moves = np.mgrid[-8:9, -8:9].reshape(2, -1) / 32
    for first, end, _ in _best_apart(spectrum, start, stop, z, spectrum.cells, POLISHED_Z):
        moved = np.clip(np.round(moves * (end - first)).astype(int) + np.c_[[first, end]], 0, spectrum.cells)
        moved = moved[:, moved[0] < moved[1]]
        start, stop, z = np.r_[start, moved[0]], np.r_[stop, moved[1]], np.r_[z, spectrum.fit(*moved).z]
    return start, stop, z


def _best_apart(
    spectrum: Spectrum, start: np.ndarray, stop: np.ndarray, z: np.ndarray, most: int, above: float
) -> list[tuple[int, int, float]]:
    """The cells and z of the best windows. Accounts can only lower a z, so only a leader's are counted."""
    z, is_discounted = z.copy(), np.zeros(len(z), bool)
    chosen: list[tuple[int, int, float]] = []
    while len(chosen) < most and z.max(initial=0.0) > above:
        best = z.argmax()
        first, end = int(start[best]), int(stop[best])
        if is_discounted[best]:
            chosen.append((first, end, float(z[best])))
            z[(start < end) & (stop > first)] = 0.0
        else:
            z[best] /= spectrum.discount(first, end)
            is_discounted[best] = True
    return chosen


def _windows(spectrum: Spectrum) -> tuple[np.ndarray, np.ndarray]:
    """The ranges of cells worth a fit. Counting in cells makes the scan finest where the rows are densest."""
    cells, ranks, bounds = spectrum.cells, spectrum.ranks, spectrum.bounds
    starts, stops = [np.empty(0, int)], [np.empty(0, int)]
    fullest = int(np.diff(ranks).max()) if cells < len(spectrum.values) else 1
    size = 1
    while cells >= FEWEST_CELLS and size <= LARGEST_PEAK_SHARE * cells:
        # A few cells hold enough rows only through repeats, and one cell finds a stray repeat.
        if size >= FEWEST_IN_PEAK or (fullest >= FEWEST_IN_PEAK and (size == 1 or 2 * cells < ranks[-1])):
            # Windows of a few rows in a long column are legion, so they move in longer steps.
            step = max(size // (STEPS_PER_WIDTH if cells < 1000 * size else 2), 1)
            counts = ranks[size::step] - ranks[:-size:step]
            tried = np.arange(len(counts))
            if len(counts) > FITS_PER_WIDTH:
                widths = bounds[size::step] - bounds[:-size:step]
                tried = _most_crowded(counts, widths, -(-size // step))
            starts.append(tried * step)
            stops.append(tried * step + size)
        size = max(size + 1, round(size * WIDTH_RATIO))
    return np.concatenate(starts), np.concatenate(stops)


def _most_crowded(counts: np.ndarray, widths: np.ndarray, apart: int) -> np.ndarray:
    """The windows that most exceed the denser of the two windows beside them."""
    density = counts / (widths + 1e-200)
    beside = np.r_[density[apart:], np.zeros(apart)]
    np.maximum(beside[apart:], density[:-apart], out=beside[apart:])
    crowding = (beside - density) / (beside + density) * np.sqrt(counts)
    # Sorting only the windows that are denser at all spares most of the work on a long column.
    denser = np.flatnonzero(crowding < 0)
    if len(denser) <= FITS_PER_WIDTH:
        return denser
    return np.sort(denser[np.argpartition(crowding[denser], FITS_PER_WIDTH)[:FITS_PER_WIDTH]])


def smooth_simulator(
    values: np.ndarray, accounts: np.ndarray | None = None
) -> Callable[[np.random.Generator], np.ndarray]:
    """Draws columns with the broad shape, rounding, blanks and accounts of this one, and none of its peaks."""
    values, rng = np.asarray(values, np.float64), np.random.default_rng(0)
    # Cutting off a broad peak can leave a shoulder that is one itself, and would outscore every other column.
    for _ in range(SMOOTHING_ROUNDS):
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
    """Each cell's share of the rows under a smooth curve through a few quantiles, with the peaks cut off."""
    from scipy.interpolate import PchipInterpolator

    bounds, counts = spectrum.bounds, np.diff(spectrum.ranks).astype(float)
    for start, stop, _ in _best_apart(spectrum, *_scan(spectrum), spectrum.cells, SMOOTHED_Z):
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
