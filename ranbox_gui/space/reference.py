"""A second table, such as a simulation or last month's data, on the grid of a space."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.kernels.layout import Index
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted
from ranbox_gui.space.copula import index_cells
from ranbox_gui.space.space import FEWEST_ROWS, Space, match_columns
from ranbox_gui.tables.table import Table


@dataclass(frozen=True, eq=False)
class Reference:
    table: Table
    values: dict[str, np.ndarray]
    rows: np.ndarray
    """The usable rows' places in the table."""
    index: Index
    notices: tuple[str, ...]

    @property
    def size(self) -> int:
        return len(self.index.cell)


def _cells(space: Space, columns: list[np.ndarray], monitor: Monitor) -> Iterator[np.ndarray]:
    for own, order, position, values in zip(
        space.values, space.index.order, space.index.position, columns, strict=True
    ):
        monitor.checkpoint("Indexing the reference")
        inner = position[1:-1]
        before, after = own[order[np.maximum(inner - 1, 0)]], own[order[np.minimum(inner, space.size - 1)]]
        # Each edge lies midway between the searched rows on its two sides. Beyond them all, a cut is open.
        middle = np.maximum(before / 2 + after / 2, np.nextafter(before, np.inf))
        edges = np.where(inner == 0, -np.inf, np.where(inner == space.size, np.inf, middle))
        yield np.searchsorted(edges, values, "right")


def required(reference: Table | None, by: str) -> Table:
    if reference is None:
        raise InputError(f"The reference {by} needs a second table. Choose one (--reference FILE).")
    return reference


def complete_rows(
    table: Table, values: dict[str, np.ndarray]
) -> tuple[dict[str, np.ndarray], np.ndarray, tuple[str, ...]]:
    """A reference's values in the rows where all are finite, those rows, and a notice of any others."""
    usable = np.all([np.isfinite(each) for each in values.values()], axis=0)
    rows, notices = int(usable.sum()), []
    if rows < FEWEST_ROWS:
        raise InputError(
            f"The reference {table.name} needs at least {FEWEST_ROWS} complete rows, and has {rows}."
        )
    if rows < table.rows:
        notices.append(
            f"Left out {counted(table.rows - rows, 'reference row')} with a missing or infinite value."
        )
        values = {name: each[usable] for name, each in values.items()}
    return values, np.flatnonzero(usable), tuple(notices)


def build_reference(space: Space, table: Table, monitor: Monitor) -> Reference:
    values, rows, notices = complete_rows(table, match_columns(space, table, space.names, monitor))
    index = index_cells(space.index, len(rows), _cells(space, list(values.values()), monitor))
    return Reference(table, values, rows, index, notices)
