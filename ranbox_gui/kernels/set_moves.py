"""The climb's moves on categories and blanks."""

import math

import numpy as np

from ranbox_gui.kernels import layout, sets
from ranbox_gui.kernels.climb import tally_slot
from ranbox_gui.kernels.counting import count_both, refresh
from ranbox_gui.kernels.draws import below, draw, trial_key
from ranbox_gui.kernels.histograms import histograms
from ranbox_gui.kernels.jit import inner, unvectorised_entry
from ranbox_gui.kernels.layout import MIN_GAIN, Boxes, ClimbSpace, GrowSpace, Index, Rules
from ranbox_gui.kernels.shrinking import around_row, rows_held
from ranbox_gui.kernels.statistics import r_reg, sample_expectation, z_pl

FEWEST_IN_SEED = 20
"""A climb that starts from fewer expected rows has nothing to steer by."""

Measures = tuple[float, float, float, float, float]


@inner
def _measured(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, box: Boxes, changed: int
) -> Measures:
    """A box's measures after the cut in slot `changed` was altered (-1: after any were)."""
    dims, rows, with_blanks, straddles = len(box.columns), len(index.cell), 0, False
    for slot in range(dims):
        if changed < 0 or slot == changed:
            tally_slot(index, reference, rules, work, 0.5 * (2 ** (1 / dims) - 1), box, slot)
        count = sets.extras_of(index, box.columns[slot])
        blanks = index.extra_rows[index.extra_start[box.columns[slot]] + count - 1] if count else 0
        if blanks > 0:
            with_blanks += 1
            straddles |= sets.has(box.extras[slot], count - 1) and blanks < rows_held(index, box, slot) < rows
    refresh(work.box, dims, changed)
    n_in = float(count_both(work.box.others[0], work.box.passing[0]))
    volume = work.box.other_volume[0] * work.box.width[0]
    rejected = -math.inf, 0.0, 0.0, volume, 0.0
    # Where blanks go together, widths multiply only if each cut takes either values or blanks.
    needs_sidebands = rules.blanks_are_linked and with_blanks > 1
    if rules.background != layout.VOLUME:
        refresh(work.outer, dims, changed)
    if volume <= 0 or volume > rules.max_volume + MIN_GAIN or (needs_sidebands and straddles):
        return rejected
    n_out, tau, n_expected, fell_back = rows - n_in, volume / (1 - volume), rows * volume, 0.0
    if rules.background != layout.VOLUME:
        n_outer = float(count_both(work.outer.others[0], work.outer.passing[0]))
        around = work.outer.other_volume[0] * work.outer.width[0] - volume
        if rules.background == layout.SAMPLE:
            n_out, tau, n_expected = n_outer, rules.tau, sample_expectation(n_outer, rules.tau)
        elif n_outer > n_in:
            n_out, tau, n_expected = n_outer - n_in, volume / around, volume / around * (n_outer - n_in)
        elif needs_sidebands and around <= MIN_GAIN * volume:
            return rejected
        else:
            fell_back = 1.0
    score = r_reg(n_in, n_expected, rules.regulariser) if rules.use_ratio else z_pl(n_in, n_out, tau)
    return score, n_in, n_expected, volume, fell_back


@inner
def _propose(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, scratch: GrowSpace, slot: int, column: int
) -> int:
    cells, count = index.position.shape[1] - 1, sets.extras_of(index, column)
    histograms(index, work.box, slot, column, column + 1, scratch.found)
    if rules.background == layout.SAMPLE:
        histograms(reference, work.outer, slot, column, column + 1, scratch.against)
    found = scratch.found[column, cells : cells + count]
    for cell in range(count):
        others = index.extra_rows[index.extra_start[column] + cell] - found[cell]
        scratch.rest[cell] = (
            scratch.against[column, cells + cell] if rules.background == layout.SAMPLE else others
        )
    return sets.propose_sets(found, scratch.rest[:count], scratch.sets)


@unvectorised_entry
def seed_sets(index: Index, boxes: Boxes, seed: int, first_trial: int) -> None:
    """A seed takes a random row's categories and blanks, for as long as enough rows are expected in it."""
    rows, cells = len(index.cell), index.position.shape[1] - 1
    for trial in range(len(boxes.columns)):
        box, expected = Boxes(boxes.columns[trial], boxes.edges[trial], boxes.extras[trial]), float(rows)
        key, dims = draw(trial_key(seed, first_trial + trial), 2), len(box.columns)
        row, first = index.cell[below(key, rows)], below(key >> 31, dims)
        for slot in range(dims):
            count = sets.extras_of(index, box.columns[slot])
            sets.fill(box.extras[slot], count * (index.position[box.columns[slot], cells] == 0))
            expected *= rows_held(index, box, slot) / rows
        for step in range(dims):
            slot = (first + step) % dims
            column, cell = box.columns[slot], np.int64(row[box.columns[slot]])
            if cell >= cells:
                narrowed = (
                    expected
                    * index.extra_rows[index.extra_start[column] + cell - cells]
                    / rows_held(index, box, slot)
                )
                if narrowed >= FEWEST_IN_SEED:
                    around_row(index, box, slot, cell)  # type: ignore[arg-type]
                    expected = narrowed


@unvectorised_entry
def climb_sets(
    index: Index, reference: Index, rules: Rules, work: ClimbSpace, scratch: GrowSpace, boxes: Boxes,
    wanted: np.ndarray, measures: np.ndarray,
) -> None:  # fmt: skip
    """Improve the sets of each `wanted` box, and fill in its measures."""
    cells = index.position.shape[1] - 1
    for trial in range(len(measures)):
        if not wanted[trial]:
            continue
        box = Boxes(boxes.columns[trial], boxes.edges[trial], boxes.extras[trial])
        best, idle, dims = _measured(index, reference, rules, work, box, np.int64(-1)), 0, len(box.columns)  # type: ignore[arg-type]
        for turn in range(layout.MOST_GROWTH_ROUNDS * dims):
            slot, idle = turn % dims, idle + 1
            if idle > dims:
                break
            count, chosen = sets.extras_of(index, box.columns[slot]), box.extras[slot]
            if count == 0:
                continue
            own = kept = box.edges[slot, 0], box.edges[slot, 1]
            had_blanks = sets.has(chosen, count - 1)
            sets.copy(chosen, scratch.best)
            for move in range(
                _propose(index, reference, rules, work, scratch, slot, box.columns[slot]) if count > 1 else 5
            ):
                low, high = own
                if count > 1:
                    sets.copy(scratch.sets[move], chosen)
                else:
                    # Its interval, or every value, each without and with the blanks; and the blanks alone.
                    low, high = own if move < 2 else (0, cells * (move < 4))
                    sets.fill(chosen, int(move % 2 or move == 4))
                if count == 1 and (low, high) == own and sets.has(chosen, 0) == had_blanks:
                    continue
                box.edges[slot, 0], box.edges[slot, 1] = low, high
                found = _measured(index, reference, rules, work, box, slot)
                if found[0] > best[0] + MIN_GAIN:
                    best, kept, idle = found, (low, high), 1
                    sets.copy(chosen, scratch.best)
            box.edges[slot, 0], box.edges[slot, 1] = kept
            sets.copy(scratch.best, chosen)
            _measured(index, reference, rules, work, box, slot)
        for field in range(layout.N_MEASURES):
            measures[trial, field] = best[field]
