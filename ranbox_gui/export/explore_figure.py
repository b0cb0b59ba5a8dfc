"""What the Explore tab shows, as a figure for a talk."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from ranbox_gui.display.explore.picture import ALL, BOX, COLOURS, REFERENCE, Key, Picture, Room, Side
from ranbox_gui.display.explore.plotting import picture_of
from ranbox_gui.display.explore.rulers import Ruler
from ranbox_gui.display.explore.sources import Marked, Sources
from ranbox_gui.display.explore.view import View
from ranbox_gui.display.figure_choices import EXPLORED, FigureChoices
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened

_USUAL_CM, _CM_PER_INCH = (20.0, 15.0), 2.54
_LINE = 1.3
"""The height of a line of text, as a multiple of its type size."""


@dataclass(frozen=True)
class Lettering:
    """What the user has changed in the figure."""

    title: str = ""
    """Without one, the title is the table's name."""
    labels: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    counts_label: str = ""
    size: Sequence[float] | None = None
    """The width and height in centimetres."""
    has_caption: bool = True

    @classmethod
    def of(cls, choices: FigureChoices) -> "Lettering":
        has_caption = "caption" in choices.layers_of(EXPLORED)
        return cls(
            choices.title, choices.labels, choices.units, choices.counts_label, choices.size, has_caption
        )

    @property
    def inches(self) -> tuple[float, float]:
        width, height = self.size or _USUAL_CM
        return width / _CM_PER_INCH, height / _CM_PER_INCH

    @property
    def points(self) -> float:
        """The type size. It can be read from the back of a room when the figure fills a slide."""
        return max(min(1.75 * self.inches[0], 3 * self.inches[1]), 7)

    def retitled(self, title: str, ruler: Ruler) -> str:
        name = ruler.column.name
        own = ruler.titled(self.labels.get(name) or name, self.units.get(name, ruler.column.unit))
        return shortened(own.join(title.rsplit(ruler.title, 1)), 50)


def _labels(ticks: list[tuple[float, str]], are_numbers: bool) -> tuple[list[float], list[str]]:
    texts = [f"−{text[1:]}" if are_numbers and text.startswith("-") else text for _, text in ticks]
    return [share for share, _ in ticks], texts


def _set_side(axis: Any, side: Side, lettering: Lettering) -> None:
    slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if side.is_slanted else {}
    axis.set_ticks(*_labels(side.ticks, side.span is None or not side.span.ruler.column.is_category), **slant)
    title = (
        lettering.retitled(side.title, side.span.ruler) if side.span else lettering.counts_label or side.title
    )
    axis.set_label_text(title, fontsize=lettering.points)


def _draw_bins(axes: Any, picture: Picture) -> list[Any]:
    assert picture.bins is not None
    handles = []
    for layer in picture.layers:
        along, heights = picture.bins.outline(layer)
        corners, colour = (along, heights) if picture.horizontal.span else (heights, along), COLOURS[layer]
        if layer in (ALL, BOX):
            fill = to_rgba(colour, 0.3 if layer == ALL else 0.85)
            handles += axes.fill(*corners, facecolor=fill, edgecolor=colour, label=picture.label(layer))
        else:
            handles += axes.plot(*corners, color=colour, linewidth=2, label=picture.label(layer))
    return handles


def _draw_pair(axes: Any, picture: Picture, type_size: float) -> list[Any]:
    handles: list[Any] = []
    if picture.image is not None:
        axes.imshow(picture.image, origin="lower", extent=(0, 1, 0, 1), aspect="auto", interpolation="none")
    for layer, points in picture.points.items():
        colour, is_ringed = COLOURS[layer], picture.is_ringed(layer)
        fill = to_rgba(colour, 0.8) if points.colours is None else points.colours / 255
        axes.scatter(
            points.x,
            points.y,
            (_LINE * type_size * picture.point_size(layer)) ** 2,
            facecolors="none" if is_ringed else fill,
            edgecolors=colour if is_ringed else "none",
            linewidths=0.8,
        )
        if points.colours is None:
            inside = "none" if is_ringed else colour
            handles.append(
                Line2D([], [], ls="", marker="o", color=colour, mfc=inside, label=picture.label(layer))
            )
    for line in picture.contours:
        axes.plot(*line.T, color=COLOURS[REFERENCE], linewidth=1.8)
    if picture.contours:
        handles.append(Line2D([], [], color=COLOURS[REFERENCE], label=picture.label(REFERENCE)))
    return handles


def _draw_key(axes: Any, key: Key, title: str, type_size: float) -> None:
    if key.names:
        patches = [Patch(color=colour / 255) for colour in key.colours[: len(key.names)]]
        names = [shortened(name, 20) for name in key.names]
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "alignment": "left", "frameon": False}
        axes.legend(
            patches, names, title=shortened(title, 26), fontsize=type_size, title_fontsize=type_size, **place
        )
        return
    bar = axes.inset_axes((1.025, 0, 0.035, 1), xticks=[])
    bar.imshow(np.asarray(key.colours[:, None]), origin="lower", extent=(0, 1, 0, 1), aspect="auto")
    bar.set_yticks(*_labels(key.ticks, True))
    bar.yaxis.set(ticks_position="right", label_position="right")
    bar.tick_params(labelsize=type_size)
    bar.spines[:].set_visible(True)
    bar.set_ylabel(title, fontsize=type_size)


def explore_figure(
    view: View, sources: Sources, marked: Marked, monitor: Monitor, lettering: Lettering | None = None
) -> Figure:
    lettering = lettering or Lettering()
    size, small = lettering.points, 0.88 * lettering.points
    width, height = (72 * inches / (_LINE * size) for inches in lettering.inches)
    picture = picture_of(view, sources, marked, Room(max(width - 8, 4), max(height - 7, 4)), False, monitor)
    figure = Figure(lettering.inches, layout="constrained")
    axes: Any = figure.add_subplot()
    handles = _draw_pair(axes, picture, size) if picture.bins is None else _draw_bins(axes, picture)
    for (left, right), (bottom, top) in picture.outlines:
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, linestyle="--"))
    if picture.outlines:
        handles.append(Line2D([], [], color="black", linewidth=1, linestyle="--", label="The box's cuts"))
    _set_side(axes.xaxis, picture.horizontal, lettering)
    _set_side(axes.yaxis, picture.vertical, lettering)
    axes.set_xlim((1, 0) if picture.horizontal.is_flipped else (0, 1))
    axes.set_ylim((1, 0) if picture.vertical.is_flipped else (0, 1))
    axes.spines[:].set_visible(True)
    axes.tick_params(labelsize=small)
    if (key := picture.key) is not None:
        title = (
            lettering.retitled(key.title, sources.laid(view.colour, view.scale).ruler)
            if view.colour
            else key.title
        )
        _draw_key(axes, key, title, small)
    figure.suptitle(
        textwrap.fill(lettering.title or sources.table.name, int(2 * width)), fontsize=1.15 * size
    )
    if lettering.has_caption:
        axes.set_title(textwrap.fill(picture.note, int(2.5 * width)), fontsize=0.78 * size, color="0.35")
    if len(picture.layers) > 1:
        lettered = sum(len(handle.get_label()) + 6 for handle in handles)
        across = max(min(len(handles), int(2.6 * width * len(handles) / lettered)), 1)
        figure.legend(
            handles=handles, loc="outside lower center", ncols=across, frameon=False, fontsize=small
        )
    return figure
