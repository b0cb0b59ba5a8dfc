"""Builds one column of the copula's index."""

import math

import numpy as np

from ranbox_gui.kernels.jit import entry, inner
from ranbox_gui.kernels.layout import WORD_LANES, Index
from ranbox_gui.kernels.simd import differ, load, store

_BLOCK_WORDS = 256
"""So many words of every edge stay in the cache, from setting their bits to summing them up."""


@entry
def rank_column(index: Index, column: int, tied: np.ndarray, fine_tails: bool, cell: np.ndarray) -> None:
    """Fill in the ranks and `cell` of a column's ordered rows, from `order` and the places `tied` with the next."""
    rows = len(tied) + 1
    stretch = len(cell) / rows
    cells = index.position.shape[1] - 1
    order, rank, to_whole = index.order[column], index.rank[column], index.to_whole[column]
    start = 0
    while start < rows:
        end = start + 1
        while end < rows and tied[end - 1]:
            end += 1
        number = (start + end) * cells // (2 * rows)
        if fine_tails:
            # Cells narrow towards both ends, where what is rare lies.
            number = int(cells * math.acos(1 - (start + end) / rows) / math.pi)
        for position in range(start, end):
            row = order[position]
            rank[row] = 0.5 * (start + end) * stretch
            if position > start:
                to_whole[position] = (start if 2 * position <= start + end else end) - position
            cell[row] = number
        start = end


@inner
def _grid_column(index: Index, column: int, cell: np.ndarray) -> None:
    """Fill in a zeroed column's bitsets and positions from each row's cell."""
    _, edges, words = index.below.shape
    below, position = index.below[column], index.position[column]
    for first in range(0, words, _BLOCK_WORDS):
        size = min(_BLOCK_WORDS, words - first)
        for row in range(np.uint64(64 * first), np.uint64(min(64 * (first + size), len(cell)))):
            above, bit = np.uint64(cell[row]) + np.uint64(1), np.uint64(1) << (np.uint64(row) & np.uint64(63))
            if above < np.uint64(edges):
                position[above] += 1
                below[above, np.uint64(row) >> np.uint64(6)] |= bit
            else:
                extra = index.extra_start[column] + np.int64(above) - edges
                index.extra_rows[extra] += 1
                index.extra_bits[extra, np.uint64(row) >> np.uint64(6)] |= bit
        for start in range(words + first, edges * words, words):
            for word in range(start, start + size, WORD_LANES):
                store(below, word, differ(load(below, word), load(below, word - words)))
    for edge in range(1, edges):
        position[edge] += position[edge - 1]


@entry
def grid_columns(index: Index, first: int, cells: np.ndarray) -> None:
    """Fills in the index's columns from `first` on, from (columns, rows) cells."""
    for number in range(len(cells)):
        _grid_column(index, first + number, cells[number])


@entry
def count_pairs(cell: np.ndarray, step: int, bin_of: np.ndarray, first: int, counts: np.ndarray) -> None:
    """Counts every `step`th row by its bins in column `first` and in each later one: (bins, later columns, bins)."""
    for row in range(0, len(cell), step):
        later, own = cell[row, first + 1 :], counts[bin_of[cell[row, first]]]
        for column in range(len(later)):
            own[column, bin_of[later[column]]] += 1
