"""Grows the boxes whose share of the rows is higher in a window than in the sidebands on both sides of it.

The score is the log-likelihood ratio that `questions/peaks/excess.py` defines, less a price for each cut.
"""

import math

import numpy as np

from ranbox_gui.kernels.jit import entry, inlined, inner
from ranbox_gui.kernels.layout import MIN_GAIN, UNUSED
from ranbox_gui.kernels.peak_layout import (
    COLUMN,
    HIGH,
    LEFT,
    LOW,
    RIGHT,
    WINDOW,
    PeakGrid,
    PeakSpace,
    PeakTerms,
)
from ranbox_gui.kernels.simd import lowest_bit

_BOTH, _LEFT_ALONE, _RIGHT_ALONE, _SIDES = range(4)
_MOST_ROUNDS = 8
"""This only bounds the time. Growth settles within a few rounds."""
_STARTS_ACROSS = 6
"""A starting cut takes one in so many of a column's ordered cells."""


@inner
def _set_exposures(logs: np.ndarray, comparison: int, on: int, off: int) -> None:
    logs[comparison, 0], logs[comparison, 1] = math.log(on / (on + off)), math.log(off / (on + off))
    logs[comparison, 2] = on / off


@inlined
def _ratio(table: np.ndarray, logs: np.ndarray, comparison: int, on: int, off: int) -> float:
    """Li and Ma's log-likelihood ratio, for an excess or a deficit."""
    own = table[np.uint64(on)] + table[np.uint64(off)] - table[np.uint64(on + off)]
    return own - on * logs[comparison, 0] - off * logs[comparison, 1]


@inlined
def _excess(
    table: np.ndarray, logs: np.ndarray, comparison: int, on: int, off: int, allowance: float
) -> float:
    expected = off * logs[comparison, 2]
    if on <= expected:
        return 0.0
    return _ratio(table, logs, comparison, on, off) / (
        1 + allowance**2 * expected / (1 + logs[comparison, 2])
    )


@inner
def _gain(table: np.ndarray, logs: np.ndarray, terms: PeakTerms, left: int, inside: int, right: int) -> float:
    more = terms.unseen
    together = _excess(table, logs, _BOTH, inside, left + right + 2 * more, terms.allowance)
    alone = min(
        _excess(table, logs, _LEFT_ALONE, inside, left + more, terms.allowance),
        _excess(table, logs, _RIGHT_ALONE, inside, right + more, terms.allowance),
    )
    left_over_right, window_share = logs[_SIDES, 2], logs[_BOTH, 2] / (1 + logs[_BOTH, 2])
    lower_over_higher = 1 / left_over_right if left > right * left_over_right else left_over_right
    step = lower_over_higher * window_share
    trusted = together - terms.disagreement * step * _ratio(table, logs, _SIDES, left, right)
    return min(together, max(alone, trusted))


@inner
def _tally(
    grid: PeakGrid, bands: np.ndarray, box: np.ndarray, skip: int, first: int, last: int, counts: np.ndarray
) -> None:
    """For the columns from `first` up to `last`, counts the rows that pass every cut but the one in slot `skip`."""
    one = np.uint64(1)
    for band in range(3):
        for edge in range(grid.first[first], grid.first[last]):
            counts[band, edge] = 0
        start, stop = bands[band, 0], bands[band, 1]
        for word in range(start >> 6, (stop + 63) >> 6):
            bits = ~np.uint64(0)
            if 64 * word < start:
                bits <<= np.uint64(start & 63)
            if 64 * word + 64 > stop:
                bits &= (one << np.uint64(stop & 63)) - one
            for slot in range(len(box)):
                if slot != skip and box[slot, COLUMN] != UNUSED:
                    base = grid.first[box[slot, COLUMN]]
                    bits &= grid.below[base + box[slot, LOW], word] ^ grid.below[base + box[slot, HIGH], word]
            while bits:
                row = np.uint64(64 * word) + lowest_bit(bits)
                for column in range(np.uint64(first), np.uint64(last)):
                    counts[band, np.uint64(grid.first[column] + 1) + grid.cell[row, column]] += 1
                bits &= bits - one
        for column in range(first, last):
            for edge in range(grid.first[column] + 1, grid.first[column + 1]):
                counts[band, edge] += counts[band, edge - 1]


