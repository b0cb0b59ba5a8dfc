"""What a box's background expects, in the coordinates of a plot."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ranbox_gui.display.axis import Axis
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.selection import Selection

_REMEMBERED = 64


class StandIn:
    """Weighted rows that show what is expected, such as a reference scaled to the table."""

    def __init__(self, rows: Selection) -> None:
        assert rows.weights is not None
        self._rows, self.weights = rows, rows.weights
        self._mask = lru_cache(_REMEMBERED)(rows.mask)
        self.coordinates = lru_cache(_REMEMBERED)(self._coordinates)

    def passing(self, cuts: Sequence[Cut]) -> np.ndarray:
        passes = np.ones(self._rows.size, bool)
        for cut in cuts:
            passes &= self._mask(cut)
        return passes

    def _coordinates(self, axis: Axis, copula: bool) -> np.ndarray | None:
        """None if these rows lack the column. Blanks are NaN, and a category that has no bar is -1."""
        if isinstance(axis, CategoryAxis):
            codes = self._rows.values_of(axis.name, axis.categories)
            return codes if codes is None or axis.blanks else np.nan_to_num(codes, nan=-1)
        values = self._rows.values_of(axis.name, None)
        if values is None or not copula:
            return values
        # Ties are scattered over their share of the ranks, as the table's own are.
        low, high = (axis.ascending.searchsorted(values, side) for side in ("left", "right"))
        high = np.where(np.isnan(values), len(axis.values), high)
        places = (low + (high - low) * np.random.default_rng(0).random(len(values))) / len(axis.values)
        return np.where(np.isnan(values) & (axis.blanks == 0), np.nan, places)


def rebinned(edges: np.ndarray, counts: np.ndarray, onto: np.ndarray) -> np.ndarray:
    """A bin that is only partly covered stays empty."""
    totals = np.diff(np.interp(onto, edges, np.r_[0, np.cumsum(counts)]))
    return np.where((onto[:-1] >= edges[0]) & (onto[1:] <= edges[-1]), totals, 0.0)
