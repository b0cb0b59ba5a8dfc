"""The paper's seven-move climb from a seed box to a locally best one."""

import math

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.kernels.counting import (
    LONG_WORDS,
    count_ahead,
    count_before,
    count_between,
    count_if_few,
    refresh,
    set_interval,
    set_span,
)
from ranbox_gui.kernels.draws import below, draw, trial_key
from ranbox_gui.kernels.jit import entry, inlined
from ranbox_gui.kernels.layout import MIN_GAIN, ClimbSpace, Index, Rules
from ranbox_gui.kernels.simd import is_raised
from ranbox_gui.kernels.statistics import r_reg, sample_expectation, z_may_pass, z_pl

JUMP = 6
REJECTED = -math.inf


@inlined
def _moved(move: int, low: int, high: int, step: int, cells: int) -> tuple[int, int]:
    if move == 0:
        return max(low - step, 0), high
    if move == 1:
        return min(low + step, high - 1), high
    if move == 2:
        return low, max(high - step, low + 1)
    if move == 3:
        return low, min(high + step, cells)
    if move == 4:
        return max(low - step, 0), max(high - step, 1)
    return min(low + step, cells - 1), min(high + step, cells)


@inlined
def _jumped(bits: int, cells: int) -> tuple[int, int]:
    # Uniform numbers rounded to the grid: the two outermost edges are half as likely.
    first, second = (below(bits, 2 * cells) + 1) >> 1, (below(bits >> 31, 2 * cells) + 1) >> 1
    return min(first, second), max(first, second)


@inlined
def _outer_span(index: Index, column: int, low: int, high: int, growth: float) -> tuple[int, int]:
    start, end = index.position[column, low], index.position[column, high]
    reach = int(growth * (end - start) + 0.5)
    outer_start = index.whole[column, max(start - reach, 0)]
    outer_end = index.whole[column, min(end + reach, index.order.shape[1])]
    return np.int64(outer_start), np.int64(outer_end)  # type: ignore[return-value]


@inlined
def _may_pass(rules: Rules, n_in: float, n_out: float, inside: float, outside: float, bar: float) -> bool:
    if rules.use_ratio:
        return n_in * outside > bar * (inside * n_out + rules.regulariser * outside)
    return bar <= 0 or z_may_pass(n_in, n_out, inside, outside, bar)


@inlined
def _measure(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, growth: float,
    slot: int, column: int, low: int, high: int, bar: float,
) -> tuple[float, float, float, float, float]:  # fmt: skip
    """The box with one interval replaced. Its score is `REJECTED` as soon as it cannot pass `bar`."""
    rows = index.order.shape[1]
    span = index.position[column, high] - index.position[column, low]
    volume = work.box.other_volume[slot] * span / rows
    rejected = REJECTED, 0.0, 0.0, volume, 0.0
    if volume <= 0 or volume > rules.max_volume + MIN_GAIN:
        return rejected
    n_in = float(count_between(index, work.box, slot, column, low, high))
    if rules.use_ratio and n_in < bar * rules.regulariser:
        return rejected
    n_out, inside, outside, fell_back = rows - n_in, volume, 1 - volume, rules.background == layout.SIDEBANDS
    if rules.background == layout.SAMPLE:
        n_out = float(count_between(reference, work.outer, slot, column, low, high))
        inside, outside = rules.tau, 1.0
    elif rules.background == layout.SIDEBANDS:
        # At best the sidebands are empty, or hold one row and reach far: ties at most double their reach.
        widest = work.outer.other_volume[slot] * ((span * (1 + 4 * growth) + 2) * (1 / rows)) - volume
        if rules.use_ratio and n_in <= bar * (min(rows * volume, volume / widest) + rules.regulariser):
            return rejected
        start, end = _outer_span(index, column, low, high, growth)
        around = work.outer.other_volume[slot] * (end - start) / rows - volume
        # The other columns' sidebands are on this one's grid, and are quick to count.
        fewest = count_between(index, work.outer, slot, column, low, high) - n_in
        if fewest > 0 and not _may_pass(rules, n_in, fewest, volume, around, bar):
            return rejected
        n_outer = count_before(index, work.outer, slot, column, end)
        n_outer -= count_before(index, work.outer, slot, column, start)
        if n_outer > n_in:
            n_out, outside, fell_back = n_outer - n_in, around, False
    if not rules.use_ratio and not _may_pass(rules, n_in, n_out, inside, outside, bar):
        return rejected
    tau, n_expected = inside / outside, rows * volume
    if rules.background == layout.SAMPLE:
        n_expected = sample_expectation(n_out, tau)
    elif rules.background == layout.SIDEBANDS and not fell_back:
        n_expected = tau * n_out
    score = r_reg(n_in, n_expected, rules.regulariser) if rules.use_ratio else z_pl(n_in, n_out, tau)
    return score, n_in, n_expected, volume, 1.0 * fell_back


