"""Control plots as arrays: each column of a table against its stacked reference. No search is needed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ranbox_gui.backgrounds.mismatch import mismatch_for
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.agreement import Agreement, Side, agreement
from ranbox_gui.display.axis import BLANK, Axis
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.display.histogram import Binning, Histogram, axis_title, binned
from ranbox_gui.display.projection import unit_of
from ranbox_gui.display.samples import SAMPLE_COLOURS, samples_of, stacked
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, figure, shortened
from ranbox_gui.questions.registry import question_for_a_reference
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.rows import select_rows
from ranbox_gui.settings import Setting, settings_of
from ranbox_gui.space.selection import Selection, complete_rows
from ranbox_gui.tables.table import Table

STATISTICAL, RATIO = "Statistical error", "Data / ref."
_FEWEST_BINS, _MOST_BINS = 8, 30
_NO_ROWS = np.arange(0)
Band = tuple[np.ndarray, np.ndarray]


class ControlSettings:
    """Those options of a search that say what its reference expects."""

    @staticmethod
    def declared() -> dict[str, Setting]:
        question = question_for_a_reference()
        own = settings_of(question) if question else {}
        return {
            name: spec
            for name, spec in settings_of(Options).items()
            if name in own or name.startswith("reference_")
        }


@dataclass(frozen=True, eq=False)
class ControlPlot:
    """One column. docs/commands.md lists its public attributes."""

    name: str
    histogram: Histogram
    agreement: Agreement
    samples: Mapping[str, np.ndarray]
    """What each sample expects in each bin, the largest sample first."""
    unit: str = ""
    is_stretched: bool = False
    """Whether its bins are even in the logarithm."""

    def axis_title(self, label: str = "", unit: str | None = None) -> str:
        title = axis_title(label or self.name, self.unit if unit is None else unit)
        return f"{title} (log scale)" if self.is_stretched else title

    def __repr__(self) -> str:
        return f"<{self.title}>"

    @property
    def bins(self) -> int:
        """The number of bins in which either side has rows."""
        return int(self.agreement.is_filled.sum())

    @property
    def chi2(self) -> float:
        """The sum of the squared pulls, with statistical errors only."""
        return float(np.nansum(self.agreement.pulls(with_mismatch=False) ** 2))

    @property
    def chi2_per_bin(self) -> float:
        return self.chi2 / max(self.bins, 1)

    @property
    def mismatch(self) -> float:
        return self.agreement.mismatch

    @property
    def score_text(self) -> str:
        return f"χ²/bin = {self.chi2_per_bin:,.1f}"

    @property
    def title(self) -> str:
        return f"{self.name}: {self.score_text}"

    @property
    def remark(self) -> str:
        """Words for the bins that negative weights have taken below zero, which have no ratio."""
        count = int(np.sum(self.agreement.expected.total < 0))
        return f"Reference below zero in {counted(count, 'bin')}" if count else ""

    @property
    def centres(self) -> np.ndarray:
        return np.asarray(self.histogram.edges[:-1] / 2 + self.histogram.edges[1:] / 2)

    def stack(self) -> dict[str, np.ndarray]:
        return stacked(self.samples)

    def points(self, ratio: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The data's places, heights and errors. An empty bin has a point only as a ratio of zero."""
        found, error = self.agreement.found.total, self.agreement.found.error
        if ratio:
            found, error = self.agreement.ratios(), np.nan_to_num(self.agreement.relative(error))
        shown = ~np.isnan(found) if ratio else error > 0
        return self.centres[shown], found[shown], error[shown]

    def band(self, with_mismatch: bool, ratio: bool) -> Band:
        error, level = self.agreement.error(with_mismatch), self.agreement.expected.total
        if ratio:
            error, level = np.nan_to_num(self.agreement.relative(error)), np.ones(len(error))
        return level - error, level + error

    def limits(self, logarithmic: bool) -> tuple[float, float]:
        """The heights that the upper panel spans."""
        _, found, error = self.points(False)
        heights = np.r_[found, self.agreement.expected.total]
        top = float(np.r_[found + error, self.band(True, False)[1]].max())
        if not logarithmic:
            return min(1.1 * float(heights.min()), 0.0), 1.08 * top
        # Every layer of the stack should show, unless it is negligible.
        layers = [tops.max() for tops in self.stack().values() if tops.max() > top / 1e4]
        return max(float(np.r_[heights[heights > 0], layers].min()) / 4, top / 1e6), 1.8 * top

    def ratio_limits(self) -> tuple[float, float]:
        """A range around one that holds most points. A few wild ones in the tails must not flatten the rest."""
        _, ratios, errors = self.points(True)
        reaches = np.minimum(np.abs(ratios - 1) + errors, 1)
        reach = max(np.quantile(reaches, 0.85) if len(reaches) else 1.0, 1.2 * self.mismatch)
        reach = next((each for each in (0.05, 0.1, 0.2, 0.5) if each >= reach), 1.0)
        return 1 - reach, 1 + reach


