"""The spectrum of the rows that pass some cuts, over what the sidebands of a window predict for them."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.kernels.peak_layout import LEFT, RIGHT, WINDOW
from ranbox_gui.questions.peaks.excess import has_sidebands
from ranbox_gui.questions.peaks.lineup import Lineup

_BINS_A_WINDOW, _DRAWN_WIDTHS = 4, 4
"""The spectrum is drawn in so many bins for each width of the window, over so many widths on each side."""
_MOST_MOVED = 100_000
"""So many of the sidebands' rows are enough to draw a smooth background."""
_STEPS_A_WINDOW, _MOST_STEPS = 4, 200
"""The local p-value is drawn at so many places in a window's width, and at most so many on each side of the peak."""


def _edges(values: np.ndarray, bands: np.ndarray) -> np.ndarray:
    """Equal bins that fit the window exactly. Where values are rounded, each holds as many of them."""
    start, stop = bands[WINDOW]
    low, high = (
        max(values[place - 1] / 2 + values[place] / 2, np.nextafter(values[place - 1], np.inf))
        for place in (start, stop)
    )
    distinct = len(np.unique(values[start:stop]))
    dividing = (each for each in range(_BINS_A_WINDOW + 1, 0, -1) if distinct % each == 0)
    is_rounded = distinct <= min(10 * _BINS_A_WINDOW, (stop - start) / 2)
    bins = next(dividing) if is_rounded else _BINS_A_WINDOW
    steps = np.arange(1, _DRAWN_WIDTHS * bins + 1) * (high - low) / bins
    below, above = low - steps, high + steps
    below = below[: 1 + np.count_nonzero(below > values[bands[LEFT, 0]])]
    above = above[: 1 + np.count_nonzero(above <= values[bands[RIGHT, 1] - 1])]
    return np.unique(np.r_[below, np.linspace(low, high, bins + 1), above])


def background_after(
    lineup: Lineup, window: Cut, others: Sequence[Cut]
) -> tuple[np.ndarray, np.ndarray] | None:
    """Bins over the window and its sidebands, and the rows expected in each. It is None without sidebands."""
    if not has_sidebands(bands := lineup.bands(*window.numbers)):
        return None
    edges, beside = _edges(lineup.values, bands), lineup.beside(bands)
    ranks, beside = np.searchsorted(lineup.values, edges), beside[:: -(-len(beside) // _MOST_MOVED)]
    expected = np.zeros(len(edges) - 1)
    for number in np.flatnonzero(np.diff(ranks)):
        start, stop = ranks[number : number + 2]
        passed = lineup.passing(others, beside, lineup.targets(start, stop, len(beside)))
        expected[number] = (stop - start) * len(passed) / len(beside)
    # The window keeps the total that it was judged by.
    inside = (ranks[:-1] >= bands[WINDOW, 0]) & (ranks[1:] <= bands[WINDOW, 1])
    shape = expected[inside] if expected[inside].any() else np.diff(ranks)[inside]
    expected[inside] = lineup.judge(others, bands).n_expected * shape / shape.sum()
    return edges, expected


def slid_windows(ordered: np.ndarray, low: float, high: float) -> np.ndarray:
    """The edges of windows as wide as this one, and of this one too, along a column's sorted values."""
    distinct = np.unique(ordered)
    if np.count_nonzero((distinct >= low) & (distinct <= high)) < _STEPS_A_WINDOW:
        # A window of a few rounded values moves from one to the next.
        own = min(int(np.searchsorted(distinct, low)), len(distinct) - 1)
        steps = distinct[max(own - _MOST_STEPS, 0) : own + _MOST_STEPS + 1] - distinct[own]
    else:
        steps = np.arange(-_MOST_STEPS, _MOST_STEPS + 1) * (high - low) / _STEPS_A_WINDOW
        first, last = np.quantile(ordered, [0.001, 0.999])
        steps = steps[(steps == 0) | ((low + steps >= first) & (high + steps <= last))]
    # A moved window is a hair wider, so that arithmetic loses no rounded value at its edges.
    hair = 1e-9 * np.abs(steps)
    return np.c_[low + steps - hair, high + steps + hair]
