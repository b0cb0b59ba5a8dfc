"""A box's plots as figures for publication, drawn with matplotlib and no display."""

import io
import itertools
import math
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle, StepPatch

from ranbox_gui.atomic import buffered, check_suffix
from ranbox_gui.cuts.box import BY_HAND, SHIFT, Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import verdicts, wording
from ranbox_gui.display.histogram import STRIPS, Binning, Histogram, strip_limits
from ranbox_gui.display.null_plot import FIT, null_plot
from ranbox_gui.display.projection import (
    ALL_ROWS,
    EXPECTED,
    EXPECTED_ERROR,
    FAILING,
    IN_BOX,
    REFERENCE,
    Projector,
    spaced,
)
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened, shortened_together
from ranbox_gui.searches.result import Record, Result

SUFFIXES = (".png", ".svg", ".pdf")
_LETTERS_ACROSS = 30
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-3, 5),
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    # A dollar sign in a column's name is no formula.
    "text.parse_math": False,
    "text.usetex": False,
}
_SETS: dict[str, dict[str, Any]] = {
    "all": {"label": "All rows", "fill": True, "facecolor": to_rgba(ALL_ROWS, 0.25), "edgecolor": ALL_ROWS},
    "in_box": {"label": "In the box", "fill": True, "facecolor": to_rgba(IN_BOX, 0.85), "edgecolor": IN_BOX},
    "failing": {"label": "Fail only this cut", "hatch": "/////", "edgecolor": FAILING},
    "signal": {"label": "Labelled signal in the box", "edgecolor": "black"},
    "reference": {"label": "Reference, scaled", "edgecolor": REFERENCE, "linewidth": 1.4},
    "expected": {"label": "Expected", "edgecolor": EXPECTED, "linewidth": 1.4},
}
_BAND: Any = {"facecolor": to_rgba(EXPECTED, 0.35), "linewidth": 0}


@dataclass(frozen=True)
class FigureChoices:
    pairs: bool = False
    binning: Binning = field(default_factory=Binning)
    strip: str = ""
    is_shift: bool = False
    unit_area: bool = False
    logarithmic: bool = True
    exactly_one: bool = False
    extra_columns: Sequence[str] = ()


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _draw_strip(axes: Any, histogram: Histogram, choices: FigureChoices) -> Any:
    """Returns the axes that are then lowest."""
    strip = choices.strip
    if (values := histogram.compared(strip)) is None:
        return axes
    level, is_sideways = 1 if strip == "ratio" else 0, histogram.bars is not None
    if is_sideways:
        cells = axes.get_subplotspec().subgridspec(1, 2, width_ratios=(2, 1))
    else:
        cells = axes.get_subplotspec().subgridspec(2, 1, height_ratios=(3, 1))
    axes.set_subplotspec(cells[0])
    beside = axes.figure.add_subplot(cells[1], **{"sharey" if is_sideways else "sharex": axes})
    steps = {
        "edges": histogram.edges,
        "fill": True,
        "orientation": "horizontal" if is_sideways else "vertical",
    }
    limits = strip_limits(strip, values, choices.is_shift)
    beside.stairs(np.nan_to_num(values, nan=level, posinf=limits[1]), baseline=level, color=IN_BOX, **steps)
    if (band := histogram.strip_band(strip)) is not None:
        beside.stairs(band[1], baseline=band[0], zorder=0, **steps, **_BAND)
    title = STRIPS[strip].replace(" / ", " /\n")
    if is_sideways:
        beside.axvline(level, color=EXPECTED, linewidth=1)
        beside.set(xlabel=title, xlim=limits)
        beside.tick_params(labelleft=False)
        return axes
    beside.axhline(level, color=EXPECTED, linewidth=1)
    beside.set_ylabel(title, size=7)
    beside.set_ylim(limits)
    axes.tick_params(labelbottom=False)
    return beside


