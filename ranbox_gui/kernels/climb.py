"""The paper's seven-move climb from a seed box to a locally best one."""

import math
from typing import Any

import numpy as np

from ranbox_gui.kernels import layout, sets
from ranbox_gui.kernels.counting import (
    LONG_WORDS,
    count_ahead,
    count_before,
    count_below,
    count_between,
    count_both,
    count_if_few,
    count_inside,
    position_of,
    refresh,
    set_interval,
    set_span,
)
from ranbox_gui.kernels.draws import below, draw, trial_key
from ranbox_gui.kernels.following import follow_move
from ranbox_gui.kernels.jit import inlined, inner, unvectorised_entry
from ranbox_gui.kernels.layout import MIN_GAIN, Boxes, ClimbSpace, Index, Rules
from ranbox_gui.kernels.simd import (
    add,
    doubles,
    is_raised,
    lanes_less,
    lowest_bit,
    multiply,
    peek,
    poke,
    subtract,
)
from ranbox_gui.kernels.statistics import (
    Bound,
    r_reg,
    sample_expectation,
    z_bound,
    z_may_beat,
    z_may_pass,
    z_pl,
)

JUMP, _MOVES = 6, 7
REJECTED = -math.inf


@inlined
def _moved(move: int, low: int, high: int, step: int, cells: int) -> tuple[int, int]:
    """Each edge goes down, stays or goes up, as a bit for each move says. A branch here could not be foreseen."""
    to_low = ((0b100010 >> move & 1) - (0b010001 >> move & 1)) * step
    to_high = ((0b101000 >> move & 1) - (0b010100 >> move & 1)) * step
    # An edge that moves alone stops short of the other.
    last, first = (cells if to_high else high) - (to_low > 0), (0 if to_low else low) + (to_high < 0)
    return min(max(low + to_low, 0), last), min(max(high + to_high, first), cells)


@inlined
def _jumped(bits: int, cells: int) -> tuple[int, int]:
    # Uniform numbers rounded to the grid: the two outermost edges are half as likely.
    first, second = (below(bits, 2 * cells) + 1) >> 1, (below(bits >> 31, 2 * cells) + 1) >> 1
    return min(first, second), max(first, second)


@inlined
def _outer_span(index: Index, column: int, low: int, high: int, growth: float) -> tuple[int, int]:
    start, end = position_of(index, column, low), position_of(index, column, high)
    reach = int(growth * (end - start) + 0.5)
    start, end = (
        max(start - reach, 0),
        min(end + reach, position_of(index, column, index.position.shape[1] - 1)),
    )
    at = column * index.to_whole.shape[1]
    return start + peek(index.to_whole, at + start), end + peek(index.to_whole, at + end)


@inlined
def _may_pass(rules: Rules, n_in: float, n_out: float, inside: float, outside: float, bar: float) -> bool:
    if rules.use_ratio:
        return n_in * outside > bar * (inside * n_out + rules.regulariser * outside)
    return bar <= 0 or z_may_pass(n_in, n_out, inside, outside, bar)


@inlined
def _by_move(lows: tuple[int, int, int], highs: tuple[int, int, int], jumped: int) -> Any:
    """What lies inside after each move, from what lies below each edge when moved down, unmoved and moved up."""
    return doubles((
        highs[1] - lows[0], highs[1] - lows[2], highs[0] - lows[1], highs[2] - lows[1],
        highs[0] - lows[0], highs[2] - lows[2], jumped,
    ))  # fmt: skip


@inlined
def _three(values: np.ndarray, at: int, edges: tuple[int, int, int]) -> tuple[int, int, int]:
    return peek(values, at + edges[0]), peek(values, at + edges[1]), peek(values, at + edges[2])


@inlined
def _hopeful_moves(
    index: Index, rules: Rules, work: ClimbSpace, bound: Bound, score: float, held: int, growth: float,
    slot: int, column: int, lows: tuple[int, int, int], highs: tuple[int, int, int], jump: tuple[int, int],
    n_jumped: int,
) -> int:  # fmt: skip
    """A bit for each move that may gain. Nearly all fail, and side by side that is quickly seen."""
    box, edges = work.box, index.position.shape[1]
    poke(box.counted, slot * edges + highs[1], count_below(index, box, slot, column, lows[1]) + held)
    n_in = _by_move(
        _three(box.counted, slot * edges, lows),
        _three(box.counted, slot * edges, highs),
        n_jumped,
    )
    span = _by_move(
        _three(index.position, column * edges, lows),
        _three(index.position, column * edges, highs),
        position_of(index, column, jump[1]) - position_of(index, column, jump[0]),
    )
    expected = multiply(span, doubles(peek(box.other_volume, slot)))
    if not rules.use_ratio:
        return z_may_beat(bound, index.order.shape[1], n_in, expected)
    spare = subtract(multiply(n_in, doubles(1.0000001 / score)), doubles(rules.regulariser))
    if rules.background == layout.SAMPLE:
        return lanes_less(doubles(0.0), spare)
    if rules.background == layout.VOLUME:
        return lanes_less(expected, spare)
    # As in `_measure`, the sidebands are at best empty, or hold one row and reach far.
    reach = add(multiply(span, doubles(1 + 4 * growth)), doubles(2.0))
    widest = subtract(multiply(reach, doubles(peek(work.outer.other_volume, slot))), expected)
    return lanes_less(expected, spare) | lanes_less(expected, multiply(spare, widest))


