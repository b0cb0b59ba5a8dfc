"""A box's histograms as a figure, in the window's style or in that of particle physics."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, StepPatch
from matplotlib.ticker import MaxNLocator
from scipy.special import gammaincinv, ndtr

from ranbox_gui.cuts.box import SHIFT, Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import wording
from ranbox_gui.display.figure_choices import HISTOGRAMS, FigureChoices, settled
from ranbox_gui.display.histogram import STRIPS, Histogram, axis_title, strip_limits
from ranbox_gui.display.layers import LAYERS
from ranbox_gui.display.projection import (
    ALL_ROWS,
    EXPECTED,
    EXPECTED_ERROR,
    FAILING,
    IN_BOX,
    REFERENCE,
    Projector,
    closed,
    surroundings,
)
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.display.samples import SAMPLE_COLOURS, stacked
from ranbox_gui.export.sheet import HATCHED, POINTS, SMALL, Sheet, boxed, legible, letters
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened, shortened_together

STYLES: dict[str, dict[str, Any]] = {
    "all": {
        "fill": True,
        "facecolor": to_rgba(ALL_ROWS, 0.25),
        "edgecolor": ALL_ROWS,
        "lw": 0.8,
        "zorder": 0,
    },
    "failing": {"fill": False, "hatch": "/////", "edgecolor": FAILING, "lw": 0.8},
    "in_box": {"fill": True, "facecolor": IN_BOX, "edgecolor": IN_BOX, "lw": 0.8},
    "signal": {"fill": False, "edgecolor": "black", "lw": 0.8},
    "reference": {"fill": False, "edgecolor": REFERENCE, "lw": 1.4},
    "expected": {"fill": False, "edgecolor": EXPECTED, "lw": 1.4},
}
CUT: Any = {"color": "black", "linestyle": "--", "linewidth": 0.8}
_BAND: Any = {"facecolor": to_rgba(EXPECTED, 0.35), "linewidth": 0}
_OVER_STACK: Any = {"fill": False, "edgecolor": "0.2", "lw": 0.6}
_MOST_RATIO = 3.0
"""Points in a strip of ratios reach no higher, so that agreement outside the cut can still be judged."""


def cut_title(cut: Cut, choices: FigureChoices, unit: str) -> str:
    """The cut with the user's label for its column, and its unit where the title ends in a number."""
    title = wording.cut_title(replace(cut, column=choices.label(cut.column)))
    has_number = cut.values is None and not cut.missing and (cut.low is not None or cut.high is not None)
    return f"{title} {unit}" if unit and has_number else title


def error_bars(histogram: Histogram) -> np.ndarray:
    """How far each bar reaches down and up: Garwood's 68% interval for plain counts, or else one standard error."""
    found, errors = histogram.passing, histogram.errors
    if errors is not None and (found.min() < 0 or not np.allclose(errors, np.sqrt(found), atol=0)):
        return np.array([errors, errors])
    low = np.where(found > 0, gammaincinv(np.maximum(found, 1), ndtr(-1)), 0)
    return np.array([found - low, gammaincinv(found + 1, ndtr(1)) - found])


def _band_style(layers: Collection[str]) -> Any:
    return HATCHED if "samples" in layers else _BAND


def _way(histogram: Histogram) -> Any:
    """Categories have bars that lie on their sides."""
    return "horizontal" if histogram.bars else "vertical"


def _draw_points(axes: Any, histogram: Histogram, heights: np.ndarray, bars: np.ndarray) -> None:
    shown = np.isfinite(heights) & (histogram.passing != 0)
    centres = (histogram.edges[:-1] / 2 + histogram.edges[1:] / 2)[shown]
    style = {"elinewidth": 0.8, "zorder": 4, **POINTS}
    if histogram.bars:
        axes.errorbar(heights[shown], centres, xerr=bars[:, shown], **style)
    else:
        axes.errorbar(centres, heights[shown], yerr=bars[:, shown], **style)


def _draw_heights(axes: Any, histogram: Histogram, heights: np.ndarray, style: dict[str, Any]) -> None:
    if histogram.bars:
        axes.barh(range(len(heights)), heights, 0.75, **style)
    else:
        axes.stairs(heights, histogram.edges, **style)


