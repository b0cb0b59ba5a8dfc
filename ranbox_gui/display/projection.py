"""What the plots of a box draw, as arrays. The window and exported figures share it."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from ranbox_gui.backgrounds.guide import judged_by
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.sidebands import outer_cells
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.agreement import Side, agreement
from ranbox_gui.display.axis import BINS, BLANK, DENSITY_BINS, Axis, Ticks, round_numbers
from ranbox_gui.display.category_axis import Bars, CategoryAxis
from ranbox_gui.display.expected import StandIn, profile, rebinned
from ranbox_gui.display.histogram import (
    Binning,
    Histogram,
    axis_title,
    binned,
    coordinates,
    cropped_bins,
    evened,
    fitted_bins,
)
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.display.samples import samples_of
from ranbox_gui.display.scales import Axes
from ranbox_gui.space.space import Space
from ranbox_gui.tables.column import Kind
from ranbox_gui.tables.table import Table

ALL_ROWS, IN_BOX, FAILING, SELECTED = "#0072B2", "#009E73", "#D55E00", "#CC33AA"
REFERENCE, EXPECTED = "#8A63D2", "#E69F00"
EXPECTED_ERROR = "Expected ± 1σ"
MOST_MARKERS, _MOST_TILES = 1200, 400
_REMEMBERED_BOXES = 500
_NO_ROWS = np.arange(0)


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
        """Opacity from 0 to 1. A flat table is a pale wash, a bin ten times denser is solid, and a lone row shows."""
        relative = self.density / max(self.density.mean(), 1.0)
        return np.asarray(np.clip(0.25 * relative**0.6, 0.14 * (self.density > 0), 1.0))


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(np.int64)]


def closed(axis: Axis, cut: Cut) -> tuple[float, float]:
    """In the copula, an open side reaches the last value."""
    low, high = axis.place_of(cut, True)
    return low or 0.0, axis.filled_share if high is None else high


def surroundings(span: tuple[float, float]) -> tuple[float, float]:
    """What a zoomed plot shows of an axis from 0 to 1."""
    reach = max(span[1] - span[0], 0.01)
    return max(span[0] - reach, 0.0), min(span[1] + reach, 1.0)


def spaced(ticks: Ticks, room: Callable[[str], float]) -> Ticks:
    """The ticks whose labels, each taking so much of the axis, overlap no earlier one."""
    kept: Ticks = []
    for place, text in ticks:
        if all(abs(place - other) >= (room(text) + room(label)) / 2 for other, label in kept):
            kept.append((place, text))
    return kept


def unit_of(table: Table | None, name: str) -> str:
    """A principal component is no column of the table, and has no unit."""
    return table.column(name).unit if table is not None and name in table.names else ""


def shared_scale(scale: str) -> str:
    """The scale as pairs use it. Their axes run from 0 to 1, in original units too."""
    return "linear" if scale == "original" else scale


def shared_ticks(axis: Axis, cut: Cut, scale: str, ends: tuple[float, float]) -> Ticks:
    """The ticks of a triangle's axis, the most telling first. Ranks are in per cent, so as not to pass for values."""
    ticks = axis.copula_ticks(cut)
    if scale != "copula" or isinstance(axis, CategoryAxis):
        return ticks
    is_whole = ends[0] <= 0 and ends[1] >= 1
    shares = [0.5, 0.25, 0.75] if is_whole else [share for share, _ in round_numbers(*ends, 4)]
    ranks = [(share, f"{100 * share:.4g}%") for share in shares if share <= axis.filled_share]
    return [tick for tick in ticks if tick[1] == BLANK] + ranks


def _category_bins(axis: CategoryAxis, bins: int) -> Histogram:
    """Bins that are as wide as the categories are on an axis from 0 to 1. Rare categories share a bin."""
    starts = (np.cumsum(axis.counts) - axis.counts) / len(axis.values)
    _, firsts, of_value = np.unique(
        np.minimum(np.floor(starts * bins), bins - 1), return_index=True, return_inverse=True
    )
    edges = np.r_[starts[firsts], [axis.filled_share] if axis.blanks else [], 1.0]
    count = len(edges) - 1
    bars = Bars([""] * count, [False] * count, np.r_[of_value, count - 1])
    return Histogram(edges, {}, (None, None), axis.name, None, bars)


def _new_axis(space: Space, name: str) -> Axis:
    if name in space.names and name not in space.sample.categories:
        place = space.names.index(name)
        return Axis(
            name, space.column(name), name in space.dates, space.index.order[place, : space.ordered[place]]
        )
    assert space.sample.table is not None
    column = space.sample.table.column(name)
    if column.is_category:
        known = space.sample.categories[name] if name in space.names else column.categories()
        return CategoryAxis(
            name, known, space.column(name) if name in space.names else column.codes(known)[space.rows]
        )
    return Axis(name, column.numbers()[space.rows], column.kind is Kind.DATE)


