"""Finds the rows that a user names, by their numbers or their identifiers."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed
from ranbox_gui.settings import flag
from ranbox_gui.tables.column import Role
from ranbox_gui.tables.table import Table

KNOWN_ROWS, KNOWN_CONDITION = "like_rows", "like"
MARKS = {KNOWN_ROWS: 1, "unlike_rows": -1}
"""The options that list rows by number, each with the mark that it gives them."""


def row_numbers(text: str | None, option: str) -> list[int]:
    if not re.fullmatch(r"[\d,\s]*", text or "", re.ASCII):
        raise InputError(f"{flag(option)} takes row numbers with commas, not {text!r}.")
    return [int(each) for each in re.findall(r"\d+", text or "")]


def _rows_numbered(table: Table, text: str) -> np.ndarray:
    if not re.fullmatch(r"[\d,;\s]*", text, re.ASCII):
        raise InputError(
            "No column has the role Identifier. Give it to the one that names the rows, or paste row numbers."
        )
    numbers, wanted = (
        table.source_rows(np.arange(table.rows)) + 1,
        {int(each) for each in re.findall(r"\d+", text)},
    )
    if absent := sorted(wanted - set(numbers.tolist())):
        raise InputError(f"{table.name} has no row numbered {listed(absent)}.")
    return np.flatnonzero(np.isin(numbers, list(wanted)))


def rows_named(table: Table, text: str) -> np.ndarray:
    """Places in the table. A line is one identifier if any row has it, and otherwise a list of them.

    In a table without identifiers, the rows go by their numbers.
    """
    columns = [column for column in table.columns if column.role is Role.IDENTIFIER or column.is_account]
    if not columns:
        return _rows_numbered(table, text)
    cells = [column.data.cast("string") for column in columns]

    def holding(names: list[str]) -> list[np.ndarray]:
        return [np.asarray(pc.is_in(each, pa.array(names, pa.string()))) for each in cells]

    def found(names: list[str]) -> set[str]:
        return {
            v for each, rows in zip(cells, holding(names), strict=True) for v in each.filter(rows).to_pylist()
        }

    lines = [line.strip() for line in text.splitlines() if line.strip()]
    whole = found(lines)
    names = [name for line in lines for name in ([line] if line in whole else re.findall(r"[^,;\s]+", line))]
    if absent := sorted(set(names) - found(names)):
        raise InputError(f"No row has {listed(map(repr, absent))} in {listed(c.name for c in columns)}.")
    return np.flatnonzero(np.any(holding(names), axis=0))
