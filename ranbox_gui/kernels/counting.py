"""Counts the rows of a box, and of boxes that differ from it in one interval, on bitsets.

The index has a bitset of the rows below each edge, so an interval is one XOR. Prefix and suffix ANDs give the rows
that pass every other cut, so trying a move is one pass that ANDs and counts.
"""

from typing import Any

import numpy as np

from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import WORD_LANES, Index, Tally
from ranbox_gui.kernels.popcount import BY_TABLE, MOST_WORDS, add_common, no_counts, total_of
from ranbox_gui.kernels.simd import (
    both,
    differ,
    either,
    load,
    lowest_bit,
    peek,
    poke,
    splat,
    store,
)

LONG_WORDS = 512
"""From this length on, a bitset is worth searching for its few rows."""
_WORDS_A_ROW = 8


@inlined
def position_of(index: Index, column: int, edge: int) -> int:
    return peek(index.position, column * index.position.shape[1] + edge)


@inlined
def nearest_edge(index: Index, column: int, position: int) -> int:
    cells = index.position.shape[1] - 1
    return int(position * cells / max(position_of(index, column, cells), 1) + 0.5)


@inlined
def _count_common(first: np.ndarray, first_at: int, second: np.ndarray, second_at: int, words: int) -> int:
    total = word = 0
    while word < words:
        counts, end = no_counts(), min(word + MOST_WORDS, words)
        while word < end:
            counts = add_common(counts, load(first, first_at + word), load(second, second_at + word))
            word += WORD_LANES
        total += total_of(counts)
    return total


@inner
def count_both(first: np.ndarray, second: np.ndarray) -> int:
    return _count_common(first, 0, second, 0, len(first))


@inlined
def set_open(index: Index, tally: Tally, slot: int) -> None:
    for word in range(0, len(index.every), WORD_LANES):
        store(tally.passing, slot * len(index.every) + word, load(index.every, word))
    tally.width[slot] = 1.0


@inlined
def set_interval(index: Index, tally: Tally, slot: int, column: int, low: int, high: int) -> None:
    """Put an interval between two edges into a slot. `refresh` must follow."""
    _, edges, words = index.below.shape
    low_at, high_at = (column * edges + low) * words, (column * edges + high) * words
    for word in range(0, words, WORD_LANES):
        inside = differ(load(index.below, low_at + word), load(index.below, high_at + word))
        store(tally.passing, slot * words + word, inside)
    tally.width[slot] = (index.position[column, high] - index.position[column, low]) / index.order.shape[1]


@inner
def set_span(index: Index, tally: Tally, slot: int, column: int, start: int, end: int) -> None:
    """`set_interval` between two positions, which may be off the grid."""
    low, high = nearest_edge(index, column, start), nearest_edge(index, column, end)
    set_interval(index, tally, slot, column, low, high)
    for on_grid, wanted in ((index.position[column, low], start), (index.position[column, high], end)):
        for position in range(min(on_grid, wanted), max(on_grid, wanted)):
            row = peek(index.order, column * index.order.shape[1] + position)
            at = slot * tally.passing.shape[1] + (row >> 6)
            poke(tally.passing, at, peek(tally.passing, at) ^ (np.uint64(1) << np.uint64(row & 63)))
    tally.width[slot] = (end - start) / index.order.shape[1]


@inner
def refresh(tally: Tally, dims: int, changed: int) -> None:
    """Bring the first `dims` slots up to date after slot `changed` was set (-1: after any were)."""
    words = tally.passing.shape[1]
    for word in range(0, words, WORD_LANES):
        # The rows that fail no cut, and those that fail one at most.
        inside = nearly = splat(-1)
        for slot in range(dims):
            passing = load(tally.passing, slot * words + word)
            inside, nearly = both(inside, passing), either(both(nearly, passing), inside)
        failing_one = differ(nearly, inside)
        for slot in range(dims):
            at = slot * words + word
            store(tally.others, at, differ(nearly, both(failing_one, load(tally.passing, at))))
    volume = 1.0
    for slot in range(dims):
        tally.other_volume[slot] = volume
        volume *= tally.width[slot]
    volume = 1.0
    for slot in range(dims - 1, -1, -1):
        tally.other_volume[slot] *= volume
        volume *= tally.width[slot]
        if slot != changed:
            edges = tally.counted.shape[1]
            for edge in range(edges):
                poke(tally.counted, slot * edges + edge, -1)
            poke(tally.counted, slot * edges, 0)