def _draw_histogram(axes: Any, projector: Projector, cut: Cut, sets: RowSets, choices: FigureChoices) -> None:
    histogram = projector.histogram(cut, sets, choices.binning)
    heights = histogram.heights(choices.unit_area)
    counted_axis, scale = (axes.xaxis, axes.set_xscale) if histogram.bars else (axes.yaxis, axes.set_yscale)
    for key, style in _SETS.items():
        if key in heights and histogram.bars:
            axes.barh(
                range(len(heights[key])), heights[key], 0.75, **{"fill": False, "linewidth": 0.8, **style}
            )
        elif key in heights:
            axes.stairs(heights[key], histogram.edges, **{"linewidth": 0.8, **style})
    if (band := histogram.band(choices.unit_area)) is not None:
        low, high = np.maximum(band, 0)
        way: Any = "horizontal" if histogram.bars else "vertical"
        # Added as an artist, a band that reaches zero does not stretch a logarithmic axis.
        axes.add_artist(
            StepPatch(high, histogram.edges, baseline=low, orientation=way, label=EXPECTED_ERROR, **_BAND)
        )
    for place in histogram.cut_marks:
        if place is not None:
            axes.axvline(place, color="black", linestyle="--", linewidth=0.8, label="Cut")
    if choices.logarithmic:
        scale("log")
        counted_axis.set_major_formatter("{x:g}")
        counted_axis.set_minor_formatter("")
        (axes.set_xlim if histogram.bars else axes.set_ylim)(None if choices.unit_area else histogram.least)
    axes.set_title(shortened(wording.cut_title(cut), 34))
    counted_axis.set_label_text("Density" if choices.unit_area else histogram.counted.capitalize())
    if histogram.bars:
        axes.set_yticks(
            range(len(histogram.bars.labels)), shortened_together(histogram.bars.labels, 16), size=8
        )
        axes.invert_yaxis()
        _draw_strip(axes, histogram, choices)
        return
    axes = _draw_strip(axes, histogram, choices)
    if histogram.ticks:
        letter = np.ptp(histogram.edges) / _LETTERS_ACROSS
        axes.set_xticks(*zip(*spaced(histogram.ticks, lambda text: letter * (len(text) + 1)), strict=True))
    axes.set_xlabel(shortened(histogram.title, 36))


def _short_ticks(ticks: Sequence[tuple[float, str]]) -> list[tuple[float, str]]:
    names = shortened_together([text for _, text in ticks], 10)
    return [(place, name) for (place, _), name in zip(ticks, names, strict=True)]


def _draw_pair(axes: Any, projector: Projector, pair: Any, sets: RowSets, choices: FigureChoices) -> None:
    scatter = projector.scatter(pair[0], pair[1], sets, choices.exactly_one, scale=choices.binning.scale)
    pixels = np.full((*scatter.density.shape, 4), to_rgba(ALL_ROWS))
    pixels[..., 3] = scatter.shading().T
    axes.imshow(pixels, origin="lower", extent=(0, 1, 0, 1), interpolation="nearest")
    failing = "Fail only one of the cuts shown" if choices.exactly_one else "Fail only the cuts shown"
    axes.plot(
        *scatter.points["failing"], "x", color=FAILING, markersize=2.5, markeredgewidth=0.6, label=failing
    )
    axes.plot(
        *scatter.points["in_box"], "o", color=IN_BOX, markersize=2, markeredgewidth=0, label="In the box"
    )
    for (left, right), (bottom, top) in scatter.tiles:
        style: Any = {"fill": False, "lw": 0.8, "label": "The box", "zorder": 3, "clip_on": False}
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, **style))
    along, upwards = map(_short_ticks, scatter.ticks)
    for axis, ticks in (
        (axes.xaxis, spaced(along, lambda text: 0.065 * (len(text) + 1))),
        (axes.yaxis, spaced(upwards, lambda _: 0.11)),
    ):
        axis.set_ticks([place for place, _ in ticks], [text for _, text in ticks])
    across, up = (shortened(cut.column, 20) for cut in pair)
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel=across, ylabel=up)
    axes.set_title("sampled" if scatter.sampled else "", loc="right", fontsize=7)


