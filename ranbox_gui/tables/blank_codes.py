"""Recognises a number, such as -999, that a column holds in place of a missing value."""

import re

import numpy as np

from ranbox_gui.tables.column import Column, Kind, spelled

_USUAL_CODES = re.compile(
    r"-?(99+(\.9+)?|9\.99+e\+\d+|1e\+[1-9]\d+|3\.40282\d*e\+38|2147483647|32767)|-(1|32768|2147483648|888+|777+)"
)
_FEWEST_REPEATS = 3
_SAMPLE_ROWS = 20_000


def find_blank_code(column: Column, extremes: tuple[float | None, float | None]) -> float | None:
    """A round value at one end of the column that repeats, and lies apart from the rest."""
    if column.kind not in (Kind.NUMBER, Kind.INTEGER):
        return None
    for extreme in filter(None, extremes):
        if not _USUAL_CODES.fullmatch(spelled(extreme, column.data.type)):
            continue
        values = column.numbers()
        others = values[np.isfinite(values) & (values != extreme)]
        if np.count_nonzero(values == extreme) < _FEWEST_REPEATS or not len(others):
            continue
        distinct = np.unique(others[:_SAMPLE_ROWS])
        gap = np.abs(others - extreme).min()
        if extreme == -1:
            # -1 is a real value among charges and small counts, but not below a continuous positive quantity.
            if others.min() >= 0 and np.any(distinct % 1) and len(distinct) > 20:
                return float(extreme)
        elif len(distinct) > 1 and gap > min(np.ptp(distinct) / 2, abs(extreme) / 2):
            return float(extreme)
    return None
