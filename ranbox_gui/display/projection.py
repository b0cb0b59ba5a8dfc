"""What the plots of a box draw, as arrays. The window and exported figures share it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.sidebands import outer_spans
from ranbox_gui.display.axis import BINS, DENSITY_BINS, Axis
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.space.boxes import Box
from ranbox_gui.space.cuts import Cut

ALL_ROWS, IN_BOX, FAILING, SELECTED = "#0072B2", "#009E73", "#D55E00", "#CC33AA"
MOST_MARKERS = 1200
Marks = tuple[float | None, float | None]
_REMEMBERED_BOXES = 500
_NO_ROWS = np.arange(0)


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: np.ndarray
    counts: dict[str, np.ndarray]
    """For "all", "in_box", "failing", and "signal" and "selected" if there are such. End bins take overflow."""
    cut_marks: Marks
    title: str
    ticks: list[tuple[float, str]] | None

    def heights(self, unit_area: bool) -> dict[str, np.ndarray]:
        if not unit_area:
            return self.counts
        return {key: each / max(each.sum(), 1) / np.diff(self.edges) for key, each in self.counts.items()}


@dataclass(frozen=True, eq=False)
class Scatter:
    density: np.ndarray
    """(x bins, y bins): all the rows."""
    rows: dict[str, np.ndarray]
    """The drawn rows of "failing", "in_box" and "selected"."""
    points: dict[str, tuple[np.ndarray, np.ndarray]]
    sampled: bool
    spans: tuple[tuple[float, float], tuple[float, float]]

    def shading(self) -> np.ndarray:
        """Opacity from 0 to 1. A flat table is a pale wash, and a bin ten times denser is solid."""
        relative = self.density / max(self.density.mean(), 1.0)
        return np.asarray(np.minimum(0.25 * relative**0.6, 1.0))


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(np.int64)]


def closed(marks: Marks) -> tuple[float, float]:
    """In the copula, an open side reaches the end."""
    return marks[0] or 0.0, 1.0 if marks[1] is None else marks[1]


class Projector:
    """Keeps what all the boxes of one space have in common."""

    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        self._axes: dict[str, Axis] = {}
        self._densities: dict[tuple[str, str], np.ndarray] = {}
        self._measure = lru_cache(_REMEMBERED_BOXES)(scorer.measure)

    def axis(self, name: str) -> Axis:
        if name not in self._axes:
            self._axes[name] = Axis(self.scorer.space, name)
        return self._axes[name]

    def prepare(self, box: Box) -> None:
        """Does now the slow part of drawing a box for the first time."""
        for axis in (self.axis(cut.column) for cut in box.cuts):
            _ = axis.ascending, axis.is_whole, axis.copula_counts, axis.density_bin
        for cut in box.cuts:
            self.without(box, cut)

    def without(self, box: Box, cut: Cut) -> Box:
        others = tuple(each for each in box.cuts if each != cut)
        return self._measure(others, box.objective, box.search, box.subspace)

    def sidebands(self, box: Box) -> dict[str, Cut]:
        """The outer edges of the region that surrounds a box, by column."""
        space = self.scorer.space
        holding = [cut for cut in box.cuts if space.width(cut)]
        return {cut.column: cut for cut in space.cuts(outer_spans(space, holding, len(box.subspace)))}

    def histogram(
        self,
        cut: Cut,
        sets: RowSets,
        copula: bool,
        selected: np.ndarray = _NO_ROWS,
        edges: np.ndarray | None = None,
    ) -> Histogram:
        """`edges` keeps the bins of an earlier one."""
        axis = self.axis(cut.column)
        if copula:
            values, edges, everything = axis.copula, np.linspace(0, 1, BINS + 1), axis.copula_counts
        else:
            values, edges = axis.values, axis.bin_edges(cut, sets.in_box) if edges is None else edges
            everything = np.diff(
                np.searchsorted(axis.ascending, edges[1:-1]), prepend=0, append=len(axis.ascending)
            )
        highlighted = {
            "failing": sets.failing_only(cut.column),
            "in_box": sets.in_box,
            "signal": sets.signal_in_box,
        }
        counts = {"all": everything}
        for key, rows in (highlighted | {"selected": selected if len(selected) else None}).items():
            if rows is not None:
                found = np.sort(values[rows])
                counts[key] = np.diff(
                    np.searchsorted(found, np.r_[edges[1:-1], np.inf].astype(found.dtype)), prepend=0
                )
        overflows = axis.ascending[0] < edges[0] or axis.ascending[-1] > edges[-1]
        remark = " (rank)" if copula else " (tails in end bins)" if overflows else ""
        ticks = None if copula else axis.ticks(edges[0], edges[-1])
        return Histogram(edges, counts, axis.place_of(cut, copula), cut.column + remark, ticks)

    def scatter(
        self,
        across: Cut,
        up: Cut,
        sets: RowSets,
        exactly_one: bool,
        selected: np.ndarray = _NO_ROWS,
        most: int = MOST_MARKERS,
    ) -> Scatter:
        x, y, pair = self.axis(across.column), self.axis(up.column), (across.column, up.column)
        if pair not in self._densities:
            side = DENSITY_BINS + 1
            counts = np.bincount(x.density_bin * side + y.density_bin, minlength=side**2).reshape(side, side)
            self._densities[pair] = counts[:-1, :-1].astype(np.int32)
        whole = {
            "failing": sets.failing_only(*pair, exactly_one=exactly_one),
            "in_box": sets.in_box,
            "selected": selected,
        }
        rows = {key: thinned(each, most) for key, each in whole.items()}
        rows = {key: each[np.isfinite(x.copula[each] + y.copula[each])] for key, each in rows.items()}
        return Scatter(
            self._densities[pair],
            rows,
            {key: (x.copula[each], y.copula[each]) for key, each in rows.items()},
            any(len(each) > most for each in whole.values()),
            (closed(x.place_of(across, True)), closed(y.place_of(up, True))),
        )
