"""A peak as a figure: its spectrum over the background, the pulls, and the local p-value along the column."""

import textwrap
from typing import Any

from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from ranbox_gui.cuts.box import Box
from ranbox_gui.display.peak_plot import BACKGROUND, CAVEAT, DATA, LOCAL_P, PULL, WINDOW, PeakPlot, peak_plot
from ranbox_gui.display.projection import ALL_ROWS, IN_BOX
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened
from ranbox_gui.searches.result import Result

_POINTS: Any = {"color": "black", "marker": "o", "markersize": 3, "linestyle": "none", "elinewidth": 0.8}
_LETTERS_ACROSS = 115


def _label_column(axes: Any, plot: PeakPlot, low: float, high: float) -> None:
    axes.set_xticks(*zip(*plot.ticks(low, high), strict=True))
    axes.set_xlim(low, high)
    axes.set_xlabel(shortened(plot.picture.column, 40), loc="right")


def peak_figure(result: Result, box: Box, name: str, monitor: Monitor) -> Figure:
    """It must be made and saved within `styled`."""
    plot, title = peak_plot(result, box, monitor), name or result.table.name
    picture, figure = plot.picture, Figure((8.25, 4.8), layout="constrained")
    cells = figure.add_gridspec(1, 2, width_ratios=(5, 4))
    pair: Any = cells[0].subgridspec(2, 1, height_ratios=(3, 1), hspace=0).subplots(sharex=True)
    (spectrum, pulls), scan = pair, figure.add_subplot(cells[1])
    for axes in (spectrum, pulls, scan):
        axes.axvspan(*picture.window, color=to_rgba(IN_BOX, 0.18), linewidth=0, label=WINDOW)
        axes.spines[:].set_visible(True)
        axes.tick_params(direction="in", top=True, right=axes is not scan)
    shaded = {"fill": True, "facecolor": to_rgba(ALL_ROWS, 0.25), "edgecolor": ALL_ROWS, "linewidth": 1}
    spectrum.stairs(picture.expected, picture.edges, label=BACKGROUND, **shaded)
    lower, upper = plot.errors
    spectrum.errorbar(
        plot.centres, picture.counts, [picture.counts - lower, upper - picture.counts], label=DATA, **_POINTS
    )
    spectrum.set(ylim=(0, plot.top), ylabel="Rows in each bin")
    spectrum.locator_params("y", integer=True)
    pulls.stairs(plot.pulls, picture.edges, fill=True, color="0.35")
    pulls.axhline(0, color="black", linewidth=0.6)
    pulls.set(ylim=plot.pull_limits, ylabel=PULL)
    _label_column(pulls, plot, picture.edges[0], picture.edges[-1])

    for place, text in plot.sigma_lines:
        scan.axhline(place, color="0.6", linewidth=0.6, linestyle="--")
        scan.text(1.01, place, text, transform=scan.get_yaxis_transform(), va="center", color="0.35", size=8)
    scan.plot(picture.places, plot.log_p, color="black", linewidth=1.2)
    scan.set_yticks(*zip(*plot.log_p_ticks, strict=True))
    scan.set(ylim=(plot.log_p_floor, 0), ylabel=LOCAL_P)
    _label_column(scan, plot, *plot.scanned_ends)

    figure.legend(*spectrum.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    lines = shortened(title, 90), plot.headline, shortened(plot.cuts, 330), plot.how_sure, CAVEAT
    figure.suptitle("\n".join(textwrap.fill(line, _LETTERS_ACROSS) for line in lines), fontsize=9)
    return figure
