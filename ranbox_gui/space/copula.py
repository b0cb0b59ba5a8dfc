"""Flattens columns to their mid-ranks and indexes them as bitsets."""

from collections.abc import Iterable, Sequence

import numpy as np

from ranbox_gui.kernels.indexing import grid_column, rank_column
from ranbox_gui.kernels.layout import Index, empty_index
from ranbox_gui.monitor import Monitor


def build_index(columns: Sequence[np.ndarray], cells: int, monitor: Monitor) -> Index:
    """`columns` are finite float64 arrays of one length."""
    index = empty_index(len(columns), len(columns[0]), cells)
    cell = np.empty(len(columns[0]), np.uint16)
    for number, values in enumerate(columns):
        monitor.checkpoint("Flattening the columns", number / len(columns))
        order = np.argsort(values)
        index.order[number] = order
        rank_column(index, number, values[order], cell)
        grid_column(index, number, cell)
    return index


def select_columns(index: Index, kept: Sequence[int]) -> Index:
    """Drop the other columns in place, which keeps the alignment and needs no second copy."""
    *by_column, cell = index
    for array in by_column:
        for target, source in enumerate(kept):
            array[target] = array[source]
    return Index._make([*(array[: len(kept)] for array in by_column), cell.take(kept, axis=1)])


def index_cells(like: Index, rows: int, cells_by_column: Iterable[np.ndarray]) -> Index:
    """Another set of rows, on the grid of an index."""
    columns, edges = like.position.shape
    index = empty_index(columns, rows, edges - 1, ranked=False)
    for number, cell in enumerate(cells_by_column):
        grid_column(index, number, np.ascontiguousarray(cell, np.uint16))
    return index
