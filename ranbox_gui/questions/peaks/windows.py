"""The windows that slide along the sorted rows. `bounds` are the places where their values change, with both ends."""

from collections.abc import Iterator

import numpy as np

from ranbox_gui.kernels.peak_layout import WINDOW
from ranbox_gui.questions.peaks.excess import bands_around, excess, has_sidebands, sizes_of

WIDEST, MOST_WINDOWS, FEWEST_IN_WINDOW = 0.25, 512, 24
"""Windows halve from this share of the rows, until so many fit side by side, or they hold this few rows."""
LARGEST = 1 / 3
"""No window grows beyond this share of the rows, unless one value holds them. More is a hump, and no peak."""
SHUFFLED_SHARE = 0.2
"""Pseudo-data moves each row by about this share of the rows, which spreads a peak out and keeps slow changes."""
_MOVES = np.mgrid[-6:7, -6:7].reshape(2, -1) / 16
"""The ways in which the two edges of a window are moved, as shares of its rows."""


def window_price(rows: np.ndarray | int, size: int) -> np.ndarray:
    """The log-likelihood that noise gains from the number of places that a window of so many rows can be in."""
    return np.asarray(np.log(size / np.maximum(rows, 1)))


def _nearest(bounds: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The bands of the distinct windows that hold whole values, lie nearest to these ends, and have sidebands."""
    ends = np.rint(ends).astype(np.intp)
    above = np.searchsorted(bounds[1:-1], ends) + 1
    first, last = above - (ends - bounds[above - 1] < bounds[above] - ends)
    is_narrow = (bounds[last] - bounds[first] <= LARGEST * bounds[-1]) | (last - first == 1)
    first, last = np.divmod(np.unique((first * len(bounds) + last)[is_narrow]), len(bounds))
    bands = bands_around(bounds, bounds[first], bounds[last])
    return np.asarray(bands[has_sidebands(bands)])


def coarse_windows(bounds: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
    """Each size in rows, with the bands of its windows. They overlap by half."""
    size = int(bounds[-1])
    rows = WIDEST * size
    while rows >= max(size / MOST_WINDOWS, FEWEST_IN_WINDOW):
        start = np.arange(rows / 4, size - rows, rows / 2)
        yield rows, _nearest(bounds, np.array([start, start + rows]))
        rows /= 2


def _gains(members: np.ndarray, bands: np.ndarray) -> np.ndarray:
    return excess(sizes_of(np.searchsorted(members, bands)), sizes_of(bands)).gain


def _best(bounds: np.ndarray, members: np.ndarray, tried: np.ndarray) -> np.ndarray:
    return np.asarray(
        tried[np.argmax(_gains(members, tried) - window_price(sizes_of(tried)[:, WINDOW], bounds[-1]))]
    )


def finer_window(bounds: np.ndarray, members: np.ndarray, bands: np.ndarray) -> np.ndarray:
    """The bands of the window near this one in which some rows, given in order, are most in excess."""
    for _ in range(2):
        start, stop = bands[WINDOW]
        bands = _best(bounds, members, _nearest(bounds, bands[WINDOW][:, None] + _MOVES * (stop - start)))
    return bands


def best_window(
    bounds: np.ndarray, members: np.ndarray, start: int, stop: int
) -> tuple[np.ndarray, float] | None:
    """The same among all the windows that reach into the rows from `start` to `stop`, with its gain."""
    tried = np.concatenate([np.zeros((0, 3, 2), np.int64), *(bands for _, bands in coarse_windows(bounds))])
    tried = tried[(tried[:, WINDOW, 0] < stop) & (tried[:, WINDOW, 1] > start)]
    if not len(tried):
        return None
    bands = finer_window(bounds, members, _best(bounds, members, tried))
    return bands, float(_gains(members, bands))


def shuffled_nearby(size: int, rng: np.random.Generator) -> np.ndarray:
    """An order of so many rows in which each has wandered some way. The two ends turn it back."""
    wandered = np.arange(size) / max(size, 1) + rng.normal(0, SHUFFLED_SHARE, size)
    return np.argsort(1 - np.abs(1 - np.abs(wandered)))
