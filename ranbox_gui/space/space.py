"""The rows and columns that a search really sees."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.kernels.layout import Index
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed
from ranbox_gui.space.copula import build_index, select_columns
from ranbox_gui.space.cvr import CvrReport, choose_removals, describe_removals, near_copies, rank_correlation
from ranbox_gui.space.edges import readable_edge
from ranbox_gui.space.pca import PcaReport, fit_pca
from ranbox_gui.tables.expression import rows_where
from ranbox_gui.tables.table import Kind, Table

FEWEST_ROWS = 20
MOST_ROWS = 2**23  # Mid-ranks are exact in float32 up to here.

Span = tuple[int, int, int]
"""A column's number, and the positions in its sort order from which and up to which rows pass."""


def count_bits(bitset: np.ndarray) -> int:
    return int(np.bitwise_count(bitset).sum())


@dataclass(frozen=True, eq=False)
class Selection:
    """The usable part of a table, before any preprocessing."""

    names: list[str]
    values: list[np.ndarray]
    rows: np.ndarray
    notices: list[str]
    dates: frozenset[str]


@dataclass(frozen=True, eq=False)
class Recipe:
    """What preprocessing decided, which is enough to make the same space again."""

    columns: tuple[str, ...]
    cvr: CvrReport | None
    pca: PcaReport | None


@dataclass(frozen=True, eq=False)
class Space:
    names: tuple[str, ...]
    values: tuple[np.ndarray, ...]
    """Each column in original units, for the searched rows."""
    rows: np.ndarray
    """The searched rows' places in the table."""
    index: Index
    cvr: CvrReport | None
    pca: PcaReport | None
    dates: frozenset[str]

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def recipe(self) -> Recipe:
        return Recipe(self.pca.columns if self.pca else self.names, self.cvr, self.pca)

    def column(self, name: str) -> np.ndarray:
        return self.values[self.names.index(name)]

    def bounds(self, column: int, start: int, end: int) -> tuple[float | None, float | None]:
        """A span in original units: inclusive, and None on a side with no row beyond it."""
        values, order = self.values[column], self.index.order[column]

        def edge(inside: int, outside: int) -> float:
            return readable_edge(float(values[order[inside]]), float(values[order[outside]]))

        return edge(start, start - 1) if start > 0 else None, edge(end - 1, end) if end < self.size else None

    def span(self, name: str, low: float | None, high: float | None) -> Span:
        column = self.names.index(name)
        value, order = self.values[column].__getitem__, self.index.order[column]
        start = 0 if low is None else bisect_left(order, low, key=value)
        return column, start, self.size if high is None else max(bisect_right(order, high, key=value), start)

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

    def bitset(self, spans: Iterable[Span]) -> np.ndarray:
        rows = self.index.below[0, -1].copy()
        for column, start, end in spans:
            rows &= self._before(column, start) ^ self._before(column, end)
        return np.asarray(rows)


def _enough_columns(count: int, table: Table) -> None:
    if count >= 2:
        return
    if table.origin is not None and table.origin.is_ambiguous:
        raise InputError(next(notice for notice in table.notices if notice.startswith("Ambiguous")))
    if all(column.kind is Kind.TEXT for column in table.columns):
        raise InputError(f"{table.name} has no numeric column. Check its separator and decimal mark.")
    raise InputError(
        f"A search needs at least 2 numeric columns that vary, and has {count}. Choose more columns."
    )


