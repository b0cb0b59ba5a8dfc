"""Code for a column's values as RanBox read them, from what its source holds."""

from collections.abc import Iterable

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.tables.cells.patterns import MISSING_ANYWHERE
from ranbox_gui.tables.column import Column, Kind

_BLANK_IN_READ_CSV = frozenset(MISSING_ANYWHERE) - {"\\N"}
"""pandas makes blanks of these by itself."""
_NUMBERS = (Kind.NUMBER, Kind.INTEGER)


def sql_text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _blank_numbers(column: Column) -> tuple[float, ...]:
    return column.storage.blank_numbers if column.missing and column.kind in _NUMBERS else ()


def in_pandas(name: str, column: Column) -> str:
    storage, code = column.storage, name
    known = _BLANK_IN_READ_CSV if storage.format == "delimited" else ()
    words = [word for word in storage.blank_words if word not in known]
    is_text = bool(words) or (storage.type == "text" and storage.format == "sqlite")
    if storage.is_padded:
        code, words = rf"{code}.replace(r'^\s+|\s+$', '', regex=True)", list(storage.blank_words)
    if words:
        code += f".mask({name}.astype(str).str.strip().isin({words!r}))"
    if column.kind is Kind.DATE:
        if storage.is_day_first:
            code += r".astype('string').str.replace(r'^ *(\d\d?)\D(\d\d?)\D', r'\2/\1/', regex=True)"
        # pandas may hold dates as text or as Python's dates, and times in any zone.
        if storage.type or column.is_zoned or column.holds_days:
            code += ".astype(object).astype('datetime64[us, UTC]')"
    elif storage.type == "duration":
        code += ".pipe(lambda s: s.dt.total_seconds() if s.dtype.kind == 'm' else s)"
    elif column.kind is Kind.BOOLEAN and is_text and not column.truth_words:
        code += ".astype(str).str.lower().map({'true': True, 'false': False})"
    elif column.kind in _NUMBERS and (is_text or storage.type in ("categorical", "decimal")):
        # A float would lose the last digits of a long identifier.
        is_long = column.kind is Kind.INTEGER and np.any(np.abs(column.numbers()) > 2**53)
        code += ".astype('Int64')" if is_long else ".astype(float)"
    if numbers := _blank_numbers(column):
        code += f".mask(lambda s: s.isin({list(numbers)!r}))"
    return code


def _without_words(text: str, value: str, words: Iterable[str]) -> str:
    listed = ", ".join(map(sql_text, words))
    return f"(CASE WHEN {text} NOT IN ({listed}) THEN {value} END)" if listed else value


def _as_sql_number(code: str, column: Column) -> str:
    return f"CAST({code} AS {'BIGINT' if column.kind is Kind.INTEGER else 'DOUBLE PRECISION'})"


def _without_numbers(code: str, column: Column) -> str:
    for number in _blank_numbers(column):
        code = f"NULLIF({code}, {number!r})"
    return code


def in_duckdb(name: str, column: Column) -> str:
    storage, text = column.storage, f"TRIM(CAST({name} AS TEXT))"
    known = {""} if storage.format == "delimited" and not storage.is_padded else set()
    known |= {"NaN", "nan"} if storage.format == "delimited" and column.kind in _NUMBERS else set()
    words = storage.blank_words if set(storage.blank_words) - known else ()
    code = _without_words(text, text if storage.is_padded else name, words)
    if storage.type == "duration":
        # Parquet has a count of ticks, a data frame an interval, and an export seconds.
        code = (
            f"(CASE TYPEOF({name}) WHEN 'INTERVAL' THEN EPOCH(CAST({text} AS INTERVAL)) "
            f"WHEN 'BIGINT' THEN CAST({text} AS DOUBLE) / {storage.ticks} ELSE CAST({text} AS DOUBLE) END)"
        )
    elif words and column.kind is Kind.DATE:
        code = f"CAST({code} AS {'TIMESTAMPTZ' if column.is_zoned else 'TIMESTAMP'})"
    elif words and column.kind in _NUMBERS:
        code = _as_sql_number(code, column)
    return _without_numbers(code, column)


def has_fractions(column: Column) -> bool:
    """Whether some time is not a whole second."""
    return bool(np.any(column.numbers() % 1e6 > 0))


def in_sqlite(name: str, column: Column) -> str:
    """A time becomes text in UTC and of one length, which sorts as the times do."""
    storage = column.storage
    if storage.is_beyond_sqlite:
        raise InputError(
            f"SQLite cannot read the cells of {column.name!r} as they are written. It needs plain numbers, such as "
            "1200.5, and dates such as 2024-01-31. Export the rows instead."
        )
    if storage.type != "text":
        return _without_numbers(name, column)
    # TRIM also makes text of a number, and drops the column's collation.
    text = f"TRIM({name})"
    code = _without_words(text, text, storage.blank_words)
    if column.kind is Kind.DATE:
        if not has_fractions(column):
            return f"DATETIME({code})"
        # SQLite rounds to milliseconds, so the fraction is taken from the text.
        fraction = f"CAST('0' || SUBSTR({text}, 20) AS REAL)"
        second = f"DATETIME({code}, (0.5 - {fraction}) || ' seconds')"
        return f"({second} || SUBSTR(PRINTF('%.6f', {fraction}), 2))"
    if column.kind is Kind.BOOLEAN and not column.truth_words:
        return f"(LOWER({code}) = 'true')"
    return _without_numbers(_as_sql_number(code, column), column) if column.kind in _NUMBERS else code


def in_root(name: str, column: Column) -> str:
    tests = " || ".join(f"{name} == {number!r}" for number in _blank_numbers(column))
    return f"(({tests}) ? TMath::QuietNaN() : {name})" if tests else name
