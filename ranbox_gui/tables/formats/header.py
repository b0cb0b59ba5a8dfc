"""Finds where a table starts, and its column names, among the first lines of a file or sheet."""

import re
from dataclasses import dataclass

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import counted
from ranbox_gui.tables.cells.patterns import is_missing, is_value
from ranbox_gui.tables.formats.records import Record, body_of, usual_width
from ranbox_gui.tables.formats.request import Request

HEAD_RECORDS = 300
_WHOLE = re.compile(r"\s*-?[0-9]+\s*")
_UNIT = re.compile(r"\s*[\[(].*[\])]\s*|\s*-?\s*")
_TOTAL = re.compile(r"\s*((grand )?totals?|sum|summe|gesamt|totale)\s*:?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    names: list[str]
    first_line: int
    """Where the data starts."""
    header_cells: list[str] | None


def is_total(cells: list[str]) -> bool:
    return _TOTAL.fullmatch(next((cell for cell in cells if cell.strip()), "")) is not None


def _value_columns(body: list[Record], width: int) -> list[int]:
    rows = [record.cells for record in body[:40] if len(record.cells) == width]
    columns = ([row[n] for row in rows if not is_missing(row[n])] for n in range(min(width, 200)))
    return [n for n, cells in enumerate(columns) if sum(map(is_value, cells)) > len(cells) / 2]


def _is_data(cells: list[str], value_columns: list[int]) -> bool:
    present = [cells[n] for n in value_columns if not is_missing(cells[n])]
    values = [cell for cell in present if is_value(cell)]
    if len(values) == len(present):
        return bool(values)
    # One bad cell among measurements, as against a name among years.
    return len(values) > len(present) / 2 and not all(_WHOLE.fullmatch(cell) for cell in values)


def _has_numeric_names(first: Record, body: list[Record], value_columns: list[int]) -> bool:
    """Evenly rising whole numbers, such as years or 0, 1, 2, above rows that are nothing like them."""
    columns = [n for n in value_columns if first.cells[n].strip()]
    if len(columns) < 2 or not all(_WHOLE.fullmatch(first.cells[n]) for n in columns):
        return False

    def steps(record: Record) -> set[int]:
        if len(record.cells) != len(first.cells) or not all(
            _WHOLE.fullmatch(record.cells[n]) for n in columns
        ):
            return set()
        numbers = [int(record.cells[n]) for n in columns]
        return {b - a for a, b in zip(numbers, numbers[1:], strict=False)}  # noqa: RUF007

    own, others = steps(first), [steps(record) for record in body if record is not first]
    if min(own) <= 0 or not others or own in others:
        return False
    fractional_below = not any(others)
    years = all(1900 <= int(first.cells[n]) <= 2100 for n in columns)
    return (fractional_below and (len(own) == 1 or len(columns) >= 5)) or (
        own == {1} and (years or len(columns) >= 4)
    )


def _gives_units(record: Record, records: list[Record], width: int) -> bool:
    if len(record.cells) != width or record.is_comment or any(map(is_value, record.cells)):
        return False
    return any(not is_missing(record.cells[n]) for n in _value_columns(body_of(records), width))


def _find_header(records: list[Record], width: int, delimiter: str) -> tuple[Record | None, Record]:
    """The header if there is one, and the first record of the table."""
    body = body_of(records)
    value_columns = _value_columns(body, width)
    full = [r for r in records if len(r.cells) == width and not (r.is_comment and 0 in value_columns)]
    first_data = next((record for record in full if _is_data(record.cells, value_columns)), None)
    above = [record for record in records if first_data is None or record.line < first_data.line]

    def names(record: Record) -> int:
        cells = record.uncommented(delimiter)
        filled = sum(bool(cell.strip()) for cell in cells)
        fits = len(cells) == width or (
            len(cells) == width - 1 > 1 and record is above[-1] and not record.is_comment
        )
        return filled if fits and (filled > 1 or width <= 2) else 0

    if first_data is None:
        header = max(records[: len(records) // 3 + 1], key=names)
        return header, header
    if _has_numeric_names(first_data, body, value_columns) and not any(names(r) == width for r in above):
        return first_data, first_data

    # Of equally good lines the lowest wins, unless it is a comment or gives units.
    def merit(record: Record) -> tuple[bool, int, int]:
        named = {cell for cell in record.uncommented(delimiter) if not _UNIT.fullmatch(cell)}
        return not record.is_comment, min(len(named), 2) + names(record), record.line

    best = max(filter(names, above), key=merit, default=None)
    return best, best or first_data


def find_layout(records: list[Record], delimiter: str, request: Request) -> Layout:
    """`records` are the first non-blank ones after any lines that the user said to skip."""
    if not records:
        raise InputError("it has no rows of data.")
    options, width = request.options, usual_width(records)
    header, first = _find_header(records, width, delimiter)
    if options.skip_lines is not None:
        first, header = records[0], records[0] if header is records[0] else None
    if options.header != "auto":
        header = first if options.header == "yes" else None
    skipped = [record for record in records if record.line < first.line]
    request.detected |= {"header": "yes" if header else "no", "skip_lines": str(first.line - 1)}
    if skipped:
        quoted = " ".join(" ".join(skipped[0].cells).split())[:60]
        request.notices.append(
            f"Skipped {counted(len(skipped), request.line_word)} above the table, starting with {quoted!r}."
        )
    if header is None:
        if options.header == "auto":
            request.notices.append(f"There is no header, so the columns are named x0 to x{width - 1}.")
        return Layout([f"x{number}" for number in range(width)], first.line, None)
    names = [" ".join(cell.split()) for cell in header.uncommented(delimiter)]
    if options.header == "auto" and all(is_value(name) for name in names if name):
        request.notices.append(
            "The first row's numbers are taken as names. If they are data, use --header no."
        )
    if len(names) == width - 1:
        # Either every row ends in a separator, or the first column is unnamed, as R and pandas write it.
        trailing = not any(record.cells[-1].strip() for record in body_of(records))
        names = [*names, ""] if trailing else ["", *names]
    last = header
    below = next((record for record in records if record.line > header.line), None)
    if below is not None and options.header == "auto" and _gives_units(below, records, width):
        last = below
        request.notices.append(f"Skipped {request.line_word} {below.line}, which gives units and no values.")
    next_line = last.line + 1 + sum(cell.count("\n") for cell in last.cells)
    return Layout(names + [""] * (width - len(names)), next_line, header.cells)
