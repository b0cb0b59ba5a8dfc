"""What the plots of a box draw, as arrays. The window and exported figures share it."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.sidebands import outer_cells
from ranbox_gui.display.axis import BINS, BLANK, DENSITY_BINS, Axis, Ticks
from ranbox_gui.display.category_axis import Bars, CategoryAxis
from ranbox_gui.display.expected import StandIn, rebinned
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.space import Space
from ranbox_gui.tables.table import Kind

ALL_ROWS, IN_BOX, FAILING, SELECTED = "#0072B2", "#009E73", "#D55E00", "#CC33AA"
REFERENCE, EXPECTED = "#8A63D2", "#E69F00"
MOST_MARKERS, MOST_BARS = 1200, 10
_MOST_TILES, _STEPS_IN_A_BIN = 400, 20
Marks = tuple[float | None, float | None]
_REMEMBERED_BOXES = 500
_NO_ROWS = np.arange(0)


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: np.ndarray
    counts: dict[str, np.ndarray]
    """For "all", "in_box", "failing", and any of "signal", "selected", "reference" and "expected"."""
    cut_marks: Marks
    title: str
    ticks: Ticks | None
    bars: Bars | None = None
    """For categories, whose bins are these bars."""
    blank_bin: tuple[float, float] | None = None
    """Otherwise where blanks are drawn, after a gap."""
    is_cropped: bool = False
    """Otherwise the end bins take the rows beyond them."""
    counted: str = "rows"

    @property
    def ends(self) -> tuple[float, float]:
        """Of the bins that hold values."""
        return float(self.edges[0]), float(self.edges[-1 if self.blank_bin is None else -3])

    @property
    def least(self) -> float:
        """Where a logarithmic axis starts: just under one row, or under a peak's background."""
        if self.counted == "rows" and not self.is_cropped:
            return 0.5
        drawn = [self.counts[key] for key in ("all", "in_box", "expected") if key in self.counts]
        filled = np.concatenate([each[each > 0] for each in drawn])
        return float(max(filled.min(), filled.max() / 1e6)) / 2 if len(filled) else 0.5

    def places(self, values: np.ndarray) -> np.ndarray:
        """Where in the plot an axis's values are counted."""
        if self.bars is not None:
            return self.bars.of(values)
        if self.is_cropped:
            return np.where((values >= self.ends[0]) & (values < self.ends[1]), values, np.nan)
        places = np.clip(values, self.ends[0], np.nextafter(values.dtype.type(self.ends[1]), -np.inf))
        return np.asarray(
            places if self.blank_bin is None else np.nan_to_num(places, nan=sum(self.blank_bin) / 2)
        )

    def count(self, values: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
        places = self.places(values)
        inner = self.edges[1:-1].astype(np.result_type(places.dtype, np.float32))
        if weights is None:
            found = np.sort(places[~np.isnan(places)])
            return np.diff(np.searchsorted(found, inner), prepend=0, append=len(found))
        shown = ~np.isnan(places)
        return np.bincount(inner.searchsorted(places[shown], "right"), weights[shown], len(inner) + 1)

    def heights(self, unit_area: bool) -> dict[str, np.ndarray]:
        if not unit_area:
            return self.counts
        totals = {key: each.sum() for key, each in self.counts.items()}
        if self.is_cropped:
            totals["expected"] = totals["all"]
        return {key: each / (totals[key] or 1) / np.diff(self.edges) for key, each in self.counts.items()}


@dataclass(frozen=True, eq=False)
class Scatter:
    density: np.ndarray
    """(x bins, y bins): all the rows."""
    rows: dict[str, np.ndarray]
    """The drawn rows of "failing", "in_box" and "selected"."""
    points: dict[str, tuple[np.ndarray, np.ndarray]]
    sampled: bool
    spans: tuple[tuple[float, float], tuple[float, float]]
    """The intervals, whose edges can be dragged."""
    tiles: list[tuple[tuple[float, float], tuple[float, float]]]
    """The rectangles that pass both cuts."""
    ticks: tuple[Ticks, Ticks]

    def shading(self) -> np.ndarray:
        """Opacity from 0 to 1. A flat table is a pale wash, and a bin ten times denser is solid."""
        relative = self.density / max(self.density.mean(), 1.0)
        return np.asarray(np.minimum(0.25 * relative**0.6, 1.0))


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(np.int64)]