@dataclass(frozen=True, eq=False)
class ControlPlots:
    columns: tuple[ControlPlot, ...]
    """The worst agreement comes first."""
    table_name: str
    reference_name: str
    found: float
    expected: float
    samples: Mapping[str, float]
    """What each sample expects in all, the largest first."""
    is_absolute: bool
    is_stated: bool
    notices: tuple[str, ...]
    changes: tuple[str, ...]
    """A sentence for each column that differs so wholly that it is set aside, and has no plot."""

    @property
    def title(self) -> str:
        return f"{shortened(self.table_name, 50)} against {shortened(self.reference_name, 60)}"

    @property
    def colours(self) -> dict[str, str]:
        return dict(zip(self.samples, SAMPLE_COLOURS, strict=False))

    @property
    def wide_band(self) -> str | None:
        """The name of the wider band, or None if no column has one."""
        if not any(each.mismatch for each in self.columns):
            return None
        return f"With {'stated' if self.is_stated else 'measured'} mismatch"

    @property
    def scaling(self) -> str:
        if self.is_absolute:
            return f"Absolute numbers: {figure(self.found)} found, and {figure(self.expected)} expected."
        return f"The reference is scaled to the table's total of {figure(self.found)}."

    def as_text(self) -> str:
        width = max(len("Column"), *(len(each.name) for each in self.columns))
        lines = [f"{self.table_name} against {self.reference_name}. {self.scaling}"]
        if len(self.samples) > 1:
            lines.append(f"Samples: {'; '.join(f'{name} {figure(n)}' for name, n in self.samples.items())}.")
        lines += [*self.changes, "", f"{'Column':<{width}}  chi2/bin  Bins  Mismatch"]
        lines += [
            f"{each.name:<{width}}  {each.chi2_per_bin:8.1f}  {each.bins:4}  {each.mismatch:8.0%}"
            for each in self.columns
        ]
        return "\n".join([*lines, "", "A chi2/bin near 1 is agreement within statistical errors."])

    def as_json(self) -> dict[str, Any]:
        keys = "name", "chi2_per_bin", "chi2", "bins", "mismatch"
        return {
            "columns": [{key: getattr(each, key) for key in keys} for each in self.columns],
            "found": self.found,
            "expected": self.expected,
            "samples": dict(self.samples),
            "notices": [*self.changes, *self.notices],
        }


