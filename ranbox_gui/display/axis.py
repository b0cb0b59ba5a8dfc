"""One column's coordinates for drawing, and the way back from a place in a plot to a cut."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ranbox_gui.cuts.cut import Cut, Edge
from ranbox_gui.cuts.edges import readable_edge
from ranbox_gui.tables.column import to_date

BINS = 50
DENSITY_BINS = 80
_TAIL = 0.005
BLANK = "(blank)"
Ticks = list[tuple[float, str]]


def round_numbers(low: float, high: float, most: int) -> Ticks:
    """Evenly spaced ticks at round numbers between two values."""
    rough = (high / 2 - low / 2) / most * 2
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(size * unit for size in (1, 2, 5, 10) if size * unit >= rough)
    return [(n * step, f"{n * step:.10g}") for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


class Axis:
    """An axis of numbers or dates. A blank is NaN."""

    def __init__(
        self, name: str, values: np.ndarray, is_date: bool = False, order: np.ndarray | None = None
    ) -> None:
        """`order` sorts the rows that are not blank."""
        self.name, self.values, self.is_date = name, values, is_date
        self._order = np.argsort(values)[: len(values) - np.isnan(values).sum()] if order is None else order
        self.blanks = len(values) - len(self._order)
        self._unit_counts: dict[int, np.ndarray] = {}

    @cached_property
    def ascending(self) -> np.ndarray:
        return np.asarray(self.values[self._order]) if len(self._order) else np.zeros(1)

    @cached_property
    def _finite(self) -> np.ndarray:
        values = self.ascending
        finite = values[values.searchsorted(-np.inf, "right") : values.searchsorted(np.inf)]
        return finite if len(finite) else np.zeros(1)

    @property
    def filled_share(self) -> float:
        return len(self._order) / len(self.values)

    @cached_property
    def copula(self) -> np.ndarray:
        """Ranks from 0 to 1, with the blanks last. Tied rows are scattered over their share, to be seen."""
        size, rng = len(self._order), np.random.default_rng(list(self.name.encode()))
        starts = np.flatnonzero(np.r_[True, self.ascending[1:] != self.ascending[:-1]])
        places = np.arange(size) + 0.5
        if len(starts) < size:
            lengths = np.diff(starts, append=size)
            places = np.repeat(starts, lengths) + rng.integers(np.repeat(lengths, lengths)) + 0.5
        coordinates = np.empty(len(self.values), np.float32)
        if self.blanks:
            coordinates[np.isnan(self.values)] = (size + rng.permutation(self.blanks) + 0.5) / len(
                self.values
            )
        coordinates[self._order] = places / len(self.values)
        return coordinates

    @cached_property
    def density_bin(self) -> np.ndarray:
        return np.asarray(np.minimum(self.copula * DENSITY_BINS, DENSITY_BINS - 1).astype(np.uint16))

    def unit_counts(self, bins: int) -> np.ndarray:
        if bins not in self._unit_counts:
            self._unit_counts[bins] = np.bincount(
                np.minimum(self.copula * bins, bins - 1).astype(int), minlength=bins
            )
        return self._unit_counts[bins]

    def project(self, values: np.ndarray) -> np.ndarray:
        """Other rows' places from 0 to 1. Ties are scattered over their share of the ranks, as its own are."""
        low, high = (self.ascending.searchsorted(values, side) for side in ("left", "right"))
        high = np.where(np.isnan(values), len(self.values), high)
        places = (low + (high - low) * np.random.default_rng(0).random(len(values))) / len(self.values)
        return np.where(np.isnan(values) & (self.blanks == 0), np.nan, places)

    @cached_property
    def is_whole(self) -> bool:
        return all(np.all(part == np.floor(part)) for part in (self.ascending[:100], self.ascending))

    def place_of(self, cut: Cut, copula: bool) -> tuple[float | None, float | None]:
        """Where the edges are drawn."""
        low, high = cut.numbers
        if copula:
            size = len(self.values)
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

    def _ordered_ranges(self, cut: Cut) -> list[tuple[float, float]]:
        if cut.values is not None:
            return []
        low, high = self.place_of(cut, True)
        return [(low or 0.0, self.filled_share if high is None else high)]

    def ranges(self, cut: Cut) -> list[tuple[float, float]]:
        """The stretches of the copula that pass."""
        ranges = self._ordered_ranges(cut)
        if not (cut.missing and self.blanks):
            return ranges
        start = (
            ranges.pop()[0]
            if ranges and math.isclose(ranges[-1][1], self.filled_share)
            else self.filled_share
        )
        return [*ranges, (start, 1.0)]

    def _ordered_ticks(self, cut: Cut) -> Ticks:
        return [(place, f"{place:g}") for place in (0, 0.5, 1) if place <= self.filled_share]

    def copula_ticks(self, cut: Cut) -> Ticks:
        """The most telling first, since there may be room for only some."""
        blank = [((1 + self.filled_share) / 2, BLANK)] if self.blanks else []
        ticks = self._ordered_ticks(cut)
        return blank + ticks if cut.missing or not cut.values else ticks + blank

    def with_edges(self, cut: Cut, low: Edge, high: Edge) -> Cut:
        """The cut with new edges. Blanks pass as they did, unless the cut was open or took only them."""
        if low is None and high is None:
            return Cut.open(self.name) if cut.missing or not self.blanks else Cut(self.name)
        return Cut(self.name, low, high, missing=cut.missing and cut.values is None and not cut.is_open)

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
            wanted = round(place * len(self.values))
            position = min(self._run_of(wanted), key=lambda end: abs(end - wanted))
        # An edge stops at the other one, with one value between them.
        if side == 0:
            end = len(values) if high is None else int(values.searchsorted(high, "right"))
            start = min(position, self._run_of(end - 1)[0])
            low = (
                readable_edge(float(values[start]), float(values[start - 1]), self.is_date) if start else None
            )
        else:
            end = max(position, self._run_of(0 if low is None else int(values.searchsorted(low)))[1])
            high = (
                readable_edge(float(values[end - 1]), float(values[end]), self.is_date)
                if end < len(values)
                else None
            )
        edges = Cut.between(cut.column, low, high, self.is_date)
        return self.with_edges(cut, edges.low, edges.high)

    def spanning(self, start: float, end: float, copula: bool) -> Cut:
        """The cut for a stretch of a plot that was drawn by hand."""
        has_blanks = bool(copula and self.blanks and end >= (1 + self.filled_share) / 2)
        if has_blanks and start >= self.filled_share:
            return Cut(self.name, values=(), missing=True)
        cut = self.moved(self.moved(Cut(self.name), 0, start, copula), 1, end, copula)
        return replace(cut, missing=has_blanks or cut.is_open)

    def bin_edges(self, cut: Cut, in_box: np.ndarray, bins: int = BINS) -> np.ndarray:
        """Spans the bulk of the rows, the cut and most of the box, so that no far tail flattens them."""
        tail = int(_TAIL * len(self._finite))
        least, most = self._finite[[0, -1]]
        marks = [self._finite[tail], self._finite[-1 - tail]]
        marks += [min(max(edge, least), most) for edge in cut.numbers if edge is not None]
        inside = self.values[in_box[:: 1 + len(in_box) // 20_000]]
        if np.isfinite(inside).any():
            marks += np.quantile(inside[np.isfinite(inside)], [0.05, 0.95], method="nearest").tolist()
        low, high = min(marks), max(marks)
        reach = high / 2 - low / 2
        # A short tail is shown whole: folded into the end bin, it would look like a peak.
        low = least if reach == 0 or low - least <= reach else low
        high = most if reach == 0 or most - high <= reach else high
        return self.edges_between(low, high, bins)

    def edges_between(self, low: float, high: float, bins: int) -> np.ndarray:
        low, high = max(low, self._finite[0]), min(high, self._finite[-1])
        if self.is_whole and high - low < 1e6 and abs(high) < 1e15:
            low, width = np.floor(low), np.ceil((high - low + 1) / bins)
            return np.asarray(low - 0.5 + width * np.arange(np.ceil((high - low + 1) / width) + 1))
        if low == high:
            low, high = low - 0.5 - abs(low), high + 0.5 + abs(high)
        return np.unique(np.linspace(low / 2, high / 2, bins + 1) * 2)

    def ticks(self, low: float, high: float) -> Ticks | None:
        """The ticks between two values, or None where a plot's own will do."""
        if not self.is_date:
            return round_numbers(low, high, 5) if self.blanks else None
        days = (high - low) / 86_400e6
        form = "%Y-%m-%d" if days > 6 else "%m-%d %H:%M" if days > 0.01 else "%H:%M:%S"
        return [
            (place, to_date(place).strftime(form))
            for place in (0.75 * low + 0.25 * high, 0.25 * low + 0.75 * high)
        ]
