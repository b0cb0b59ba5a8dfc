"""Writes an Arrow table as CSV, xlsx, Parquet or ROOT, whole or not at all."""

import math
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

from ranbox_gui.atomic import check_suffix, replacing
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.dialects import root_branch
from ranbox_gui.tables.assemble import unique_names

_FORMULA_START = "^([-=+@\t\r])"
_SHEET_ROWS, _SHEET_COLUMNS, _SHEET_CHARACTERS, _SHEET_DIGITS = 1_048_575, 16_384, 32_767, 10**15
_BATCH_CELLS = 500_000


def _batches(table: pa.Table, monitor: Monitor, cells: int = _BATCH_CELLS) -> Iterator[pa.Table]:
    step = max(cells // table.num_columns, 1)
    for start in range(0, len(table), step):
        monitor.checkpoint("Writing", start / len(table))
        yield table.slice(start, step)


def defused(table: pa.Table) -> pa.Table:
    """With an apostrophe before text that a spreadsheet would run as a formula."""

    def defuse(data: Any) -> Any:
        return pc.replace_substring_regex(data, _FORMULA_START, r"'\1") if data.type == pa.string() else data

    return pa.table(
        [defuse(data) for data in table.columns], defuse(pa.array(table.column_names)).to_pylist()
    )


def _write_csv(table: pa.Table, path: Path, monitor: Monitor) -> None:
    with path.open("wb") as file, csv.CSVWriter(file, defused(table[:0]).schema) as writer:
        for batch in _batches(table, monitor):
            writer.write(defused(batch))


def _write_parquet(table: pa.Table, path: Path, monitor: Monitor) -> None:
    with parquet.ParquetWriter(path, table.schema) as writer:
        for batch in _batches(table, monitor, 10 * _BATCH_CELLS):
            writer.write_table(batch)


def _write_xlsx(table: pa.Table, path: Path, monitor: Monitor) -> None:
    import xlsxwriter

    if len(table) > _SHEET_ROWS or table.num_columns > _SHEET_COLUMNS:
        raise InputError(
            f"A sheet holds {_SHEET_ROWS:,} rows of {_SHEET_COLUMNS:,} columns. Use CSV or Parquet."
        )
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet, as_date = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})

        def write(line: int, place: int, value: Any) -> None:
            if isinstance(value, bool):
                sheet.write_boolean(line, place, value)
            elif isinstance(value, datetime) and value.year >= 1900:
                sheet.write_datetime(line, place, value, as_date)
            elif (isinstance(value, float) and math.isfinite(value)) or (
                isinstance(value, int) and abs(value) < _SHEET_DIGITS
            ):
                sheet.write_number(line, place, value)
            elif value is not None and value == value:
                if len(str(value)) > _SHEET_CHARACTERS:
                    raise InputError(
                        f"A cell holds {_SHEET_CHARACTERS:,} characters at most. Use CSV or Parquet."
                    )
                sheet.write_string(line, place, str(value))

        for place, name in enumerate(table.column_names):
            write(0, place, name)
        rows = (
            row
            for batch in _batches(table, monitor, 20_000)
            for row in zip(*(c.to_pylist() for c in batch.columns), strict=True)
        )
        for line, row in enumerate(rows, 1):
            for place, value in enumerate(row):
                write(line, place, value)


def _root_values(data: pa.ChunkedArray, has_gaps: bool) -> Any:
    """ROOT has no missing values: numbers with gaps become floats with NaN, and long integers text."""
    import awkward

    if pa.types.is_timestamp(data.type):
        return pc.divide(pc.cast(data.cast(pa.int64()), pa.float64(), safe=False), 1e6).to_numpy()
    if data.type == pa.string():
        return awkward.drop_none(awkward.from_arrow(data.fill_null("")))
    return (data.cast(pa.float64()) if has_gaps else data).to_numpy()


def _write_root(table: pa.Table, path: Path, monitor: Monitor) -> None:
    import uproot

    names = [
        name.replace(" (", "_").removesuffix(")")
        for name in unique_names(map(root_branch, table.column_names))[0]
    ]
    gaps = [bool(data.null_count) for data in table.columns]
    for place, data in enumerate(table.columns):
        if (
            gaps[place]
            and pa.types.is_integer(data.type)
            and max(abs(v or 0) for v in pc.min_max(data).as_py().values()) > 2**53
        ):
            table = table.set_column(place, names[place], data.cast(pa.string()))

    def branches(batch: pa.Table) -> dict[str, Any]:
        return {
            name: _root_values(data, gap) for name, data, gap in zip(names, batch.columns, gaps, strict=True)
        }

    with uproot.recreate(path.open("w+b")) as file:
        tree = file.mktree(
            "rows", {name: getattr(v, "dtype", "string") for name, v in branches(table[:1]).items()}
        )
        for batch in _batches(table, monitor, 4 * _BATCH_CELLS):
            tree.extend(branches(batch))


WRITERS: dict[str, Callable[[pa.Table, Path, Monitor], None]] = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
    ".parquet": _write_parquet,
    ".root": _write_root,
}


def write_table(table: pa.Table, path: Path, monitor: Monitor) -> None:
    write = WRITERS[check_suffix(path, WRITERS)]
    with replacing(path) as draft:
        write(table, draft, monitor)
