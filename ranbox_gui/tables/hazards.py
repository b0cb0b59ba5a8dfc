"""Finds what may be other than it seems: codes for missing values, duplicate rows, and dates held as numbers."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from ranbox_gui.phrases import listed
from ranbox_gui.tables.cells.date_numbers import COMPACT, numbered_dates
from ranbox_gui.tables.roles import names_a_date
from ranbox_gui.tables.table import Column, Kind, Remedy, Table

_SENTINEL = re.compile(
    r"-?(99+(\.9+)?|9\.99+e\+\d+|1e\+[1-9]\d+|3\.40282\d*e\+38|2147483647|32767)|-(1|32768|2147483648|888+|777+)"
)
_FEWEST_SENTINELS = 3
_MANY_DUPLICATES = 0.01
_SAMPLE_ROWS = 20_000


def _sentinel(column: Column) -> str | None:
    """A round extreme value that repeats, and lies apart from the rest."""
    extremes = pc.min_max(column.data).as_py().values() if column.kind in (Kind.NUMBER, Kind.INTEGER) else ()
    for extreme in filter(None, extremes):
        spelled = str(np.float32(extreme) if column.data.type == "float" else extreme).removesuffix(".0")
        if not _SENTINEL.fullmatch(spelled):
            continue
        values = column.numbers()
        others, repeats = (
            values[np.isfinite(values) & (values != extreme)],
            np.count_nonzero(values == extreme),
        )
        if repeats < _FEWEST_SENTINELS or not len(others):
            continue
        distinct = np.unique(others[:_SAMPLE_ROWS])
        gap = np.abs(others - extreme).min()
        if extreme == -1:
            # -1 is a real value among charges and small counts, but not below a continuous positive quantity.
            if others.min() >= 0 and np.any(distinct % 1) and len(distinct) > 20:
                return spelled
        elif len(distinct) > 1 and gap > min(np.ptp(distinct) / 2, abs(extreme) / 2):
            return spelled
    return None


def row_keys(columns: list[Column]) -> np.ndarray:
    """64 bits for each row, which in practice are equal only for equal rows."""
    keys = np.zeros(len(columns[0].data), np.uint64)
    for column in columns:
        keys ^= (np.nan_to_num(column.values(), nan=np.pi * 1e300) + 0.0).view(np.uint64)
        for _ in range(2):
            keys ^= keys >> np.uint64(32)
            keys *= np.uint64(0x9E3779B97F4A7C15)
    return keys


def _repeats(columns: list[Column]) -> int:
    keys = np.sort(row_keys(columns))
    return int(np.count_nonzero(keys[1:] == keys[:-1]))


def _unexplained_duplicates(table: Table) -> int:
    """How many rows repeat another, if that is many, and far more than discrete columns would give."""
    columns, many = table.searched, max(_MANY_DUPLICATES * table.rows, 5)
    if len(columns) < 2 or _repeats(columns[:3]) < many or (repeats := _repeats(columns)) < many:
        return 0
    chance = float(table.rows) ** 2 / 2
    for column in columns:
        counts = np.unique(column.values()[:_SAMPLE_ROWS], return_counts=True)[1]
        chance *= float(np.sum((counts / counts.sum()) ** 2))
    return repeats if repeats > 3 * chance else 0


def _dates_as_numbers(table: Table) -> Iterator[tuple[str, str]]:
    """Each column's name and form. Only YYYYMMDD is plain from the numbers alone."""
    stored = (
        c for c in table.columns if c.kind in (Kind.INTEGER, Kind.NUMBER) and c.name not in table.computed
    )
    for column in stored:
        if table.origin and column.name in table.origin.options.kinds:
            continue
        head = numbered_dates(replace(column, data=column.data[:100]).numbers())
        if head and (head.form == COMPACT or names_a_date(column.name)) and numbered_dates(column.numbers()):
            yield column.name, head.form


def find_hazards(table: Table) -> tuple[list[str], list[Remedy]]:
    notices, remedies = [], []
    sentinels = {column.name: value for column in table.searched if (value := _sentinel(column))}
    for value in dict.fromkeys(sentinels.values()):
        names = [name for name in sentinels if sentinels[name] == value]
        notices.append(
            f"{value} looks like a code for a missing value in {listed(names)}, and would make fake boxes. "
            f"Treat it as missing (--missing={value}, or --missing COLUMN={value})."
        )
        remedies.append(
            Remedy(f"Treat {value} as missing", {"missing": [f"{name}={value}" for name in names]})
        )
    if duplicates := _unexplained_duplicates(table):
        notices.append(
            f"{duplicates:,} rows are duplicates of an earlier row in every searched column, and would make "
            "fake boxes. Drop them (--drop-duplicates)."
        )
        remedies.append(Remedy("Drop duplicate rows", {"drop_duplicates": True}))
    for name, form in _dates_as_numbers(table):
        notices.append(f"Column {name!r} may hold {form}. To read them so, set its kind to date (--kind).")
        remedies.append(Remedy(f"Read {name} as dates", {"kinds": {name: "date"}}))
    return notices, remedies