@inlined
def _price(grid: PeakGrid, terms: PeakTerms, column: int, low: int, high: int) -> float:
    if low >= grid.ordered[column]:
        return terms.single_prices[column]
    return terms.interval_price + terms.edge_price * (int(low > 0) + int(high < grid.ordered[column]))


@inner
def _gain_between(grid: PeakGrid, terms: PeakTerms, space: PeakSpace, low: int, high: int) -> float:
    counts = space.counts
    left, right = counts[LEFT, high] - counts[LEFT, low], counts[RIGHT, high] - counts[RIGHT, low]
    return _gain(grid.x_log_x, space.logs, terms, left, counts[WINDOW, high] - counts[WINDOW, low], right)


@inner
def _best_cut(
    grid: PeakGrid, terms: PeakTerms, space: PeakSpace, column: int, bar: float
) -> tuple[float, int, int]:
    """The column's cut with the most gain beyond its price, if that is above the bar. Otherwise its edges are 0."""
    base, ordered, counts = grid.first[column], grid.ordered[column], space.counts
    best_low, best_high = 0, 0
    for low in range(grid.first[column + 1] - base - 2):
        # A closed edge is best placed next to a row of the window.
        if low > 0 and counts[WINDOW, base + low + 1] == counts[WINDOW, base + low]:
            continue
        window_below, sides_below = (
            counts[WINDOW, base + low],
            counts[LEFT, base + low] + counts[RIGHT, base + low],
        )
        for high in range(low + 1, max(ordered, low + 1) + 1):
            edge = np.uint64(base + high)
            if high < ordered and counts[WINDOW, edge] == counts[WINDOW, edge - np.uint64(1)]:
                continue
            inside, beside = (
                counts[WINDOW, edge] - window_below,
                counts[LEFT, edge] + counts[RIGHT, edge] - sides_below,
            )
            price = _price(grid, terms, column, low, high)
            # No gain exceeds the plain ratio, which is far quicker to work out.
            if (
                inside > beside * space.logs[_BOTH, 2]
                and _ratio(grid.x_log_x, space.logs, _BOTH, inside, beside) - price > bar
            ):
                value = _gain_between(grid, terms, space, base + low, base + high) - price
                if value > bar:
                    bar, best_low, best_high = value, low, high
    return bar, best_low, best_high


@inner
def _put(box: np.ndarray, slot: int, column: int, low: int, high: int) -> None:
    box[slot, COLUMN], box[slot, LOW], box[slot, HIGH] = column, low, high


@inner
def _grow(grid: PeakGrid, terms: PeakTerms, space: PeakSpace, bands: np.ndarray, box: np.ndarray) -> float:
    """Each round adds the best cut and then refits or drops each. The first addition need not pay for itself."""
    columns, paid, score, cuts, total = len(grid.ordered), space.paid, -np.inf, 0, 0.0
    for slot in range(len(box)):
        if box[slot, COLUMN] != UNUSED:
            paid[slot] = _price(grid, terms, box[slot, COLUMN], box[slot, LOW], box[slot, HIGH])
            cuts, total = cuts + 1, total + paid[slot]
    for _ in range(_MOST_ROUNDS):
        before, added = score, UNUSED
        if cuts < min(len(box), columns):
            _tally(grid, bands, box, np.int64(UNUSED), np.int64(0), columns, space.counts)  # type: ignore[arg-type]
            free = 0
            while box[free, COLUMN] != UNUSED:
                free += 1
            for column in range(columns):
                is_cut = False
                for slot in range(len(box)):
                    is_cut |= box[slot, COLUMN] == column
                if not is_cut:
                    value, low, high = _best_cut(grid, terms, space, column, score + total + MIN_GAIN)
                    if high:
                        score, added = value - total, free
                        _put(box, free, column, low, high)
                        paid[free] = _price(grid, terms, column, low, high)
            if added != UNUSED:
                cuts, total = cuts + 1, total + paid[free]
        for slot in range(len(box)):
            column = box[slot, COLUMN]
            if column == UNUSED or slot == added:
                continue
            _tally(grid, bands, box, slot, column, column + 1, space.counts)
            others = total - paid[slot]
            value, low, high = _best_cut(grid, terms, space, column, score + others + MIN_GAIN)
            without = _gain_between(grid, terms, space, grid.first[column], grid.first[column + 1] - 1)
            if cuts > 1 and without > value:
                score, cuts, total = without - others, cuts - 1, others
                box[slot, COLUMN] = UNUSED
            elif high:
                _put(box, slot, column, low, high)
                paid[slot] = _price(grid, terms, column, low, high)
                score, total = value - others, others + paid[slot]
        if score <= before:
            break
    return score


