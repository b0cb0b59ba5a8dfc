"""Slides windows along the scanned column, and grows in each the boxes that are in excess there.

The first pass cuts on the columns' levels, which do not drift, so one grid serves every window. Its best few boxes
get a finer window. They are then grown again on the values themselves, against sidebands that have moved into that
window, which makes them plain cuts in original units.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, xlogy

from ranbox_gui import kernels
from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.findings.fold import SAME_ROWS
from ranbox_gui.kernels.layout import UNUSED
from ranbox_gui.kernels.peak_layout import (
    COLUMN,
    WINDOW,
    PeakGrid,
    PeakTerms,
    peak_grid,
    peak_space,
)
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.peaks.excess import (
    ALLOWANCE,
    DISAGREEMENT,
    UNSEEN,
    sizes_of,
)
from ranbox_gui.questions.peaks.lineup import Lineup, interval
from ranbox_gui.questions.peaks.windows import coarse_windows, finer_window, window_price

LEVEL_EDGES = ndtri(np.r_[0.005, 0.015, np.linspace(0, 1, 29)[1:-1], 0.985, 0.995])
"""The cells of a column hold equal shares of the rows, except for finer ones in its tails."""
MOST_CATEGORIES = 250
"""Only the commonest categories of a column can be cut on."""
MOST_CUTS = 5
EDGE_PRICE = 0.5
"""What an edge must add to the log-likelihood ratio. At more, a faint peak that needs four cuts never gets them."""
MOST_STARTS, STARTS_A_ROOT = 8, 0.15
"""A window's boxes start from this many times the square root of its rows: in a narrow one a peak is soon met."""
MOST_CANDIDATES = 20
"""At most so many boxes of the first pass get a finer window and plain cuts."""


class Candidate(NamedTuple):
    bands: np.ndarray
    box: np.ndarray
    rows: np.ndarray
    """Those in the window that pass."""


def cut_price(cut: Cut, columns: int, categories: int) -> float:
    """The same for a cut on one of so many columns. Its own has so many categories, if any."""
    if cut.values is None:
        return math.log(columns) + EDGE_PRICE * cut.edges
    return _single_price(columns, min(categories, MOST_CATEGORIES)) * max(len(cut.named), 1)


def _single_price(columns: int, categories: int) -> float:
    return math.log(columns * max(categories, 2))