@inlined
def _place(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, growth: float,
    columns: np.ndarray, box: np.ndarray, changed: int,
) -> None:  # fmt: skip
    """Update the tallies for a new interval in slot `changed` (-1: in every slot)."""
    dims = len(columns)
    for slot in range(dims):
        work.tried_step[slot] = 0
        if changed < 0 or slot == changed:
            column, low, high = columns[slot], box[slot, 0], box[slot, 1]
            set_interval(index, work.box, slot, column, low, high)
            if rules.background == layout.SIDEBANDS:
                start, end = _outer_span(index, column, low, high, growth)
                set_span(index, work.outer, slot, column, start, end)
            elif rules.background == layout.SAMPLE:
                set_interval(reference, work.outer, slot, column, low, high)
    refresh(work.box, dims, changed)
    if rules.background != layout.VOLUME:
        refresh(work.outer, dims, changed)
    for slot in range(dims):
        if slot != changed and index.below.shape[2] >= LONG_WORDS:
            count_if_few(index.cell, work.box.others[slot], work.box.counted[slot], columns[slot])
            if rules.background != layout.VOLUME:
                count_if_few(reference.cell, work.outer.others[slot], work.outer.counted[slot], columns[slot])


@entry
def climb_boxes(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, subspaces: np.ndarray, seed: int,
    first_trial: int, boxes: np.ndarray, measures: np.ndarray, stop: np.ndarray,
) -> int:  # fmt: skip
    """Improve each seed box in place, and fill in its measures. Returns how many were done before `stop`."""
    for trial in range(len(subspaces)):
        columns, box, key = subspaces[trial], boxes[trial], draw(trial_key(seed, first_trial + trial), 1)
        dims, cells = len(columns), index.position.shape[1] - 1
        growth = 0.5 * (2 ** (1 / dims) - 1)
        for slot in range(dims):
            work.step[slot] = rules.first_step
            work.jumps[slot] = 0
        # A literal -1 would have `_place` compiled for it too.
        best, chosen = (REJECTED, 0.0, 0.0, 0.0, 0.0), int(np.int64(-1))

        # Round -1 only measures the seed. A call of its own would be compiled, at length, a second time.
        for round_number in range(-1, rules.max_rounds):
            if is_raised(stop):
                return trial
            is_seed = round_number < 0
            if is_seed or chosen >= 0:
                _place(index, reference, rules, work, growth, columns, box, chosen)
            chosen, chosen_move, chosen_low, chosen_high = -1, 0, 0, 0
            for slot in range(dims - 1 if is_seed else 0, dims):
                column, low, high = columns[slot], box[slot, 0], box[slot, 1]
                step = 0 if is_seed else max(int(work.step[slot] * cells + 0.5), 1)
                # The same steps from the same box failed before, so only the jump is new.
                first_move = JUMP if step == work.tried_step[slot] and not is_seed else 0
                work.tried_step[slot] = step
                if first_move != JUMP:
                    lows = max(low - step, 0), min(low + step, cells - 1)
                    highs = max(high - step, 1), min(high + step, cells)
                    count_ahead(index, work.box, slot, column, lows + highs)
                for move in range(first_move, 1 if is_seed else JUMP + (work.jumps[slot] < rules.max_jumps)):
                    if move == JUMP:
                        new_low, new_high = _jumped(draw(key, round_number * dims + slot), cells)
                    else:
                        new_low, new_high = _moved(move, low, high, step, cells)
                    if new_low == low and new_high == high and not is_seed:
                        continue
                    bar = best[0] + MIN_GAIN
                    found = _measure(
                        index, reference, rules, work, growth, slot, column, new_low, new_high, bar
                    )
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
    return len(subspaces)