@inner
def _seed(grid: PeakGrid, terms: PeakTerms, space: PeakSpace, bands: np.ndarray, boxes: np.ndarray) -> None:
    """Starts the boxes, which are empty, from the most promising single cuts that do not overlap."""
    columns, promise = len(grid.ordered), space.promise
    _tally(grid, bands, boxes[0], np.int64(UNUSED), np.int64(0), columns, space.counts)  # type: ignore[arg-type]
    for column in range(columns):
        base, ordered = grid.first[column], grid.ordered[column]
        width = max(ordered // _STARTS_ACROSS, 1)
        for low in range(grid.first[column + 1] - base - 2):
            high = low + 1 if low >= ordered else min(low + width, ordered)
            promise[base + low] = _gain_between(grid, terms, space, base + low, base + high)
    for start in range(len(boxes)):
        best, chosen, low = 0.0, UNUSED, 0
        for column in range(columns):
            for edge in range(grid.first[column], grid.first[column + 1] - 2):
                if promise[edge] > best:
                    best, chosen, low = promise[edge], column, edge - grid.first[column]
        if chosen == UNUSED:
            return
        base, ordered = grid.first[chosen], grid.ordered[chosen]
        width = max(ordered // _STARTS_ACROSS, 1)
        high = low + 1 if low >= ordered else min(low + width, ordered)
        _put(boxes[start], np.int64(0), chosen, low, high)  # type: ignore[arg-type]
        for edge in range(low if low >= ordered else max(low - width + 1, 0), high):
            promise[base + edge] = 0.0


@entry
def grow_peak_boxes(
    grid: PeakGrid,
    terms: PeakTerms,
    space: PeakSpace,
    bands: np.ndarray,
    boxes: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Grows `boxes` (windows, starts, slots, 3) in `bands` (windows, 3, 2). Where the first is empty, it seeds them."""
    for window in range(len(bands)):
        own = bands[window]
        left, inside = own[LEFT, 1] - own[LEFT, 0], own[WINDOW, 1] - own[WINDOW, 0]
        right = own[RIGHT, 1] - own[RIGHT, 0]
        _set_exposures(space.logs, np.int64(_BOTH), inside, left + right)  # type: ignore[arg-type]
        _set_exposures(space.logs, np.int64(_LEFT_ALONE), inside, left)  # type: ignore[arg-type]
        _set_exposures(space.logs, np.int64(_RIGHT_ALONE), inside, right)  # type: ignore[arg-type]
        _set_exposures(space.logs, np.int64(_SIDES), left, right)  # type: ignore[arg-type]
        if boxes[window, 0, 0, COLUMN] == UNUSED:
            _seed(grid, terms, space, own, boxes[window])
        for start in range(boxes.shape[1]):
            is_started = boxes[window, start, 0, COLUMN] != UNUSED
            scores[window, start] = (
                _grow(grid, terms, space, own, boxes[window, start]) if is_started else -np.inf
            )
