"""What a box's background expects, in the coordinates of a plot."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ranbox_gui.backgrounds.model import Model
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.agreement import Side
from ranbox_gui.display.axis import Axis
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.space.selection import Selection

_REMEMBERED = 64
_SLICES = np.r_[0.005, 0.02, np.linspace(0.06, 0.94, 9), 0.98, 0.995]


class StandIn:
    """Weighted rows that show what is expected, such as a reference scaled to the table."""

    def __init__(self, rows: Selection) -> None:
        assert rows.weights is not None
        self._rows, self.weights = rows, rows.weights
        self.side = Side(rows)
        self._mask = lru_cache(_REMEMBERED)(rows.mask)
        self.coordinates = lru_cache(_REMEMBERED)(self._coordinates)

    def passing(self, cuts: Sequence[Cut]) -> np.ndarray:
        passes = np.ones(self._rows.size, bool)
        for cut in cuts:
            passes &= self._mask(cut)
        return passes

    def _coordinates(self, axis: Axis, copula: bool) -> np.ndarray | None:
        """These rows' values on an axis, or None if they lack the column.

        Blanks are NaN, and a category that has no bar is -1.
        """
        if isinstance(axis, CategoryAxis):
            codes = self._rows.values_of(axis.name, axis.categories)
            return codes if codes is None or axis.blanks else np.nan_to_num(codes, nan=-1)
        values = self._rows.values_of(axis.name, None)
        return values if values is None or not copula else axis.project(values)


def profile(
    scorer: Scorer, objective: Objective, others: tuple[Cut, ...], axis: Axis, cut: Cut
) -> tuple[np.ndarray, np.ndarray]:
    """Along a column's order, with its blanks last: some positions, and what a model expects before each.

    That is of the rows that pass the other cuts, and in units of those that pass this one too.
    """
    model, values, size = scorer.background(objective), axis.ascending, len(axis.values)
    assert isinstance(model, Model)
    filled, (low, high) = size - axis.blanks, axis.place_of(cut, True)
    start, end = round((low or 0) * size), filled if high is None else round(high * size)
    steps = values.searchsorted(values[(_SLICES * (len(values) - 1)).astype(int)])
    positions = np.unique(np.clip(np.r_[0, steps, start, end, filled], 0, filled))
    slices = [
        Cut.between(axis.name, float(values[a]), float(values[b - 1]), axis.is_date)
        for a, b in pairwise(positions)
    ]
    passes = (positions[:-1] >= start) & (positions[1:] <= end) & (cut.values is None)
    if axis.blanks:
        slices.append(Cut(axis.name, values=(), missing=True))
        positions, passes = np.r_[positions, size], np.r_[passes, cut.missing]
    shares = np.array([model.share([*others, each]) for each in slices])
    return positions, np.r_[0, np.cumsum(shares)] / (shares[passes].sum() or np.inf)


def rebinned(edges: np.ndarray, counts: np.ndarray, onto: np.ndarray) -> np.ndarray:
    """A bin that is only partly covered stays empty."""
    totals = np.diff(np.interp(onto, edges, np.r_[0, np.cumsum(counts)]))
    return np.where((onto[:-1] >= edges[0]) & (onto[1:] <= edges[-1]), totals, 0.0)
