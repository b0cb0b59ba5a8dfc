"""What all figures share: their style, and a sheet with a title above the plots and a key and caption below."""

import math
import textwrap
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.projection import spaced
from ranbox_gui.errors import InputError

CM_PER_INCH = 2.54
TEXT, SMALL, _KEY, _TITLE = 9, 7.5, 8.5, 11
"""Sizes of type, in points."""
_MARGIN = 0.08
_STYLE: Any = {
    "font.size": TEXT,
    "axes.titlesize": TEXT,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-3, 5),
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    # A dollar sign in a column's name is no formula.
    "text.parse_math": False,
    "text.usetex": False,
}
_drawing = threading.RLock()
"""matplotlib's settings are global, so threads take turns."""
POINTS: Any = {"color": "black", "marker": "o", "markersize": 3, "linestyle": "none"}
HATCHED: Any = {"facecolor": "none", "edgecolor": "0.3", "hatch": "//////", "linewidth": 0}
Size = tuple[float, float]
"""A width and a height in inches."""


@contextmanager
def styled() -> Iterator[None]:
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def letters(inches: float, points: float = TEXT) -> int:
    """About how many letters fit into a length."""
    return max(int(inches * 72 / (0.56 * points)), 4)


def _lines(text: str, most: int) -> list[str]:
    return [part for line in text.splitlines() for part in textwrap.wrap(line, most)]


def _key_columns(labels: Sequence[str], inches: float) -> int:
    """As many columns as fit, each as wide as its longest label and a symbol."""
    for rows in range(1, len(labels)):
        columns = np.array_split([len(label) for label in labels], math.ceil(len(labels) / rows))
        if sum(max(each) + 6 for each in columns) <= letters(inches, _KEY):
            return len(columns)
    return 1


def legible(ticks: Ticks, span: float, inches: float) -> tuple[list[float], list[str]]:
    """The places and labels of those ticks that fit side by side on an axis."""
    kept = spaced(ticks, lambda text: span * (len(text) + 1) / letters(inches, 8))
    return [place for place, _ in kept], [text for _, text in kept]


def boxed(axes: Any) -> None:
    """Gives a plot the closed frame and the inward ticks of particle physics."""
    axes.spines[:].set_visible(True)
    axes.tick_params(which="both", direction="in", top=True, right=True)


class Sheet:
    """A figure of the `chosen` size in centimetres, or else one that leaves `wanted` inches for its plots."""

    def __init__(
        self, chosen: Sequence[float] | None, wanted: Size, title: str, key: Mapping[str, Any], caption: str
    ) -> None:
        width = chosen[0] / CM_PER_INCH if chosen else wanted[0]
        line = width - 2 * _MARGIN
        above, below = _lines(title, letters(line, _TITLE)), _lines(caption, letters(line, SMALL))
        across = _key_columns(list(key), line)
        top = _MARGIN + len(above) * 1.3 * _TITLE / 72
        captioned = _MARGIN + len(below) * 1.3 * SMALL / 72
        bottom = captioned + (0.06 + math.ceil(len(key) / across) * 1.55 * _KEY / 72 if key else 0)
        height = chosen[1] / CM_PER_INCH if chosen else wanted[1] + top + bottom
        self.figure = Figure((width, height))
        self.room: Size = width, height - top - bottom
        self.bottom = bottom
        """How many inches lie below the plots."""
        self.figure.suptitle("\n".join(above), y=1 - _MARGIN / height, size=_TITLE).set_in_layout(False)
        self.figure.text(
            _MARGIN / width, _MARGIN / height, "\n".join(below), size=SMALL, color="0.25", va="bottom"
        )
        if key:
            self.figure.legend(
                list(key.values()),
                list(key),
                loc="lower center",
                bbox_to_anchor=(0.5, captioned / height),
                ncols=across,
                fontsize=_KEY,
                frameon=False,
                borderaxespad=0,
                columnspacing=1.3,
                handlelength=1.6,
            )

    def require(self, size: Size, least: Size) -> None:
        """Refuses plots that would be too small for their labels."""
        if size[0] < least[0] or size[1] < least[1]:
            raise InputError(
                "The plots do not fit a figure of this size. Make it larger, or leave out some columns or the caption."
            )

    def grid(self, count: int, usual: Size, least: Size) -> tuple[Any, Size]:
        """Cells for so many plots, as near to the `usual` shape as the room allows, and the size of one."""

        def cell(across: int) -> Size:
            return self.room[0] / across, self.room[1] / math.ceil(count / across)

        def merit(across: int) -> tuple[bool, float]:
            width, height = cell(across)
            return width >= least[0] and height >= least[1], min(width / usual[0], height / usual[1])

        across, height = max(range(1, count + 1), key=merit), self.figure.get_figheight()
        self.require(cell(across), least)
        self.figure.set_layout_engine("constrained", rect=(0, self.bottom / height, 1, self.room[1] / height))
        return self.figure.add_gridspec(math.ceil(count / across), across), cell(across)