def select(table: Table, monitor: Monitor, keep_constant: bool = False) -> Selection:
    """The ticked columns that vary, in the rows where all of them are finite."""
    _enough_columns(len(table.searched), table)
    usable, blamed, notices = np.ones(table.rows, bool), {}, []
    values: dict[str, np.ndarray] = {}
    for column in table.searched:
        monitor.checkpoint("Collecting the columns", len(values) / len(table.searched))
        values[column.name] = column.numbers()
        if column.missing:
            usable &= np.isfinite(values[column.name])
            blamed[column.name] = column.missing
    incomplete = table.rows - int(usable.sum())
    for condition in table.without:
        usable &= ~rows_where(condition, {column.name: column.data for column in table.columns})
    rows = np.flatnonzero(usable)
    if excluded := table.rows - incomplete - len(rows):
        notices.append(f"Searched without {counted(excluded, 'row')} that were set aside.")
    blame = listed(f"{name} ({count:,})" for name, count in sorted(blamed.items(), key=lambda b: -b[1]))
    if len(rows) < FEWEST_ROWS:
        remedy = f"Leave out the columns with missing values: {blame}." if blamed else "Use a longer table."
        raise InputError(
            f"A search needs at least {FEWEST_ROWS} complete rows, and has {len(rows)}. {remedy}"
        )
    if len(rows) > MOST_ROWS:
        raise InputError(f"A search takes at most {MOST_ROWS:,} rows, not {len(rows):,}. Search a sample.")
    if blamed:
        left_out = counted(incomplete, "row")
        notices.append(f"Left out {left_out} with a missing or infinite value in {blame}.")
    constant = []
    for name in list(values):
        monitor.checkpoint("Collecting the columns")
        values[name] = values[name][rows] if len(rows) < table.rows else values[name]
        if not keep_constant and values[name].min() == values[name].max():
            constant.append(name)
            del values[name]
    if constant:
        notices.append(f"Not searched, because every row has the same value: {listed(constant)}.")
    _enough_columns(len(values), table)
    dates = frozenset(column.name for column in table.searched if column.kind is Kind.DATE)
    return Selection(list(values), list(values.values()), rows, notices, dates)


def build_space(
    selection: Selection,
    cvr: int,
    pca: int | None,
    cells: int,
    monitor: Monitor,
    drop_copies: bool = False,
    threads: int = 1,
) -> Space:
    """CVR or the removal of near copies first, then PCA of the survivors, then the copula."""
    names, values = selection.names, selection.values
    index = cvr_report = pca_report = None
    if cvr or drop_copies:
        index = build_index(values, cells, monitor, threads)
        correlation = rank_correlation(index.rank, monitor)
        if removed := choose_removals(correlation, cvr, monitor) if cvr else near_copies(correlation):
            cvr_report = describe_removals(names, correlation, removed)
            kept = [number for number in range(len(names)) if number not in removed]
            names, values = [names[k] for k in kept], [values[k] for k in kept]
            index = select_columns(index, kept)
    if pca:
        pca_report = fit_pca(names, values, pca, monitor)
        names, values, index = list(pca_report.components), pca_report.project(values, monitor), None
    if index is None:
        index = build_index(values, cells, monitor, threads)
    dates = frozenset() if pca else selection.dates
    return Space(tuple(names), tuple(values), selection.rows, index, cvr_report, pca_report, dates)


def rebuild_space(selection: Selection, recipe: Recipe, cells: int, monitor: Monitor) -> Space:
    if absent := [name for name in recipe.columns if name not in selection.names]:
        raise InputError(f"The table no longer has values to search in {listed(map(repr, absent))}.")
    names, dates = recipe.columns, selection.dates
    values = [selection.values[selection.names.index(name)] for name in names]
    if recipe.pca:
        names, values, dates = recipe.pca.components, recipe.pca.project(values, monitor), frozenset()
    index = build_index(values, cells, monitor)
    return Space(names, tuple(values), selection.rows, index, recipe.cvr, recipe.pca, dates)


def values_by_name(table: Table, names: Sequence[str], is_date: Mapping[str, bool]) -> dict[str, np.ndarray]:
    """Of a second table. `is_date` describes those of the first table's columns that are searched."""
    if absent := [name for name in names if name not in table.names]:
        raise InputError(f"{table.name} lacks {listed(map(repr, absent))}. Columns are matched by name.")
    for name in names:
        if name in is_date and (table.column(name).kind is Kind.DATE) != is_date[name]:
            raise InputError(f"Column {name!r} holds dates in only one of the two tables.")
    return {name: table.column(name).numbers() for name in names}


def match_columns(
    space: Space, table: Table, names: Sequence[str], monitor: Monitor
) -> dict[str, np.ndarray]:
    """Another table's values for these columns of a space, NaN where missing, with any PCA applied."""
    needed = space.pca.columns if space.pca and set(names) & set(space.pca.components) else ()
    plain = [name for name in names if not needed or space.pca is None or name not in space.pca.components]
    is_date = {name: name in space.dates for name in plain if name in space.names}
    found = values_by_name(table, [*needed, *plain], is_date)
    if space.pca and needed:
        with np.errstate(invalid="ignore"):
            projected = space.pca.project([found[name] for name in needed], monitor)
        found |= dict(zip(space.pca.components, projected, strict=True))
    return {name: found[name] for name in names}
