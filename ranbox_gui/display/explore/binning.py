"""Counts the rows that are in view: in a histogram's bins, or in the cells of a pair."""

import math

import numpy as np

from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.explore.picture import ALL, BOX, REFERENCE, Bins, Room
from ranbox_gui.display.explore.rulers import CategoryRuler, Ruler
from ranbox_gui.display.explore.span import BAND, Span
from ranbox_gui.display.explore.ticks import linear_ticks, power_ticks
from ranbox_gui.display.explore.view import MOST_BINS

_CELLS_ACROSS, _COARSENINGS = 144, (1, 2, 3, 4)
_SMOOTH = 8
"""Cells are joined until the average row shares its cell with so many. With fewer, the shades show only noise."""
_JUST_UNDER = 1 - 1e-9
"""It keeps a point on the frame's far edge in the last cell."""
_CONTOUR_SHARES = (0.5, 0.9)
_BATCH = 2**16
"""So many rows are counted at a time. Their arrays stay in the processor's cache."""


def _even_bins(span: Span, bins: int) -> tuple[float, float, int]:
    """The first edge, the width and the number of bins. Whole numbers and categories are never split."""
    ruler, length = span.ruler, span.high - span.low
    if not (ruler.cell and type(ruler) in (Ruler, CategoryRuler)):
        return span.low, length / bins, bins
    width = math.ceil(length / (MOST_BINS if isinstance(ruler, CategoryRuler) else bins))
    first = math.floor(span.low + 0.5) - 0.5
    return first, width, max(math.ceil((span.high - first) / width), 1)


def count_axis(
    counts: dict[str, np.ndarray], logarithmic: bool, most: int
) -> tuple[dict[str, np.ndarray], Ticks]:
    """The heights from 0 to 1, and the ticks. The axis starts at zero, or if logarithmic at half a row."""
    top = max(1.0, *(float(each.max()) for each in counts.values()))
    if not logarithmic:
        top *= 1.06
        ticks = [(count / top, text) for count, text in linear_ticks(0, top, most, 1)]
        return {layer: np.maximum(each, 0) / top for layer, each in counts.items()}, ticks
    length = math.log(1.5 * top / 0.5)
    ticks = [(math.log(count / 0.5) / length, text) for count, text in power_ticks(1, 1.5 * top, most)]
    return {layer: np.log(np.maximum(each, 0.5) / 0.5) / length for layer, each in counts.items()}, ticks


def histogram(
    span: Span,
    layers: dict[str, np.ndarray],
    weights: np.ndarray | None,
    bins: int,
    logarithmic: bool,
    most: int,
) -> tuple[Bins, Ticks, int]:
    """The bins, the ticks of their counts, and how many categories share one.

    `layers` has the places of each set of rows. The reference has `weights`, and is scaled to the table's total.
    """
    first, width, count = _even_bins(span, bins)
    counts: dict[str, np.ndarray] = {}
    for layer, places in layers.items():
        inside = (places >= first) & (places <= max(first + width * count, span.high))
        numbers = np.minimum(((places[inside] - first) / width).astype(np.intp), count - 1)
        own = weights if layer == REFERENCE else None
        counts[layer] = np.bincount(numbers, None if own is None else own[inside], count)
        if span.has_band:
            counts[layer] = np.r_[
                counts[layer], np.isnan(places).sum() if own is None else own[np.isnan(places)].sum()
            ]
        if layer == REFERENCE:
            total = len(places) if own is None else float(own.sum())
            counts[layer] = counts[layer] * (len(layers[ALL if ALL in layers else BOX]) / (total or 1))
    are_categories = isinstance(span.ruler, CategoryRuler)
    gap = 0.12 if are_categories and count < 100 else 0.0
    edges = first + width * np.arange(count)
    starts, ends = (
        ((each - span.low) / (span.high - span.low)).clip(0, 1) * span.reach
        for each in (edges + gap, edges + width - gap)
    )
    if span.has_band:
        starts, ends = np.r_[starts, BAND[0]], np.r_[ends, BAND[1]]
    heights, ticks = count_axis(counts, logarithmic, most)
    return Bins(starts, ends, counts, heights), ticks, round(width) if are_categories else 1


