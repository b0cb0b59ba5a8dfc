"""Grows a box: refit each cut given the others, add the best cut on any other column, and repeat."""

import math

import numpy as np

from ranbox_gui.kernels import layout, sets
from ranbox_gui.kernels.counting import refresh, set_interval, set_open
from ranbox_gui.kernels.draws import below, draw
from ranbox_gui.kernels.histograms import histograms, weight_of
from ranbox_gui.kernels.intervals import best_interval, score_and_price, with_cut_paid
from ranbox_gui.kernels.jit import entry, inlined, inner
from ranbox_gui.kernels.layout import MIN_GAIN, UNUSED, Boxes, GrowSpace, Index, Rules, Tally
from ranbox_gui.kernels.shrinking import around_row, rows_held, shrink_around
from ranbox_gui.kernels.simd import is_raised

START_COLUMNS, START_HALF_SIDE = 3, 0.12
"""Growth starts in 1.6% of the volume: enough rows to steer by, and few enough for a small cluster to show."""


@inlined
def _tally(index: Index, tally: Tally, box: Boxes) -> float:
    """Returns how many rows are in the box."""
    dims = len(box.columns)
    for slot in range(dims + 1):
        if slot == dims or box.columns[slot] == UNUSED:
            set_open(index, tally, slot)
        else:
            set_interval(index, tally, slot, box.columns[slot], box.edges[slot, 0], box.edges[slot, 1])
            if sets.extras_of(index, box.columns[slot]):
                sets.add_set(index, tally, slot, box.columns[slot], box.extras[slot])
    refresh(tally, dims + 1, np.int64(-1))  # type: ignore[arg-type]
    return weight_of(index, tally.others[dims])


@inner
def _place(
    index: Index, reference: Index, rules: Rules, work: GrowSpace, box: Boxes
) -> tuple[float, float, float, float, float]:
    """Tally a box. Returns its score, N_in, N_exp, volume and price."""
    dims, n_in = len(box.columns), _tally(index, work.box, box)
    against = volume = work.box.other_volume[dims]
    if rules.background != layout.VOLUME:
        against = _tally(reference, work.reference, box)
    if rules.background == layout.SHARE:
        volume = work.reference.other_volume[dims]
    score, n_expected, price = score_and_price(rules, n_in, against)
    return score if volume <= rules.max_volume + MIN_GAIN else -math.inf, n_in, n_expected, volume, price


@inner
def _best_set(flat: Index, rules: Rules, work: GrowSpace, column: int, widest: float, bar: float) -> float:
    """The best score among a column's sets of categories, or of its blanks alone if it has none.

    A set that passes `bar` goes to `work.best`.
    """
    cells, count = flat.position.shape[1] - 1, sets.extras_of(flat, column)
    found, against = work.found[column, cells : cells + count], work.against[column, cells : cells + count]
    for cell in range(count):
        own = (
            flat.extra_rows[flat.extra_start[column] + cell]
            if rules.background == layout.VOLUME
            else against[cell]
        )
        work.rest[cell] = own - found[cell] * (rules.background != layout.SAMPLE)
    for number in range(sets.propose_sets(found, work.rest[:count], work.sets)):
        chosen, n_in, total = work.sets[number], 0.0, 0.0
        for cell in range(count):
            if sets.has(chosen, cell):
                n_in, total = n_in + found[cell], total + against[cell]
        score = score_and_price(rules, n_in, total)[0]
        if n_in > 0 and score > bar + MIN_GAIN and sets.rows_in_set(flat, column, chosen) <= widest:
            bar = score
            sets.copy(chosen, work.best)
    return bar


@inner
def _best_cut(
    index: Index, reference: Index, rules: Rules, work: GrowSpace, columns: np.ndarray,
    slot: int, bar: float, price: float, thorough: bool, is_counted: bool,
) -> tuple[int, int, int]:  # fmt: skip
    """The best (column, low, high) for a slot: on its own column, or for an unused slot on any free one.

    Its unordered cells go to `work.best`.
    If the box `is_counted`, the free columns' histograms stand from the last round.
    """
    is_new, rows, cells = columns[slot] == UNUSED, len(index.cell), index.position.shape[1] - 1
    first, last = (0, len(index.position)) if is_new else (columns[slot], columns[slot] + 1)
    if not is_counted:
        histograms(index, work.box, slot, first, last, work.found)
    if not is_counted and rules.background != layout.VOLUME:
        histograms(reference, work.reference, slot, first, last, work.against)
    is_share = rules.background == layout.SHARE
    flat, other_volume = (
        reference if is_share else index,
        (work.reference if is_share else work.box).other_volume[slot],
    )
    widest, best = (rules.max_volume + MIN_GAIN) * len(flat.cell) / other_volume, (UNUSED, 0, 0)
    for place in range(len(work.usable) if is_new else 1):
        column, is_taken = work.usable[place] if is_new else first, False
        for other in columns:
            is_taken |= is_new and other == column
        if is_taken:
            continue
        widths, found, against = flat.position[column], work.found[column], work.against[column]
        count, start = sets.extras_of(index, column), index.extra_start[column]
        if rules.background == layout.VOLUME:
            for cell in range(cells * (count < 2)):
                against[cell] = (widths[cell + 1] - widths[cell]) * (other_volume / rows)
            for cell in range(count):
                against[cells + cell] = index.extra_rows[start + cell] * (other_volume / rows)
        if count > 0:
            by_set = _best_set(flat, rules, work, column, widest, bar)
            if by_set > bar:
                best, bar = (column, 0, 0), by_set
        for blanks in range(count + 1 if count < 2 else 0):
            base = (found[cells], against[cells]) if blanks else (0.0, 0.0)
            room = widest - flat.extra_rows[start] if blanks else widest
            score, low, high = best_interval(
                rules, found[:cells], against[:cells], base, widths, room, bar, price, thorough
            )
            if score > bar + MIN_GAIN:
                best, bar = (column, low, high), score
                sets.fill(work.best, blanks)
    return best


