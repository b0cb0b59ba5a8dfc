"""Plots of any table, which need no search."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.axis import Axis
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.display.histogram import Binning, Histogram, binned, coordinates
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
