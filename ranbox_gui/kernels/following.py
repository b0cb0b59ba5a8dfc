"""Keeps a slot's counts at every edge, by visiting only the rows that a move let in or shut out.

In a small box those are few. Where bits are counted by table, visiting them is quicker than counting anew at each
edge that a climb tries. The counts are the same either way.
"""

import numpy as np

from ranbox_gui.kernels.counting import LONG_WORDS
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import FLOAT_LANES, WORD_LANES, ClimbSpace, Index
from ranbox_gui.kernels.popcount import BY_TABLE
from ranbox_gui.kernels.simd import lanes_differing, load, lowest_bit, peek, poke, running_totals, store

_FEWEST_WORDS = 48
"""A shorter bitset is counted in less time than the cells are added up."""
_ROWS_A_WORD = 2
"""With more rows inside the other intervals, a move changes too many."""


@inner
def follow_rows(index: Index, work: ClimbSpace, slot: int, column: int) -> None:
    """Fills in a slot's `counted`. There must be a vector of cells at least."""
    (_, edges, words), in_cell = index.below.shape, work.in_cell[slot]
    for first in range(0, words, 64):
        others, followed = work.box.others[slot, first:], work.followed[slot, first:]
        cells, columns = index.cell[64 * first, column:], index.cell.shape[1]
        # A bit for each of up to 64 words. Each turn takes one row from each, so few branches are unforeseen.
        waiting = word = 0
        while word < min(64, words - first):
            waiting |= lanes_differing(load(others, word), load(followed, word)) << word
            word += WORD_LANES
        while waiting:
            turn = waiting
            while turn:
                place = np.int64(lowest_bit(turn))
                turn &= turn - 1
                now, before = peek(others, place), peek(followed, place)
                bit = lowest_bit(now ^ before)
                before ^= np.uint64(1) << bit
                poke(followed, place, before)
                waiting ^= (now == before) << place
                at = min(peek(cells, (64 * place + np.int64(bit)) * columns) + 1, edges)
                poke(in_cell, at, peek(in_cell, at) + 2 * np.int64(now >> bit & np.uint64(1)) - 1)
    counted, edge = work.box.counted[slot], 1
    while edge < edges:
        # The last vector overlaps the one before it.
        edge = min(edge, edges - FLOAT_LANES)
        store(counted, edge, running_totals(load(in_cell, edge), peek(counted, edge - 1)))
        edge += FLOAT_LANES


@inlined
def _follow_move(index: Index, work: ClimbSpace, columns: np.ndarray, changed: int, held: float) -> None:
    """After a move in slot `changed` (-1: before a new climb), which left `held` rows in the box."""
    _, edges, words = index.below.shape
    if edges <= FLOAT_LANES or not _FEWEST_WORDS <= words < LONG_WORDS:
        return
    if changed < 0:
        for word in range(work.followed.size):
            poke(work.followed, word, 0)
        for cell in range(work.in_cell.size):
            poke(work.in_cell, cell, 0)
        return
    for slot in range(len(columns)):
        if slot != changed and held <= _ROWS_A_WORD * words * peek(work.box.width, slot):
            follow_rows(index, work, slot, peek(columns, slot))


@inlined
def _ignore_move(index: Index, work: ClimbSpace, columns: np.ndarray, changed: int, held: float) -> None:
    pass


follow_move = _follow_move if BY_TABLE else _ignore_move
