"""xlsx, xls and ods workbooks, through calamine."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ranbox_gui.errors import InputError
from ranbox_gui.tables import limits
from ranbox_gui.tables.cells.patterns import EITHER_WAY, is_value
from ranbox_gui.tables.formats.header import HEAD_RECORDS, find_layout, is_total
from ranbox_gui.tables.formats.records import Record
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+[0-9]+:([A-Z]{1,3})([0-9]+)"')
_EITHER_WAY = re.compile(EITHER_WAY)


def _check_size(source: Source) -> None:
    """calamine holds a sheet as a full rectangle, so one far-flung cell could exhaust the memory."""
    with zipfile.ZipFile(source.path) as archive:
        limits.check_unpacked(sum(each.file_size for each in archive.infolist()), workbook=True)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/sheet"):
                with archive.open(name) as sheet:
                    found = _DIMENSION.search(sheet.read(4096))
                columns = (
                    sum((letter - 64) * 26**n for n, letter in enumerate(found[1][::-1])) if found else 0
                )
                if found and columns * int(found[2]) > limits.MOST_SHEET_CELLS:
                    raise InputError(
                        f"a sheet reaches to cell {(found[1] + found[2]).decode()}, past the limit of "
                        f"{limits.MOST_SHEET_CELLS:,} cells. Delete its unused rows and columns."
                    )


def _open(source: Source) -> Any:
    if zipfile.is_zipfile(source.path):
        _check_size(source)
    try:
        with source.path.open("rb") as file:
            return CalamineWorkbook.from_filelike(file)
    except PasswordError as error:
        raise InputError("it is protected by a password. Save a copy without one.") from error


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() and abs(cell) < 2**53 else repr(cell)
        # A stored number is never in doubt, and a fourth decimal says so.
        return f"{text}0" if _EITHER_WAY.match(text) else text
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


def _column(cells: list[Any]) -> pa.Array:
    if not all(type(cell) in (float, int) or cell == "" for cell in cells):
        return pa.array([_text(cell) for cell in cells], pa.string())
    numbers = np.array([np.nan if cell == "" else cell for cell in cells], float)
    whole = np.isnan(numbers) | ((numbers == np.floor(numbers)) & (np.abs(numbers) < 2**63))
    array = pa.array(numbers, from_pandas=True)
    return array.cast(pa.int64(), safe=False) if whole.all() else array


def parts(source: Source) -> list[str]:
    """The first visible sheet that holds a table comes first."""
    workbook = _open(source)
    sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sorted(sheets, key=lambda each: each.visible != SheetVisibleEnum.Visible)]
    for name in names if len(names) > 1 else ():
        sheet = workbook.get_sheet_by_name(name)
        if sheet.height > 2 and sheet.width > 1:
            return list(dict.fromkeys([name, *names]))
    return names


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    request.untyped, request.line_word = True, "row"
    sheet = _open(source).get_sheet_by_name(request.part)
    top = sheet.start[0] + 1 if sheet.start else 1
    numbered = enumerate(sheet.to_python(), top)
    rows = {
        n: row for n, row in numbered if n > (request.options.skip_lines or 0) and any(c != "" for c in row)
    }
    head = [Record(number, [_text(cell) for cell in rows[number]]) for number in list(rows)[:HEAD_RECORDS]]
    layout = find_layout(head, "tab", request)
    lines = [number for number in rows if number >= layout.first_line]
    while lines:
        filled = [_text(cell) for cell in rows[lines[-1]] if cell != ""]
        is_note = len(filled) == 1 and len(layout.names) > 2 and " " in filled[0] and not is_value(filled[0])
        if not (is_note or is_total(filled)):
            break
        request.notices.append(f"Left out row {lines.pop()} at the end, a total or a note.")
    columns = {}
    for place, name in request.choose(layout.names, len(lines)).items():
        request.monitor.checkpoint("Reading the sheet", place / len(layout.names))
        columns[name] = _column([rows[number][place] for number in lines])
    yield Chunk(columns, 1.0, np.array(lines, np.int64))
