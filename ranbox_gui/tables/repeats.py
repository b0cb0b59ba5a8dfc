"""Finds the rows that repeat another exactly, such as double charges or a file appended twice."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.tables.column import Column, Role
from ranbox_gui.tables.table import Table

_SAMPLE_ROWS = 20_000
_BEYOND_CHANCE = 3
"""Rows of a few discrete columns coincide by chance. Repeats are real where they are this many times more."""


def _mixed_in(keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    keys = keys ^ (np.nan_to_num(values, nan=np.pi * 1e300) + 0.0).view(np.uint64)
    for _ in range(2):
        keys ^= keys >> np.uint64(32)
        keys *= np.uint64(0x9E3779B97F4A7C15)
    return keys


def row_keys(columns: Sequence[Column]) -> np.ndarray:
    """64 bits for each row, which in practice are equal only for equal rows."""
    keys = np.zeros(len(columns[0].data), np.uint64)
    for column in columns:
        keys = _mixed_in(keys, column.values())
    return keys


def _first_equals(columns: Sequence[Column]) -> np.ndarray:
    """A few columns tell most rows apart, so the later ones are read only for the rows that are still alike."""
    firsts = np.arange(len(columns[0].data))
    rows, keys = firsts.copy(), np.zeros(len(firsts), np.uint64)
    for start in range(0, len(columns), 3):
        for column in columns[start : start + 3]:
            keys = _mixed_in(keys, column.values()[rows])
        ordered = np.sort(keys)
        is_shared = np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]])
        rows, keys = rows[is_shared], keys[is_shared]
        if not len(rows):
            return firsts
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    firsts[rows] = rows[first][which]
    return firsts


def first_copies(table: Table) -> np.ndarray | None:
    """For each row, the place of the first row that equals it. None if chance explains the repeats.

    Identifiers and the label are left out, since a double charge has a number and a verdict of its own.
    """
    columns = [
        c for c in table.columns if Role.SEARCH in (c.role, c.proposed_if_mixed) and c.role is not Role.LABEL
    ]
    columns = [c for c in columns if not c.behaviour] + table.accounts
    if not columns:
        return None
    firsts = _first_equals(columns)
    distinct = np.flatnonzero(firsts == np.arange(table.rows))
    if len(distinct) == table.rows:
        return None
    pairs_by_chance, sample = table.rows**2 / 2, distinct[:: len(distinct) // _SAMPLE_ROWS + 1]
    for column in {column.name: column for column in columns}.values():
        counts = np.unique(column.values()[sample], return_counts=True)[1]
        pairs_by_chance *= float(np.sum((counts / len(sample)) ** 2))
    return firsts if table.rows - len(distinct) > _BEYOND_CHANCE * pairs_by_chance else None


def repeated_rows(table: Table) -> list[np.ndarray]:
    """The places of the rows in each set of equal ones, the largest set first."""
    if (firsts := first_copies(table)) is None:
        return []
    rows = np.flatnonzero(np.bincount(firsts)[firsts] > 1)
    rows = rows[np.argsort(firsts[rows], kind="stable")]
    return sorted(np.split(rows, np.flatnonzero(np.diff(firsts[rows])) + 1), key=len, reverse=True)
