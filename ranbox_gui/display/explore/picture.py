"""A plot of the Explore tab, ready to draw. Positions are shares of the frame, from 0 to 1."""

from dataclasses import dataclass, field

import numpy as np

from ranbox_gui.display import projection
from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.explore.rulers import Stretch
from ranbox_gui.display.explore.span import Span
from ranbox_gui.display.explore.view import View

ALL, BOX, REFERENCE, SELECTED = "all", "in_box", "reference", "selected"
COLOURS = {
    ALL: projection.ALL_ROWS,
    BOX: projection.IN_BOX,
    REFERENCE: projection.REFERENCE,
    SELECTED: projection.SELECTED,
}
LABELS = {ALL: "All rows", BOX: "In the box", REFERENCE: "Reference", SELECTED: "Selected"}
_BELOW = -0.02


@dataclass(frozen=True)
class Room:
    """The size of the frame, in lines of text. It decides how many ticks and categories fit."""

    width: float = 32.0
    height: float = 20.0


@dataclass(frozen=True, eq=False)
class Side:
    title: str
    ticks: Ticks
    is_flipped: bool = False
    span: Span | None = None
    """The column that runs along it, or None for an axis of counts."""
    is_slanted: bool = False
    """Whether its labels are names, too long to stand side by side."""


@dataclass(frozen=True, eq=False)
class Key:
    """What the colours mean: a bar of `colours` with ticks from 0 to 1, or a name for each of them."""

    title: str
    colours: np.ndarray
    """Red, green and blue from 0 to 255, in rows."""
    ticks: Ticks = field(default_factory=list)
    names: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Points:
    x: np.ndarray
    y: np.ndarray
    colours: np.ndarray | None = None
    """Each point's red, green and blue, unless all have their layer's colour."""


@dataclass(frozen=True, eq=False)
class Bins:
    """A histogram's bins. They lie along whichever side has the column."""

    starts: np.ndarray
    ends: np.ndarray
    counts: dict[str, np.ndarray]
    heights: dict[str, np.ndarray]

    def outline(self, layer: str) -> tuple[np.ndarray, np.ndarray]:
        """The corners of a layer's steps. Across a gap and over an empty bin, the line runs below the frame."""
        heights = np.where(self.heights[layer] > 0, self.heights[layer], _BELOW)
        along = np.transpose([self.starts, self.starts, self.ends, self.ends])
        up = np.transpose([np.full(len(heights), _BELOW), heights, heights, np.full(len(heights), _BELOW)])
        has_gap = np.r_[True, self.starts[1:] - self.ends[:-1] > 1e-6, True]
        always = np.ones(len(heights), bool)
        kept = np.transpose([has_gap[:-1], always, always, has_gap[1:]])
        return along[kept], up[kept]


@dataclass(frozen=True, eq=False)
class Picture:
    view: View
    horizontal: Side
    vertical: Side
    spans: list[Span]
    """The span of each of the view's columns."""
    layers: list[str]
    """The sets of rows that are drawn, the lowest first."""
    shown: int
    """How many rows are in the frame."""
    note: str
    """A sentence that says how many rows are shown, and what became of the others."""
    outlines: list[tuple[Stretch, Stretch]]
    """The parts of the frame that pass the box's cuts on these columns."""
    bins: Bins | None = None
    counts: np.ndarray | None = None
    """The rows in each cell, as (up, across), where they are too many for points."""
    image: np.ndarray | None = None
    """The red, green, blue and opacity of those cells."""
    points: dict[str, Points] = field(default_factory=dict)
    contours: list[np.ndarray] = field(default_factory=list)
    """Lines of equal density of the reference, each as (points, 2)."""
    key: Key | None = None

    def is_ringed(self, layer: str) -> bool:
        """Rings leave the colour of a row to be seen, and tell the layers apart by shape."""
        return layer in (SELECTED, REFERENCE) or (layer != self.layers[0] and self.view.colour is not None)

    def point_size(self, layer: str) -> float:
        """The width of a layer's points, in lines of text. The fewer they are, the larger."""
        count = self.shown if self.image is None else 4 * len(self.points[layer].x)
        size = float(np.interp(count, [30, 300, 2500], [0.4, 0.27, 0.19]))
        return size + {SELECTED: 0.3, REFERENCE: 0.05}.get(layer, 0.15 if self.is_ringed(layer) else 0.0)

    def label(self, layer: str) -> str:
        if layer != REFERENCE:
            return LABELS[layer]
        if self.contours:
            return "Reference (50%, 90%)"
        return "Reference, scaled" if self.bins else "Reference"
