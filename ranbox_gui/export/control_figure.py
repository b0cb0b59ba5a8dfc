"""Control plots as a figure: data as points over the stacked reference, with its bands and the ratio."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ranbox_gui.display.control import RATIO, STATISTICAL, ControlPlot, ControlPlots
from ranbox_gui.display.figure_choices import CONTROL, FigureChoices
from ranbox_gui.display.samples import SAMPLE_COLOURS
from ranbox_gui.errors import InputError
from ranbox_gui.export.sheet import HATCHED, POINTS, SMALL, Sheet, boxed, legible, letters
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened, shortened_together

MOST_PANELS = 12
"""More than this would be illegible on a slide or a page."""
_WIDE: Any = {"facecolor": (0.4, 0.4, 0.4, 0.28), "linewidth": 0}
_AS_STEPS: Any = {"color": "black", "linewidth": 1}


def _draw_errors(
    axes: Any, plot: ControlPlot, ratio: bool, limits: tuple[float, float], layers: Collection[str]
) -> None:
    """Draws the bands and the data. A triangle at the edge stands for a point beyond it."""
    for with_mismatch, style in ((True, _WIDE), (False, HATCHED)):
        if "band" in layers and (plot.mismatch or not with_mismatch):
            low, high = np.clip(plot.band(with_mismatch, ratio), *limits)
            axes.stairs(high, plot.histogram.edges, baseline=low, fill=True, **style)
    places, heights, errors = plot.points(ratio)
    if "points" in layers:
        is_finite = np.isfinite(heights)
        axes.errorbar(places[is_finite], heights[is_finite], errors[is_finite], elinewidth=0.8, **POINTS)
    else:
        found = plot.agreement.ratios() if ratio else plot.agreement.found.total
        axes.stairs(np.clip(found, *limits), plot.histogram.edges, baseline=None, **_AS_STEPS)
    for limit, beyond, marker in (
        (limits[0], heights < limits[0], "v"),
        (limits[1], heights > limits[1], "^"),
    ):
        if beyond.any():
            axes.plot(
                places[beyond], np.full(beyond.sum(), limit), marker, color="black", ms=4, clip_on=False
            )
    axes.set_ylim(limits)
    boxed(axes)


def _draw_counts(axes: Any, plot: ControlPlot, choices: FigureChoices) -> None:
    layers, logarithmic = choices.layers_of(CONTROL), choices.logarithmic is not False
    limits = plot.limits(logarithmic)
    floor = limits[0] if logarithmic else 0.0
    if logarithmic:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    stack = plot.stack().values() if "samples" in layers else [plot.agreement.expected.total]
    for tops, colour in zip(stack, SAMPLE_COLOURS, strict=False):
        axes.stairs(
            np.maximum(tops, limits[0]), plot.histogram.edges, baseline=floor, fill=True, color=colour
        )
    _draw_errors(axes, plot, False, limits, layers)
    axes.set(
        xlim=plot.histogram.edges[[0, -1]], ylabel=choices.counts_label or plot.histogram.counted.capitalize()
    )
    axes.text(0.97, 0.96, plot.remark, transform=axes.transAxes, ha="right", va="top", size=7)


def _draw_ratio(axes: Any, plot: ControlPlot, layers: Collection[str]) -> None:
    low, high = plot.ratio_limits()
    _draw_errors(axes, plot, True, (low - 0.15 * (1 - low), high + 0.15 * (1 - low)), layers)
    axes.axhline(1, color="black", linewidth=0.6)
    axes.set_yticks([low, 1, high])
    axes.set_ylabel(RATIO, size=SMALL)
    axes.yaxis.set_major_formatter("{x:g}")


def _label_column(axes: Any, plot: ControlPlot, choices: FigureChoices, width: float) -> None:
    histogram = plot.histogram
    if histogram.bars:
        labels = shortened_together(histogram.bars.labels, 18)
        slanted = {"rotation": 40, "ha": "right", "rotation_mode": "anchor", "size": 7}
        is_long = len(labels) * (max(map(len, labels)) + 1) > letters(width - 0.7, 8)
        axes.set_xticks(plot.centres, labels, **(slanted if is_long else {}))
        return
    if histogram.ticks:
        axes.set_xticks(*legible(histogram.ticks, float(np.ptp(histogram.edges)), width - 0.7))
    elif np.all(np.diff(histogram.edges) == 1):
        axes.locator_params("x", integer=True)
    room = letters(width - 0.6)
    title = shortened(plot.axis_title(choices.label(plot.name), choices.units.get(plot.name)), room)
    if note := histogram.tail_note():
        title += f" ({note})" if len(title) + len(note) + 3 <= room else f"\n({note})"
    axes.set_xlabel(title, loc="right")


def _key(plots: ControlPlots, layers: Collection[str]) -> dict[str, Any]:
    key: dict[str, Any] = {"Data": Line2D([], [], **(POINTS if "points" in layers else _AS_STEPS))}
    names = shortened_together(list(plots.samples), 24) if "samples" in layers else ["Reference"]
    for name, colour in zip(names, SAMPLE_COLOURS, strict=False):
        key[f"{name} (reference)" if name in key else name] = Patch(color=colour)
    if "band" in layers:
        key[STATISTICAL] = Patch(**HATCHED)
        if plots.wide_band:
            key[plots.wide_band] = Patch(**_WIDE)
    return key


def control_figure(
    plots: ControlPlots, monitor: Monitor, chosen: Sequence[ControlPlot], choices: FigureChoices
) -> Figure:
    """The chosen columns, or else those that agree worst. It must be made and saved within `styled`."""
    ticked = [each for each in plots.columns if each.name not in choices.hidden]
    if not (shown := chosen or ticked[:MOST_PANELS]):
        raise InputError("No column is ticked for that figure. Tick one in its preview.")
    if choices.strip == "pull":
        raise InputError("Control plots have a strip of ratios or none, and no pulls.")
    layers, has_ratio = choices.layers_of(CONTROL), choices.strip != "none"
    across = min(len(shown), 2 if len(shown) == 4 else 3 if len(shown) <= 9 else 4)
    width, height = (3.4, 3.2) if across > 1 else (6.0, 4.2)
    height -= 0 if has_ratio else 0.7
    caption = " ".join([plots.scaling, *plots.changes[:3]])
    if not chosen and len(shown) < len(ticked):
        caption += f" These are the {len(shown)} of {len(ticked)} columns that agree worst."
    sheet = Sheet(
        choices.size,
        (across * width, math.ceil(len(shown) / across) * height),
        choices.title or plots.title,
        _key(plots, layers),
        caption if "caption" in layers else "",
    )
    cells, (width, _) = sheet.grid(len(shown), (width, height), (1.6, 1.5 if has_ratio else 1.1))
    for number, plot in enumerate(shown):
        monitor.checkpoint("Drawing", number / len(shown))
        if has_ratio:
            upper, lower = (
                cells[number].subgridspec(2, 1, height_ratios=(3, 1), hspace=0).subplots(sharex=True)
            )
            _draw_ratio(lower, plot, layers)
        else:
            upper = lower = sheet.figure.add_subplot(cells[number])
        _draw_counts(upper, plot, choices)
        name = shortened(choices.label(plot.name), max(letters(width - 0.4) - len(plot.score_text) - 2, 6))
        upper.set_title(f"{name}: {plot.score_text}")
        _label_column(lower, plot, choices, width)
    return sheet.figure