def closed(axis: Axis, cut: Cut) -> tuple[float, float]:
    """In the copula, an open side reaches the last value."""
    low, high = axis.place_of(cut, True)
    return low or 0.0, axis.filled_share if high is None else high


def spaced(ticks: Ticks, room: Callable[[str], float]) -> Ticks:
    """Those whose labels, each taking so much of the axis, overlap no earlier one."""
    kept: Ticks = []
    for place, text in ticks:
        if all(abs(place - other) >= (room(text) + room(label)) / 2 for other, label in kept):
            kept.append((place, text))
    return kept


def _new_axis(space: Space, name: str) -> Axis:
    if name in space.names and name not in space.sample.categories:
        place = space.names.index(name)
        return Axis(
            name, space.column(name), name in space.dates, space.index.order[place, : space.ordered[place]]
        )
    assert space.sample.table is not None
    column = space.sample.table.column(name)
    if column.is_category:
        return CategoryAxis(space, column)
    return Axis(name, column.numbers()[space.rows], column.kind is Kind.DATE)


def _numeric_bins(axis: Axis, cut: Cut, edges: np.ndarray) -> Histogram:
    counts = np.diff(
        np.searchsorted(axis.ascending, edges[1:-1]), prepend=0, append=len(axis.values) - axis.blanks
    )
    overflows = axis.ascending[0] < edges[0] or axis.ascending[-1] > edges[-1]
    title, ticks = cut.column + " (tails in end bins)" * bool(overflows), axis.ticks(edges[0], edges[-1])
    histogram = Histogram(edges, {"all": counts}, axis.place_of(cut, False), title, ticks)
    if not axis.blanks:
        return histogram
    start, end = (edges[-1] + (edges[-1] - edges[0]) * np.array([0.17, 0.27])).tolist()
    return replace(
        histogram,
        edges=np.r_[edges, start, end],
        counts={"all": np.r_[counts, 0, axis.blanks]},
        ticks=[((start + end) / 2, BLANK), *(ticks or ())],
        blank_bin=(start, end),
    )


def _evened(axis: Axis, edges: np.ndarray) -> np.ndarray:
    """Equal bins, unless the values are so coarsely rounded that some would hold more of them than others."""
    steps = np.diff(np.unique(axis.ascending[slice(*axis.ascending.searchsorted(edges[[0, -1]]))]))
    is_fine = len(steps) and steps.min() * _STEPS_IN_A_BIN < np.diff(edges).mean()
    return np.linspace(edges[0], edges[-1], len(edges)) if is_fine else edges


def _cropped_bins(axis: Axis, cut: Cut, edges: np.ndarray) -> Histogram:
    counts, ticks = {"all": np.diff(axis.ascending.searchsorted(edges))}, axis.ticks(edges[0], edges[-1])
    return Histogram(edges, counts, axis.place_of(cut, False), cut.column, ticks, is_cropped=True)


