"""Builds one column of the copula's index."""

import numpy as np

from ranbox_gui.kernels.jit import entry
from ranbox_gui.kernels.layout import Index


@entry
def index_column(index: Index, column: int, ascending: np.ndarray) -> None:
    """Fill in a zeroed column, given its `order` and its values in that order."""
    rows = len(ascending)
    cells = index.position.shape[1] - 1
    start = 0
    while start < rows:
        end = start + 1
        while end < rows and ascending[end] == ascending[start]:
            end += 1
        cell = (start + end) * cells // (2 * rows)
        index.position[column, cell + 1] += end - start
        for position in range(start, end):
            row = index.order[column, position]
            index.rank[column, row] = 0.5 * (start + end)
            index.whole[column, position] = start if 2 * position <= start + end else end
            index.below[column, cell + 1, row >> 6] |= np.uint64(1) << np.uint64(row & 63)
        start = end
    index.whole[column, rows] = rows
    for edge in range(1, cells + 1):
        index.position[column, edge] += index.position[column, edge - 1]
        for word in range(index.below.shape[2]):
            index.below[column, edge, word] |= index.below[column, edge - 1, word]