@inner
def _start(index: Index, flat: Index, usable: np.ndarray, box: Boxes, key: int, max_volume: float) -> None:
    """A small box around a random row, in a few random columns, or in more if it needs them to fit."""
    available, cells, columns = len(usable), index.position.shape[1] - 1, box.columns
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
        box.edges[slot, 0], box.edges[slot, 1] = max(cell - reach, 0), min(cell + reach + 1, cells)
        around_row(index, box, slot, np.int64(cell))  # type: ignore[arg-type]
        if slot + 1 >= count and shrink_around(flat, row, box, max_volume):
            return


@inner
def _free_idle_slots(index: Index, reference: Index, box: Boxes) -> None:
    """A cut that has grown to hold every row is none, and must not keep another column out."""
    used = 0
    for slot in range(len(box.columns)):
        column = box.columns[slot]
        if column != UNUSED:
            held = rows_held(index, box, slot) + rows_held(reference, box, slot)
            box.columns[slot] = UNUSED
            if held < len(index.cell) + len(reference.cell):
                box.columns[used], box.edges[used, 0], box.edges[used, 1] = (
                    column,
                    box.edges[slot, 0],
                    box.edges[slot, 1],
                )
                sets.copy(box.extras[slot], box.extras[used])
                used += 1


@inner
def _drop_a_cut(
    index: Index, reference: Index, rules: Rules, work: GrowSpace, box: Boxes, score: float
) -> bool:
    """The one that adds least, if it does not pay its cost. The last one stays."""
    weakest, best = -1, -math.inf
    for slot in range(len(box.columns)):
        volume = (work.reference if rules.background == layout.SHARE else work.box).other_volume[slot]
        if box.columns[slot] != UNUSED and volume <= rules.max_volume and volume < 1:
            against = (
                volume
                if rules.background == layout.VOLUME
                else weight_of(reference, work.reference.others[slot])
            )
            without = score_and_price(rules, weight_of(index, work.box.others[slot]), against)[0]
            if without > best:
                weakest, best = slot, without
    if weakest < 0 or with_cut_paid(rules, best) <= score + MIN_GAIN:
        return False
    box.columns[weakest] = UNUSED
    _free_idle_slots(index, reference, box)
    return True


@entry
def grow_boxes(
    index: Index, reference: Index, rules: Rules, work: GrowSpace, seed: int, first_trial: int,
    boxes: Boxes, measures: np.ndarray, stop: np.ndarray,
) -> int:  # fmt: skip
    """Improve each box in place. One with no cuts gets a random start. Returns how many were done."""
    for place in range(len(measures)):
        box = Boxes(boxes.columns[place], boxes.edges[place], boxes.extras[place])
        if box.columns[0] == UNUSED:
            flat = reference if rules.background == layout.SHARE else index
            _start(index, flat, work.usable, box, draw(draw(seed, 1), first_trial + place), rules.max_volume)
        now = _place(index, reference, rules, work, box)
        moves_left, thorough = rules.most_moves, place < 0  # A literal False would be compiled for apart.
        for _ in range(layout.MOST_GROWTH_ROUNDS):
            improved = False
            for slot in range(len(box.columns)):
                if is_raised(stop):
                    return place
                is_new = box.columns[slot] == UNUSED
                if is_new and thorough and not improved and not rules.is_thorough:
                    break
                bar = with_cut_paid(rules, now[0]) if is_new else now[0]
                column, low, high = _best_cut(
                    index,
                    reference,
                    rules,
                    work,
                    box.columns,
                    slot,
                    bar,
                    now[4],
                    thorough and (rules.is_thorough or not is_new),
                    is_new and thorough and not improved,
                )
                if column != UNUSED and moves_left != 0:
                    moves_left -= 1
                    box.columns[slot], box.edges[slot, 0], box.edges[slot, 1] = column, low, high
                    sets.copy(work.best, box.extras[slot])
                    _free_idle_slots(index, reference, box)
                    now, improved = _place(index, reference, rules, work, box), True
                if is_new:
                    break
            if (
                not improved
                and rules.cut_cost > 0
                and moves_left != 0
                and _drop_a_cut(index, reference, rules, work, box, now[0])
            ):
                moves_left -= 1
                now, improved = _place(index, reference, rules, work, box), True
            if not improved and (thorough or rules.use_ratio):
                break
            thorough = not improved
        for field in range(layout.FELL_BACK):
            measures[place, field] = now[field]
    return len(measures)
