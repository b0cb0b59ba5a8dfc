"""The scores of a box. `tau` is the box's volume over that of the region it is compared with."""

import math
from typing import Any

from ranbox_gui.kernels.jit import inlined
from ranbox_gui.kernels.simd import add, doubles, lanes_less, multiply, subtract

Bound = tuple[float, float, float, float]


@inlined
def z_pl(n_in: float, n_out: float, tau: float) -> float:
    """Li and Ma's profile-likelihood Z. Negative for a deficit; 0 ln 0 is 0.

    The RanBox paper prints the two logarithms' factors the wrong way round.
    """
    total = n_in + n_out
    half_square = 0.0
    if n_in > 0:
        half_square += n_in * math.log((1 + tau) * n_in / (tau * total))
    if n_out > 0:
        half_square += n_out * math.log((1 + tau) * n_out / total)
    z = math.sqrt(2 * half_square) if half_square > 0 else 0.0
    return z if n_in >= tau * n_out else -z


@inlined
def z_may_pass(n_in: float, n_out: float, inside: float, outside: float, bar: float) -> bool:
    """False if Z, for tau = inside / outside, certainly does not pass a positive `bar`.

    For every x > 0, ln x is at most x - 1 times (x² + 19x + 10) / (9x² + 18x + 3), or times (x + 5) / (4x + 2).
    With these multiplied out, inside and outside, most moves need neither a logarithm nor a division.
    """
    excess, total, whole = outside * n_in - inside * n_out, n_in + n_out, inside + outside
    found, due = whole * n_in, inside * total
    gain = n_in * (found * (found + 19 * due) + 10 * due * due)
    gain_unit = inside * (found * (9 * found + 18 * due) + 3 * due * due)
    found, due = whole * n_out, outside * total
    loss, loss_unit = n_out * (found + 5 * due), outside * (4 * found + 2 * due)
    passes = 2 * excess * (gain * loss_unit - loss * gain_unit) >= bar * bar * total * gain_unit * loss_unit
    return (excess > 0) & passes


@inlined
def z_bound(score: float, density: float, rows: int) -> Bound:
    """A bound for Z against a volume of at most a half. `density` is the best box's rows over those expected.

    The logarithm gives way to its tangent at that density, and the rows outside the box to a parabola: both lie
    above, and are tight for boxes like the best.
    """
    return math.log(density) - 2, 1 / density, 0.4999999 * score * score - 1e-9, 2.001 / rows


@inlined
def z_may_beat(bound: Bound, n_in: Any, expected: Any) -> int:
    """A bit for each lane's box, unless it certainly does not beat the best."""
    intercept, slope, bar, curve = bound
    excess = subtract(n_in, expected)
    outside = add(expected, multiply(doubles(curve), multiply(excess, excess)))
    inside = multiply(n_in, add(multiply(doubles(intercept), expected), multiply(doubles(slope), n_in)))
    return lanes_less(multiply(subtract(doubles(bar), outside), expected), inside)


@inlined
def r_reg(n_in: float, n_expected: float, regulariser: float) -> float:
    return n_in / (n_expected + regulariser)


@inlined
def sample_expectation(n_sample: float, tau: float) -> float:
    """The mean under a flat prior. The extra row keeps a gap in a finite sample from expecting nothing."""
    return tau * (n_sample + 1)
