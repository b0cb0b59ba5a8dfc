"""Counts the rows that pass a box's other cuts, cell by cell."""

import numpy as np

from ranbox_gui.kernels.counting import LONG_WORDS, count_both
from ranbox_gui.kernels.jit import inner
from ranbox_gui.kernels.layout import Index, Tally
from ranbox_gui.kernels.sets import extras_of
from ranbox_gui.kernels.simd import lowest_bit, prefetch

_WORDS_AHEAD = 32


@inner
def histograms(index: Index, tally: Tally, slot: int, first: int, last: int, counts: np.ndarray) -> None:
    """Fills in `counts` for columns `first` up to `last`, from the rows that pass every cut but the one in `slot`."""
    for column in range(first, last):
        for cell in range(index.position.shape[1] - 1 + extras_of(index, column)):
            counts[column, cell] = 0
    words, width = tally.others.shape[1], index.cell.shape[1]
    for word in range(words):
        if words >= LONG_WORDS and word + _WORDS_AHEAD < words:
            # The rows of a long table are not in the cache.
            bits = tally.others[slot, word + _WORDS_AHEAD]
            while bits:
                start = (64 * (word + _WORDS_AHEAD) + np.int64(lowest_bit(bits))) * width
                prefetch(index.cell, start + first)
                prefetch(index.cell, start + last - 1)
                bits &= bits - np.uint64(1)
        bits = tally.others[slot, word]
        while bits:
            cells = index.cell[np.uint64(64 * word) + lowest_bit(bits)]
            weight = index.weight[np.uint64(64 * word) + lowest_bit(bits)] if len(index.weight) else 1.0
            for column in range(np.uint64(first), np.uint64(last)):
                counts[column, cells[column]] += weight
            bits &= bits - np.uint64(1)


@inner
def weight_of(index: Index, rows: np.ndarray) -> float:
    """The total weight of the rows in a bitset."""
    if not len(index.weight):
        return float(count_both(rows, index.every))
    total = 0.0
    for word in range(len(rows)):
        bits = rows[word] & index.every[word]
        while bits:
            total += index.weight[np.uint64(64 * word) + lowest_bit(bits)]
            bits &= bits - np.uint64(1)
    return total
