"""The rows and columns that a search really sees, with their index."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from itertools import compress

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.edges import readable_edge
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Boxes, Index
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.accounts import AccountTotals, design_effect
from ranbox_gui.space.categories import category_cells
from ranbox_gui.space.copula import index_cells
from ranbox_gui.space.cvr import CvrReport
from ranbox_gui.space.pca import PcaReport
from ranbox_gui.space.selection import Selection
from ranbox_gui.streams import stream

Span = tuple[int, int, int]
"""A column's number, and the positions in its sort order from which and up to which rows pass."""
Cells = tuple[int, int, int, int]
"""A span, and the bits of the extras that pass too."""
_REMEMBERED_BYTES, _REMEMBERED_CUTS = 2**25, 8192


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
        self._coded, self.ordered = category_cells(sample), index.position[:, -1].tolist()
        """How many rows of each column have a place in its order."""
        self._extras = np.diff(index.extra_start).tolist()
        self.span = lru_cache(_REMEMBERED_CUTS)(self._span)
        self.width = lru_cache(_REMEMBERED_CUTS)(self._width)
        self._cut_of = lru_cache(_REMEMBERED_CUTS)(self._cut)
        remembered = lru_cache(min(_REMEMBERED_BYTES // 2 // index.every.nbytes, _REMEMBERED_CUTS))
        self._bits, self.cell_bits = remembered(self._cut_bits), remembered(self._cell_bits)
        self._positions = index.position.tolist()
        self._samples: dict[tuple[int, int], Index] = {}

    def column(self, name: str) -> np.ndarray:
        return self.sample.columns[name]

    def searches(self, cut: Cut) -> bool:
        return cut.column in self.sample.columns

    def _is_indexed(self, cut: Cut) -> bool:
        return self.searches(cut) and cut.column not in self._coded

    def _span(self, cut: Cut) -> Span:
        column, (low, high) = self.names.index(cut.column), cut.numbers
        value, order = self.values[column].__getitem__, self.index.order[column, : self.ordered[column]]
        start = 0 if low is None else bisect_left(order, low, key=value)
        end = len(order) if high is None else max(bisect_right(order, high, key=value), start)
        return column, start, end if cut.values is None else start

    def cells(self, cut: Cut) -> Cells:
        """The cells of a cut on a searched column. The rare categories count as passing only if they all do."""
        span = self.span(cut)
        count = self._extras[span[0]]
        bits = 1 << (count - 1) if count and cut.missing else 0
        if coded := self._coded.get(cut.column):
            fails = np.zeros(count, bool)
            fails[coded.of_category[~cut.takes(self.sample.categories[cut.column])]] = True
            bits |= int.from_bytes(np.packbits(~fails[:-1], bitorder="little").tobytes(), "little")
        return (*span, bits)

    def every_extra(self, column: int) -> int:
        return (1 << self._extras[column]) - 1

    def _passing_extras(self, column: int, bits: int) -> np.ndarray:
        raw = np.frombuffer(bits.to_bytes(self._extras[column] // 8 + 1, "little"), np.uint8)
        return np.unpackbits(raw, count=self._extras[column], bitorder="little").view(bool)

    def _extra_places(self, column: int, bits: int) -> np.ndarray:
        return np.asarray(self.index.extra_start[column] + np.flatnonzero(self._passing_extras(column, bits)))

    def held(self, column: int, start: int, end: int, bits: int) -> int:
        """How many rows some cells hold."""
        return (
            end - start + (int(self.index.extra_rows[self._extra_places(column, bits)].sum()) if bits else 0)
        )

    def _cuts_nothing(self, column: int, start: int, end: int, bits: int) -> bool:
        """A cell that is empty here may hold rows of the reference."""
        if end - start < self.ordered[column]:
            return False
        needed = self.every_extra(column)
        if self.names[column] not in self.sample.blanks:
            needed >>= 1  # The last extra is that of the blanks.
        return bits & needed == needed

    def cells_at(self, box: Boxes) -> tuple[Cells, ...]:
        """The cells of a kernel's box, in the table's order, without those that are no cut."""
        found: list[Cells] = []
        for column, (low, high), words in zip(*(each.tolist() for each in box), strict=True):
            if column != layout.UNUSED:
                start, end = self._positions[column][low], self._positions[column][high]
                bits = sum(word << 64 * place for place, word in enumerate(words)) if words else 0
                found.append((column, start, end, bits) if start < end else (column, 0, 0, bits))
        return tuple(sorted(each for each in found if not self._cuts_nothing(*each)))

    def on_grid(self, cuts: Sequence[Cut], dims: int) -> Boxes:
        """The nearest box that a kernel can start from."""
        boxes = layout.new_boxes(self.index, np.full((1, dims), layout.UNUSED))
        for slot, cut in enumerate(cut for cut in cuts if self.searches(cut)):
            column, start, end, bits = self.cells(cut)
            boxes.columns[0, slot] = column
            boxes.extras[0, slot] = np.frombuffer(
                bits.to_bytes(boxes.extras[0, slot].nbytes, "little"), "<u8"
            )
            if self.ordered[column] and cut.values is None:
                low = min(self.nearest_edge(column, start), self.index.position.shape[1] - 2)
                boxes.edges[0, slot] = low, max(self.nearest_edge(column, end), low + 1)
        return boxes

    def spans(self, cuts: Iterable[Cut]) -> list[Span]:
        """The spans of those cuts that are on searched columns."""
        return [self.span(cut) for cut in cuts if self.searches(cut)]

    def _cut(self, column: int, start: int, end: int, bits: int) -> Cut:
        name, values, order = self.names[column], self.values[column], self.index.order[column]
        missing = name in self.sample.blanks and bool(bits >> (self._extras[column] - 1))
        if coded := self._coded.get(name):
            known, takes = self.sample.categories[name], self._passing_extras(column, bits)[coded.of_category]
            return Cut.among(name, list(compress(known, takes)), list(compress(known, ~takes)), missing)
        if start == end:
            return Cut(name, values=(), missing=missing)

        def edge(inside: int, outside: int) -> float:
            return readable_edge(
                float(values[order[inside]]), float(values[order[outside]]), name in self.dates
            )

        low = edge(start, start - 1) if start else None
        high = edge(end - 1, end) if end < self.ordered[column] else None
        return Cut.between(name, low, high, name in self.dates, missing)

    def cuts(self, cells: Iterable[Cells]) -> tuple[Cut, ...]:
        """The cuts that these cells stand for, in the table's order and in original units."""
        return tuple(self._cut_of(*each) for each in sorted(cells) if not self._cuts_nothing(*each))

    def nearest_edge(self, column: int, position: int) -> int:
        places = self._positions[column]
        above = min(bisect_left(places, position), len(places) - 1)
        is_below_nearer = above and position - places[above - 1] <= places[above] - position
        return bisect_left(places, places[above - 1] if is_below_nearer else places[above])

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
            rows = rows.copy()
            between = self.index.order[column, min(on_grid, position) : max(on_grid, position)]
            np.bitwise_xor.at(rows, between >> 6, np.uint64(1) << (between & 63).astype(np.uint64))
        return np.asarray(rows)

    def _cell_bits(self, column: int, start: int, end: int, bits: int) -> np.ndarray:
        rows = self._before(column, start) ^ self._before(column, end)
        if bits:
            rows |= np.bitwise_or.reduce(self.index.extra_bits[self._extra_places(column, bits)])
        return np.asarray(rows)

    def _cut_bits(self, cut: Cut) -> np.ndarray:
        return self.cell_bits(*self.cells(cut)) if self._is_indexed(cut) else self.pack(self.sample.mask(cut))

    def bitset(self, cuts: Iterable[Cut]) -> np.ndarray:
        """The rows that pass every cut, whether its column is searched or not."""
        return reduce(np.bitwise_and, map(self._bits, cuts), self.index.every)

    def inside(self, cuts: Iterable[Cut]) -> np.ndarray:
        """A mask of the rows that pass every cut."""
        return self.unpack(self.bitset(cuts))

    def rows_in(self, cuts: Iterable[Cut]) -> np.ndarray:
        return np.flatnonzero(self.inside(cuts))

    def count(self, cuts: Iterable[Cut]) -> int:
        return count_bits(self.bitset(cuts))

    def _width(self, cut: Cut) -> float:
        """The share of the rows that pass."""
        if not self._is_indexed(cut):
            return count_bits(self._bits(cut)) / self.size
        column, start, end = self.span(cut)
        blanks = self.size - self.ordered[column] if cut.missing else 0
        return (end - start + blanks) / self.size

    def volume(self, cuts: Iterable[Cut]) -> float:
        return math.prod(map(self.width, cuts))

    @cached_property
    def account_totals(self) -> AccountTotals:
        return AccountTotals(self.sample)

    def design_effect(self, cuts: Iterable[Cut]) -> float:
        """How many of the rows that pass these cuts are worth one independent row."""
        if self.sample.accounts is None:
            return 1.0
        return design_effect((self.account_totals, self.rows_in(cuts)))

    def index_some(self, places: np.ndarray) -> Index:
        """Some of the searched rows, on the same grid."""
        return index_cells(self.index, len(places), self.index.cell[places].T)

    def index_sample(self, rows: int, seed: int) -> Index:
        """An index of so many rows at random, or of all if there are no more."""
        if self.size > rows and (rows, seed) not in self._samples:
            places = stream(seed, "sampled rows").choice(self.size, rows, replace=False)
            self._samples[rows, seed] = self.index_some(np.sort(places))
        return self._samples.get((rows, seed), self.index)

    def index_others(self, others: Selection, monitor: Monitor, places: np.ndarray | None = None) -> Index:
        """Another set of rows, or those at some places in it, on the same grid."""
        size, taken = (others.size, slice(None)) if places is None else (len(places), places)
        return index_cells(self.index, size, self._cells_of(others, taken, monitor))

    def _cells_of(
        self, others: Selection, taken: np.ndarray | slice, monitor: Monitor
    ) -> Iterator[np.ndarray]:
        for name, order, position in zip(self.names, self.index.order, self.index.position, strict=True):
            monitor.checkpoint("Indexing the background")
            own, inner, filled, values = (
                self.column(name),
                position[1:-1],
                position[-1],
                others.columns[name][taken],
            )
            if coded := self._coded.get(name):
                yield len(position) - 1 + coded.of(values)
                continue
            before, after = own[order[np.maximum(inner - 1, 0)]], own[order[np.minimum(inner, filled - 1)]]
            # Each edge lies midway between the searched rows on its two sides. Beyond them all, a cut is open.
            with np.errstate(invalid="ignore"):
                middle = np.fmax(before / 2 + after / 2, np.nextafter(before, np.inf))
            edges = np.where(inner == 0, -np.inf, np.where(inner == filled, np.inf, middle))
            cells = np.searchsorted(edges, values, "right")
            yield (
                np.where(np.isnan(values), len(position) - 1, cells) if name in self.sample.blanks else cells
            )