def density(x: Axis, y: Axis) -> np.ndarray:
    side = DENSITY_BINS
    return (
        np.bincount(x.density_bin * side + y.density_bin, minlength=side**2)
        .reshape(side, side)
        .astype(np.int32)
    )


def scattered(
    x: Axis, y: Axis, cuts: tuple[Cut, Cut], counts: np.ndarray, whole: dict[str, np.ndarray], most: int
) -> Scatter:
    rows = {key: thinned(each, most) for key, each in whole.items()}
    return Scatter(
        counts,
        rows,
        {key: (x.copula[each], y.copula[each]) for key, each in rows.items()},
        any(len(each) > most for each in whole.values()),
        (closed(x, cuts[0]), closed(y, cuts[1])),
        list(itertools.islice(itertools.product(x.ranges(cuts[0]), y.ranges(cuts[1])), _MOST_TILES)),
        (x.copula_ticks(cuts[0]), y.copula_ticks(cuts[1])),
    )


class Projector:
    """Keeps what all the boxes of one space have in common."""

    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        self.axis = Axes(lambda name: _new_axis(scorer.space, name))
        self._densities: dict[tuple[str, str, str], np.ndarray] = {}
        self._profile = lru_cache(_REMEMBERED_BOXES)(partial(profile, scorer))
        self._stand_ins: dict[Objective, StandIn | None] = {}
        self.samples = lru_cache(_REMEMBERED_BOXES)(self._samples)
        self._measure = lru_cache(_REMEMBERED_BOXES)(scorer.measure)

    def stand_in(self, objective: Objective) -> StandIn | None:
        if objective not in self._stand_ins:
            rows = self.scorer.background(objective).stand_in()
            self._stand_ins[objective] = None if rows is None else StandIn(rows)
        return self._stand_ins[objective]

    def unit(self, name: str) -> str:
        return unit_of(self.scorer.space.sample.table, name)

    def _samples(self, objective: Objective) -> tuple[list[str], np.ndarray]:
        """The names of the reference's samples, and each row's place among them."""
        stand_in = self.stand_in(objective)
        return ([], _NO_ROWS) if stand_in is None else samples_of(self.scorer.space.sample, stand_in.side)

    def curve(self, sets: RowSets, column: str) -> tuple[np.ndarray, np.ndarray] | None:
        if sets.objective is None:
            return None
        return self.scorer.background(sets.objective).curve(sets.cuts, column)

    @cached_property
    def _side(self) -> Side:
        return Side(self.scorer.space.sample)

    def _with_reference(
        self, histogram: Histogram, axis: Axis, sets: RowSets, scale: str, near: np.ndarray, by_sample: bool
    ) -> Histogram:
        """`near` are the rows that pass the cuts on all other columns."""
        if sets.objective is None or (stand_in := self.stand_in(sets.objective)) is None:
            return histogram
        if (values := stand_in.coordinates(axis, scale != "original")) is None:
            return histogram
        shown = values != -1 if histogram.bars else np.ones(len(values), bool)
        others = [cut for cut in sets.cuts if cut.column != axis.name]
        passing = np.flatnonzero(shown & stand_in.passing(others))
        bins, count = histogram.bins_of(values[passing]), len(histogram.edges) - 1
        compared = agreement(
            self._side,
            (near, histogram.bins_of(coordinates(axis, scale)[near])),
            stand_in.side,
            (passing, bins),
            count,
            self.scorer.background(sets.objective).uncertainty([*others, Cut.open(axis.name)]),
        )
        counts = {
            "reference": histogram.count(values[shown], stand_in.weights[shown]),
            "expected": compared.expected.total,
        }
        if scale != "copula" and (own := stand_in.coordinates(axis, False)) is not None:
            # An axis from 0 to 1 spans the table's values, and the reference's may go further.
            ends = None if scale == "original" else (axis.ascending[0], axis.ascending[-1])
            histogram.note_tails("reference", own, ends)
            histogram.note_tails("expected", own[passing], ends)
        if by_sample:
            names, sample_of = self.samples(sets.objective)
            for place, name in enumerate(names):
                chosen = (sample_of[passing] == place) & (bins >= 0)
                histogram.samples[name] = np.bincount(bins[chosen], stand_in.weights[passing[chosen]], count)
        return replace(
            histogram,
            counts=histogram.counts | counts,
            agreement=compared,
            errors=compared.found.error,
        )

    def _add_model(self, histogram: Histogram, cut: Cut, sets: RowSets) -> None:
        """In the cut it adds up to the box's expected rows, so that the eye sees what the number says."""
        if sets.objective is None or sets.expected is None:
            return
        axis, counts, space = self.axis(cut.column), histogram.counts["all"], self.scorer.space
        if histogram.bars is not None:
            histogram.counts["expected"] = counts * sets.expected / max(space.width(cut) * space.size, 1)
            return
        others = tuple(each for each in sets.cuts if each.column != cut.column)
        positions, shares = self._profile(sets.objective, others, axis, cut)
        first = axis.ascending.searchsorted(histogram.edges[0]) if histogram.is_cropped else 0
        passed = first + np.r_[0, np.cumsum(counts)]
        histogram.counts["expected"] = sets.expected * np.diff(np.interp(passed, positions, shares))
        histogram.tails["expected"] = histogram.tails.get("all", (False, False))

    def prepare(self, box: Box) -> None:
        """Does now the slow part of drawing a box for the first time."""
        for axis in (self.axis(cut.column) for cut in box.cuts):
            _ = axis.ascending, axis.is_whole, axis.unit_counts(BINS), axis.density_bin
        for cut in box.cuts:
            self.without(box, cut)

    def without(self, box: Box, cut: Cut) -> Box:
        others = tuple(each for each in box.cuts if each != cut)
        return self._measure(others, judged_by(box), box.search, box.subspace)

    def sidebands(self, box: Box) -> dict[str, Cut]:
        """The outer edges of the region that surrounds a box, by column."""
        space = self.scorer.space
        holding = [cut for cut in box.cuts if cut.values is None and space.width(cut)]
        return {cut.column: cut for cut in space.cuts(outer_cells(space, holding, len(box.subspace)))}

    def histogram(
        self,
        cut: Cut,
        sets: RowSets,
        binning: Binning,
        selected: np.ndarray = _NO_ROWS,
        earlier: Histogram | None = None,
        by_sample: bool = False,
    ) -> Histogram:
        is_original = binning.scale == "original"
        axis = self.axis(cut.column, "copula" if is_original else binning.scale)
        failing = sets.failing_only(cut.column)
        near = np.r_[sets.in_box, failing]
        values, weights = coordinates(axis, binning.scale), self.scorer.space.sample.weights
        curve = self.curve(sets, cut.column) if is_original else None
        if curve and not (binning.whole or binning.zoomed or earlier):
            histogram = cropped_bins(axis, cut, evened(axis, curve[0], binning.bins))
        else:
            if binning.is_fitted and earlier:
                binning = replace(binning, bins=len(earlier.edges) - 1)
            elif binning.is_fitted:
                binning = replace(binning, bins=fitted_bins(axis, cut, sets.in_box, len(near), binning))
            histogram = binned(axis, cut, sets.in_box, near, binning, earlier)
        if histogram.bars is None:
            histogram = replace(histogram, title=axis_title(cut.column, self.unit(cut.column), binning.scale))
        self._add_model(histogram, cut, sets)
        highlighted = {"failing": failing, "in_box": sets.in_box, "signal": sets.signal_in_box}
        for key, rows in (highlighted | {"selected": selected if len(selected) else None}).items():
            if rows is not None:
                own = values[rows]
                histogram.counts[key] = histogram.count(own, None if weights is None else weights[rows])
                histogram.note_tails(key, own)
        if weights is not None:
            # Weights are squared in units of the largest, so that they stay finite.
            largest = np.abs(weights[near]).max(initial=0) or 1.0
            errors = largest * np.sqrt(histogram.count(values[near], (weights[near] / largest) ** 2))
            histogram = replace(histogram, counted="weighted rows", errors=errors)
            histogram.counts["all"] = histogram.count(values, weights)
        if curve:
            histogram.counts["expected"] = rebinned(*curve, histogram.edges)
            histogram.tails.pop("expected", None)
        return self._with_reference(histogram, axis, sets, binning.scale, near, by_sample)

    def diagonal(
        self,
        cut: Cut,
        sets: RowSets,
        binning: Binning,
        selected: np.ndarray = _NO_ROWS,
        earlier: Histogram | None = None,
    ) -> Histogram:
        """A column's histogram on the axis that its scatterplots have, which runs from 0 to 1."""
        binning = replace(binning, scale=shared_scale(binning.scale))
        if isinstance(axis := self.axis(cut.column, binning.scale), CategoryAxis):
            layout = _category_bins(axis, binning.bins)
            return replace(
                self.histogram(cut, sets, binning, selected, layout), edges=layout.edges, bars=None
            )
        histogram = self.histogram(cut, sets, binning, selected, earlier)
        if curve := self.curve(sets, cut.column):
            places = np.sort(axis.project(curve[0]))
            histogram.counts["expected"] = rebinned(places, curve[1], histogram.edges)
        return histogram

    def scatter(
        self,
        across: Cut,
        up: Cut,
        sets: RowSets,
        exactly_one: bool,
        selected: np.ndarray = _NO_ROWS,
        most: int = MOST_MARKERS,
        scale: str = "copula",
    ) -> Scatter:
        x = self.axis(across.column, scale)
        y = self.axis(up.column, scale)
        key = (across.column, up.column, scale)
        if key not in self._densities:
            self._densities[key] = density(x, y)
        failing = sets.failing_only(across.column, up.column, exactly_one=exactly_one)
        whole = {"failing": failing, "in_box": sets.in_box, "selected": selected}
        return scattered(x, y, (across, up), self._densities[key], whole, most)