class Projector:
    """Keeps what all the boxes of one space have in common."""

    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        self._axes: dict[str, Axis] = {}
        self._densities: dict[tuple[str, str], np.ndarray] = {}
        self._stand_ins: dict[Objective, StandIn | None] = {}
        self._measure = lru_cache(_REMEMBERED_BOXES)(scorer.measure)

    def axis(self, name: str) -> Axis:
        if name not in self._axes:
            self._axes[name] = _new_axis(self.scorer.space, name)
        return self._axes[name]

    def stand_in(self, objective: Objective) -> StandIn | None:
        if objective not in self._stand_ins:
            rows = self.scorer.background(objective).stand_in()
            self._stand_ins[objective] = None if rows is None else StandIn(rows)
        return self._stand_ins[objective]

    def curve(self, sets: RowSets, column: str) -> tuple[np.ndarray, np.ndarray] | None:
        if sets.objective is None:
            return None
        return self.scorer.background(sets.objective).curve(sets.cuts, column)

    def _add_reference(self, histogram: Histogram, axis: Axis, sets: RowSets, copula: bool) -> None:
        stand_in = None if sets.objective is None else self.stand_in(sets.objective)
        if stand_in is None or (values := stand_in.coordinates(axis, copula)) is None:
            return
        shown = values != -1 if histogram.bars else np.ones(len(values), bool)
        others = [cut for cut in sets.cuts if cut.column != axis.name]
        for key, rows in {"reference": shown, "expected": shown & stand_in.passing(others)}.items():
            histogram.counts[key] = histogram.count(values[rows], stand_in.weights[rows])

    def prepare(self, box: Box) -> None:
        """Does now the slow part of drawing a box for the first time."""
        for axis in (self.axis(cut.column) for cut in box.cuts):
            _ = axis.ascending, axis.is_whole, axis.copula_counts, axis.density_bin
        for cut in box.cuts:
            self.without(box, cut)

    def without(self, box: Box, cut: Cut) -> Box:
        others = tuple(each for each in box.cuts if each != cut)
        return self._measure(others, box.objective, box.search, box.subspace)

    def sidebands(self, box: Box) -> dict[str, Cut]:
        """The outer edges of the region that surrounds a box, by column."""
        space = self.scorer.space
        holding = [cut for cut in box.cuts if cut.values is None and space.width(cut)]
        return {cut.column: cut for cut in space.cuts(outer_cells(space, holding, len(box.subspace)))}

    def histogram(
        self,
        cut: Cut,
        sets: RowSets,
        copula: bool,
        selected: np.ndarray = _NO_ROWS,
        earlier: Histogram | None = None,
        most_bars: int = MOST_BARS,
        zoomed: bool = True,
    ) -> Histogram:
        """It keeps the bins of an `earlier` one. If `zoomed`, it shows only as much as a peak's background spans."""
        axis, failing = self.axis(cut.column), sets.failing_only(cut.column)
        values, weights = axis.values, self.scorer.space.sample.weights
        curve = None if copula else self.curve(sets, cut.column)
        if isinstance(axis, CategoryAxis):
            bars = (
                earlier.bars
                if earlier and earlier.bars
                else axis.bars(cut, np.r_[sets.in_box, failing], most_bars)
            )
            everything = np.bincount(bars.of_value, np.r_[axis.counts, axis.blanks])[
                : len(bars.labels)
            ].astype(int)
            edges = np.arange(len(bars.labels) + 1) - 0.5
            histogram = Histogram(edges, {"all": everything}, (None, None), cut.column, None, bars)
        elif copula:
            values, ticks = axis.copula, axis.copula_ticks(cut) if axis.blanks else None
            edges, marks = np.linspace(0, 1, BINS + 1), axis.place_of(cut, True)
            histogram = Histogram(edges, {"all": axis.copula_counts}, marks, f"{cut.column} (rank)", ticks)
        elif earlier and earlier.is_cropped:
            histogram = _cropped_bins(axis, cut, earlier.edges)
        elif curve and zoomed and not earlier:
            histogram = _cropped_bins(axis, cut, _evened(axis, curve[0]))
        elif earlier:
            histogram = _numeric_bins(axis, cut, earlier.edges[earlier.edges <= earlier.ends[1]])
        else:
            histogram = _numeric_bins(axis, cut, axis.bin_edges(cut, sets.in_box))
        highlighted = {"failing": failing, "in_box": sets.in_box, "signal": sets.signal_in_box}
        for key, rows in (highlighted | {"selected": selected if len(selected) else None}).items():
            if rows is not None:
                histogram.counts[key] = histogram.count(
                    values[rows], None if weights is None else weights[rows]
                )
        if weights is not None:
            histogram = replace(histogram, counted="weighted rows")
            histogram.counts["all"] = histogram.count(values, weights)
        if curve:
            histogram.counts["expected"] = rebinned(*curve, histogram.edges)
        self._add_reference(histogram, axis, sets, copula)
        return histogram

    def scatter(
        self,
        across: Cut,
        up: Cut,
        sets: RowSets,
        exactly_one: bool,
        selected: np.ndarray = _NO_ROWS,
        most: int = MOST_MARKERS,
    ) -> Scatter:
        x, y, pair = self.axis(across.column), self.axis(up.column), (across.column, up.column)
        if pair not in self._densities:
            side = DENSITY_BINS
            counts = np.bincount(x.density_bin * side + y.density_bin, minlength=side**2).reshape(side, side)
            self._densities[pair] = counts.astype(np.int32)
        whole = {
            "failing": sets.failing_only(*pair, exactly_one=exactly_one),
            "in_box": sets.in_box,
            "selected": selected,
        }
        rows = {key: thinned(each, most) for key, each in whole.items()}
        return Scatter(
            self._densities[pair],
            rows,
            {key: (x.copula[each], y.copula[each]) for key, each in rows.items()},
            any(len(each) > most for each in whole.values()),
            (closed(x, across), closed(y, up)),
            list(itertools.islice(itertools.product(x.ranges(across), y.ranges(up)), _MOST_TILES)),
            (x.copula_ticks(across), y.copula_ticks(up)),
        )
