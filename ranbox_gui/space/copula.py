"""Flattens columns to their mid-ranks and indexes them as bitsets."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.kernels.indexing import index_column
from ranbox_gui.kernels.layout import Index, empty_index
from ranbox_gui.monitor import Monitor


def build_index(columns: Sequence[np.ndarray], cells: int, monitor: Monitor) -> Index:
    """`columns` are finite float64 arrays of one length."""
    index = empty_index(len(columns), len(columns[0]), cells)
    for number, values in enumerate(columns):
        monitor.checkpoint("Flattening the columns", number / len(columns))
        order = np.argsort(values)
        index.order[number] = order
        index_column(index, number, values[order])
    return index


def select_columns(index: Index, kept: Sequence[int]) -> Index:
    """Drop the other columns in place, which keeps the alignment and needs no second copy."""
    for array in index:
        for target, source in enumerate(kept):
            array[target] = array[source]
    return Index(*(array[: len(kept)] for array in index))