@inlined
def _measure(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, growth: float,
    slot: int, column: int, low: int, high: int, n_known: int, bar: float, needs_sidebands: bool,
) -> tuple[float, float, float, float, float]:  # fmt: skip
    """The box with one interval replaced. Its score is `REJECTED` as soon as it cannot pass `bar`.

    `n_known` is how many rows the interval holds, or negative if they are yet to be counted.
    """
    rows = index.order.shape[1]
    span = position_of(index, column, high) - position_of(index, column, low) + peek(work.blank_rows, slot)
    # The branch need not wait for the division. A reciprocal would change the last bits, which order tied scores.
    by_volume = peek(work.box.other_volume, slot) * span
    volume = by_volume / rows
    rejected = REJECTED, 0.0, 0.0, volume, 0.0
    if by_volume <= 0 or by_volume > (rules.max_volume + MIN_GAIN) * rows:
        return rejected
    between = n_known if n_known >= 0 else count_between(index, work.box, slot, column, low, high)
    n_in = float(between + peek(work.box.blanks_in, slot))
    if rules.use_ratio and n_in < bar * rules.regulariser:
        return rejected
    n_out, inside, outside, fell_back = rows - n_in, volume, 1 - volume, rules.background == layout.SIDEBANDS
    if rules.background == layout.SAMPLE:
        n_out = float(
            count_between(reference, work.outer, slot, column, low, high) + peek(work.outer.blanks_in, slot)
        )
        inside, outside = rules.tau, 1.0
    elif rules.background == layout.SIDEBANDS:
        # At best the sidebands are empty, or hold one row and reach far: ties at most double their reach.
        widest = peek(work.outer.other_volume, slot) * ((span * (1 + 4 * growth) + 2) * (1 / rows)) - volume
        if rules.use_ratio and n_in <= bar * (min(rows * volume, volume / widest) + rules.regulariser):
            return rejected
        # The other columns' sidebands are on this one's grid, and are quick to count.
        fewest = (
            count_between(index, work.outer, slot, column, low, high)
            + peek(work.outer.blanks_in, slot)
            - n_in
        )
        # Where the sidebands really end is seldom in the cache.
        if rules.use_ratio and fewest > 0 and not _may_pass(rules, n_in, fewest, volume, widest, bar):
            return rejected
        start, end = _outer_span(index, column, low, high, growth)
        around = (
            peek(work.outer.other_volume, slot) * (end - start + peek(work.blank_rows, slot)) / rows - volume
        )
        if fewest > 0 and not _may_pass(rules, n_in, fewest, volume, around, bar):
            return rejected
        n_outer = count_before(index, work.outer, slot, column, end) + peek(work.outer.blanks_in, slot)
        n_outer -= count_before(index, work.outer, slot, column, start)
        if n_outer > n_in:
            n_out, outside, fell_back = n_outer - n_in, around, False
        elif needs_sidebands and around <= MIN_GAIN * volume:
            return rejected
    tau, n_expected = inside / outside, rows * volume
    if not rules.use_ratio and not _may_pass(rules, n_in, n_out, inside, outside, bar):
        return rejected
    if rules.background == layout.SAMPLE:
        n_expected = sample_expectation(n_out, tau)
    elif rules.background == layout.SIDEBANDS and not fell_back:
        n_expected = tau * n_out
    score = r_reg(n_in, n_expected, rules.regulariser) if rules.use_ratio else z_pl(n_in, n_out, tau)
    return score, n_in, n_expected, volume, 1.0 * fell_back


@inner
def _tally_set(index: Index, reference: Index, rules: Rules, work: ClimbSpace, box: Boxes, slot: int) -> None:
    column, chosen = box.columns[slot], box.extras[slot]
    count = sets.extras_of(index, column)
    sets.add_set(index, work.box, slot, column, chosen)
    if rules.background != layout.VOLUME:
        sets.copy(chosen, work.outer_set)
        takes_blanks = sets.has(chosen, count - 1)
        blanks = index.extra_rows[index.extra_start[column] + count - 1] * takes_blanks
        # A category has no neighbours, so all the others are its sidebands. Blanks are nobody's.
        if rules.background == layout.SIDEBANDS and sets.rows_in_set(index, column, chosen) > blanks:
            sets.fill(work.outer_set, count - 1 + takes_blanks)
        sets.add_set(reference, work.outer, slot, column, work.outer_set)


