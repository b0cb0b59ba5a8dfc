"""Scans a column for the windows that stand above a smooth background."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ranbox_gui.cuts.edges import readable_edge
from ranbox_gui.questions.peaks.spectrum import FEWEST_CELLS, LARGEST_PEAK_SHARE, Spectrum
from ranbox_gui.questions.peaks.whole_fit import NARROWEST

FEWEST_IN_PEAK = 8
"""A window of fewer rows cannot be told from chance, however narrow it is."""
WIDTH_RATIO, STEPS_PER_WIDTH = 1.35, 6
"""Window sizes and positions are this fine, so that the best window tried is close to the best there is."""
POLISHED_Z = 6.0
"""A peak beyond the reach of noise has its edges placed more finely, which the scan of noise is spared."""
_FITS_PER_WIDTH = 160
"""Of the windows of one size, only so many of the most crowded are fitted, which bounds the cost."""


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
    for start, stop, _ in best_windows(spectrum, most):
        first, end = spectrum.ranks[start], spectrum.ranks[stop]
        low = readable_edge(float(values[first]), float(values[first - 1]))
        high = readable_edge(float(values[end - 1]), float(values[end]))
        peaks.append(Peak(low, high, *spectrum.measure(low, high)))
    return peaks


def best_z(spectrum: Spectrum) -> float:
    """The z of the best peak, or 0 if there is none."""
    return max((z for _, _, z in best_windows(spectrum, 1)), default=0.0)


def chance_z(spectrum: Spectrum, columns: int) -> float:
    """The z that noise passes in under about 1% of scans of so many columns like this one.

    On smooth columns, a scan was measured to pass a high z no more often than one independent test for each cell.
    """
    trials = max(spectrum.cells, FEWEST_CELLS) * max(columns, 1)
    return -NormalDist().inv_cdf(0.01 / trials)


def best_windows(spectrum: Spectrum, most: int, above: float = 0.0) -> list[tuple[int, int, float]]:
    """The first cell, the cell after the last, and the z of the best windows that do not overlap."""
    start, stop = _windows(spectrum)
    z = spectrum.fit(start, stop).z
    moves = np.mgrid[-8:9, -8:9].reshape(2, -1) / 32
    for first, end, _ in _best_apart(spectrum, start, stop, z, spectrum.cells, POLISHED_Z):
        moved = np.clip(np.round(moves * (end - first)).astype(int) + np.c_[[first, end]], 0, spectrum.cells)
        moved = moved[:, moved[0] < moved[1]]
        start, stop, z = np.r_[start, moved[0]], np.r_[stop, moved[1]], np.r_[z, spectrum.fit(*moved).z]
    return _best_apart(spectrum, start, stop, z, most, above)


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
            if len(counts) > _FITS_PER_WIDTH:
                widths = bounds[size::step] - bounds[:-size:step]
                tried = _most_crowded(counts, widths, -(-size // step))
                if spectrum.whole is not None and size >= NARROWEST * cells / 2:
                    # On a steep slope a broad bump is no denser than the window before it.
                    every = np.arange(len(counts)) * step
                    z = spectrum.by_whole_curve(every, every + size).z
                    tried = np.union1d(tried, np.argsort(-z)[: _FITS_PER_WIDTH // 8])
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
    if len(denser) <= _FITS_PER_WIDTH:
        return denser
    return np.sort(denser[np.argpartition(crowding[denser], _FITS_PER_WIDTH)[:_FITS_PER_WIDTH]])
