"""Grows a box: refit each cut given the others, add the best cut on any other column, and repeat."""

import math

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.kernels.counting import LONG_WORDS, count_below, refresh, set_interval
from ranbox_gui.kernels.draws import below, draw
from ranbox_gui.kernels.intervals import best_interval, score_and_price
from ranbox_gui.kernels.jit import entry, inner
from ranbox_gui.kernels.layout import MIN_GAIN, UNUSED, GrowSpace, Index, Rules, Tally
from ranbox_gui.kernels.shrinking import shrink_around
from ranbox_gui.kernels.simd import is_raised, lowest_bit, prefetch
from ranbox_gui.tuning import MOST_GROWTH_ROUNDS, START_COLUMNS, START_HALF_SIDE

_WORDS_AHEAD = 32


@inner
def _histograms(index: Index, tally: Tally, slot: int, first: int, last: int, counts: np.ndarray) -> None:
    """For columns `first` up to `last`, of the rows that pass every cut but the one in `slot`."""
    for column in range(first, last):
        for cell in range(counts.shape[1]):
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
            for column in range(np.uint64(first), np.uint64(last)):
                counts[column, cells[column]] += 1
            bits &= bits - np.uint64(1)


@inner
def _place(
    index: Index, reference: Index, rules: Rules, work: GrowSpace, columns: np.ndarray, box: np.ndarray
) -> tuple[float, float, float, float, float]:
    """Tally a box. Returns its score, N_in, N_exp, volume and price."""
    dims, cells = len(columns), index.position.shape[1] - 1
    for slot in range(dims + 1):
        column, low, high = 0, 0, cells
        if slot < dims and columns[slot] != UNUSED:
            column, low, high = columns[slot], box[slot, 0], box[slot, 1]
        set_interval(index, work.box, slot, column, low, high)
        if rules.background != layout.VOLUME:
            set_interval(reference, work.reference, slot, column, low, high)
    refresh(work.box, dims + 1, np.int64(-1))  # type: ignore[arg-type]
    n_in = float(count_below(index, work.box, dims, 0, cells))
    against = volume = work.box.other_volume[dims]
    if rules.background != layout.VOLUME:
        refresh(work.reference, dims + 1, np.int64(-1))  # type: ignore[arg-type]
        against = count_below(reference, work.reference, dims, 0, cells)
    if rules.background == layout.SHARE:
        volume = work.reference.other_volume[dims]
    score, n_expected, price = score_and_price(rules, len(index.cell), n_in, against)
    return score if volume <= rules.max_volume + MIN_GAIN else -math.inf, n_in, n_expected, volume, price


@inner
def _best_cut(
    index: Index, reference: Index, rules: Rules, work: GrowSpace, columns: np.ndarray,
    slot: int, bar: float, price: float, thorough: bool,
) -> tuple[int, int, int]:  # fmt: skip
    """The best (column, low, high) for a slot: on its own column, or for an unused slot on any free one."""
    is_new = columns[slot] == UNUSED
    first, last = (0, len(index.position)) if is_new else (columns[slot], columns[slot] + 1)
    _histograms(index, work.box, slot, first, last, work.found)
    if rules.background != layout.VOLUME:
        _histograms(reference, work.reference, slot, first, last, work.against)
    is_share = rules.background == layout.SHARE
    position = reference.position if is_share else index.position
    other_volume = (work.reference if is_share else work.box).other_volume[slot]
    best, best_score = (UNUSED, 0, 0), bar
    for place in range(len(work.usable) if is_new else 1):
        column, is_taken = work.usable[place] if is_new else first, False
        for other in columns:
            is_taken |= is_new and other == column
        if is_taken:
            continue
        widths, found, against = position[column], work.found[column], work.against[column]
        if rules.background == layout.VOLUME:
            for cell in range(len(against)):
                against[cell] = (widths[cell + 1] - widths[cell]) * (other_volume / widths[-1])
        score, low, high = best_interval(
            rules, len(index.cell), found, against, widths, other_volume, best_score, price, thorough
        )
        if score > best_score + MIN_GAIN:
            best, best_score = (column, low, high), score
    return best


@inner
def _start(
    index: Index, position: np.ndarray, usable: np.ndarray, columns: np.ndarray, box: np.ndarray, key: int,
    max_volume: float,
) -> None:  # fmt: skip
    """A small box around a random row, in a few random columns, or in more if it needs them to fit."""
    available, cells = len(usable), index.position.shape[1] - 1
    row, reach = index.cell[below(draw(key, 0), len(index.cell))], int(START_HALF_SIDE * cells)
    count = min(START_COLUMNS, len(columns), available)
    for slot in range(min(len(columns), available)):
        # Floyd's algorithm for a set of distinct columns. A further one is the next that is free.
        largest = min(available - count + slot, available - 1)
        place, is_taken = below(draw(key, 1 + slot), largest + 1), True
        while is_taken:
            is_taken = False
            for earlier in range(slot):
                is_taken |= columns[earlier] == usable[place]
            if is_taken:
                place = largest if slot < count else (place + 1) % available
        cell, columns[slot] = row[usable[place]], usable[place]
        box[slot, 0], box[slot, 1] = max(cell - reach, 0), min(cell + reach + 1, cells)
        if slot + 1 >= count and shrink_around(position, row, columns, box, max_volume):
            return


@inner
def _free_idle_slots(index: Index, reference: Index, columns: np.ndarray, box: np.ndarray) -> None:
    """An interval that has grown to hold every row is no cut, and must not keep another column out."""
    used = 0
    for slot in range(len(columns)):
        column, low, high = columns[slot], box[slot, 0], box[slot, 1]
        columns[slot] = UNUSED
        if column != UNUSED:
            held = index.position[column, high] - index.position[column, low]
            held += reference.position[column, high] - reference.position[column, low]
            if held < len(index.cell) + len(reference.cell):
                columns[used], box[used, 0], box[used, 1] = column, low, high
                used += 1


@entry
def grow_boxes(
    index: Index, reference: Index, rules: Rules, work: GrowSpace, seed: int, first_trial: int,
    subspaces: np.ndarray, boxes: np.ndarray, measures: np.ndarray, stop: np.ndarray,
) -> int:  # fmt: skip
    """Improve each box in place. One with no cuts gets a random start. Returns how many were done."""
    for place in range(len(subspaces)):
        columns, box = subspaces[place], boxes[place]
        if columns[0] == UNUSED:
            position = reference.position if rules.background == layout.SHARE else index.position
            key = draw(draw(seed, 1), first_trial + place)
            _start(index, position, work.usable, columns, box, key, rules.max_volume)
        now = _place(index, reference, rules, work, columns, box)
        moves_left, thorough = (
            rules.most_moves,
            len(columns) < 0,
        )  # A literal False would be compiled for apart.
        for _ in range(MOST_GROWTH_ROUNDS):
            improved = False
            for slot in range(len(columns)):
                if is_raised(stop):
                    return place
                is_new = columns[slot] == UNUSED
                column, low, high = _best_cut(
                    index, reference, rules, work, columns, slot, now[0], now[4], thorough
                )
                if column != UNUSED and moves_left != 0:
                    moves_left -= 1
                    columns[slot], box[slot, 0], box[slot, 1] = column, low, high
                    _free_idle_slots(index, reference, columns, box)
                    now, improved = _place(index, reference, rules, work, columns, box), True
                if is_new:
                    break
            if not improved and (thorough or rules.use_ratio):
                break
            thorough = not improved
        for field in range(layout.FELL_BACK):
            measures[place, field] = now[field]
    return len(subspaces)