def box_figure(
    projector: Projector, box: Box, title: str, choices: FigureChoices, monitor: Monitor, how_sure: str = ""
) -> Figure:
    """The figure of a box. It must be made and saved within `styled`."""
    cuts = [*box.cuts, *(Cut.open(name) for name in choices.extra_columns)]
    panels: list[Any] = list(itertools.combinations(cuts, 2)) if choices.pairs else cuts
    if not panels:
        raise InputError("This box has too few cuts for that figure.")
    across = min(len(panels), math.ceil(math.sqrt(1.4 * len(panels))) if choices.pairs else 3)
    down, (width, height) = math.ceil(len(panels) / across), (1.9, 1.85) if choices.pairs else (2.75, 2.2)
    if box.shelf == SHIFT and not choices.pairs:
        # A shift is seen only in the ratio, and its one panel has the page's width.
        choices, height = replace(choices, strip=choices.strip or "ratio", is_shift=True), height + 1
    if choices.strip:
        height += 0.6
    figure = Figure((max(across * width, 8.25), down * height + 0.9), layout="constrained")
    sets = RowSets.of(projector.scorer, box)
    entries = {"All rows": Patch(color=to_rgba(ALL_ROWS, 0.3))}
    for number, panel in enumerate(panels, 1):
        monitor.checkpoint("Drawing", number / len(panels))
        axes = figure.add_subplot(down, across, number)
        (_draw_pair if choices.pairs else _draw_histogram)(axes, projector, panel, sets, choices)
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=len(entries) if len(entries) < 6 else 4,
        frameon=False,
        markerscale=2,
    )
    ranks = " (axes are ranks)" if choices.pairs and choices.binning.scale == "copula" else ""
    figure.suptitle("\n".join([shortened(title, 90) + ranks, *textwrap.wrap(how_sure, 110)]), fontsize=10)
    return figure


def how_sure(box: Box, record: Record) -> str:
    has_p = box.p_global is not None or box.p_holdout is not None
    return verdicts.explanation(box, record) if has_p else ""


def finding_figure(result: Result, box: Box, name: str, choices: FigureChoices, monitor: Monitor) -> Figure:
    made = ""
    if box.copy:
        made = " (drawn by hand)" if box.search == BY_HAND else " (edited)"
    title = f"{name or result.table.name}{made}: {wording.headline(box)}"
    return box_figure(Projector(result.scorer), box, title, choices, monitor, how_sure(box, result))


def significance_figure(record: Record) -> Figure:
    if (plot := null_plot(record)) is None:
        raise InputError("This run has no pseudo-experiments to draw. Run some first (--toys 99).")
    figure = Figure((8.25, 4.2), layout="constrained")
    axes: Any = figure.add_subplot(xlim=plot.ends, xlabel=plot.axis_title, ylabel="Pseudo-experiments")
    axes.stairs(plot.counts, plot.edges, **_SETS["all"] | {"label": "Pseudo-experiments"})
    if plot.fit is not None:
        axes.plot(*plot.fit, "--", color=FAILING, label=FIT)
    axes.axvline(plot.data_at, color=IN_BOX, linewidth=2.5, label=plot.data_label.capitalize())
    axes.set_ylim(0, 1.15 * plot.counts.max())
    lines = [shortened(record.table.name, 90), *verdicts.summary(record)[1:2]]
    figure.suptitle("\n".join(part for line in lines for part in textwrap.wrap(line, 110)), fontsize=10)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def save_figure(draw: Callable[[], Figure], path: Path) -> None:
    suffix = check_suffix(path, SUFFIXES)
    with styled(), buffered(path) as buffer:
        draw().savefig(buffer, format=suffix[1:], dpi=300)


def preview(draw: Callable[[], Figure], width: int) -> bytes:
    """The figure as a PNG that is `width` pixels wide."""
    with styled():
        figure, picture = draw(), io.BytesIO()
        figure.savefig(picture, format="png", dpi=width / figure.get_figwidth())
    return picture.getvalue()


def for_notebook(draw: Callable[[], Figure]) -> Figure:
    """The figure laid out in our style, and able to show itself where pyplot was never started."""
    with styled():
        figure = draw()
        figure.draw_without_rendering()
    vars(figure)["_repr_png_"] = lambda: preview(lambda: figure, round(100 * figure.get_figwidth()))
    return figure


def write_figure(
    result: Result, box: Box, name: str, path: Path, choices: FigureChoices, monitor: Monitor
) -> None:
    save_figure(lambda: finding_figure(result, box, name, choices, monitor), path)
