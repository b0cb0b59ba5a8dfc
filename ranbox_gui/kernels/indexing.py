"""Builds one column of the copula's index."""

import numpy as np

from ranbox_gui.kernels.jit import entry
from ranbox_gui.kernels.layout import Index


@entry
def rank_column(index: Index, column: int, ascending: np.ndarray, cell: np.ndarray) -> None:
    """Fill in a column's ranks and each row's `cell`, given its `order` and its values in that order."""
    rows = len(ascending)
    cells = index.position.shape[1] - 1
    start = 0
    while start < rows:
        end = start + 1
        while end < rows and ascending[end] == ascending[start]:
            end += 1
        for position in range(start, end):
            row = index.order[column, position]
            index.rank[column, row] = 0.5 * (start + end)
            index.whole[column, position] = start if 2 * position <= start + end else end
            cell[row] = (start + end) * cells // (2 * rows)
        start = end
    index.whole[column, rows] = rows


@entry
def grid_column(index: Index, column: int, cell: np.ndarray) -> None:
    """Fill in a zeroed column's bitsets and positions from each row's cell."""
    for row in range(len(cell)):
        index.position[column, cell[row] + 1] += 1
        index.below[column, cell[row] + 1, row >> 6] |= np.uint64(1) << np.uint64(row & 63)
    for edge in range(1, index.position.shape[1]):
        index.position[column, edge] += index.position[column, edge - 1]
        lower, upper = index.below[column, edge - 1], index.below[column, edge]
        for word in range(len(upper)):
            upper[word] |= lower[word]
