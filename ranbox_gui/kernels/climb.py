"""The paper's seven-move climb from a seed box to a locally best one."""

import math

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.kernels.counting import count_before, count_below, refresh, set_interval, set_span
from ranbox_gui.kernels.draws import below, draw, trial_key
from ranbox_gui.kernels.jit import entry, inlined, inner
from ranbox_gui.kernels.layout import ClimbSpace, Index, Rules
from ranbox_gui.kernels.simd import is_raised
from ranbox_gui.kernels.statistics import r_reg, sample_expectation, z_may_pass, z_pl

JUMP = 6
# A move must gain more than rounding error, or equal boxes would trade places for ever.
MIN_GAIN = 1e-9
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
    n_in = float(
        count_below(index, work.box, slot, column, high) - count_below(index, work.box, slot, column, low)
    )
    if rules.use_ratio and n_in < bar * rules.regulariser:
        return rejected
    n_out, tau, n_expected, fell_back = rows - n_in, volume / (1 - volume), rows * volume, 0.0
    if rules.background == layout.SIDEBANDS:
        start, end = _outer_span(index, column, low, high, growth)
        n_outer = count_before(index, work.outer, slot, column, end)
        n_outer -= count_before(index, work.outer, slot, column, start)
        if n_outer > n_in:
            n_out = n_outer - n_in
            tau = volume / (work.outer.other_volume[slot] * (end - start) / rows - volume)
            n_expected = tau * n_out
        else:
            fell_back = 1.0
    elif rules.background == layout.SAMPLE:
        n_out = count_below(reference, work.outer, slot, column, high)
        n_out -= count_below(reference, work.outer, slot, column, low)
        tau, n_expected = rules.tau, sample_expectation(n_out, rules.tau)
    if rules.use_ratio:
        return r_reg(n_in, n_expected, rules.regulariser), n_in, n_expected, volume, fell_back
    if bar > 0 and not z_may_pass(n_in, n_out, tau, bar):
        return rejected
    return z_pl(n_in, n_out, tau), n_in, n_expected, volume, fell_back


@inner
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


@entry
def climb_boxes(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, subspaces: np.ndarray, seed: int,
    first_trial: int, boxes: np.ndarray, measures: np.ndarray, stop: np.ndarray,
) -> int:  # fmt: skip
    """Improve each seed box in place, and fill in its measures. Returns how many were done before `stop`."""
    for trial in range(len(subspaces)):
        if is_raised(stop):
            return trial
        columns, box, key = subspaces[trial], boxes[trial], draw(trial_key(seed, first_trial + trial), 1)
        dims, cells = len(columns), index.position.shape[1] - 1
        growth = 0.5 * (2 ** (1 / dims) - 1)
        for slot in range(dims):
            work.step[slot] = rules.first_step
            work.jumps[slot] = 0
        _place(index, reference, rules, work, growth, columns, box, np.int64(-1))  # type: ignore[arg-type]
        best = _measure(
            index, reference, rules, work, growth, dims - 1, columns[-1], box[-1, 0], box[-1, 1], REJECTED
        )

        for round_number in range(rules.max_rounds):
            chosen, chosen_move, chosen_low, chosen_high = -1, 0, 0, 0
            for slot in range(dims):
                column, low, high = columns[slot], box[slot, 0], box[slot, 1]
                step = max(int(work.step[slot] * cells + 0.5), 1)
                # The same steps from the same box failed before, so only the jump is new.
                first_move = JUMP if step == work.tried_step[slot] else 0
                work.tried_step[slot] = step
                for move in range(first_move, JUMP + (work.jumps[slot] < rules.max_jumps)):
                    if move == JUMP:
                        new_low, new_high = _jumped(draw(key, round_number * dims + slot), cells)
                    else:
                        new_low, new_high = _moved(move, low, high, step, cells)
                    if new_low == low and new_high == high:
                        continue
                    bar = best[0] + MIN_GAIN
                    found = _measure(
                        index, reference, rules, work, growth, slot, column, new_low, new_high, bar
                    )
                    if found[0] > bar:
                        best, chosen, chosen_move, chosen_low, chosen_high = (
                            found,
                            slot,
                            move,
                            new_low,
                            new_high,
                        )
            if chosen >= 0:
                box[chosen, 0], box[chosen, 1] = chosen_low, chosen_high
                work.jumps[chosen] += chosen_move == JUMP
                _place(index, reference, rules, work, growth, columns, box, chosen)
            finest = True
            for slot in range(dims):
                if slot != chosen:
                    work.step[slot] *= rules.shrink
                finest &= work.step[slot] <= 1 / cells
            if is_raised(stop):
                return trial
            if finest:
                break

        for field in range(layout.N_MEASURES):
            measures[trial, field] = best[field]
    return len(subspaces)
