"""Places a cut in the gap between the last row outside it and the first row inside."""

import math
import sys
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import lru_cache

import numpy as np

FEWEST_DIGITS = 3
_TIME_STEPS = [seconds * 10**6 for seconds in (86_400, 3600, 60, 1)]
_SECOND, _MILLISECOND = 10**6, 10**3


def _readable_moment(inside: float, outside: float) -> float:
    """A whole second in the gap between two moments, or else a whole millisecond, if there is one."""
    for step in (_SECOND, _MILLISECOND):
        edge = float(inside // step * step if outside < inside else -(-inside // step) * step)
        if edge == inside or min(inside, outside) < edge < max(inside, outside):
            return edge
    return inside


@lru_cache(2**14)
def readable_edge(inside: float, outside: float, is_date: bool = False) -> float:
    """The shortest decimal that admits `inside` and not `outside`, also in single precision.

    A cut within the gap survives a reader that parses a value one bit differently.
    """
    if math.isinf(inside):
        # No format has a number for infinity, so the edge goes well beyond the last finite value.
        inside = math.copysign(min(10 * abs(outside) + 1, sys.float_info.max), inside)
    if is_date:
        return _readable_moment(inside, outside)
    if inside.is_integer():
        return inside
    exact = Decimal(repr(inside))
    rounding = ROUND_FLOOR if outside < inside else ROUND_CEILING
    for digits in range(FEWEST_DIGITS, 17):
        edge = float(exact.quantize(Decimal(1).scaleb(exact.adjusted() + 1 - digits), rounding))
        if edge == inside:
            break
        if min(inside, outside) < edge < max(inside, outside):
            with np.errstate(over="ignore"):
                if np.float32(edge) != np.float32(outside):
                    return edge
    return inside


def roundest_edge(inside: float, outside: float, is_date: bool = False) -> float:
    """Like `readable_edge`, but as far into the gap as a rounder number takes it."""
    if not math.isfinite(inside - outside):
        return readable_edge(inside, outside)
    power = Decimal(repr(max(abs(inside), abs(outside)))).adjusted() + 1
    tens = (Decimal(m).scaleb(power - k) for k in range(FEWEST_DIGITS + 2) for m in ("1", "0.5"))
    for step in map(Decimal, _TIME_STEPS) if is_date else tens:
        count = (Decimal(repr(inside)) / step).to_integral(ROUND_FLOOR if outside < inside else ROUND_CEILING)
        edge = float(count * step) + 0.0
        with np.errstate(over="ignore"):
            is_clear = np.float32(edge) != np.float32(outside) or is_date
        if edge == inside or (min(inside, outside) < edge < max(inside, outside) and is_clear):
            return edge
    return readable_edge(inside, outside, is_date)
