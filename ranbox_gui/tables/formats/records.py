"""Splits lines of text into cells, slowly and with line numbers, and guesses the separator."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ranbox_gui.errors import InputError
from ranbox_gui.tables import limits
from ranbox_gui.tables.cells.patterns import is_missing, is_value

_UNUSED = "\x1f"
CHARACTERS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "pipe": "|",
    "spaces": " ",
    "gaps": _UNUSED,
    "none": _UNUSED,
}
# Spaces also occur inside cells, so they must fit better than a real separator to win. Tabs hardly ever do.
_PREFERENCE = {"comma": 0.15, "semicolon": 0.16, "tab": 0.3, "pipe": 0.14, "spaces": 0.01, "gaps": 0.0}
_COMMENT = re.compile(r"\s*(#+|//|%+|!|;(?=\s))\s*")
_GAP = re.compile(r"[ \t]{2,}|\t")
_END = "\x1e"

csv.field_size_limit(max(csv.field_size_limit(), limits.MOST_LINE_BYTES))


class Record(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_blank(self) -> bool:
        return not any(cell.strip() for cell in self.cells)

    @property
    def is_comment(self) -> bool:
        first = self.cells[0] if self.cells else ""
        return _COMMENT.match(first) is not None and not is_missing(first)

    def uncommented(self, delimiter: str) -> list[str]:
        if not self.is_comment:
            return self.cells
        first = _COMMENT.sub("", self.cells[0], count=1)
        if first:
            return [first, *self.cells[1:]]
        # A lone # is a mark before aligned names, and elsewhere the name of a numbering column.
        return self.cells[1:] if delimiter in ("spaces", "gaps") else self.cells


def split_records(text: str, delimiter: str, first_line: int = 1) -> Iterator[Record]:
    lines = text.split("\n")[:-1]
    if delimiter == "spaces":
        lines = [line.replace("\t", " ").strip() for line in lines]
    elif delimiter == "gaps":
        lines = [_GAP.sub(_UNUSED, line.strip()) for line in lines]
    # A quotation mark left open swallows the end marker.
    ended = (f"{line}\n" for line in [*lines, _END])
    reader = csv.reader(ended, delimiter=CHARACTERS[delimiter], skipinitialspace=True)
    line = first_line
    for cells in reader:
        if cells == [_END]:
            return
        if cells and cells[-1].endswith(f"{_END}\n"):
            raise InputError(
                f"a quotation mark on line {line} is never closed, so the file may be cut short."
            )
        yield Record(line, cells)
        line = first_line + reader.line_num


def first_records(text: str, delimiter: str, first_line: int, most: int) -> list[Record]:
    """The non-blank ones, up to any fault: the real reading reports that."""
    records: list[Record] = []
    try:
        records.extend(
            itertools.islice((r for r in split_records(text, delimiter, first_line) if not r.is_blank), most)
        )
    except InputError:
        return records
    return records


def body_of(records: list[Record]) -> list[Record]:
    """The later records, which titles and headers are unlikely to be among."""
    plain = [record for record in records if not record.is_comment]
    plain = plain if len(plain) >= 2 else records
    return plain[len(plain) // 3 :]


def usual_width(records: list[Record]) -> int:
    widths = Counter(len(record.cells) for record in body_of(records))
    return max(widths, key=lambda width: (widths[width], width))


def _fit(text: str, delimiter: str) -> float:
    records = first_records(text, delimiter, 1, 90)
    if not records:
        return 0.0
    width, body = usual_width(records), body_of(records)
    cells = [cell for record in body[:20] for cell in record.cells[:50]]
    values = sum(is_value(cell) or is_missing(cell) for cell in cells) / len(cells)
    if width == 1:
        # One column of decimal commas splits into two of whole numbers. Only its header tells.
        unsplit = (
            len(first_records(text, "comma", 1, 1)[0].cells) == 1
            if delimiter == "none" and values > 0.9
            else 0
        )
        if unsplit:
            return 2.0
        return 0.5 if delimiter == "none" else 0.0
    regular = sum(len(record.cells) == width for record in body) / len(body)
    opens_alike = len(records[0].uncommented(delimiter)) == width
    return regular + 0.5 * values + (0.2 if opens_alike else 0.0) + _PREFERENCE.get(delimiter, 0)


def guess_delimiter(text: str) -> str:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        for name, character in CHARACTERS.items():
            if character == declared[1]:
                return name
    return max(CHARACTERS, key=lambda delimiter: _fit(text, delimiter))