def draw_layers(axes: Any, histogram: Histogram, layers: Collection[str], unit_area: bool) -> None:
    def scaled(counts: np.ndarray, whole: np.ndarray) -> np.ndarray:
        return np.asarray(counts / (whole.sum() or 1) / np.diff(histogram.edges)) if unit_area else counts

    if histogram.samples:
        for tops, colour in zip(stacked(histogram.samples).values(), SAMPLE_COLOURS, strict=False):
            style = {"fill": True, "facecolor": colour, "lw": 0, "zorder": 0.5}
            _draw_heights(axes, histogram, scaled(tops, histogram.counts["expected"]), style)
    heights = histogram.drawn(unit_area, layers)
    for key, style in STYLES.items():
        if key in heights:
            is_outline = key == "expected" and histogram.samples
            _draw_heights(axes, histogram, heights[key], _OVER_STACK if is_outline else style)
    if "band" in layers and (band := histogram.band(unit_area)) is not None:
        low, high = np.maximum(band, 0)
        # Added as an artist, a band that reaches zero does not stretch a logarithmic axis.
        axes.add_artist(
            StepPatch(high, histogram.edges, baseline=low, orientation=_way(histogram), **_band_style(layers))
        )
    if "points" in layers:
        found = histogram.passing
        _draw_points(axes, histogram, scaled(found, found), np.abs(scaled(error_bars(histogram), found)))
    for place in histogram.cut_marks if "cut" in layers else ():
        if place is not None:
            axes.axvline(place, **CUT)


def _draw_ratio_points(
    axes: Any, histogram: Histogram, ratios: np.ndarray, is_shift: bool
) -> tuple[float, float]:
    """Returns the strip's limits. A triangle at the edge stands for a point beyond it."""
    expected = histogram.counts["expected"]
    bars = np.divide(error_bars(histogram), expected, out=np.zeros((2, len(ratios))), where=expected > 0)
    low, high = strip_limits("ratio", ratios, is_shift)
    low, high = (low, high) if is_shift else (0.0, min(1.2 * high, _MOST_RATIO))
    _draw_points(axes, histogram, np.where((ratios < low) | (ratios > high), np.nan, ratios), bars)
    centres = histogram.edges[:-1] / 2 + histogram.edges[1:] / 2
    for limit, beyond, markers in ((low, ratios < low, "v<"), (high, ratios > high, "^>")):
        places = (
            centres[beyond],
            np.full(beyond.sum(), limit + (0.07 if limit == low else -0.07) * (high - low)),
        )
        if histogram.bars:
            axes.plot(*places[::-1], markers[1], color="black", ms=3.5)
        else:
            axes.plot(*places, markers[0], color="black", ms=3.5)
    return low, high


def _draw_strip(axes: Any, histogram: Histogram, strip: str, layers: Collection[str], is_shift: bool) -> None:
    values, level = histogram.compared(strip), 1 if strip == "ratio" else 0
    assert values is not None
    steps = {"edges": histogram.edges, "fill": True, "orientation": _way(histogram)}
    if "band" in layers and (band := histogram.strip_band(strip)) is not None:
        axes.stairs(band[1], baseline=band[0], zorder=0, **steps, **_band_style(layers))
    if "points" in layers and strip == "ratio":
        limits = _draw_ratio_points(axes, histogram, values, is_shift)
    else:
        limits = strip_limits(strip, values, is_shift)
        colour = "0.45" if "points" in layers else IN_BOX
        axes.stairs(np.nan_to_num(values, nan=level, posinf=limits[1]), baseline=level, color=colour, **steps)
    line = {"color": "0.2" if "samples" in layers else EXPECTED, "linewidth": 0.8}
    title = STRIPS[strip].replace(" / ", " /\n")
    if histogram.bars:
        axes.axvline(level, **line)
        axes.set_xlim(limits)
        axes.set_xlabel(title, size=SMALL)
        axes.tick_params(labelleft=False)
    else:
        axes.axhline(level, **line)
        axes.set_ylim(limits)
        axes.set_ylabel(title, size=SMALL)


def _scale_counts(axes: Any, histogram: Histogram, choices: FigureChoices) -> None:
    axis, set_scale, set_limits = (
        (axes.xaxis, axes.set_xscale, axes.set_xlim)
        if histogram.bars
        else (axes.yaxis, axes.set_yscale, axes.set_ylim)
    )
    most = axes.dataLim.x1 if histogram.bars else axes.dataLim.y1
    if choices.logarithmic and most > 0:
        set_scale("log")
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
        set_limits(None if choices.unit_area else min(histogram.least, most / 2))
    elif all(each.min() >= 0 for each in histogram.counts.values()):
        set_limits(0)
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    axis.set_label_text(
        choices.counts_label or ("Density" if choices.unit_area else histogram.counted.capitalize())
    )


def _tail_note(histogram: Histogram, choices: FigureChoices) -> str:
    """Points, stacks, bands and strips are drawn from other layers' rows."""
    drawn, has_strip = set(choices.layers_of(HISTOGRAMS)), choices.strip != "none"
    if has_strip or "points" in drawn:
        drawn |= {"in_box", "failing"}
    if has_strip or drawn & {"samples", "band"}:
        drawn.add("expected")
    return histogram.tail_note(drawn)