def _stretched(axis: Axis, binning: Binning) -> tuple[Axis, Histogram]:
    """Bins that are even in the logarithm, away from zero, so that amounts and the like are not all in one bin."""
    sizes = np.abs(axis.ascending[np.isfinite(axis.ascending) & (axis.ascending != 0)])
    least = math.floor(math.log10(np.quantile(sizes, 0.1)))
    stretched = Axis(axis.name, np.arcsinh(axis.values / 10.0**least))
    histogram = binned(stretched, Cut.open(axis.name), _NO_ROWS, _NO_ROWS, binning)
    powers = [10.0**power for power in range(least + 1, math.ceil(math.log10(sizes.max())) + 1)]
    ticks = [
        (math.asinh(value / 10.0**least), f"{value:g}") for value in (0, *powers, *(-each for each in powers))
    ]
    ticks = [tick for tick in ticks if histogram.ends[0] <= tick[0] <= histogram.ends[1]]
    blank = [(sum(histogram.blank_bin) / 2, BLANK)] if histogram.blank_bin else []
    return stretched, replace(histogram, ticks=blank + ticks)


def _bins(name: str, data: Selection, reference: Selection) -> tuple[Histogram, np.ndarray, bool]:
    """Bins that suit both sides, the bin of each row of the table and then of the reference, and `is_stretched`."""
    both, cut = np.r_[data.columns[name], reference.columns[name]], Cut.open(name)
    binning = Binning(bins=int(np.clip(math.sqrt(min(data.size, reference.size)), _FEWEST_BINS, _MOST_BINS)))
    if name in data.categories:
        axis: Axis = CategoryAxis(name, data.categories[name], both)
    else:
        axis = Axis(name, both, name in data.dates)
    histogram = binned(axis, cut, _NO_ROWS, np.arange(len(both)), binning)
    is_stretched = False
    if histogram.bars is None and not axis.is_date:
        counts = histogram.counts["all"][: -2 if histogram.blank_bin else None]
        crowded = histogram.edges[counts.argmax() :][:2]
        values = np.unique(axis.ascending[slice(*axis.ascending.searchsorted(crowded))])
        is_stretched = bool(counts.max() > 0.4 * counts.sum() and len(values) > binning.bins)
        if is_stretched:
            axis, histogram = _stretched(axis, binning)
    counted_as = "rows" if data.weights is None else "weighted rows"
    return replace(histogram, counted=counted_as), histogram.bins_of(axis.values), is_stretched


def control_plots(table: Table, reference: Table | None, options: Options, monitor: Monitor) -> ControlPlots:
    """Compares the very rows, columns and weights that a search with these options would."""
    data, second = select_rows(table, reference, options, True, monitor)
    assert second is not None
    second, objective = complete_rows(second.only(data.names)), options.objective
    mismatch = mismatch_for(data, second, objective.uncertainty, objective.absolute, monitor)
    own, other = Side(data), Side(second)
    if not objective.absolute:
        other = Side(replace(second, weights=other.weights * (own.weights.sum() / other.weights.sum())))
    (names, sample_of), plots = samples_of(data, other), []
    for number, name in enumerate(data.names):
        monitor.checkpoint("Comparing with the reference", number / len(data.names))
        histogram, bins, is_stretched = _bins(name, data, second)
        found, expected = np.split(bins, [data.size])
        count, share = len(histogram.edges) - 1, mismatch.of([Cut.open(name)])
        compared = agreement(
            own, (np.arange(data.size), found), other, (np.arange(second.size), expected), count, share
        )
        layers = np.bincount(sample_of * count + expected, other.weights, len(names) * count).reshape(
            -1, count
        )
        samples, unit = dict(zip(names, layers, strict=True)), unit_of(data.table, name)
        plots.append(ControlPlot(name, histogram, compared, samples, unit, is_stretched))
    return ControlPlots(
        tuple(sorted(plots, key=lambda each: -each.chi2_per_bin)),
        table.name,
        reference.name
        if reference and not options.reference_where
        else f"its rows where {options.reference_where}",
        float(own.weights.sum()),
        float(other.weights.sum()),
        dict(zip(names, np.bincount(sample_of, other.weights).tolist(), strict=True)),
        objective.absolute,
        objective.uncertainty is not None,
        tuple(dict.fromkeys([*data.notices, *second.notices])),
        tuple(f"{each.column} {each.words}." for each in data.differences if each.is_news),
    )
