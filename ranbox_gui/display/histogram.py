"""A histogram as arrays, and how a column is binned."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.agreement import Agreement
from ranbox_gui.display.axis import BINS, BLANK, Axis, Ticks
from ranbox_gui.display.category_axis import Bars, CategoryAxis

MOST_BARS, _STEPS_IN_A_BIN = 10, 20
Marks = tuple[float | None, float | None]
_TAIL_NOTES = {
    (True, False): "first bin holds the tail",
    (False, True): "last bin holds the tail",
    (True, True): "end bins hold the tails",
}
_FEWEST_FITTED_BINS, _BINS_IN_A_CUT = 15, 4
"""However few the rows, this many bins show a column's shape, and this many its shape within the cut."""
_MOST_ZOOMED_BINS = 400
STRIPS = {"ratio": "rows / expected", "pull": "pull (σ)"}


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: np.ndarray
    counts: dict[str, np.ndarray]
    """The bins' counts for "all", "in_box", "failing", and any of "signal", "selected", "reference" and "expected"."""
    cut_marks: Marks
    title: str
    ticks: Ticks | None
    bars: Bars | None = None
    """The bars that are the bins, for a column of categories."""
    blank_bin: tuple[float, float] | None = None
    """Where blanks are drawn, after a gap, if there are no `bars`."""
    is_cropped: bool = False
    """Whether rows beyond the end bins are left out. Otherwise those bins take them."""
    counted: str = "rows"
    agreement: Agreement | None = None
    """Against a reference: the rows that pass the other cuts and those expected, with their errors."""
    tails: dict[str, tuple[bool, bool]] = field(default_factory=dict)
    """For each of the `counts`, whether its first and its last bin hold rows that lie beyond them."""
    samples: dict[str, np.ndarray] = field(default_factory=dict)
    """On request, each sample's part of what a reference expects, the largest sample first."""
    errors: np.ndarray | None = None
    """The standard errors of `passing`, if the rows have weights or accounts."""

    @property
    def passing(self) -> np.ndarray:
        """The rows that pass the other cuts. These are the ones to compare with what is expected."""
        return np.asarray(self.counts["in_box"] + self.counts["failing"])

    def tail_note(self, layers: Collection[str] | None = None) -> str:
        """Says which end bins of these layers hold rows from beyond them, or is empty if none does."""
        piled = [ends for key, ends in self.tails.items() if layers is None or key in layers]
        return _TAIL_NOTES.get((any(low for low, _ in piled), any(high for _, high in piled)), "")

    def note_tails(self, key: str, values: np.ndarray, ends: tuple[float, float] | None = None) -> None:
        """Records whether a layer has values beyond the `ends`, which are by default those of the bins."""
        if self.bars is None and not self.is_cropped:
            low, high = ends or self.ends
            self.tails[key] = bool((values < low).any()), bool((values > high).any())

    @property
    def ends(self) -> tuple[float, float]:
        """The outer edges of the bins that hold values."""
        return float(self.edges[0]), float(self.edges[-1 if self.blank_bin is None else -3])

    @property
    def least(self) -> float:
        """Where a logarithmic axis starts: just under one row, or under a peak's background."""
        if self.counted == "rows" and not self.is_cropped:
            return 0.05 if "expected" in self.counts and np.median(self.counts["expected"]) < 1 else 0.5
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

    def bins_of(self, values: np.ndarray) -> np.ndarray:
        """The bin of each of an axis's values, or -1 where it has none."""
        places = self.places(values)
        inner = self.edges[1:-1].astype(np.result_type(places.dtype, np.float32))
        return np.where(np.isnan(places), -1, inner.searchsorted(places, "right"))

    def band(self, unit_area: bool) -> tuple[np.ndarray, np.ndarray] | None:
        """One standard error below and above the expected heights, where they come from a reference."""
        if self.agreement is None:
            return None
        expected = self.heights(unit_area)["expected"]
        error = np.nan_to_num(self.agreement.relative(self.agreement.error())) * expected
        return expected - error, expected + error

    def strip_band(self, strip: str) -> tuple[np.ndarray, np.ndarray] | None:
        """The same band around a ratio of one. Pulls need none, since they allow for the error themselves."""
        if self.agreement is None or strip != "ratio":
            return None
        error = np.nan_to_num(self.agreement.relative(self.agreement.error()))
        return 1 - error, 1 + error

    def heights(self, unit_area: bool) -> dict[str, np.ndarray]:
        if not unit_area:
            return self.counts
        totals = {key: each.sum() for key, each in self.counts.items()}
        if self.is_cropped:
            totals["expected"] = totals["all"]
        return {key: each / (totals[key] or 1) / np.diff(self.edges) for key, each in self.counts.items()}

    def drawn(self, unit_area: bool, layers: Collection[str] | None = None) -> dict[str, np.ndarray]:
        """The heights of the chosen layers. In a bin that the cut divides, the failing rows stand on the box's."""
        heights = {
            key: each for key, each in self.heights(unit_area).items() if layers is None or key in layers
        }
        if "in_box" in heights and "failing" in heights and not unit_area:
            heights["failing"] = np.where(heights["failing"] != 0, self.passing, 0)
        return heights

    def compared(self, strip: str) -> np.ndarray | None:
        """The rows that pass the other cuts, against what is expected of them. NaN where nothing is."""
        if self.agreement is not None and strip in STRIPS:
            return self.agreement.pulls() if strip == "pull" else self.agreement.ratios()
        if strip not in STRIPS or "expected" not in self.counts or self.bars is not None:
            return None
        found, expected = self.passing, self.counts["expected"]
        ratio = np.divide(found, expected, out=np.full(len(found), np.nan), where=expected > 0)
        # The signed root of Poisson's likelihood ratio, which stays sensible for a few rows.
        deviance = 2 * (found * np.log(np.maximum(ratio, 1e-300)) - found + expected)
        return np.asarray(
            ratio if strip == "ratio" else np.sign(ratio - 1) * np.sqrt(np.maximum(deviance, 0))
        )


