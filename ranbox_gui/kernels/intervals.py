"""The best interval of one column, given the other cuts, from two histograms over its cells.

`found` counts the searched rows. `against` is what they are compared with: volume, or rows of a second set.
"""

import math

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.kernels.jit import inlined, inner
from ranbox_gui.kernels.layout import Rules
from ranbox_gui.kernels.statistics import r_reg, sample_expectation, z_pl

MIN_GAIN = 1e-9
_MOST_STEPS = 6


@inner
def score_and_price(rules: Rules, rows: int, n_in: float, against: float) -> tuple[float, float, float]:
    """The score, the expectation, and the price: the rows that one more unit of `against` must bring."""
    if rules.background == layout.SAMPLE:
        n_out, tau, n_expected, slope = against, rules.tau, sample_expectation(against, rules.tau), rules.tau
        flat = tau * (against + 0.5)
    else:
        slope = rules.tau if rules.background == layout.SHARE else float(rows)
        flat = n_expected = slope * against
        if not 0 < n_expected < rows:
            return -math.inf, n_expected, slope
        n_out, tau = rows - n_in, n_expected / (rows - n_expected)
    if rules.use_ratio:
        score = r_reg(n_in, n_expected, rules.regulariser)
        return score, n_expected, max(score, 1.0) * slope
    # Z^2 is convex in the two counts, so an interval that beats its tangent beats Z.
    ratio = max(n_in / flat, 1.001)
    price = (ratio - 1) / math.log(ratio)
    if rules.background == layout.SAMPLE:
        price = math.log((1 + tau * ratio) / (1 + tau)) / (
            tau * math.log((1 + tau) * ratio / (1 + tau * ratio))
        )
    return z_pl(n_in, n_out, tau), n_expected, price * slope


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


@inner
def best_interval(
    rules: Rules, rows: int, found: np.ndarray, against: np.ndarray, widths: np.ndarray,
    other_volume: float, bar: float, price: float,
) -> tuple[float, int, int]:  # fmt: skip
    """(score, low, high), or an empty interval if none passes `bar`. `widths` is cumulative, in rows."""
    best_low = best_high = 0
    for _ in range(_MOST_STEPS):
        low, high = _richest_run(found, against, price)
        n_in = total = 0.0
        for cell in range(low, high):
            n_in, total = n_in + found[cell], total + against[cell]
        score, _, price = score_and_price(rules, rows, n_in, total)
        volume = other_volume * (widths[high] - widths[low]) / widths[-1]
        if n_in == 0 or score <= bar + MIN_GAIN or volume > rules.max_volume + MIN_GAIN:
            break
        bar, best_low, best_high = score, low, high
    return bar, best_low, best_high