class Grid:
    """The rows of a pair, sorted into cells. Cells are numbered along their rows, and the last number is outside."""

    def __init__(self, spans: list[Span], places: list[np.ndarray], across: int, up: int) -> None:
        self.shape, self.size = (up, across), up * across
        self._cells = np.empty(len(places[0]), np.uint16)
        with np.errstate(invalid="ignore", over="ignore"):
            for batch in self._batches():
                x, y = (
                    (span.shares(each[batch]) * (size * _JUST_UNDER)).astype(np.uint16)
                    for span, each, size in zip(spans, places, (across, up), strict=True)
                )
                is_inside = spans[0].holds(places[0][batch]) & spans[1].holds(places[1][batch])
                self._cells[batch] = np.where(is_inside, y * across + x, self.size)
        self._fine = self.tally()

    def _batches(self) -> list[slice]:
        return [slice(start, start + _BATCH) for start in range(0, len(self._cells), _BATCH)]

    @property
    def shown(self) -> int:
        return int(self._fine.sum())

    @property
    def inside(self) -> np.ndarray:
        """The places among its rows of those in view."""
        return np.flatnonzero(self._cells < self.size)

    def tally(self, weights: np.ndarray | None = None) -> np.ndarray:
        """The number of rows in each cell, or the sum of their weights, of which a blank one counts for nothing."""
        sums = np.zeros(self.size + 1)
        for batch in self._batches():
            own = None if weights is None else np.where(np.isnan(weights[batch]), 0, weights[batch])
            sums += np.bincount(self._cells[batch], own, self.size + 1)
        return sums[:-1].reshape(self.shape)

    def _joined(self, cells: np.ndarray) -> np.ndarray:
        """Cells are joined into bins, until the shades show more than noise."""

        def by(side: int, values: np.ndarray) -> np.ndarray:
            return np.asarray(values.reshape(self.shape[0] // side, side, -1, side).sum(axis=(1, 3)))

        smooth = (side for side in _COARSENINGS if np.sum(by(side, self._fine) ** 2) >= _SMOOTH * self.shown)
        return by(next(smooth, _COARSENINGS[-1]), cells)

    def bins(self, weights: np.ndarray | None = None) -> np.ndarray:
        """The rows or their weights in each bin, as (up, across)."""
        return self._joined(self._fine if weights is None else self.tally(weights))

    def commonest(self, groups: np.ndarray, count: int) -> np.ndarray:
        """Which of so many groups has most rows in each bin."""
        tallies = np.zeros((self.size + 1) * count, np.intp)
        for batch in self._batches():
            tallies += np.bincount(
                self._cells[batch].astype(np.intp) * count + groups[batch], None, len(tallies)
            )
        return np.asarray(
            np.argmax([self._joined(each) for each in tallies.reshape(-1, count)[:-1].T], axis=0)
        )


def grid_for(spans: list[Span], places: list[np.ndarray], room: Room) -> Grid:
    """Its cells are about square."""
    step = math.lcm(*_COARSENINGS)
    up = step * min(max(round(_CELLS_ACROSS * room.height / room.width / step), 3), 16)
    return Grid(spans, places, _CELLS_ACROSS, up)


def contours(grid: Grid, weights: np.ndarray | None) -> list[np.ndarray]:
    """The lines within which the densest half of the rows in view lie, and the densest nine tenths."""
    from contourpy import contour_generator
    from scipy.ndimage import gaussian_filter

    # As in Scott's rule, the smoothing narrows with the sixth root of the number of rows.
    widths = np.array(grid.shape) / 8 * grid.shown ** (-1 / 6)
    density = np.maximum(gaussian_filter(grid.tally(weights), widths), 0)
    descending = np.sort(density, axis=None)[::-1]
    held = np.cumsum(descending)
    if held[-1] <= 0:
        return []
    up, across = ((np.arange(size) + 0.5) / size for size in grid.shape)
    tracer = contour_generator(across, up, density, line_type="Separate")
    levels = descending[held.searchsorted(held[-1] * np.array(_CONTOUR_SHARES))]
    return [np.asarray(line) for level in levels for line in tracer.lines(level)]