@inlined
def tally_slot(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, growth: float, box: Boxes, slot: int
) -> None:
    column, low, high = box.columns[slot], box.edges[slot, 0], box.edges[slot, 1]
    set_interval(index, work.box, slot, column, low, high)
    if rules.background == layout.SIDEBANDS:
        start, end = _outer_span(index, column, low, high, growth)
        set_span(index, work.outer, slot, column, start, end)
    elif rules.background == layout.SAMPLE:
        set_interval(reference, work.outer, slot, column, low, high)
    if sets.extras_of(index, column):
        _tally_set(index, reference, rules, work, box, slot)


@inner
def _count_blanks(index: Index, reference: Index, work: ClimbSpace, box: Boxes, has_outer: bool) -> None:
    for slot, column in enumerate(box.columns):
        if sets.extras_of(index, column) == 1 and sets.has(box.extras[slot], 0):
            blank = index.extra_start[column]
            work.blank_rows[slot] = index.extra_rows[blank]
            work.box.blanks_in[slot] = count_both(work.box.others[slot], index.extra_bits[blank])
            if has_outer:
                work.outer.blanks_in[slot] = count_both(work.outer.others[slot], reference.extra_bits[blank])


@inlined
def _place(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, growth: float, box: Boxes, changed: int
) -> None:
    """Update the tallies for a new interval in slot `changed` (-1: in every slot)."""
    dims, columns = len(box.columns), box.columns
    for slot in range(dims):
        work.tried_step[slot] = 0
        if changed < 0 or slot == changed:
            tally_slot(index, reference, rules, work, growth, box, slot)
    refresh(work.box, dims, changed)
    if rules.background != layout.VOLUME:
        refresh(work.outer, dims, changed)
    if len(index.extra_rows):
        _count_blanks(index, reference, work, box, rules.background != layout.VOLUME)
    for slot in range(dims):
        if slot != changed and index.below.shape[2] >= LONG_WORDS:
            count_if_few(index.cell, work.box.others[slot], work.box.counted[slot], columns[slot])
            if rules.background != layout.VOLUME:
                count_if_few(reference.cell, work.outer.others[slot], work.outer.counted[slot], columns[slot])


@inlined
def _survey(
    index: Index, rules: Rules, work: ClimbSpace, box: Boxes, key: int, first_draw: int,
    bound: Bound, is_bounded: bool, score: float, held: int, growth: float, fixes_blanks: bool,
) -> int:  # fmt: skip
    """Lists the moves that are worth measuring, and returns how many slots have any. No branch waits for a count."""
    cells, listed = index.position.shape[1] - 1, 0
    for slot in range(len(box.columns)):
        column, low, high = peek(box.columns, slot), peek(box.edges, 2 * slot), peek(box.edges, 2 * slot + 1)
        if (fixes_blanks and peek(work.blank_rows, slot) > 0) or position_of(index, column, cells) == 0:
            continue
        step = max(int(peek(work.step, slot) * cells + 0.5), 1)
        lows = max(low - step, 0), low, min(low + step, cells - 1)
        highs = max(high - step, 1), high, min(high + step, cells)
        jump, n_jumped = _jumped(draw(key, first_draw + slot), cells), int(np.int64(-1))
        hopeful = (peek(work.jumps, slot) < rules.max_jumps) << JUMP
        # The same steps from the same box failed before, and then only the jump is new.
        if step != peek(work.tried_step, slot) and low != high:
            hopeful |= (1 << JUMP) - 1
            n_jumped = count_ahead(
                index, work.box, slot, column, (lows[0], lows[2], highs[0], highs[2]), jump
            )
        if is_bounded:
            if n_jumped < 0:
                n_jumped = count_inside(index, work.box, slot, column, jump[0], jump[1])
            hopeful &= ~((low == 0) | (high == cells) << 3)
            # A step as long as the interval stops short, at an edge that was not counted. Once is enough.
            stops_short = (step >= high - low) & (high - low > 1) & (peek(work.tried_step, slot) == 0)
            hopeful &= 0b110 * stops_short | _hopeful_moves(
                index, rules, work, bound, score, held, growth, slot, column, lows, highs, jump, n_jumped
            )
        poke(work.tried_step, slot, step)
        poke(work.hopeful, listed, slot << _MOVES | hopeful)
        listed += hopeful != 0
        poke(work.n_jumped, slot, n_jumped)
        poke(work.jump, 2 * slot, jump[0])
        poke(work.jump, 2 * slot + 1, jump[1])
    return listed


