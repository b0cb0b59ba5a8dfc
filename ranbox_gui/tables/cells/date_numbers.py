"""Dates that are stored as numbers."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ranbox_gui.tables.cells.dates import calendar_days

COMPACT = "dates written as YYYYMMDD"
_DAY = 86_400e6
# The usual range, then microseconds to the unit, and the count on 1 January 1970.
_COUNTS = {
    "Excel's serial dates": (10_000, 80_000, _DAY, 25_569),
    "seconds since 1970": (1e8, 5e9, 1e6, 0),
    "milliseconds since 1970": (1e11, 5e12, 1e3, 0),
}


class NumberedDates(NamedTuple):
    form: str
    dates: pa.ChunkedArray


def numbered_dates(numbers: np.ndarray) -> NumberedDates | None:
    """The dates that the numbers stand for. None unless every number, NaN aside, fits one form."""
    blank = np.isnan(numbers)
    if blank.all():
        return None
    filled = np.where(blank, np.nanmin(numbers), numbers)
    lowest, highest = filled.min(), filled.max()

    def found(form: str, times: np.ndarray) -> NumberedDates:
        return NumberedDates(form, pa.chunked_array([pa.array(times.astype("datetime64[us]"), mask=blank)]))

    if lowest > 1800_00_00 and highest < 2200_00_00 and not np.any(filled % 1):
        digits = filled.astype(np.int64)
        days, exist = calendar_days(digits // 10_000, digits // 100 % 100, digits % 100)
        return found(COMPACT, days) if exist.all() else None
    for form, (least, most, unit, epoch) in _COUNTS.items():
        if least <= lowest and highest <= most:
            # Excel keeps milliseconds, and the further digits are noise.
            decimals = -3 if unit == _DAY else 0
            return found(form, np.round((filled - epoch) * unit, decimals).round().astype(np.int64))
    return None