def strip_limits(strip: str, values: np.ndarray, is_shift: bool) -> tuple[float, float]:
    """What a strip shows: all its values, and at least enough that small differences look small.

    A shift is a small difference in most bins, so there a few large ratios in the tails run off the scale.
    """
    finite = values[np.isfinite(values)]
    if is_shift and strip == "ratio" and len(finite):
        reach = max(math.ceil(10 * np.quantile(np.abs(finite - 1), 0.8)), 2) / 10
        return max(1 - reach, 0.0), 1 + reach
    shown = np.r_[finite, (0.75, 1.25) if strip == "ratio" else (-2, 2)]
    # An infinite ratio reaches the top, and must stand above all the others.
    return float(shown.min()), float(shown.max()) * (1.5 if np.isinf(values).any() else 1)


@dataclass(frozen=True, kw_only=True)
class Binning:
    scale: str = "original"
    bins: int = BINS
    is_fitted: bool = False
    """Whether to use fewer bins where few rows pass the other cuts."""
    most_bars: int = MOST_BARS
    zoomed: bool = False
    """Whether to zoom to the box's rows and their surroundings."""
    whole: bool = False
    """Whether to show a peak's whole column. Otherwise it is shown as far as its background spans."""


def _numeric_bins(axis: Axis, cut: Cut, edges: np.ndarray) -> Histogram:
    counts = np.diff(
        np.searchsorted(axis.ascending, edges[1:-1]), prepend=0, append=len(axis.values) - axis.blanks
    )
    ticks = axis.ticks(edges[0], edges[-1])
    histogram = Histogram(edges, {"all": counts}, axis.place_of(cut, False), cut.column, ticks)
    histogram.note_tails("all", axis.ascending[[0, -1]])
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


