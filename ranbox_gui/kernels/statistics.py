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
def z_bound(score: float, n_in: float, n_expected: float, rows: int) -> Bound:
    """A bound for Z against the volume, which is tight for boxes like the best, whose measures these are.

    Z² / 2 has the logarithms of the densities inside and outside. Each is that of the best box, plus ln x for some x
    near 1. Inside, ln x is at most (x - 1)(x + 5) / (4x + 2). Outside, x is nearer to 1, and x - 1 will do.
    """
    dense, sparse = n_in / n_expected, max(rows - n_in, 1.0) / (rows - n_expected)
    per_row_outside, bar = math.log(sparse) - 1, 0.4999999 * score * score - 1e-9 - 1e-13 * rows
    return dense, sparse, math.log(dense) - per_row_outside, rows * per_row_outside - bar


@inlined
def z_may_beat(bound: Bound, rows: int, n_in: Any, expected: Any) -> int:
    """A bit for each lane's box, unless it certainly does not beat the best. The divisions are multiplied out."""
    dense, sparse, slope, intercept = bound
    every = doubles(float(rows))
    n_out, due_out = subtract(every, n_in), multiply(subtract(every, expected), doubles(sparse))
    linear = add(multiply(n_in, doubles(slope)), doubles(intercept))
    rest = add(multiply(linear, due_out), multiply(n_out, n_out))
    due = multiply(expected, doubles(dense))
    loss = multiply(multiply(n_in, subtract(due, n_in)), add(n_in, multiply(due, doubles(5.0))))
    half_unit = multiply(due, add(add(n_in, n_in), due))
    beats = lanes_less(multiply(loss, due_out), multiply(add(rest, rest), half_unit))
    return beats & lanes_less(expected, n_in)


@inlined
def r_reg(n_in: float, n_expected: float, regulariser: float) -> float:
    return n_in / (n_expected + regulariser)


@inlined
def sample_expectation(n_sample: float, tau: float) -> float:
    """The mean under a flat prior. The extra row keeps a gap in a finite sample from expecting nothing."""
    return tau * (n_sample + 1)
