"""Plots of any table, which need no search."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.axis import Axis
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.display.histogram import Binning, Histogram, binned, coordinates
from ranbox_gui.display.projection import Scatter, density, scattered
from ranbox_gui.display.scales import Axes
from ranbox_gui.tables.column import Column, Kind
from ranbox_gui.tables.table import Table

_NO_ROWS = np.arange(0)
_SPECTRUM_ROWS, _SPECTRUM_BINS = 2000, 16


def _axis_of(column: Column) -> Axis:
    if column.is_category:
        known = column.categories()
        return CategoryAxis(column.name, known, column.codes(known))
    return Axis(column.name, column.numbers(), column.kind is Kind.DATE)


def small_spectrum(column: Column) -> np.ndarray:
    """Heights from 0 to 1, from a sample of the rows. For categories, those of the most frequent."""
    size = len(column.data)
    values = column.with_data(column.data.take(np.arange(0, size, size // _SPECTRUM_ROWS + 1))).values()
    if not len(values := values[np.isfinite(values)]):
        return np.zeros(1)
    distinct, counts = np.unique(values, return_counts=True)
    if column.is_category:
        counts = np.sort(counts)[::-1][:_SPECTRUM_BINS]
    elif len(distinct) > _SPECTRUM_BINS:
        low, high = np.quantile(values / 2, [0.005, 0.995])
        places = np.clip((values / 2 - low) / ((high - low) or 1.0) * _SPECTRUM_BINS, 0, _SPECTRUM_BINS - 1)
        counts = np.bincount(places.astype(int), minlength=_SPECTRUM_BINS)
    return np.asarray(np.sqrt(counts / counts.max()))


class TableLook:
    def __init__(self, table: Table) -> None:
        self.table, self.axis = table, Axes(lambda name: _axis_of(table.column(name)))

    def histogram(
        self, cut: Cut, binning: Binning, others: Sequence[Cut] | None = None, like: Histogram | None = None
    ) -> Histogram:
        """With `others`, it also counts the rows of the box that they and the cut make."""
        axis = self.axis(cut.column, "copula" if binning.scale == "original" else binning.scale)
        if others is None:
            return binned(axis, cut, _NO_ROWS, _NO_ROWS, binning)
        own, *rest = (each.passes(self.table.column(each.column)) for each in (cut, *others))
        near = np.all([np.ones(len(own), bool), *rest], axis=0)
        kept = like if like and like.bars is None else None
        histogram = binned(axis, cut, np.flatnonzero(own & near), np.flatnonzero(near), binning, kept)
        for key, rows in {"in_box": near & own, "failing": near & ~own}.items():
            histogram.counts[key] = histogram.count(coordinates(axis, binning.scale)[rows], None)
        return histogram

    def scatter(self, across: str, up: str, scale: str) -> Scatter:
        x = self.axis(across, scale)
        y = self.axis(up, scale)
        none = dict.fromkeys(("failing", "in_box", "selected"), _NO_ROWS)
        return scattered(x, y, (Cut.open(across), Cut.open(up)), density(x, y), none, 1)

    def stretch(self, histogram: Histogram, name: str, start: float, end: float, scale: str) -> Cut:
        """The cut for a stretch of one of its histograms."""
        axis = self.axis(name, "copula" if scale == "original" else scale)
        if histogram.bars is not None and isinstance(axis, CategoryAxis):
            chosen = (histogram.bars.of_value >= start - 0.5) & (histogram.bars.of_value <= end + 0.5)
            return axis.only(chosen[:-1], bool(chosen[-1]))
        if histogram.blank_bin is not None and start > histogram.ends[1]:
            return Cut(name, values=(), missing=True)
        if scale == "original":
            # The end bins hold the tails.
            start = -np.inf if start <= histogram.ends[0] else start
            end = np.inf if end >= histogram.ends[1] else end
        return axis.spanning(start, end, scale != "original")
