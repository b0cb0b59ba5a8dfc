"""A table within a grid of cells, as a sheet or a web page has it."""

import datetime
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ranbox_gui.tables.cells.patterns import EITHER_WAY, is_value
from ranbox_gui.tables.formats.header import HEAD_RECORDS, find_layout, is_total
from ranbox_gui.tables.formats.records import Record
from ranbox_gui.tables.formats.request import Chunk, Request

_EITHER_WAY = re.compile(EITHER_WAY)


def cell_text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        cell = cell.total_seconds()
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() and abs(cell) < 2**53 else repr(cell)
        # A stored number is never in doubt, and a fourth decimal says so.
        return f"{text}0" if _EITHER_WAY.match(text) else text
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


def _column(cells: list[Any]) -> pa.Array:
    if not all(type(cell) in (float, int) or cell == "" for cell in cells):
        return pa.array([cell_text(cell) for cell in cells], pa.string())
    numbers = np.array([np.nan if cell == "" else cell for cell in cells], float)
    whole = np.isnan(numbers) | ((numbers == np.floor(numbers)) & (np.abs(numbers) < 2**63))
    array = pa.array(numbers, from_pandas=True)
    return array.cast(pa.int64(), safe=False) if whole.all() else array


def grid_chunk(numbered: Iterable[tuple[int, Sequence[Any]]], request: Request) -> Chunk:
    """The rows are of one length, with "" for an empty cell."""
    request.untyped, request.line_word = True, "row"
    rows = {
        n: row for n, row in numbered if n > (request.options.skip_lines or 0) and any(c != "" for c in row)
    }
    head = [
        Record(number, [cell_text(cell) for cell in rows[number]]) for number in list(rows)[:HEAD_RECORDS]
    ]
    layout = find_layout(head, "tab", request)
    lines = [number for number in rows if number >= layout.first_line]
    while lines:
        filled = [cell_text(cell) for cell in rows[lines[-1]] if cell != ""]
        is_note = len(filled) == 1 and len(layout.names) > 2 and " " in filled[0] and not is_value(filled[0])
        if not (is_note or is_total(filled)):
            break
        request.notices.append(f"Left out row {lines.pop()} at the end, a total or a note.")
    columns = {}
    for place, name in request.choose(layout.names, len(lines)).items():
        request.monitor.checkpoint("Reading the sheet", place / len(layout.names))
        cells = [rows[number][place] for number in lines]
        if any(isinstance(cell, datetime.timedelta) for cell in cells):
            request.notices.append(f"The durations in column {name!r} are read as seconds.")
        columns[name] = _column(cells)
    return Chunk(columns, 1.0, np.array(lines, np.int64))