@inner
def count_if_few(cell: np.ndarray, others: np.ndarray, counted: np.ndarray, column: int) -> None:
    """Fill in one slot's counts at every edge, if so few rows pass that visiting them beats counting bits."""
    for edge in range(len(counted)):
        counted[edge] = 0
    seen = 0
    for first in range(0, len(others), WORD_LANES):
        found = total_of(add_common(no_counts(), splat(-1), load(others, first)))
        if found > 0:
            seen += found
            if _WORDS_A_ROW * seen > first + LONG_WORDS:
                for edge in range(1, len(counted)):
                    counted[edge] = -1
                return
            for word in range(first, first + WORD_LANES):
                bits = others[word]
                while bits:
                    row = np.uint64(64 * word) + lowest_bit(bits)
                    if cell[row, column] + 1 < len(counted):
                        counted[np.int64(cell[row, column]) + 1] += 1
                    bits &= bits - np.uint64(1)
    for edge in range(1, len(counted)):
        counted[edge] += counted[edge - 1]


@inlined
def count_below(index: Index, tally: Tally, slot: int, column: int, edge: int) -> int:
    """How many rows pass every other interval and lie below an edge."""
    count: Any = np.int64(peek(tally.counted, slot * tally.counted.shape[1] + edge))
    if count < 0:
        _, edges, words = index.below.shape
        count = _count_common(tally.others, slot * words, index.below, (column * edges + edge) * words, words)
        poke(tally.counted, slot * edges + edge, count)
    return count


@inlined
def count_inside(index: Index, tally: Tally, slot: int, column: int, low: int, high: int) -> int:
    """`count_between` in one pass, for edges that are not worth remembering."""
    _, edges, words = index.below.shape
    if BY_TABLE or words >= LONG_WORDS:
        before, upto = peek(tally.counted, slot * edges + low), peek(tally.counted, slot * edges + high)
        if (before | upto) >= 0:
            return upto - before
    total, word, at = 0, 0, column * edges * words
    while word < words:
        counts, end = no_counts(), min(word + MOST_WORDS, words)
        while word < end:
            inside = differ(
                load(index.below, at + low * words + word), load(index.below, at + high * words + word)
            )
            counts = add_common(counts, load(tally.others, slot * words + word), inside)
            word += WORD_LANES
        total += total_of(counts)
    return total


@inlined
def count_ahead(
    index: Index,
    tally: Tally,
    slot: int,
    column: int,
    wanted: tuple[int, int, int, int],
    jump: tuple[int, int],
) -> int:
    """Remember `count_below` for four edges, and count inside `jump`. One pass is faster than five.

    Returns that count, or -1 if the edges were known and no pass was made.
    """
    (_, edges, words), counted, below = index.below.shape, tally.counted, index.below
    first, second, third, fourth = (
        slot * edges + wanted[0],
        slot * edges + wanted[1],
        slot * edges + wanted[2],
        slot * edges + wanted[3],
    )
    if (BY_TABLE or words >= LONG_WORDS) and (
        peek(counted, first) | peek(counted, second) | peek(counted, third) | peek(counted, fourth)
    ) >= 0:
        return -1
    word = n_first = n_second = n_third = n_fourth = n_jumped = 0
    while word < words:
        a = b = c = d = e = no_counts()
        end = min(word + MOST_WORDS, words)
        while word < end:
            others, at = load(tally.others, slot * words + word), column * edges * words + word
            a = add_common(a, others, load(below, at + wanted[0] * words))
            b = add_common(b, others, load(below, at + wanted[1] * words))
            c = add_common(c, others, load(below, at + wanted[2] * words))
            d = add_common(d, others, load(below, at + wanted[3] * words))
            e = add_common(
                e, others, differ(load(below, at + jump[0] * words), load(below, at + jump[1] * words))
            )
            word += WORD_LANES
        n_first, n_second, n_third = n_first + total_of(a), n_second + total_of(b), n_third + total_of(c)
        n_fourth, n_jumped = n_fourth + total_of(d), n_jumped + total_of(e)
    poke(counted, first, n_first)
    poke(counted, second, n_second)
    poke(counted, third, n_third)
    poke(counted, fourth, n_fourth)
    return n_jumped


@inlined
def count_between(index: Index, tally: Tally, slot: int, column: int, low: int, high: int) -> int:
    return count_below(index, tally, slot, column, high) - count_below(index, tally, slot, column, low)


@inlined
def count_before(index: Index, tally: Tally, slot: int, column: int, wanted: int) -> int:
    """`count_below` for a position: the nearest edge, corrected by the few rows in between."""
    edge = nearest_edge(index, column, wanted)
    on_grid, between = position_of(index, column, edge), 0
    order_at, others_at = column * index.order.shape[1], slot * tally.others.shape[1]
    for position in range(min(on_grid, wanted), max(on_grid, wanted)):
        row = peek(index.order, order_at + position)
        between += np.int64(
            (peek(tally.others, others_at + (row >> 6)) >> np.uint64(row & 63)) & np.uint64(1)
        )  # type: ignore[assignment]
    return count_below(index, tally, slot, column, edge) + (between if wanted > on_grid else -between)
