"""xlsx, xls and ods workbooks, through calamine."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ranbox_gui.errors import InputError
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats.grid import grid_chunk
from ranbox_gui.tables.formats.merged import unmerge
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+[0-9]+:([A-Z]{1,3})([0-9]+)"')
_FILLED = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]{1,3})([0-9]+)"[^>]*(?<!/)>\s*<(?!/)')


def _cells_up_to(letters: bytes, row: bytes | int) -> int:
    return int(row) * sum((letter - 64) * 26**n for n, letter in enumerate(letters[::-1]))


def _sheet_file(archive: zipfile.ZipFile, name: str) -> str | None:
    if "xl/workbook.xml" not in archive.namelist():
        return None
    book, links = (
        ElementTree.fromstring(archive.read(each))
        for each in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    sheets = (each.attrib for each in book.iterfind(".//{*}sheet") if each.get("name") == name)
    keys = [value for sheet in sheets for key, value in sheet.items() if key.endswith("}id")]
    return next(
        (posixpath.join("xl", e.attrib["Target"]).lstrip("/") for e in links if e.get("Id") in keys), None
    )


def _far_corner(sheet: IO[bytes]) -> str | None:
    """Where the filled cells reach to, if that is too far. The stated size counts formatted blanks too."""
    block = sheet.read(4096)
    if (stated := _DIMENSION.search(block)) and _cells_up_to(stated[1], stated[2]) <= limits.MOST_SHEET_CELLS:
        return None
    letters, row = b"", 0
    while block:
        if found := _FILLED.findall(block):
            letters = max({letters, *(each for each, _ in found)}, key=lambda each: (len(each), each))
            row = max(row, int(found[-1][1]))
        more = sheet.read(2**22)
        block = more and block[-200:] + more
    return f"{letters.decode()}{row}" if _cells_up_to(letters, row) > limits.MOST_SHEET_CELLS else None


def _too_far(source: Source, name: str) -> str | None:
    """calamine holds a sheet as a full rectangle, so one far-flung value could exhaust the memory."""
    if not zipfile.is_zipfile(source.path):
        return None
    with zipfile.ZipFile(source.path) as archive:
        if (member := _sheet_file(archive, name)) is None:
            return None
        with archive.open(member) as sheet:
            return _far_corner(sheet)


def _open(source: Source) -> Any:
    if zipfile.is_zipfile(source.path):
        with zipfile.ZipFile(source.path) as archive:
            limits.check_unpacked(sum(each.file_size for each in archive.infolist()), workbook=True)
    try:
        with source.path.open("rb") as file:
            return CalamineWorkbook.from_filelike(file)
    except PasswordError as error:
        raise InputError("it is protected by a password. Save a copy without one.") from error


def parts(source: Source) -> list[str]:
    """The first visible sheet that holds a table comes first."""
    workbook = _open(source)
    sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sorted(sheets, key=lambda each: each.visible != SheetVisibleEnum.Visible)]
    for name in names if len(names) > 1 else ():
        sheet = None if _too_far(source, name) else workbook.get_sheet_by_name(name)
        if sheet is None or (sheet.height > 2 and sheet.width > 1):
            return list(dict.fromkeys([name, *names]))
    return names


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    workbook = _open(source)
    if corner := _too_far(source, request.part):
        raise InputError(
            f"the values of sheet {request.part!r} reach to cell {corner}, past the limit of "
            f"{limits.MOST_SHEET_CELLS:,} cells. Delete those that are not part of the table."
        )
    sheet = workbook.get_sheet_by_name(request.part)
    rows, corner_cell = sheet.to_python(), sheet.start or (0, 0)
    if request.options.edition > 2:  # Before edition 3, a merged value stood in its first cell alone.
        unmerge(rows, sheet.merged_cell_ranges or (), corner_cell, request)
    yield grid_chunk(enumerate(rows, corner_cell[0] + 1), request)