@unvectorised_entry
def climb_boxes(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, seed: int, first_trial: int, boxes: Boxes,
    wanted: np.ndarray, measures: np.ndarray, stop: np.ndarray,
) -> int:  # fmt: skip
    """Improve the intervals of each `wanted` box, and fill in its measures. Returns how far it got before `stop`."""
    for trial in range(len(measures)):
        if not wanted[trial]:
            continue
        whole = Boxes(boxes.columns[trial], boxes.edges[trial], boxes.extras[trial])
        columns, box, key = whole.columns, whole.edges, draw(trial_key(seed, first_trial + trial), 1)
        dims, cells = len(columns), index.position.shape[1] - 1
        growth, last_ordered, with_blanks = 0.5 * (2 ** (1 / dims) - 1), dims, 0
        for slot in range(dims):
            work.step[slot] = rules.first_step
            work.jumps[slot] = work.blank_rows[slot] = work.box.blanks_in[slot] = work.outer.blanks_in[
                slot
            ] = 0
            last_ordered = slot if index.position[columns[slot], cells] else last_ordered
            count = sets.extras_of(index, columns[slot])
            with_blanks += count > 0 and index.extra_rows[index.extra_start[columns[slot]] + count - 1] > 0
        if last_ordered == dims:
            continue
        needs_sidebands = rules.blanks_are_linked and with_blanks > 1
        # A literal -1 would have `_place` compiled for it too.
        best, chosen = (REJECTED, 0.0, 0.0, 0.0, 0.0), int(np.int64(-1))
        bound, is_bounded = (0.0, 0.0, 0.0, 0.0), False

        # Round -1 only measures the seed. A call of its own would be compiled, at length, a second time.
        for round_number in range(-1, rules.max_rounds):
            if is_raised(stop):
                return trial
            is_seed = round_number < 0
            if is_seed or chosen >= 0:
                _place(index, reference, rules, work, growth, whole, chosen)
                follow_move(index, work, columns, chosen, best[1])
            if round_number == 0 or chosen >= 0:
                is_bounded = (
                    best[0] > 0 and (rules.use_ratio or rules.background == layout.VOLUME) and not with_blanks
                )
                if is_bounded and not rules.use_ratio:
                    bound = z_bound(best[0], best[1], best[2], index.order.shape[1])
            if is_seed:
                listed, work.hopeful[0] = 1, last_ordered << _MOVES | 1
            else:
                listed = _survey(
                    index, rules, work, whole, key, round_number * dims,
                    bound, is_bounded, best[0], int(best[1]), growth, needs_sidebands,
                )  # fmt: skip
            chosen, chosen_move, chosen_low, chosen_high, place = -1, 0, 0, 0, 0
            # One loop for every slot has only one end that cannot be foreseen.
            while place < listed:
                hopeful = peek(work.hopeful, place)
                slot, move = hopeful >> _MOVES, int(np.int64(lowest_bit(np.uint64(hopeful))))
                hopeful &= hopeful - 1
                poke(work.hopeful, place, hopeful)
                place += hopeful == slot << _MOVES
                column, low, high = peek(columns, slot), peek(box, 2 * slot), peek(box, 2 * slot + 1)
                new_low, new_high = _moved(move, low, high, peek(work.tried_step, slot), cells)
                is_jump = move == JUMP
                new_low += is_jump * (peek(work.jump, 2 * slot) - low)
                new_high += is_jump * (peek(work.jump, 2 * slot + 1) - high)
                if (new_low == low) & (new_high == high) & (not is_seed):
                    continue
                n_known, bar = peek(work.n_jumped, slot) | (is_jump - 1), best[0] + MIN_GAIN
                found = _measure(
                    index, reference, rules, work, growth,
                    slot, column, new_low, new_high, n_known, bar, needs_sidebands,
                )  # fmt: skip
                if is_seed:
                    best = found
                elif found[0] > bar:
                    best, chosen, chosen_move = found, slot, move
                    chosen_low, chosen_high = new_low, new_high
            if chosen >= 0:
                box[chosen, 0], box[chosen, 1] = chosen_low, chosen_high
                work.jumps[chosen] += chosen_move == JUMP
            finest = not is_seed
            for slot in range(dims):
                if slot != chosen and not is_seed:
                    work.step[slot] *= rules.shrink
                finest &= work.step[slot] <= 1 / cells
            if finest:
                break

        for field in range(layout.N_MEASURES):
            measures[trial, field] = best[field]
    return len(measures)
