"""Writes an Arrow table as CSV, xlsx, Parquet, ROOT, FITS, VOTable or ECSV, whole or not at all."""

import io
import math
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

from ranbox_gui.atomic import check_suffix, replacing
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor

_FORMULA_START = "^([-=+@\t\r])"
_SHEET_ROWS, _SHEET_COLUMNS, _SHEET_CHARACTERS, _SHEET_DIGITS = 1_048_575, 16_384, 32_767, 10**15
_BATCH_CELLS = 500_000


def _batches(table: pa.Table, monitor: Monitor, cells: int = _BATCH_CELLS) -> Iterator[pa.Table]:
    step = max(cells // table.num_columns, 1)
    for start in range(0, len(table), step):
        monitor.checkpoint("Writing", start / len(table))
        yield table.slice(start, step)


def defused(table: pa.Table) -> pa.Table:
    """The table with an apostrophe before text that a spreadsheet would run as a formula."""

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


class _EveryDigit(float):
    """xlsxwriter prints 16 digits, and a float needs up to 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    """Yields a workbook, which is packed only if the block succeeds. The sheet's scratch files go either way."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    # It is packed in memory, because a zip file that could not be finished complains again when it is collected.
    packed = io.BytesIO()
    with tempfile.TemporaryDirectory(
        dir=path.parent, prefix=".ranbox-", ignore_cleanup_errors=True
    ) as scratch:
        book = xlsxwriter.Workbook(packed, {"constant_memory": True, "use_zip64": True, "tmpdir": scratch})
        try:
            yield book
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()
    path.write_bytes(packed.getbuffer())


def _write_sheet(book: Any, name: str | None, table: pa.Table, monitor: Monitor) -> Any:
    if len(table) > _SHEET_ROWS or table.num_columns > _SHEET_COLUMNS:
        raise InputError(
            f"A sheet holds {_SHEET_ROWS:,} rows of {_SHEET_COLUMNS:,} columns. Use CSV or Parquet."
        )
    sheet, as_date = book.add_worksheet(name), book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
    for place, title in enumerate(table.column_names):
        _write_cell(sheet, 0, place, title, as_date)
    rows = (
        row
        for batch in _batches(table, monitor, 20_000)
        for row in zip(*(c.to_pylist() for c in batch.columns), strict=True)
    )
    for line, row in enumerate(rows, 1):
        for place, value in enumerate(row):
            _write_cell(sheet, line, place, value, as_date)
    return sheet


def _write_cell(sheet: Any, line: int, place: int, value: Any, as_date: Any) -> None:
    """Text is always written as text, so that none is run as a formula or made a link."""
    if isinstance(value, bool):
        sheet.write_boolean(line, place, value)
    elif isinstance(value, datetime) and value.year > 1900 and not value.microsecond % 1000:
        sheet.write_datetime(line, place, value.replace(tzinfo=None), as_date)
    elif (isinstance(value, float) and math.isfinite(value)) or (
        isinstance(value, int) and abs(value) < _SHEET_DIGITS
    ):
        sheet.write_number(line, place, _EveryDigit(value))
    elif value is not None and value == value:
        if len(str(value)) > _SHEET_CHARACTERS:
            raise InputError(f"A cell holds {_SHEET_CHARACTERS:,} characters at most. Use CSV or Parquet.")
        sheet.write_string(line, place, str(value))


def _write_xlsx(table: pa.Table, path: Path, monitor: Monitor) -> None:
    with _workbook(path) as book:
        _write_sheet(book, None, table, monitor)


def write_workbook(
    title: str,
    facts: Sequence[tuple[str, object]],
    sheets: Mapping[str, pa.Table],
    path: Path,
    monitor: Monitor,
) -> None:
    """A first sheet of facts beside their headings, and then a sheet for each table."""
    with replacing(path) as draft, _workbook(draft) as book:
        first = book.add_worksheet(title)
        first.set_column(0, 0, 18, book.add_format({"bold": True, "valign": "top"}))
        first.set_column(1, 1, 100, book.add_format({"align": "left", "text_wrap": True}))
        for line, fact in enumerate(facts):
            for place, value in enumerate(fact):
                _write_cell(first, line, place, value, None)
        for name, table in sheets.items():
            sheet = _write_sheet(book, name, table, monitor)
            sheet.set_column(0, table.num_columns - 1, 20)
            sheet.freeze_panes(1, 0)


def _write_root(table: pa.Table, path: Path, monitor: Monitor) -> None:
    import uproot

    from ranbox_gui.export.root_tree import Tree

    tree = Tree(table)
    with uproot.recreate(path.open("w+b")) as file:
        written = file.mktree("rows", tree.types(), counter_name=tree.counter)
        for batch in _batches(tree.table, monitor, 4 * _BATCH_CELLS):
            written.extend(tree.branches(batch))


def _write_fits(table: pa.Table, path: Path, monitor: Monitor) -> None:
    from ranbox_gui.export.astro_tables import write_fits

    write_fits(table, _batches(table, monitor), path)


def _write_votable(table: pa.Table, path: Path, monitor: Monitor) -> None:
    from ranbox_gui.export.astro_tables import write_votable

    write_votable(table, _batches(table, monitor, _BATCH_CELLS // 10), path)


def _write_ecsv(table: pa.Table, path: Path, monitor: Monitor) -> None:
    from ranbox_gui.export.astro_tables import write_ecsv

    write_ecsv(table, _batches(table, monitor), path)


WRITERS: dict[str, Callable[[pa.Table, Path, Monitor], None]] = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
    ".parquet": _write_parquet,
    ".root": _write_root,
    ".fits": _write_fits,
    ".vot": _write_votable,
    ".xml": _write_votable,
    ".ecsv": _write_ecsv,
}


def write_table(table: pa.Table, path: Path, monitor: Monitor) -> None:
    write = WRITERS[check_suffix(path, WRITERS)]
    with replacing(path) as draft:
        write(table, draft, monitor)
