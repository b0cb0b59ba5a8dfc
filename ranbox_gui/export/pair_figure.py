"""A box's pairs as a figure: a triangle of scatterplots that share their axes, with histograms on its diagonal."""

import textwrap
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.figure_choices import PAIRS, FigureChoices
from ranbox_gui.display.histogram import Histogram, axis_title
from ranbox_gui.display.layers import IN_PAIRS, ON_DIAGONAL, available, is_dwarfed
from ranbox_gui.display.projection import (
    ALL_ROWS,
    EXPECTED,
    FAILING,
    IN_BOX,
    MOST_MARKERS,
    Projector,
    Scatter,
    closed,
    shared_scale,
    shared_ticks,
    spaced,
    surroundings,
)
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.export.histogram_figure import cut_title, draw_layers
from ranbox_gui.export.sheet import SMALL, TEXT, Sheet, legible, letters
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened, shortened_together

_FAILING: Any = {"color": FAILING, "marker": "x", "markersize": 2.5, "markeredgewidth": 0.6, "ls": "none"}
_IN_BOX: Any = {"color": IN_BOX, "marker": "o", "markersize": 2.2, "markeredgewidth": 0, "ls": "none"}
_OUTLINE: Any = {"fill": False, "lw": 0.8, "zorder": 3}
_GAP, _ABOVE, _BELOW, _RIGHT = 0.05, 0.3, 0.62, 0.2
"""Inches between the plots, and around the triangle."""
_PADDING = 0.02


def _draw_scatter(axes: Any, scatter: Scatter, layers: Collection[str]) -> None:
    if "all" in layers:
        pixels = np.full((*scatter.density.shape, 4), to_rgba(ALL_ROWS))
        pixels[..., 3] = scatter.shading().T
        axes.imshow(pixels, origin="lower", extent=(0, 1, 0, 1), interpolation="nearest", aspect="auto")
    for key, style in (("failing", _FAILING), ("in_box", _IN_BOX)):
        if key in layers:
            axes.plot(*scatter.points[key], **style)
    for (left, right), (bottom, top) in scatter.tiles if "cut" in layers else ():
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, **_OUTLINE))


def _draw_diagonal(axes: Any, histogram: Histogram, layers: frozenset[str], logarithmic: bool) -> None:
    draw_layers(axes, histogram, layers & (ON_DIAGONAL | {"cut"}), False)
    if logarithmic and axes.dataLim.y1 > histogram.least:
        axes.set_yscale("log")
        axes.minorticks_off()
    axes.set_ylim(histogram.least if axes.get_yscale() == "log" else 0)
    axes.spines["left"].set_visible(False)


def _key(layers: Collection[str], exactly_one: bool) -> dict[str, Any]:
    failing = "Fail only one of the cuts shown" if exactly_one else "Fail only the cuts shown"
    symbols = {
        "in_box": ("In the box", Line2D([], [], **_IN_BOX | {"markersize": 5})),
        "failing": (failing, Line2D([], [], **_FAILING | {"markersize": 5})),
        "expected": ("Expected", Line2D([], [], color=EXPECTED, lw=1.4)),
        "all": ("All rows", Patch(color=to_rgba(ALL_ROWS, 0.3))),
        "cut": ("The box", Patch(**_OUTLINE)),
    }
    return dict(symbol for name, symbol in symbols.items() if name in layers)


def _ticks_within(ticks: Ticks, ends: tuple[float, float]) -> Ticks:
    """Ticks at the very ends are left out, since they would run into those of the next plot."""
    margin = 0.04 * (ends[1] - ends[0])
    names = shortened_together([text for _, text in ticks], 10)
    named = [(place, name) for (place, _), name in zip(ticks, names, strict=True)]
    return [tick for tick in named if ends[0] + margin < tick[0] < ends[1] - margin]


def _one_above_another(ticks: Ticks, span: float, inches: float) -> tuple[list[float], list[str]]:
    kept = spaced(ticks, lambda _: span * 1.3 * SMALL / 72 / inches)
    return [place for place, _ in kept], [text for _, text in kept]


def _wrapped(labels: Sequence[str], inches: float) -> list[str]:
    """Labels on at most two lines of this length. Those that have no spaces are shortened so as still to differ."""
    most = letters(inches, 8)
    lines = [textwrap.wrap(label, most, break_long_words=False) for label in labels]
    return [
        "\n".join(parts) if len(parts) <= 2 and all(len(part) <= most for part in parts) else short
        for parts, short in zip(lines, shortened_together(labels, most), strict=True)
    ]


