"""Recognises a last row that adds up the others, whatever it is called."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.tables.table import Kind, kind_of

_FEWEST_TERMS = 4
_ROUNDING = 1e-3


def ends_in_sums(columns: Iterable[pa.ChunkedArray]) -> bool:
    """Each number in the row must be its column's sum or mean, and one a sum that no single row comes up to."""
    is_plain = False
    for data in columns:
        if kind_of(data) not in (Kind.NUMBER, Kind.INTEGER) or len(data) <= _FEWEST_TERMS:
            continue
        if (last := data[-1].as_py()) is None:
            continue
        above = np.asarray(pc.cast(data[:-1].drop_null(), pa.float64(), safe=False))
        if not len(above) or not np.isfinite(above).all():
            return False
        with np.errstate(over="ignore", invalid="ignore"):
            is_sum, is_mean = np.isclose(last, [above.sum(), above.mean()], rtol=_ROUNDING, atol=0)
        if not (is_sum or is_mean):
            return False
        is_plain |= bool(
            is_sum and np.count_nonzero(above) >= _FEWEST_TERMS and abs(last) > np.abs(above).max()
        )
    return is_plain
