"""One column's coordinates for drawing, and the way back from a place in a plot to a cut."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.edges import readable_edge
from ranbox_gui.space.space import Space
from ranbox_gui.tables.table import Kind, to_date

BINS = 50
DENSITY_BINS = 80
_TAIL = 0.005
_MOST_CATEGORIES = 12


class Axis:
    """Text is numbered by frequency. A missing value is NaN, and is not drawn."""

    def __init__(self, space: Space, name: str) -> None:
        table, self.name = space.sample.table, name
        assert table is not None
        self.categories: Sequence[str] = ()
        if name in space.names:
            self.values, self.is_date = space.column(name), name in space.dates
            self._order = space.index.order[space.names.index(name)]
            return
        column = table.column(name)
        self.is_date = column.kind is Kind.DATE
        if column.kind is Kind.TEXT:
            counted = pc.value_counts(column.data.drop_null())
            names = counted.field(0).take(np.argsort(-np.asarray(counted.field(1)), kind="stable"))
            self.categories = names.to_pylist()
            self.values = np.asarray(pc.index_in(column.data, names).to_numpy(), float)[space.rows]
        else:
            values = column.numbers()[space.rows]
            self.values = np.where(np.isfinite(values), values, np.nan)
        self._order = np.argsort(self.values)[: np.isfinite(self.values).sum()]

    @cached_property
    def ascending(self) -> np.ndarray:
        return np.asarray(self.values[self._order]) if len(self._order) else np.zeros(1)

    @cached_property
    def copula(self) -> np.ndarray:
        """Ranks from 0 to 1. Tied rows are scattered over their share of the range, to be seen."""
        size = len(self._order)
        starts = np.flatnonzero(np.r_[True, self.ascending[1:] != self.ascending[:-1]])
        places = np.arange(size) + 0.5
        if len(starts) < size:
            lengths = np.diff(starts, append=size)
            within = np.random.default_rng(list(self.name.encode())).integers(np.repeat(lengths, lengths))
            places = np.repeat(starts, lengths) + within + 0.5
        coordinates = np.full(len(self.values), np.nan, np.float32)
        coordinates[self._order] = places / max(size, 1)
        return coordinates

    @cached_property
    def density_bin(self) -> np.ndarray:
        """`DENSITY_BINS` for a missing value."""
        return np.nan_to_num(
            np.minimum(self.copula * DENSITY_BINS, DENSITY_BINS - 1), nan=DENSITY_BINS
        ).astype(np.uint16)

    @cached_property
    def copula_counts(self) -> np.ndarray:
        return np.bincount(
            np.minimum(self.copula[np.isfinite(self.copula)] * BINS, BINS - 1).astype(int), minlength=BINS
        )

    @cached_property
    def is_whole(self) -> bool:
        return all(np.all(part == np.floor(part)) for part in (self.ascending[:100], self.ascending))

    def numbers(self, cut: Cut) -> tuple[float | None, float | None]:
        codes = [self.categories.index(each) for each in cut.values or () if each in self.categories]
        return (min(codes), max(codes)) if codes else cut.numbers

    def place_of(self, cut: Cut, copula: bool) -> tuple[float | None, float | None]:
        """Where the edges are drawn."""
        low, high = self.numbers(cut)
        if copula:
            size = len(self.ascending)
            return (
                None if low is None else float(np.searchsorted(self.ascending, low, "left") / size),
                None if high is None else float(np.searchsorted(self.ascending, high, "right") / size),
            )
        if not self.is_whole:
            return low, high
        # Each whole number fills a bin around it, and the mark goes outside that bin.
        return None if low is None else float(np.ceil(low) - 0.5), None if high is None else float(
            np.floor(high) + 0.5
        )

    def _run_of(self, position: int) -> tuple[int, int]:
        """The positions from which and up to which values equal the one at a position."""
        value = self.ascending[min(max(position, 0), len(self.ascending) - 1)]
        return int(self.ascending.searchsorted(value, "left")), int(
            self.ascending.searchsorted(value, "right")
        )

    def moved(self, cut: Cut, side: int, place: float, copula: bool) -> Cut:
        """The cut with its low (0) or high (1) edge at a place in a plot. Past the last row, it is open."""
        values, (low, high) = self.ascending, cut.numbers
        position = int(values.searchsorted(place))
        if copula:
            wanted = round(place * len(values))
            position = min(self._run_of(wanted), key=lambda end: abs(end - wanted))
        # An edge stops at the other one, with one value between them.
        if side == 0:
            end = len(values) if high is None else int(values.searchsorted(high, "right"))
            start = min(position, self._run_of(end - 1)[0])
            low = readable_edge(float(values[start]), float(values[start - 1])) if start else None
        else:
            end = max(position, self._run_of(0 if low is None else int(values.searchsorted(low)))[1])
            high = readable_edge(float(values[end - 1]), float(values[end])) if end < len(values) else None
        return Cut.between(cut.column, low, high, self.is_date)

    def bin_edges(self, cut: Cut, in_box: np.ndarray) -> np.ndarray:
        """Spans the bulk of the rows, the cut and most of the box, so that no far tail flattens them."""
        tail = int(_TAIL * len(self.ascending))
        least, most = self.ascending[[0, -1]]
        marks = [self.ascending[tail], self.ascending[-1 - tail]]
        marks += [min(max(edge, least), most) for edge in self.numbers(cut) if edge is not None]
        inside = self.values[in_box[:: 1 + len(in_box) // 20_000]]
        if np.isfinite(inside).any():
            marks += np.nanquantile(inside, [0.05, 0.95], method="nearest").tolist()
        low, high = min(marks), max(marks)
        reach = high / 2 - low / 2
        # A short tail is shown whole: folded into the end bin, it would look like a peak.
        low = least if reach == 0 or low - least <= reach else low
        high = most if reach == 0 or most - high <= reach else high
        if self.is_whole and high - low < 1e6 and abs(high) < 1e15:
            low, width = np.floor(low), np.ceil((high - low + 1) / BINS)
            return np.asarray(low - 0.5 + width * np.arange(np.ceil((high - low + 1) / width) + 1))
        if low == high:
            low, high = low - 0.5 - abs(low), high + 0.5 + abs(high)
        return np.unique(np.linspace(low / 2, high / 2, BINS + 1) * 2)

    def ticks(self, low: float, high: float) -> list[tuple[float, str]] | None:
        """For dates and text, whose numbers mean nothing to a reader."""
        if self.categories:
            shown = self.categories[:_MOST_CATEGORIES]
            return [(code, name[: max(30 // len(shown), 3)]) for code, name in enumerate(shown)]
        if not self.is_date:
            return None
        days = (high - low) / 86_400e6
        form = "%Y-%m-%d" if days > 6 else "%m-%d %H:%M" if days > 0.01 else "%H:%M:%S"
        return [
            (place, to_date(place).strftime(form))
            for place in (0.75 * low + 0.25 * high, 0.25 * low + 0.75 * high)
        ]
