"""Control plots as a figure: data as points over the stacked reference, with its bands and the ratio."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ranbox_gui.display.control import RATIO, STATISTICAL, ControlPlot, ControlPlots
from ranbox_gui.display.projection import spaced
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened, shortened_together

MOST_PANELS = 12
"""More than this would be illegible on a slide or a page."""
_LETTERS_ACROSS = 36
_WIDE: Any = {"facecolor": (0.4, 0.4, 0.4, 0.28), "linewidth": 0}
_HATCHED: Any = {"facecolor": "none", "edgecolor": "0.2", "hatch": "//////", "linewidth": 0}
_POINTS: Any = {"color": "black", "marker": "o", "markersize": 3, "linestyle": "none"}


def _draw_errors(axes: Any, plot: ControlPlot, ratio: bool, limits: tuple[float, float]) -> None:
    """Draws the bands and the data. A triangle at the edge stands for a point beyond it."""
    for with_mismatch, style in ((True, _WIDE), (False, _HATCHED)):
        if plot.mismatch or not with_mismatch:
            low, high = np.clip(plot.band(with_mismatch, ratio), *limits)
            axes.stairs(high, plot.histogram.edges, baseline=low, fill=True, **style)
    places, heights, errors = plot.points(ratio)
    is_finite = np.isfinite(heights)
    axes.errorbar(places[is_finite], heights[is_finite], errors[is_finite], elinewidth=0.8, **_POINTS)
    for limit, beyond, marker in (
        (limits[0], heights < limits[0], "v"),
        (limits[1], heights > limits[1], "^"),
    ):
        if beyond.any():
            axes.plot(
                places[beyond], np.full(beyond.sum(), limit), marker, color="black", ms=4, clip_on=False
            )
    axes.set_ylim(limits)
    axes.spines[:].set_visible(True)
    axes.tick_params(which="both", direction="in", top=True, right=True)


def _draw(upper: Any, lower: Any, plot: ControlPlot, colours: dict[str, str], logarithmic: bool) -> None:
    histogram, limits = plot.histogram, plot.limits(logarithmic)
    floor = limits[0] if logarithmic else 0.0
    if logarithmic:
        upper.set_yscale("log")
        upper.yaxis.set_major_formatter("{x:g}")
        upper.yaxis.set_minor_formatter("")
    for name, tops in plot.stack().items():
        upper.stairs(
            np.maximum(tops, limits[0]), histogram.edges, baseline=floor, fill=True, color=colours[name]
        )
    _draw_errors(upper, plot, False, limits)
    low, high = plot.ratio_limits()
    _draw_errors(lower, plot, True, (low - 0.15 * (1 - low), high + 0.15 * (1 - low)))
    lower.axhline(1, color="black", linewidth=0.6)
    lower.set(ylabel=RATIO, yticks=[low, 1, high], xlim=histogram.edges[[0, -1]])
    lower.yaxis.set_major_formatter("{x:g}")
    upper.set(title=f"{shortened(plot.name, 24)}: {plot.score_text}", ylabel=histogram.counted.capitalize())
    upper.tick_params(labelbottom=False)
    upper.text(0.97, 0.96, plot.remark, transform=upper.transAxes, ha="right", va="top", size=7)
    if histogram.bars:
        labels = shortened_together(histogram.bars.labels, 18)
        slanted = {"rotation": 40, "ha": "right", "rotation_mode": "anchor", "size": 7}
        is_long = len(labels) * (max(map(len, labels)) + 1) > _LETTERS_ACROSS
        lower.set_xticks(plot.centres, labels, **(slanted if is_long else {}))
        return
    if histogram.ticks:
        letter = np.ptp(histogram.edges) / _LETTERS_ACROSS
        lower.set_xticks(*zip(*spaced(histogram.ticks, lambda text: letter * (len(text) + 1)), strict=True))
    elif np.all(np.diff(histogram.edges) == 1):
        lower.locator_params("x", integer=True)
    lower.set_xlabel(shortened(histogram.title, 40), loc="right")


def control_figure(
    plots: ControlPlots, monitor: Monitor, chosen: Sequence[ControlPlot] = (), logarithmic: bool = True
) -> Figure:
    """The chosen columns, or else those that agree worst. It must be made and saved within `styled`."""
    shown = chosen or plots.columns[:MOST_PANELS]
    across = min(len(shown), 2 if len(shown) == 4 else 3 if len(shown) <= 9 else 4)
    down, (width, height) = math.ceil(len(shown) / across), (3.4, 3.2) if across > 1 else (6.0, 4.2)
    figure = Figure((across * width, down * height + 0.9), layout="constrained")
    cells = figure.add_gridspec(down, across)
    for number, plot in enumerate(shown):
        monitor.checkpoint("Drawing", number / len(shown))
        pair: Any = cells[number].subgridspec(2, 1, height_ratios=(3, 1), hspace=0).subplots(sharex=True)
        _draw(pair[0], pair[1], plot, plots.colours, logarithmic)
    entries: list[tuple[Any, str]] = [(Line2D([], [], **_POINTS), "Data")]
    names = shortened_together(list(plots.colours), 24)
    entries += [
        (Patch(color=colour), name) for name, colour in zip(names, plots.colours.values(), strict=True)
    ]
    entries.append((Patch(**_HATCHED), STATISTICAL))
    if plots.wide_band:
        entries.append((Patch(**_WIDE), plots.wide_band))
    figure.legend(
        *zip(*entries, strict=True), loc="outside lower center", ncols=max(2 * across, 3), frameon=False
    )
    note = " ".join([plots.scaling, *plots.changes[:3]])
    if not chosen and len(shown) < len(plots.columns):
        note += f" These are the {len(shown)} of {len(plots.columns)} columns that agree worst."
    lines = f"{shortened(plots.table_name, 50)} against {shortened(plots.reference_name, 60)}", note
    figure.suptitle("\n".join(textwrap.fill(line, int(12 * across * width)) for line in lines), fontsize=10)
    return figure
