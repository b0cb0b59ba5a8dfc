"""What the plots of a box draw, as arrays. The window and exported figures share it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ranbox_gui.export.row_sets import RowSets
from ranbox_gui.searches.boxes import Cut
from ranbox_gui.space.space import Space
from ranbox_gui.tables.table import to_date

ALL_ROWS, IN_BOX, FAILING = "#0072B2", "#009E73", "#D55E00"
BINS = 50
DENSITY_BINS = 80
MOST_MARKERS = 1200
_TAIL = 0.005


class Axis:
    """One column's coordinates for drawing."""

    def __init__(self, values: np.ndarray, order: np.ndarray, seed: int) -> None:
        self.values, self._order, self._seed = values, order, seed

    @cached_property
    def ascending(self) -> np.ndarray:
        return np.asarray(self.values[self._order])

    @cached_property
    def copula(self) -> np.ndarray:
        """Ranks from 0 to 1. Tied rows are scattered over their share of the range, to be seen."""
        size = len(self.values)
        starts = np.flatnonzero(np.r_[True, self.ascending[1:] != self.ascending[:-1]])
        places = np.arange(size) + 0.5
        if len(starts) < size:
            lengths = np.diff(starts, append=size)
            within = np.random.default_rng(self._seed).integers(np.repeat(lengths, lengths))
            places = np.repeat(starts, lengths) + within + 0.5
        coordinates = np.empty(size, np.float32)
        coordinates[self._order] = places / size
        return coordinates

    @cached_property
    def density_bin(self) -> np.ndarray:
        return np.minimum(self.copula * DENSITY_BINS, DENSITY_BINS - 1).astype(np.uint16)

    @cached_property
    def copula_counts(self) -> np.ndarray:
        return np.histogram(self.copula, BINS, (0, 1))[0]

    @cached_property
    def is_whole(self) -> bool:
        return all(np.all(part == np.floor(part)) for part in (self.values[:100], self.values))

    def copula_span(self, cut: Cut) -> tuple[float, float]:
        low, high = cut.numbers
        start = 0 if low is None else np.searchsorted(self.ascending, low, "left")
        end = len(self.values) if high is None else np.searchsorted(self.ascending, high, "right")
        return float(start / len(self.values)), float(end / len(self.values))

    def bin_edges(self, cut: Cut, in_box: np.ndarray) -> np.ndarray:
        """Spans the bulk of the rows, the cut and most of the box, so that no far tail flattens them."""
        tail = int(_TAIL * len(self.values))
        marks = [self.ascending[tail], self.ascending[-1 - tail]]
        marks += [edge for edge in cut.numbers if edge is not None]
        if len(in_box):
            marks += np.quantile(self.values[in_box], [0.05, 0.95], method="nearest").tolist()
        low, high = min(marks), max(marks)
        least, most, reach = self.ascending[0], self.ascending[-1], high / 2 - low / 2
        # A short tail is shown whole: folded into the end bin, it would look like a peak.
        if low == high or low - least <= reach:
            low = least
        if reach == 0 or most - high <= reach:
            high = most
        if self.is_whole and high - low < 1e6 and abs(high) < 1e15:
            low, width = np.floor(low), np.ceil((high - low + 1) / BINS)
            return np.asarray(low - 0.5 + width * np.arange(np.ceil((high - low + 1) / width) + 1))
        if low == high:
            low, high = low - 0.5 - abs(low), high + 0.5 + abs(high)
        return np.unique(np.linspace(low / 2, high / 2, BINS + 1) * 2)


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: np.ndarray
    counts: dict[str, np.ndarray]
    """For "all", "in_box", "failing", and "signal" if there is a label. End bins take the overflow."""
    cut_marks: tuple[float | None, float | None]
    title: str
    ticks: list[tuple[float, str]] | None
    """For dates, whose numbers mean nothing to a reader."""

    def heights(self, unit_area: bool) -> dict[str, np.ndarray]:
        if not unit_area:
            return self.counts
        return {key: each / max(each.sum(), 1) / np.diff(self.edges) for key, each in self.counts.items()}