def evened(axis: Axis, edges: np.ndarray, bins: int) -> np.ndarray:
    """Equal bins, unless the values are so coarsely rounded that some would hold more of them than others."""
    steps = np.diff(np.unique(axis.ascending[slice(*axis.ascending.searchsorted(edges[[0, -1]]))]))
    is_fine = len(steps) and steps.min() * _STEPS_IN_A_BIN < np.diff(edges).mean()
    return np.linspace(edges[0], edges[-1], max((len(edges) - 1) * bins // BINS, 1) + 1) if is_fine else edges


def cropped_bins(axis: Axis, cut: Cut, edges: np.ndarray) -> Histogram:
    counts, ticks = {"all": np.diff(axis.ascending.searchsorted(edges))}, axis.ticks(edges[0], edges[-1])
    return Histogram(edges, counts, axis.place_of(cut, False), cut.column, ticks, is_cropped=True)


def _around(axis: Axis, rows: np.ndarray, bins: int) -> np.ndarray | None:
    values = axis.values[rows]
    if len(values := values[np.isfinite(values)]) == 0 or values.min() == values.max():
        return None
    low, high = float(values.min()), float(values.max())
    return axis.edges_between(low - (high - low), high + (high - low), bins)


def fitted_bins(axis: Axis, cut: Cut, in_box: np.ndarray, rows: int, binning: Binning) -> int:
    """Few enough bins for so many rows to fill them, and enough to show a narrow cut."""
    if binning.scale == "linear" and axis.is_whole and not axis.blanks:
        # Each of a few whole numbers has a cell of that axis, and bins must not straddle the cells.
        cells = float(axis.ascending[-1]) - float(axis.ascending[0]) + 1
        if cells <= binning.bins:
            return int(cells)
    bins, is_unit = min(2.5 * math.sqrt(rows), binning.bins), binning.scale != "original"
    low, high = axis.place_of(cut, is_unit)
    if (is_unit or not binning.zoomed) and (low is not None or high is not None):
        start, end = (0.0, 1.0) if is_unit else axis.bin_edges(cut, in_box)[[0, -1]].tolist()
        width = (end if high is None else min(high, end)) - (start if low is None else max(low, start))
        bins = max(bins, _BINS_IN_A_CUT * (end - start) / width if 0 < width < math.inf else binning.bins)
    # An axis from 0 to 1 is zoomed after it is binned, so most of its bins are then out of sight.
    most = _MOST_ZOOMED_BINS if is_unit and binning.zoomed else binning.bins
    return round(min(max(bins, _FEWEST_FITTED_BINS), most))


def axis_title(label: str, unit: str, scale: str = "original") -> str:
    """Ranks have no unit."""
    if scale == "copula":
        return f"{label} (rank)"
    return f"{label} [{unit}]" if unit else label


def binned(
    axis: Axis,
    cut: Cut,
    in_box: np.ndarray,
    near: np.ndarray,
    binning: Binning,
    earlier: Histogram | None = None,
) -> Histogram:
    """A histogram with the counts of all rows. It keeps the bins of an `earlier` one."""
    if isinstance(axis, CategoryAxis):
        bars = earlier.bars if earlier and earlier.bars else axis.bars(cut, near, binning.most_bars)
        everything = np.bincount(bars.of_value, np.r_[axis.counts, axis.blanks])[: len(bars.labels)].astype(
            int
        )
        return Histogram(
            np.arange(len(bars.labels) + 1) - 0.5, {"all": everything}, (None, None), cut.column, None, bars
        )
    if binning.scale != "original":
        is_rank, counts = binning.scale == "copula", {"all": axis.unit_counts(binning.bins)}
        ticks = axis.copula_ticks(cut) if axis.blanks or not is_rank else None
        edges = np.linspace(0, 1, binning.bins + 1)
        title = axis_title(cut.column, "", binning.scale)
        return Histogram(edges, counts, axis.place_of(cut, True), title, ticks)
    if earlier:
        kept = earlier.edges[earlier.edges <= earlier.ends[1]]
        return (cropped_bins if earlier.is_cropped else _numeric_bins)(axis, cut, kept)
    if binning.zoomed and (close := _around(axis, in_box, binning.bins)) is not None:
        return cropped_bins(axis, cut, close)
    return _numeric_bins(axis, cut, axis.bin_edges(cut, in_box, binning.bins))


def coordinates(axis: Axis, scale: str) -> np.ndarray:
    """The coordinate of every row, as `binned` places it."""
    return axis.values if scale == "original" or isinstance(axis, CategoryAxis) else axis.copula