def pair_figure(
    projector: Projector,
    box: Box,
    cuts: Sequence[Cut],
    texts: tuple[str, str],
    choices: FigureChoices,
    monitor: Monitor,
) -> Figure:
    """`texts` are the title and the caption. The plots are placed by hand, as a layout engine is slow on so many."""
    sets, count, scale = RowSets.of(projector.scorer, box), len(cuts), shared_scale(choices.binning.scale)
    layers = choices.layers_of(PAIRS) & IN_PAIRS & available(projector, sets)
    axes_of = [projector.axis(cut.column, scale) for cut in cuts]
    ends = [
        surroundings(closed(axis, cut)) if choices.binning.zoomed else (-_PADDING, 1 + _PADDING)
        for axis, cut in zip(axes_of, cuts, strict=True)
    ]
    ticks = [
        _ticks_within(shared_ticks(axis, cut, scale, end), end)
        for axis, cut, end in zip(axes_of, cuts, ends, strict=True)
    ]
    units = [choices.units.get(cut.column, projector.unit(cut.column)) for cut in cuts]
    left = 0.55 + max((len(text) for each in ticks[1:] for _, text in each), default=0) * 0.6 * SMALL / 72

    notes = [texts[1]]
    if scale == "copula":
        notes.append("The axes are ranks, from 0% for a column's lowest value to 100% for its highest.")
    scatters = {}
    for row, cut in enumerate(cuts):
        monitor.checkpoint("Counting", row / count)
        for place, other in enumerate(cuts[:row]):
            scatters[row, place] = projector.scatter(other, cut, sets, choices.exactly_one, scale=scale)
    if any(each.sampled for each in scatters.values()):
        notes.append(f"A scatterplot marks at most {MOST_MARKERS:,} rows of each colour.")
    side = max(6.6 / count, 1.0)
    wanted = left + count * side + _RIGHT, count * side * (1 if count > 3 else 0.8) + _ABOVE + _BELOW
    sheet = Sheet(choices.size, wanted, texts[0], _key(layers, choices.exactly_one), " ".join(notes).strip())
    width, height = (sheet.room[0] - left - _RIGHT) / count, (sheet.room[1] - _ABOVE - _BELOW) / count
    sheet.require((width, height), (0.4, 0.35))

    figure, whole = sheet.figure, np.tile(sheet.figure.get_size_inches(), 2)
    names = [
        axis_title(choices.label(cut.column), "" if scale == "copula" else unit)
        for cut, unit in zip(cuts, units, strict=True)
    ]
    along, upwards = _wrapped(names, width), _wrapped(names, height)
    for row, cut in enumerate(cuts):
        for place in range(row + 1):
            monitor.checkpoint("Drawing", (row * (row + 1) + 2 * place) / (count * (count + 1)))
            corner = left + place * width, sheet.bottom + _BELOW + (count - 1 - row) * height
            axes: Any = figure.add_axes(tuple(np.array([*corner, width - _GAP, height - _GAP]) / whole))
            if place < row:
                _draw_scatter(axes, scatters[row, place], layers)
                axes.set_ylim(ends[row])
                axes.spines[:].set_visible(True)
            else:
                histogram = projector.diagonal(cut, sets, choices.binning)
                logarithmic = is_dwarfed(sets, [cut.column])
                _draw_diagonal(axes, histogram, layers, logarithmic)
                remarks = ["log counts" if logarithmic else "", histogram.tail_note(layers & ON_DIAGONAL)]
                room = letters((count - row) * width + _RIGHT - _GAP, SMALL)
                lines = textwrap.wrap(shortened(cut_title(cut, choices, units[row]), 2 * room), room)
                lines += (
                    textwrap.wrap(f"({said})", room) if (said := ", ".join(filter(None, remarks))) else []
                )
                axes.text(0, 1.03, "\n".join(lines), transform=axes.transAxes, size=SMALL, va="bottom")
            axes.spines[:].set_color("0.6")
            axes.set(xticks=[], yticks=[], xlim=ends[place])
            axes.tick_params(labelsize=SMALL - 0.5, length=2, pad=2)
            size = TEXT if min(width, height) > 1.4 else 8
            if row == count - 1:
                axes.set_xticks(*legible(ticks[place], ends[place][1] - ends[place][0], width))
                axes.set_xlabel(along[place], size=size)
                axes.xaxis.set_label_coords(0.5, -0.22 / (height - _GAP))
            if place == 0 < row:
                axes.set_yticks(*_one_above_another(ticks[row], ends[row][1] - ends[row][0], height))
                axes.set_ylabel(upwards[row], size=size)
                axes.yaxis.set_label_coords(-(left - 0.42) / (width - _GAP), 0.5)
    return figure