def _draw_plot(
    figure: Figure,
    cell: Any,
    width: float,
    histogram: Histogram,
    cut: Cut,
    unit: str,
    choices: FigureChoices,
    is_shift: bool,
    has_notes: bool,
) -> Any:
    """Returns its axes. `width` is the cell's, in inches. If any plot `has_notes`, all leave a line for one."""
    layers, strip = choices.layers_of(HISTOGRAMS), choices.strip or "none"
    if histogram.compared(strip) is None:
        both = [figure.add_subplot(cell)]
    elif histogram.bars:
        both = cell.subgridspec(1, 2, width_ratios=(2, 1)).subplots(sharey=True)
    else:
        both = cell.subgridspec(2, 1, height_ratios=(3, 1), hspace=0).subplots(sharex=True)
    axes, lowest = both[0], both[-1]
    draw_layers(axes, histogram, layers, choices.unit_area)
    if lowest is not axes:
        _draw_strip(lowest, histogram, strip, layers, is_shift)
    for each in both if "points" in layers else ():
        boxed(each)
    _scale_counts(axes, histogram, choices)
    axes.set_title(shortened(cut_title(cut, choices, unit), letters(width - 0.25)))
    if histogram.bars:
        axes.set_yticks(range(len(histogram.bars.labels)), shortened_together(histogram.bars.labels, 16))
        axes.set_ylim(histogram.ends[::-1])
        return axes
    if histogram.ticks:
        lowest.set_xticks(*legible(histogram.ticks, float(np.ptp(histogram.edges)), width - 0.7))
    note = _tail_note(histogram, choices)
    title = shortened(
        axis_title(choices.label(cut.column), unit, choices.binning.scale), letters(width - 0.4)
    )
    lowest.set_xlabel(f"{title}\n({note})" if note else f"{title}\n " if has_notes else title)
    return axes


def _key(layers: Collection[str], samples: Sequence[str], has_others: bool) -> dict[str, Any]:
    """The key's symbols, by their labels."""
    key: dict[str, Any] = {}
    if "points" in layers:
        key["Data passing other cuts" if has_others else "Data"] = Line2D([], [], **POINTS)
    if "samples" in layers:
        for name, colour in zip(shortened_together(samples, 24), SAMPLE_COLOURS, strict=False):
            key[f"{name} (sample)" if name in (*key, *LAYERS.values()) else name] = Patch(color=colour)
    for name in ("in_box", "failing", "all", "signal"):
        if name in layers:
            key[LAYERS[name]] = Patch(**STYLES[name])
    for name, colour in (("reference", REFERENCE), ("expected", EXPECTED)):
        if name in layers and not (name == "expected" and "samples" in layers):
            key[LAYERS[name]] = Line2D([], [], color=colour, lw=1.4)
    if "band" in layers:
        key[EXPECTED_ERROR] = Patch(**_band_style(layers))
    if "cut" in layers:
        key["Cut"] = Line2D([], [], **CUT)
    return key


def histogram_figure(
    projector: Projector,
    box: Box,
    cuts: Sequence[Cut],
    texts: tuple[str, str],
    choices: FigureChoices,
    monitor: Monitor,
) -> Figure:
    """`texts` are the title and the caption."""
    sets = RowSets.of(projector.scorer, box)
    choices = settled(projector, box, sets, choices)
    layers, has_strip = choices.layers_of(HISTOGRAMS), choices.strip != "none"
    histograms = [
        projector.histogram(cut, sets, choices.binning, by_sample="samples" in layers) for cut in cuts
    ]
    if all(place is None for each in histograms for place in each.cut_marks):
        layers -= {"cut"}
    across = 2 if len(cuts) == 4 else min(len(cuts), 3 if len(cuts) <= 9 else 4)
    usual = {1: (6.5, 3.4), 2: (3.9, 2.7)}.get(across, (2.75, 2.2))
    usual = usual[0], usual[1] + (0.7 if has_strip else 0)
    samples = projector.samples(sets.objective)[0] if "samples" in layers and sets.objective else []
    wanted = across * usual[0], math.ceil(len(cuts) / across) * usual[1]
    sheet = Sheet(choices.size, wanted, texts[0], _key(layers, samples, len(box.cuts) > 1), texts[1])
    cells, (width, _) = sheet.grid(
        len(cuts), (2.75, 2.9 if has_strip else 2.2), (1.5, 1.5 if has_strip else 1.1)
    )
    has_notes = any(_tail_note(each, choices) for each in histograms)
    for number, (cut, histogram) in enumerate(zip(cuts, histograms, strict=True)):
        monitor.checkpoint("Drawing", number / len(cuts))
        unit = choices.units.get(cut.column, projector.unit(cut.column))
        axes = _draw_plot(
            sheet.figure, cells[number], width, histogram, cut, unit, choices, box.shelf == SHIFT, has_notes
        )
        if choices.binning.zoomed and choices.binning.scale != "original" and histogram.bars is None:
            axes.set_xlim(surroundings(closed(projector.axis(cut.column, choices.binning.scale), cut)))
    return sheet.figure
