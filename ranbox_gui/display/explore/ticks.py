"""Ticks at round numbers and round times, for a stretch of any length."""

import math
from datetime import datetime

from ranbox_gui.display.axis import Ticks
from ranbox_gui.tables.column import from_date, to_date

_SECOND = 1e6
_DAY = 86_400 * _SECOND
_MONTH = 30.44 * _DAY
_TIME_STEPS = [
    *(each * _SECOND for each in (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800)),
    *(each * 3600 * _SECOND for each in (1, 2, 3, 6, 12)),
    *(each * _DAY for each in (1, 2, 4, 7, 14)),
]


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on, or of their fractions, that is at least so large."""
    unit = 10.0 ** math.floor(math.log10(least))
    return next(size * unit for size in (1, 2, 5, 10) if size * unit >= least * (1 - 1e-9))


def number_text(value: float, step: float) -> str:
    """A number with the digits that tell it from one a step away."""
    power = math.floor(math.log10(step) + 1e-9)
    if abs(value) < step / 2:
        return "0"
    if -6 <= power <= 6 and abs(value) < 1e15:
        return f"{value:.{max(-power, 0)}f}"
    digits = min(max(math.floor(math.log10(abs(value))) - power, 0), 16)
    return f"{value:.{digits}e}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def _multiples(low: float, high: float, step: float) -> list[float]:
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def linear_ticks(low: float, high: float, most: int, finest: float = 0.0) -> Ticks:
    step = round_step(max((high - low) / most, finest))
    return [(value, number_text(value, step)) for value in _multiples(low, high, step)]


def power_ticks(low: float, high: float, most: int) -> Ticks:
    """Ticks for a logarithmic axis between two positive values."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    ticks: Ticks = []
    for stride, sizes in ((1, (1, 2, 5)), (1, (1, 3)), (math.ceil((last - first) / (most + 1)) or 1, (1,))):
        values = (
            size * 10.0**power for power in range(first, last + 1) if not power % stride for size in sizes
        )
        ticks = [(value, number_text(value, value)) for value in values if low <= value <= high]
        if len(ticks) <= most:
            break
    return ticks


def date_ticks(low: float, high: float, most: int) -> Ticks:
    least = (high - low) / most
    if least > _TIME_STEPS[-1]:
        months = next((n for n in (1, 2, 3, 6) if n * _MONTH >= least), 0)
        months = months or 12 * round(round_step(max(least / _MONTH / 12, 1)))
        first, last = (12 * to_date(end).year + to_date(end).month - 1 for end in (low, high))
        starts = (datetime(n // 12, n % 12 + 1, 1) for n in range(first, last + 1) if not n % months)
        letters = 7 if months < 12 else 4
        return [(from_date(d), d.isoformat()[:letters]) for d in starts if low <= from_date(d) <= high]
    step = (
        next(each for each in _TIME_STEPS if each >= least) if least >= _SECOND else round_step(max(least, 1))
    )

    def text(moment: datetime) -> str:
        if step >= _DAY or moment.time() == datetime.min.time():
            return moment.date().isoformat()
        finest = "minutes" if step >= 60 * _SECOND else "seconds" if step >= _SECOND else "milliseconds"
        return moment.time().isoformat(finest if step >= 1000 else "microseconds")

    return [(value, text(to_date(value))) for value in _multiples(low, high, step)]
