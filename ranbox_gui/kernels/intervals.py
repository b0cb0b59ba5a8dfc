"""The best interval of one column, given the other cuts, from two histograms over its cells.

`found` counts the searched rows. `against` is what they are compared with: volume, or rows of a second set.
"""

import math

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import MIN_GAIN, Rules
from ranbox_gui.kernels.statistics import r_reg, sample_expectation, z_pl

Base = tuple[float, float]
"""What passes whatever the interval, of `found` and of `against`: the blanks, or nothing."""


@inlined
def _score(rules: Rules, n_in: float, against: float) -> tuple[float, float]:
    """The score and the expectation."""
    if rules.background == layout.SAMPLE:
        n_out, tau, n_expected = against, rules.tau, sample_expectation(against, rules.tau)
    else:
        n_expected = against * (rules.tau if rules.background == layout.SHARE else rules.total)
        if not 0 < n_expected < rules.total:
            return -math.inf, n_expected
        n_out, tau = max(rules.total - n_in, 0.0), n_expected / (rules.total - n_expected)
    score = r_reg(n_in, n_expected, rules.regulariser) if rules.use_ratio else z_pl(n_in, n_out, tau)
    return score, n_expected


@inner
def score_and_price(rules: Rules, n_in: float, against: float) -> tuple[float, float, float]:
    """The score, the expectation, and the price: the rows that one more unit of `against` must bring."""
    score, n_expected = _score(rules, n_in, against)
    tau, slope = rules.tau, rules.total if rules.background == layout.VOLUME else rules.tau
    flat = tau * (against + 0.5) if rules.background == layout.SAMPLE else n_expected
    if score == -math.inf:
        return score, n_expected, slope
    if rules.use_ratio:
        return score, n_expected, max(score, 1.0) * slope
    # Z^2 is convex in the two counts, so an interval that beats its tangent beats Z.
    ratio = max(n_in / flat, 1.001)
    price = (ratio - 1) / math.log(ratio)
    if rules.background == layout.SAMPLE:
        price = math.log((1 + tau * ratio) / (1 + tau)) / (
            tau * math.log((1 + tau) * ratio / (1 + tau * ratio))
        )
    return score, n_expected, price * slope


@inlined
def _richest_run(found: np.ndarray, against: np.ndarray, price: float) -> tuple[int, int]:
    """Kadane's maximum subarray of found - price * against. Of equal runs, the first and shortest."""
    best, best_low, best_high, running, low = 0.0, 0, 0, 0.0, 0
    for cell in range(len(found)):
        low = cell if running <= 0 else low
        running = max(running, 0.0) + (found[cell] - price * against[cell])
        if running > best + MIN_GAIN:
            best, best_low, best_high = running, low, cell + 1
    return best_low, best_high


@inlined
def _between(running: np.ndarray, first: int, last: int) -> float:
    """From running totals: the sum of cells `first` to `last`, both included."""
    return float(running[last] - (running[first - 1] if first > 0 else 0.0))


@inner
def _best_of_all(
    rules: Rules, found: np.ndarray, against: np.ndarray, base: Base, widths: np.ndarray,
    widest: float, bar: float,
) -> tuple[float, int, int]:  # fmt: skip
    """Tries every interval, in blocks that a bound mostly rules out."""
    cells, least, best_low, best_high = len(found), math.inf, 0, 0
    for cell in range(cells):
        least = min(least, against[cell]) if found[cell] > 0 else least
    for cell in range(1, cells):
        found[cell], against[cell] = found[cell] + found[cell - 1], against[cell] + against[cell - 1]
    side = int(math.sqrt(cells))
    for lows in range(0, cells, side):
        for highs in range(lows, cells, side):
            last_low, last_high = min(lows + side, cells) - 1, min(highs + side, cells) - 1
            most, fewest = _between(found, lows, last_high), _between(against, last_low, max(highs, last_low))
            bound = _score(rules, base[0] + most, base[1] + max(fewest * (highs > lows), least))[0]
            if most == 0 or bound <= bar + MIN_GAIN:
                continue
            for low in range(lows, last_low + 1):
                # An interval that ends in an empty cell is no better than the one without it.
                for last in range(max(highs, low), last_high + 1 if _between(found, low, low) > 0 else 0):
                    if _between(found, last, last) > 0 and widths[last + 1] - widths[low] <= widest:
                        n_in, total = _between(found, low, last), _between(against, low, last)
                        score = _score(rules, base[0] + n_in, base[1] + total)[0]
                        if score > bar + MIN_GAIN:
                            bar, best_low, best_high = score, low, last + 1
    for cell in range(cells - 1, 0, -1):
        found[cell], against[cell] = _between(found, cell, cell), _between(against, cell, cell)
    return bar, best_low, best_high


@inner
def best_interval(
    rules: Rules, found: np.ndarray, against: np.ndarray, base: Base, widths: np.ndarray,
    widest: float, bar: float, price: float, thorough: bool,
) -> tuple[float, int, int]:  # fmt: skip
    """(score, low, high), or an empty interval if none passes `bar`. `widths` is cumulative, and like `widest` in rows.

    Following the price finds the best ratio. It finds a good Z, and only a `thorough` search surely the best.
    """
    best_low = best_high = 0
    for _ in range(len(found)):
        low, high = _richest_run(found, against, price)
        n_in, total = base
        for cell in range(low, high):
            n_in, total = n_in + found[cell], total + against[cell]
        score, _, price = score_and_price(rules, n_in, total)
        if low == high or score <= bar + MIN_GAIN:
            break
        if widths[high] - widths[low] > widest:
            thorough = True
            break
        bar, best_low, best_high = score, low, high
    if thorough or (rules.use_ratio and bar < 1):
        score, low, high = _best_of_all(rules, found, against, base, widths, widest, bar)
        if high > low:
            return score, low, high
    return bar, best_low, best_high


@inner
def with_cut_paid(rules: Rules, score: float) -> float:
    """What a box with one more cut must beat."""
    if rules.cut_cost == 0 or score == -math.inf:
        return score
    return (
        score * (1 + rules.cut_cost)
        if rules.use_ratio
        else math.sqrt(max(score, 0.0) * score + 2 * rules.cut_cost)
    )