class Hunt:
    def __init__(self, lineup: Lineup, names: Sequence[str]) -> None:
        """`names` are the columns that may be cut on."""
        self._lineup, self._names = lineup, names
        counts = np.arange(lineup.size + 2 * UNSEEN + 1.0)
        self._x_log_x = xlogy(counts, counts)
        self._commonest = {name: self._common(name) for name in names if name in lineup.data.categories}
        cells = [self._cells(name, self._levels(name), LEVEL_EDGES) for name in names]
        self._grid = self._grid_of(names, cells, [len(LEVEL_EDGES)] * len(names))

    def _common(self, name: str) -> np.ndarray:
        codes = self._lineup.column(name)
        counts = np.bincount(codes[codes >= 0].astype(np.intp))
        return np.argsort(-counts, kind="stable")[:MOST_CATEGORIES]

    def _levels(self, name: str) -> np.ndarray:
        if (trend := self._lineup.trend(name)) is None:
            return self._lineup.column(name)
        return np.where(np.isnan(trend.levels), trend.values, trend.levels)

    def _cells(self, name: str, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """A column of numbers has a cell for blanks after its ordered ones. One of categories has it first."""
        if name not in self._commonest:
            return np.where(np.isnan(values), len(edges) + 1, np.searchsorted(edges, values, "right"))
        common = self._commonest[name]
        cell_of = np.full(len(self._lineup.data.categories[name]) + 1, len(common) + 1)
        cell_of[common] = np.arange(1, len(common) + 1)
        return np.where(np.isnan(values), 0, cell_of[np.nan_to_num(values, nan=-1).astype(np.intp)])

    def _grid_of(self, names: Sequence[str], cells: list[np.ndarray], edges: list[int]) -> PeakGrid:
        ordered = [
            0 if name in self._commonest else count + 1 for name, count in zip(names, edges, strict=True)
        ]
        singles = [1 + len(self._commonest.get(name, ())) for name in names]
        return peak_grid(cells, ordered, singles, self._x_log_x)

    def _grow(self, grid: PeakGrid, names: Sequence[str], bands: np.ndarray, boxes: np.ndarray) -> np.ndarray:
        """Grows the boxes in place, and gives their scores."""
        columns = len(self._names)
        singles = np.array([_single_price(columns, len(self._commonest.get(name, ()))) for name in names])
        terms = PeakTerms(EDGE_PRICE, math.log(columns), singles, DISAGREEMENT, ALLOWANCE, UNSEEN)
        scores = np.empty(boxes.shape[:2])
        kernels.grow_peak_boxes(grid, terms, peak_space(grid, boxes.shape[2]), bands, boxes, scores)
        return scores

    def _members(self, box: np.ndarray) -> np.ndarray:
        """The rows that pass a box of the first pass, wherever they lie."""
        grid = self._grid
        cuts = [(grid.first[column], low, high) for column, low, high in box if column != UNUSED]
        bits = np.bitwise_and.reduce(
            [grid.below[base + low] ^ grid.below[base + high] for base, low, high in cuts]
        )
        return np.flatnonzero(np.unpackbits(bits.view(np.uint8), bitorder="little").view(bool))

    def _with_finer_window(self, bands: np.ndarray, box: np.ndarray) -> Candidate:
        members = self._members(box)
        bands = finer_window(self._lineup.bounds, members, bands)
        return Candidate(bands, box, members[slice(*np.searchsorted(members, bands[WINDOW]))])

    def _first_pass(self, monitor: Monitor) -> list[tuple[float, np.ndarray, np.ndarray]]:
        """The score, bands and box of the best few for each size of window, best first."""
        found, sizes = [], list(coarse_windows(self._lineup.bounds))
        for number, (rows, bands) in enumerate(sizes):
            starts = int(np.clip(STARTS_A_ROOT * math.sqrt(rows), 1, MOST_STARTS))
            monitor.checkpoint("Searching", number / len(sizes))
            boxes = np.full((len(bands), starts, MOST_CUTS, 3), UNUSED, np.int64)
            scores = self._grow(self._grid, self._names, bands, boxes)
            scores -= window_price(sizes_of(bands)[:, WINDOW, None], self._lineup.size)
            # Many starts end in the same box, which then has the same score.
            for place in np.unique(-scores, return_index=True)[1][: MOST_CANDIDATES // 2]:
                window, start = divmod(place, starts)
                if np.isfinite(scores[window, start]):
                    found.append((float(scores[window, start]), bands[window], boxes[window, start]))
        return sorted(found, key=lambda each: -each[0])

    def _cut(self, name: str, edges: np.ndarray, low: int, high: int) -> Cut:
        data, trend = self._lineup.data, self._lineup.trend(name)
        if name in self._commonest and low:
            known = data.categories[name]
            takes = np.arange(len(known)) == self._commonest[name][low - 1]
            return Cut.among(name, list(compress(known, takes)), list(compress(known, ~takes)), False)
        if trend is None or low > len(edges):
            return Cut(name, values=(), missing=True)
        start = int(np.searchsorted(trend.ordered, edges[low - 1])) if low else 0
        stop = (
            int(np.searchsorted(trend.ordered, edges[high - 1])) if high <= len(edges) else len(trend.ordered)
        )
        return interval(name, trend.ordered, start, stop, name in data.dates)

    def _as_cuts(self, candidate: Candidate) -> Cuts:
        """The window, and the box grown again on the values of its columns. It is empty if no excess is left."""
        lineup, (start, stop) = self._lineup, candidate.bands[WINDOW]
        box = candidate.box[candidate.box[:, COLUMN] != UNUSED]
        box = box[np.argsort(box[:, COLUMN])]
        names, beside = [self._names[column] for column in box[:, COLUMN]], lineup.beside(candidate.bands)
        steps, sizes = lineup.targets(start, stop, len(beside)), sizes_of(candidate.bands)
        cells, edges = [], []
        for slot, name in enumerate(names):
            box[slot, COLUMN] = slot
            if trend := lineup.trend(name):
                values, moved = trend.values[start:stop], trend.moved(beside, steps)
                reached = trend.at(LEVEL_EDGES, lineup.steps[[(start + stop) // 2]])
                # Equal values make some edges one, and an edge at the lowest value cuts nothing.
                own = np.unique(reached[reached > trend.ordered[0]])
                renumbered = np.r_[0, np.searchsorted(own, reached, "right"), len(own) + 1, len(own) + 2]
                low, high = renumbered[box[slot, 1:]]
                box[slot, 1:] = low, max(high, low + 1)
            else:
                column = lineup.column(name)
                values, moved, own = column[start:stop], column[beside], LEVEL_EDGES
            edges.append(own)
            cells.append(self._cells(name, np.insert(moved, sizes[0], values), own))
        ends = np.cumsum(sizes)
        grid = self._grid_of(names, cells, [len(each) for each in edges])
        if not np.isfinite(self._grow(grid, names, np.c_[ends - sizes, ends][None], box[None, None])[0, 0]):
            return ()
        window = lineup.window(candidate.bands)
        kept = sorted(each for each in box.tolist() if each[COLUMN] != UNUSED)
        return (window, *(self._cut(names[column], edges[column], low, high) for column, low, high in kept))

    def boxes(self, monitor: Monitor) -> Iterator[tuple[float, Cuts]]:
        """Distinct boxes with their scores in the first pass, best first. Each has the window as its first cut."""
        taken: list[np.ndarray] = []
        for score, bands, box in self._first_pass(monitor):
            monitor.checkpoint("Searching")
            candidate = self._with_finer_window(bands, box)
            if any(are_alike(candidate.rows, rows) for rows in taken):
                continue
            taken.append(candidate.rows)
            if cuts := self._as_cuts(candidate):
                yield score, cuts
            if len(taken) == MOST_CANDIDATES:
                return


def are_alike(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two boxes hold largely the same rows."""
    shared = len(np.intersect1d(first, second, assume_unique=True))
    return shared >= SAME_ROWS * math.sqrt(len(first) * len(second))
