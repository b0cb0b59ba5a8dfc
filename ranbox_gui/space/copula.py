"""Flattens columns to their mid-ranks and indexes them as bitsets."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels.layout import Index, empty_index
from ranbox_gui.monitor import Monitor

_PARALLEL_ROWS = 20_000
_BLOCK_ROWS = 4096
_BY_COLUMN = ("below", "position", "order", "to_whole", "rank")


def _store_cells(index: Index, by_column: np.ndarray) -> Index:
    """In blocks, so that turning columns into rows stays within the cache."""
    for start in range(0, len(index.cell), _BLOCK_ROWS):
        index.cell[start : start + _BLOCK_ROWS] = by_column[:, start : start + _BLOCK_ROWS].T
    return index


def sort_order(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows by ascending value, and for each but the last whether the next is tied with it.

    `argsort` reads all over memory, which slows it on long columns. Here each row's number rides in the last bits
    of its value, and only values that agree in all the other bits are looked up again.
    """
    row_bits = len(values).bit_length()
    keys = (values + 0.0).view(np.int64)  # Adding zero also turns -0.0 into 0.0.
    keys ^= (keys >> 63) & np.iinfo(np.int64).max  # The bits of negative floats run backwards.
    keys &= -1 << row_bits
    keys |= np.arange(len(values))
    keys.sort()
    order = keys.astype(np.int32) & ((1 << row_bits) - 1)
    keys >>= row_bits
    tied = keys[1:] == keys[:-1]
    close = np.flatnonzero(np.r_[tied, False] | np.r_[False, tied])
    exact = values[order[close]]
    if (exact[1:] < exact[:-1]).any():
        again = np.argsort(exact)
        order[close], exact = order[close][again], exact[again]
    tied[close[:-1]] = exact[1:] == exact[:-1]
    return order, tied


def build_index(
    columns: Sequence[np.ndarray],
    cells: int,
    monitor: Monitor,
    threads: int = 1,
    extras: Sequence[int] = (),
    fine_tails: bool = False,
) -> Index:
    """`columns` are float64 arrays of one length. One with one of `extras` may hold NaN; one with more holds
    the numbers of its extras, and nothing ordered."""
    rows, extras = len(columns[0]), extras or [0] * len(columns)
    index, by_column = empty_index(extras, rows, cells), np.empty((len(columns), rows), np.uint16)

    def add(number: int) -> None:
        monitor.checkpoint("Flattening the columns", number / len(columns))
        values = np.asarray(columns[number], np.float64)
        if not extras[number]:
            index.order[number], tied = sort_order(values)
            kernels.rank_column(index, number, tied, fine_tails, by_column[number])
        else:
            # A row without a place in the order stands in the middle, where it pulls no seed or correlation.
            index.rank[number], by_column[number] = rows / 2, cells + (values if extras[number] > 1 else 0)
            if extras[number] == 1 and len(filled := np.flatnonzero(~np.isnan(values))):
                order, tied = sort_order(values[filled])
                index.order[number, : len(filled)] = filled[order]
                kernels.rank_column(index, number, tied, fine_tails, by_column[number])
        kernels.grid_columns(index, number, by_column[number : number + 1])

    with ThreadPoolExecutor(threads, thread_name_prefix="ranbox-index") as pool:
        list((pool.map if rows >= _PARALLEL_ROWS else map)(add, range(len(columns))))
    return _store_cells(index, by_column)


def select_columns(index: Index, kept: Sequence[int]) -> Index:
    """Drop the other columns in place, which keeps the alignment and needs no second copy."""
    extras = [n for column in kept for n in range(*index.extra_start[column : column + 2])]
    moved = {}
    for name, places in {
        **dict.fromkeys(_BY_COLUMN, kept),
        "extra_bits": extras,
        "extra_rows": extras,
    }.items():
        array = getattr(index, name)
        for target, source in enumerate(places):
            if target != source and (name != "to_whole" or array[[target, source]].any()):
                array[target] = array[source]
        moved[name] = array[: len(places)]
    starts = np.cumsum([0, *np.diff(index.extra_start)[kept]], dtype=np.int64)
    return index._replace(**moved, cell=index.cell.take(kept, axis=1), extra_start=starts)


def index_cells(like: Index, rows: int, cells_by_column: Iterable[np.ndarray]) -> Index:
    """Another set of rows, on the grid of an index."""
    columns, edges = like.position.shape
    index = empty_index(np.diff(like.extra_start).tolist(), rows, edges - 1, ranked=False)
    by_column = np.empty((columns, rows), np.uint16)
    for number, cell in enumerate(cells_by_column):
        by_column[number] = cell
    kernels.grid_columns(index, 0, by_column)
    return _store_cells(index, by_column)
