"""Sets of a column's unordered cells: its categories, and its blanks. A set is a row of bits."""

import math

import numpy as np

from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import MIN_GAIN, SETS_A_RUN, WORD_LANES, Index, Tally
from ranbox_gui.kernels.simd import differ, load, store

SET_PATIENCE = 3
"""Categories that do not pay singly may pay together, so a set is tried with this many more."""


@inlined
def extras_of(index: Index, column: int) -> int:
    return int(index.extra_start[column + 1] - index.extra_start[column])


@inlined
def has(chosen: np.ndarray, cell: int) -> bool:
    return bool((chosen[cell >> 6] >> np.uint64(cell & 63)) & np.uint64(1))


@inlined
def flip(chosen: np.ndarray, cell: int) -> None:
    chosen[cell >> 6] ^= np.uint64(1) << np.uint64(cell & 63)


@inner
def fill(chosen: np.ndarray, count: int) -> None:
    """Choose the first `count` cells, and no others."""
    for word in range(len(chosen)):
        bits = min(max(count - 64 * word, 0), 64)
        chosen[word] = ~np.uint64(0) >> np.uint64(64 - bits) if bits else np.uint64(0)


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@inlined
def rows_in_set(index: Index, column: int, chosen: np.ndarray) -> int:
    total = 0
    for cell in range(extras_of(index, column)):
        total += index.extra_rows[index.extra_start[column] + cell] * has(chosen, cell)
    return total


@inner
def add_set(index: Index, tally: Tally, slot: int, column: int, chosen: np.ndarray) -> None:
    """Let a set's rows pass too, in a slot that has just been given its interval."""
    count, words, taken = extras_of(index, column), tally.passing.shape[1], 0
    for cell in range(count):
        taken += has(chosen, cell)
    # Where most categories pass, it is quicker to take the others away from all the rows.
    inverts = count > 1 and 2 * taken > count
    if inverts:
        for word in range(0, words, WORD_LANES):
            store(tally.passing, slot * words + word, load(index.every, word))
    for cell in range(count):
        if has(chosen, cell) != inverts:
            for word in range(0, words, WORD_LANES):
                own = load(index.extra_bits, (index.extra_start[column] + cell) * words + word)
                store(
                    tally.passing, slot * words + word, differ(load(tally.passing, slot * words + word), own)
                )
    tally.width[slot] += rows_in_set(index, column, chosen) / len(index.cell)


@inlined
def _entropy_term(count: float) -> float:
    return count * math.log(count) if count > 0 else 0.0


@inner
def _association(a: float, b: float, all_a: float, all_b: float) -> float:
    """The log-likelihood ratio of a 2 x 2 table, from one column and the totals."""
    cells = _entropy_term(a) + _entropy_term(b) + _entropy_term(all_a - a) + _entropy_term(all_b - b)
    margins = _entropy_term(a + b) + _entropy_term(all_a + all_b - a - b) + _entropy_term(all_a)
    return cells - margins - _entropy_term(all_b) + _entropy_term(all_a + all_b)


@inner
def propose_sets(found: np.ndarray, rest: np.ndarray, sets: np.ndarray) -> int:
    """Write the sets that have earned a try, and return their number. The first is every category.

    Categories are taken in from the most over-represented among the `found` rows, or left out from the least. A set
    must pay for having been chosen: its evidence, less the logarithm of the number of sets of its size, has to beat
    that of every smaller one. The last cell but one holds the rare categories, which cannot be named.
    """
    cells, all_found, all_rest, kinds, count = len(found), 0.0, 0.0, 0, 1
    for cell in range(cells):
        all_found, all_rest, kinds = (
            all_found + found[cell],
            all_rest + rest[cell],
            kinds + (found[cell] + rest[cell] > 0),
        )
    fill(sets[0], cells)
    if all_found == 0 or kinds < 2:
        return count
    share, prior, run = all_found / (all_found + all_rest), math.log(kinds), sets[-1]
    for leaves_out in range(2):
        fill(run, cells * leaves_out)
        a = b = cost = record = 0.0
        first, size, misses = count, 0, 0
        while misses < SET_PATIENCE and size < kinds - 1:
            best, top, bottom = -1, 1.0, 1.0
            for cell in range(cells):
                # The prior keeps a category of a few rows from coming before a large one that is as dense.
                seen, due = found[cell] + prior, (found[cell] + rest[cell]) * share + prior
                over, under = (due, seen) if leaves_out else (seen, due)
                if (
                    over * bottom > top * under + MIN_GAIN
                    and cell != cells - 2
                    and has(run, cell) == leaves_out
                ):
                    best, top, bottom = cell, over, under
            if best < 0:
                break
            flip(run, best)
            a, b, cost, size = (
                a + found[best],
                b + rest[best],
                cost + math.log((kinds - size) / (size + 1)),
                size + 1,
            )
            gain, misses = _association(a, b, all_found, all_rest) - cost, misses + 1
            if gain > record + MIN_GAIN:
                record, misses, count = gain, 0, min(count + 1, first + SETS_A_RUN)
                copy(run, sets[count - 1])
    return count
