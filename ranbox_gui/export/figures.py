"""Figures for publication, drawn with matplotlib and no display."""

import io
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ranbox_gui.atomic import buffered, check_suffix
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.captions import box_caption, finding_title, significance_caption
from ranbox_gui.display.figure_choices import HISTOGRAMS, PAIRS, SIGNIFICANCE, FigureChoices, with_given
from ranbox_gui.display.layers import IN_PAIRS, available
from ranbox_gui.display.null_plot import FIT, null_plot
from ranbox_gui.display.projection import FAILING, IN_BOX, Projector
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.errors import InputError
from ranbox_gui.export.histogram_figure import STYLES, histogram_figure
from ranbox_gui.export.pair_figure import pair_figure
from ranbox_gui.export.sheet import CM_PER_INCH, Sheet, styled
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened
from ranbox_gui.searches.result import Record, Result

__all__ = ["FigureChoices", "styled"]

SUFFIXES = (".png", ".svg", ".pdf")


def box_figure(
    projector: Projector, box: Box, title: str, choices: FigureChoices, monitor: Monitor, caption: str = ""
) -> Figure:
    """The figure of a box. It must be made and saved within `styled`."""
    every = [*box.cuts, *(Cut.open(name) for name in choices.extra_columns)]
    cuts = [cut for cut in every if cut.column not in choices.hidden]
    if len(cuts) < (2 if choices.pairs else 1):
        if len(cuts) < len(every):
            raise InputError("Too few columns are ticked for that figure. Tick more in its preview.")
        raise InputError("This box has too few cuts for that figure.")
    has_caption = "caption" in choices.layers_of(PAIRS if choices.pairs else HISTOGRAMS)
    if has_caption and (unseen := [str(cut) for cut in box.cuts if cut.column in choices.hidden]):
        caption = f"The box also has these cuts: {'; '.join(unseen)}. {caption}"
    texts = choices.title or shortened(title, 120), caption if has_caption else ""
    return (pair_figure if choices.pairs else histogram_figure)(projector, box, cuts, texts, choices, monitor)


def finding_figure(
    result: Result,
    box: Box,
    name: str,
    choices: FigureChoices,
    monitor: Monitor,
    projector: Projector | None = None,
) -> Figure:
    """A `projector` of this result saves sorting its columns again."""
    title, caption = finding_title(result, box, name), box_caption(box, result)
    return box_figure(projector or Projector(result.scorer), box, title, choices, monitor, caption)


def customised_figure(
    result: Result, box: Box, name: str, choices: FigureChoices, given: Mapping[str, Any], monitor: Monitor
) -> Figure:
    """A finding's figure with further choices from Python or the command. One that cannot apply is refused."""
    projector = Projector(result.scorer)
    layers = available(projector, RowSets.of(result.scorer, box))
    columns = [*result.table.names, *result.space.names]
    choices = with_given(choices, layers & IN_PAIRS if choices.pairs else layers, columns, given)
    return finding_figure(result, box, name, choices, monitor, projector)


def significance_figure(record: Record, choices: FigureChoices | None = None) -> Figure:
    if (plot := null_plot(record)) is None:
        raise InputError("This run has no pseudo-experiments to draw. Run some first (--toys 99).")
    choices = choices or FigureChoices()
    fit: Any = {"linestyle": "--", "color": FAILING}
    data: Any = {"color": IN_BOX, "linewidth": 2.5}
    key: dict[str, Any] = {"Pseudo-experiments": Patch(**STYLES["all"])}
    if plot.fit is not None:
        key[FIT] = Line2D([], [], **fit)
    key[plot.data_label.capitalize()] = Line2D([], [], **data)
    caption = (
        significance_caption(record, int(plot.counts.sum()))
        if "caption" in choices.layers_of(SIGNIFICANCE)
        else ""
    )
    sheet = Sheet(choices.size, (8.25, 3.4), choices.title or shortened(record.table.name, 90), key, caption)
    axes: Any = sheet.figure.add_subplot(sheet.grid(1, (1, 1), (1.5, 1.1))[0][0])
    axes.stairs(plot.counts, plot.edges, **STYLES["all"])
    if plot.fit is not None:
        axes.plot(*plot.fit, **fit)
    axes.axvline(plot.data_at, **data)
    axes.set(xlim=plot.ends, ylim=(0, 1.15 * plot.counts.max()))
    axes.set(xlabel=choices.label(plot.axis_title), ylabel=choices.counts_label or "Pseudo-experiments")
    return sheet.figure


def save_figure(draw: Callable[[], Figure], path: Path) -> None:
    suffix = check_suffix(path, SUFFIXES)
    with styled(), buffered(path) as buffer:
        draw().savefig(buffer, format=suffix[1:], dpi=300)


def preview(draw: Callable[[], Figure], width: int) -> tuple[bytes, tuple[float, float]]:
    """The figure as a PNG that is `width` pixels wide, and its size in centimetres."""
    with styled():
        figure, picture = draw(), io.BytesIO()
        figure.savefig(picture, format="png", dpi=width / figure.get_figwidth())
    return picture.getvalue(), (CM_PER_INCH * figure.get_figwidth(), CM_PER_INCH * figure.get_figheight())


def for_notebook(draw: Callable[[], Figure]) -> Figure:
    """The figure laid out in our style, and able to show itself where pyplot was never started."""
    with styled():
        figure = draw()
        figure.draw_without_rendering()
    vars(figure)["_repr_png_"] = lambda: preview(lambda: figure, round(100 * figure.get_figwidth()))[0]
    return figure


def write_figure(
    result: Result, box: Box, name: str, path: Path, choices: FigureChoices, monitor: Monitor
) -> None:
    save_figure(lambda: finding_figure(result, box, name, choices, monitor), path)
