"""A peak as a figure: its spectrum over the background, the pulls, and the local p-value along the column."""

from typing import Any

from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ranbox_gui.cuts.box import Box
from ranbox_gui.display.figure_choices import FigureChoices
from ranbox_gui.display.histogram import axis_title
from ranbox_gui.display.peak_plot import (
    BACKGROUND,
    CAVEAT,
    COUNTED,
    DATA,
    LOCAL_P,
    PULL,
    WINDOW,
    peak_plot,
)
from ranbox_gui.display.projection import ALL_ROWS, IN_BOX
from ranbox_gui.export.sheet import POINTS, Sheet, legible
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened
from ranbox_gui.searches.result import Result

_WINDOW: Any = {"color": to_rgba(IN_BOX, 0.18), "linewidth": 0}
_BACKGROUND: Any = {"fill": True, "facecolor": to_rgba(ALL_ROWS, 0.25), "edgecolor": ALL_ROWS, "linewidth": 1}
_AXIS_INCHES = 0.7
"""So much of a plot's width goes to the labels on its left."""


def peak_figure(result: Result, box: Box, name: str, choices: FigureChoices, monitor: Monitor) -> Figure:
    """It must be made and saved within `styled`."""
    plot = peak_plot(result, box, monitor)
    picture = plot.picture
    caption = f"{plot.headline}. {shortened(plot.cuts, 330)}. {plot.how_sure} {CAVEAT}"
    sheet = Sheet(
        choices.size,
        (8.25, 3.6),
        choices.title or shortened(name or result.table.name, 90),
        {DATA: Line2D([], [], **POINTS), BACKGROUND: Patch(**_BACKGROUND), WINDOW: Patch(**_WINDOW)},
        caption if choices.layers is None or "caption" in choices.layers else "",
    )
    cells, (width, _) = sheet.grid(2, (1.1, 1), (1.8, 1.6))
    pair: Any = cells[0].subgridspec(2, 1, height_ratios=(3, 1), hspace=0).subplots(sharex=True)
    (spectrum, pulls), scan = pair, sheet.figure.add_subplot(cells[1])
    for axes in (spectrum, pulls, scan):
        axes.axvspan(*picture.window, **_WINDOW)
        axes.spines[:].set_visible(True)
        axes.tick_params(direction="in", top=True, right=axes is not scan)
    spectrum.stairs(picture.expected, picture.edges, **_BACKGROUND)
    lower, upper = plot.errors
    errors = [picture.counts - lower, upper - picture.counts]
    spectrum.errorbar(plot.centres, picture.counts, errors, elinewidth=0.8, **POINTS)
    spectrum.set(ylim=(0, plot.top), ylabel=choices.counts_label or COUNTED)
    spectrum.locator_params("y", integer=True)
    pulls.stairs(plot.pulls, picture.edges, fill=True, color="0.35")
    pulls.axhline(0, color="black", linewidth=0.6)
    pulls.set(ylim=plot.pull_limits, ylabel=PULL)

    for place, text in plot.sigma_lines:
        scan.axhline(place, color="0.6", linewidth=0.6, linestyle="--")
        scan.text(1.01, place, text, transform=scan.get_yaxis_transform(), va="center", color="0.35", size=8)
    scan.plot(picture.places, plot.log_p, color="black", linewidth=1.2)
    scan.set_yticks(*zip(*plot.log_p_ticks, strict=True))
    scan.set(ylim=(plot.log_p_floor, 0), ylabel=LOCAL_P)

    label, unit = choices.label(picture.column), choices.units.get(picture.column, plot.unit)
    for axes, (low, high) in ((pulls, picture.edges[[0, -1]]), (scan, plot.scanned_ends)):
        axes.set_xticks(*legible(plot.ticks(low, high), high - low, width - _AXIS_INCHES))
        axes.set_xlim(low, high)
        axes.set_xlabel(axis_title(shortened(label, 40), unit), loc="right")
    return sheet.figure
