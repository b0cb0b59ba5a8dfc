"""The evidence that a box holds a greater share of the rows in a window than in the sidebands on both sides.

Everything here counts rows in the order of the scanned column, so its units and its own shape do not matter.
"""

from typing import NamedTuple

import numpy as np

from ranbox_gui.kernels.peak_layout import LEFT, RIGHT, WINDOW

SIDEBAND, GAP = 4, 0.5
"""A sideband has up to so many times the window's rows. The gap before it keeps a peak's tails out of it."""
SIDEBAND_ROWS = 400
"""Those of a narrow window reach further, to hold this many."""
LEAST_SIDEBAND, FEWEST_BESIDE = 0.2, 16
"""A window needs this share of its own rows on each side, and this many. Otherwise it is an end of the column."""
DISAGREEMENT = 2.0
"""Where the sidebands differ, the gain that a step between them would give is taken off so many times."""
ALLOWANCE = 0.1
"""The sidebands' prediction may be off by this share, so a mild excess in a large box proves little."""
UNSEEN = 2
"""Each sideband counts so many more rows than it has, since a search would otherwise seek out its gaps."""


class Excess(NamedTuple):
    gain: np.ndarray
    """A log-likelihood ratio, which is 0 without an excess."""
    expected: np.ndarray


def bands_around(bounds: np.ndarray, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """The start and stop of the left sideband, the window and the right sideband, for each window.

    `bounds` are the places where the sorted values change, with both ends. No band splits equal values.
    """
    rows, size = stop - start, bounds[-1]
    # Near an end of the column, the sideband needs the rows more than the gap does.
    gap = (GAP * rows).astype(np.intp)
    left, right = start - np.minimum(gap, start // 4), stop + np.minimum(gap, (size - stop) // 4)
    left, right = bounds[np.searchsorted(bounds, left)], bounds[np.searchsorted(bounds, right, "right") - 1]
    reach = np.maximum(SIDEBAND * rows, SIDEBAND_ROWS)
    lowest = bounds[np.searchsorted(bounds, np.maximum(left - reach, 0), "right") - 1]
    highest = bounds[np.searchsorted(bounds, np.minimum(right + reach, size))]
    return np.stack([lowest, left, start, stop, right, highest], axis=-1).reshape(-1, 3, 2).astype(np.int64)


def sizes_of(bands: np.ndarray) -> np.ndarray:
    return np.asarray(bands[..., 1] - bands[..., 0])


def has_sidebands(bands: np.ndarray) -> np.ndarray:
    sizes = sizes_of(bands)
    needed = np.maximum(LEAST_SIDEBAND * sizes[..., WINDOW], FEWEST_BESIDE)
    return np.asarray((sizes[..., WINDOW] > 0) & (np.minimum(sizes[..., LEFT], sizes[..., RIGHT]) >= needed))


def _ratio(on: np.ndarray, off: np.ndarray, tau: np.ndarray) -> np.ndarray:
    """Li and Ma's log-likelihood ratio, for an excess or a deficit."""
    pooled = np.maximum(on + off, 1) / (1 + tau)
    return np.asarray(
        on * np.log(np.maximum(on, 1) / (tau * pooled)) + off * np.log(np.maximum(off, 1) / pooled)
    )


def _against(on: np.ndarray, off: np.ndarray, tau: np.ndarray, sides: int = 1) -> Excess:
    """`tau` is the number of all rows in the window, over that in so many sidebands."""
    padded = off + sides * UNSEEN
    gain = _ratio(on, padded, tau) / (1 + ALLOWANCE**2 * padded * tau / (1 + tau))
    return Excess(np.where(on > padded * tau, np.maximum(gain, 0.0), 0.0), off * tau)


def excess(counts: np.ndarray, sizes: np.ndarray) -> Excess:
    """The excess of a box that has `counts` of the `sizes` rows in each band. The bands are the last axis.

    Sidebands that agree predict together. The more they differ, the less that is trusted, until the window is
    judged by the one that flatters it less.
    """
    (left, inside, right), (all_left, all_inside, all_right) = (
        np.moveaxis(counts, -1, 0),
        np.moveaxis(sizes, -1, 0),
    )
    together = _against(inside, left + right, all_inside / (all_left + all_right), 2)
    first, second = (
        _against(inside, left, all_inside / all_left),
        _against(inside, right, all_inside / all_right),
    )
    # A step up to the higher sideband gives this much gain for each unit of evidence that the two differ.
    lower_over_higher = np.where(first.expected > second.expected, all_right / all_left, all_left / all_right)
    step = lower_over_higher * all_inside / (all_left + all_inside + all_right)
    trusted = together.gain - DISAGREEMENT * step * _ratio(left, right, all_left / all_right)
    alone = np.minimum(first.gain, second.gain)
    higher = np.maximum(first.expected, second.expected)
    return Excess(
        np.minimum(together.gain, np.maximum(alone, trusted)),
        np.where(alone > trusted, higher, together.expected),
    )