@dataclass(frozen=True, eq=False)
class Scatter:
    density: np.ndarray
    """(x bins, y bins): all the rows."""
    rows: dict[str, np.ndarray]
    """The drawn rows of "failing" and "in_box"."""
    points: dict[str, tuple[np.ndarray, np.ndarray]]
    sampled: bool
    spans: tuple[tuple[float, float], tuple[float, float]]

    def shading(self) -> np.ndarray:
        """Opacity from 0 to 1. A flat table is a pale wash, and a bin ten times denser is solid."""
        relative = self.density / max(self.density.mean(), 1.0)
        return np.asarray(np.minimum(0.25 * relative**0.6, 1.0))


def _date_ticks(low: float, high: float) -> list[tuple[float, str]]:
    days = (high - low) / 86_400e6
    form = "%Y-%m-%d" if days > 6 else "%m-%d %H:%M" if days > 0.01 else "%H:%M:%S"
    places = (low + share * (high - low) for share in (0.25, 0.75))
    return [(place, to_date(place).strftime(form)) for place in places]


def _thinned(rows: np.ndarray) -> np.ndarray:
    if len(rows) <= MOST_MARKERS:
        return rows
    return rows[np.linspace(0, len(rows) - 1, MOST_MARKERS).astype(np.int64)]


class Projector:
    """Keeps what all the boxes of one space have in common."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self._axes: dict[str, Axis] = {}
        self._densities: dict[tuple[str, str], np.ndarray] = {}

    def axis(self, name: str) -> Axis:
        if name not in self._axes:
            number = self.space.names.index(name)
            self._axes[name] = Axis(self.space.values[number], self.space.index.order[number], number)
        return self._axes[name]

    def histogram(self, cut: Cut, sets: RowSets, copula: bool) -> Histogram:
        axis = self.axis(cut.column)
        if copula:
            values, edges, everything = axis.copula, np.linspace(0, 1, BINS + 1), axis.copula_counts
            low, high = axis.copula_span(cut)
        else:
            values, edges = axis.values, axis.bin_edges(cut, sets.in_box)
            everything = np.diff(np.searchsorted(axis.ascending, edges[1:-1]), prepend=0, append=len(values))
            low, high = (edge or 0.0 for edge in cut.numbers)
            if axis.is_whole:
                # Each whole number fills a bin around it, and the mark goes outside that bin.
                low, high = np.ceil(low) - 0.5, np.floor(high) + 0.5
        counts = {"all": everything}
        highlighted = {"failing": sets.failing_only(cut.column), "in_box": sets.in_box}
        if sets.signal_in_box is not None:
            highlighted["signal"] = sets.signal_in_box
        for key, rows in highlighted.items():
            bins = np.searchsorted(edges[1:-1], values[rows], "right")
            counts[key] = np.bincount(bins, minlength=len(edges) - 1)
        marks = None if cut.low is None else low, None if cut.high is None else high
        overflows = axis.ascending[0] < edges[0] or axis.ascending[-1] > edges[-1]
        remark = " (rank)" if copula else " (tails in end bins)" if overflows else ""
        ticks = _date_ticks(edges[0], edges[-1]) if cut.column in self.space.dates and not copula else None
        return Histogram(edges, counts, marks, cut.column + remark, ticks)

    def scatter(self, across: Cut, up: Cut, sets: RowSets, exactly_one: bool) -> Scatter:
        x, y, pair = self.axis(across.column), self.axis(up.column), (across.column, up.column)
        if pair not in self._densities:
            counts = np.bincount(x.density_bin * DENSITY_BINS + y.density_bin, minlength=DENSITY_BINS**2)
            self._densities[pair] = counts.reshape(DENSITY_BINS, DENSITY_BINS).astype(np.int32)
        whole = {"failing": sets.failing_only(*pair, exactly_one=exactly_one), "in_box": sets.in_box}
        rows = {key: _thinned(each) for key, each in whole.items()}
        return Scatter(
            self._densities[pair],
            rows,
            {key: (x.copula[each], y.copula[each]) for key, each in rows.items()},
            any(len(each) > MOST_MARKERS for each in whole.values()),
            (x.copula_span(across), y.copula_span(up)),
        )
