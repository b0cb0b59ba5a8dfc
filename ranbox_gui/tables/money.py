"""Adds up the table's amount. The sum is net: a refund counts against it, and a blank counts for nothing."""

import numpy as np

from ranbox_gui.tables.table import Table

_DIGITS, _DECIMALS = 14, 10
"""Digits beyond these are only the rounding of binary fractions, as in 0.1 + 0.2."""


def amounts(table: Table | None) -> np.ndarray | None:
    """Each row's money, with 0 for a blank or infinite one. It is None without an amount column."""
    if table is None or (column := table.amount) is None:
        return None
    return np.asarray(np.nan_to_num(column.numbers(), nan=0.0, posinf=0.0, neginf=0.0))


def net(values: np.ndarray) -> float:
    """The sum of some of the `amounts`. One that is too large for a number is the largest number."""
    with np.errstate(over="ignore", invalid="ignore"):
        total = float(values.sum())
    return round(float(np.nan_to_num(float(f"{total:.{_DIGITS}g}"))), _DECIMALS) + 0.0


def net_by_group(values: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    """The sum of the `amounts` in each of `count` numbered groups."""
    sums = np.nan_to_num(np.bincount(groups, values, count).astype(float))
    digits = np.floor(np.log10(np.maximum(np.abs(sums), 1))) + 1
    scale = 10.0 ** np.clip(_DIGITS - digits, 0, _DECIMALS)
    return np.asarray(np.round(sums * scale) / scale + 0.0)


def amount_of(table: Table, rows: np.ndarray) -> float | None:
    """The money in these rows, or None without an amount column."""
    values = amounts(table)
    return None if values is None else net(values[rows])
