"""The scores of a box. `tau` is the box's volume over that of the region it is compared with."""

import math

from ranbox_gui.kernels.jit import inlined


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
def z_may_pass_near(
    n_in: float, expected: float, rows: float, tangent: tuple[float, float], bar: float
) -> bool:
    """`z_may_pass` against a volume of at most a half. It is tightest for boxes as dense as the one to beat.

    `tangent` is the intercept and the slope of a line that touches ln x there, and lies above it everywhere.
    """
    excess = n_in - expected
    outside = excess * (2.001 * excess - rows) - 0.4999999 * bar * bar * rows
    return rows * n_in * (tangent[0] * expected + tangent[1] * n_in) + outside * expected >= 0


@inlined
def r_reg(n_in: float, n_expected: float, regulariser: float) -> float:
    return n_in / (n_expected + regulariser)


@inlined
def sample_expectation(n_sample: float, tau: float) -> float:
    """The mean under a flat prior. The extra row keeps a gap in a finite sample from expecting nothing."""
    return tau * (n_sample + 1)
