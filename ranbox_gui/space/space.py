"""The rows and columns that a search really sees, with their index."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from ranbox_gui.kernels.layout import Index
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import index_cells
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.cvr import CvrReport
from ranbox_gui.space.edges import readable_edge
from ranbox_gui.space.pca import PcaReport
from ranbox_gui.space.selection import Selection

Span = tuple[int, int, int]
"""A column's number, and the positions in its sort order from which and up to which rows pass."""
_REMEMBERED_BITSETS, _REMEMBERED_SPANS = 50, 4096


def count_bits(bitset: np.ndarray) -> int:
    return int(np.bitwise_count(bitset).sum())


@dataclass(frozen=True, eq=False)
class Recipe:
    """What preprocessing decided, which is enough to make the same space again."""

    columns: tuple[str, ...]
    cvr: CvrReport | None = None
    pca: PcaReport | None = None


class Space:
    def __init__(self, sample: Selection, index: Index, recipe: Recipe) -> None:
        self.sample, self.index, self.recipe = sample, index, recipe
        self.names, self.values = sample.names, tuple(sample.columns.values())
        self.rows, self.size, self.dates = sample.rows, sample.size, sample.dates
        self.cvr, self.pca = recipe.cvr, recipe.pca
        self.span = lru_cache(_REMEMBERED_SPANS)(self._span)
        self._unindexed_bits = lru_cache(_REMEMBERED_BITSETS)(lambda cut: self.pack(sample.mask(cut)))

    def column(self, name: str) -> np.ndarray:
        return self.sample.columns[name]

    def searches(self, cut: Cut) -> bool:
        return cut.column in self.sample.columns

    def _span(self, cut: Cut) -> Span:
        column, (low, high) = self.names.index(cut.column), cut.numbers
        value, order = self.values[column].__getitem__, self.index.order[column]
        start = 0 if low is None else bisect_left(order, low, key=value)
        return column, start, self.size if high is None else max(bisect_right(order, high, key=value), start)

    def spans(self, cuts: Iterable[Cut]) -> list[Span]:
        """Of the cuts on searched columns."""
        return [self.span(cut) for cut in cuts if self.searches(cut)]

    def _cut(self, column: int, start: int, end: int) -> Cut:
        name, values, order = self.names[column], self.values[column], self.index.order[column]

        def edge(inside: int, outside: int) -> float:
            return readable_edge(float(values[order[inside]]), float(values[order[outside]]))

        low, high = edge(start, start - 1) if start else None, edge(end - 1, end) if end < self.size else None
        return Cut.between(name, low, high, name in self.dates)

    def cuts(self, spans: Iterable[Span]) -> tuple[Cut, ...]:
        """In the table's order and original units. A span that holds every row is no cut."""
        return tuple(self._cut(*span) for span in sorted(spans) if span[2] - span[1] < self.size)

    def nearest_edge(self, column: int, position: int) -> int:
        return int(np.abs(self.index.position[column] - position).argmin())

    def pack(self, mask: np.ndarray) -> np.ndarray:
        """A mask over the searched rows as a bitset."""
        packed = np.packbits(mask, bitorder="little")
        return np.pad(packed, (0, 8 * self.index.below.shape[2] - len(packed))).view(np.uint64)

    def unpack(self, bitset: np.ndarray) -> np.ndarray:
        return np.unpackbits(bitset.view(np.uint8), count=self.size, bitorder="little").view(bool)

    def _before(self, column: int, position: int) -> np.ndarray:
        edge = self.nearest_edge(column, position)
        rows, on_grid = self.index.below[column, edge], self.index.position[column, edge]
        if on_grid != position:
            rows, between = (
                rows.copy(),
                self.index.order[column, min(on_grid, position) : max(on_grid, position)],
            )
            np.bitwise_xor.at(rows, between >> 6, np.uint64(1) << (between & 63).astype(np.uint64))
        return np.asarray(rows)

    def span_bits(self, column: int, start: int, end: int) -> np.ndarray:
        return np.asarray(self._before(column, start) ^ self._before(column, end))

    def bitset(self, cuts: Iterable[Cut]) -> np.ndarray:
        """The rows that pass every cut, whether its column is searched or not."""
        each = (self.span_bits(*self.span(c)) if self.searches(c) else self._unindexed_bits(c) for c in cuts)
        return reduce(np.bitwise_and, each, self.index.below[0, -1])

    def width(self, cut: Cut) -> float:
        """The share of the rows that pass."""
        if not self.searches(cut):
            return count_bits(self._unindexed_bits(cut)) / self.size
        _, start, end = self.span(cut)
        return (end - start) / self.size

    def volume(self, cuts: Iterable[Cut]) -> float:
        return math.prod(map(self.width, cuts))

    def index_some(self, places: np.ndarray) -> Index:
        """Some of the searched rows, on the same grid."""
        return index_cells(self.index, len(places), self.index.cell[places].T)

    def index_others(self, others: Selection, monitor: Monitor) -> Index:
        """Another set of rows, on the same grid."""
        return index_cells(self.index, others.size, self._cells_of(others, monitor))

    def _cells_of(self, others: Selection, monitor: Monitor) -> Iterator[np.ndarray]:
        for name, order, position in zip(self.names, self.index.order, self.index.position, strict=True):
            monitor.checkpoint("Indexing the background")
            own, inner = self.column(name), position[1:-1]
            before, after = own[order[np.maximum(inner - 1, 0)]], own[order[np.minimum(inner, self.size - 1)]]
            # Each edge lies midway between the searched rows on its two sides. Beyond them all, a cut is open.
            middle = np.maximum(before / 2 + after / 2, np.nextafter(before, np.inf))
            edges = np.where(inner == 0, -np.inf, np.where(inner == self.size, np.inf, middle))
            yield np.searchsorted(edges, others.columns[name], "right")
