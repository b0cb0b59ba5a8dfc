"""Tables in HTML and in Excel 2003's XML, which banks often export under the name .xls."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats import encoding
from ranbox_gui.tables.formats.grid import cell_text, grid_chunk
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source
from ranbox_gui.tables.read_options import ReadOptions

_MOST_COLSPAN = 1000
"""HTML's own limit."""
_VOID = ("area", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr")
"""Elements that have no end tag."""
_SCRIPTS = {"sup": "\ue000", "sub": "\ue001"}
_SCRIPT_END = "\ue002"
"""These private characters mark raised and lowered text until the cell is complete."""


@dataclass
class _Grid:
    name: str
    rows: list[dict[int, str]] = field(default_factory=list)
    held_over: dict[int, tuple[int, str, int]] = field(default_factory=dict)
    """For a column: the last row that a cell above it reaches to, its text, and its width."""
    covered: set[int] = field(default_factory=set)
    """The columns of this row that such cells take up."""
    next_column: int = 0
    is_closed: bool = False


def _count(attributes: dict[str, str | None], name: str, default: int) -> int:
    given = attributes.get(name) or ""
    return min(int(given), limits.MOST_ROWS) if given.isdecimal() else default


def _is_hidden(attributes: dict[str, str | None]) -> bool:
    return (
        "hidden" in attributes
        or "sortkey" in (attributes.get("class") or "").split()
        or bool(re.search(r"(?i)display\s*:\s*none|visibility\s*:\s*hidden", attributes.get("style") or ""))
    )


def _with_scripts(text: str) -> str:
    """A power of ten becomes a number. Other raised or lowered digits are kept apart from those beside them."""
    up, down = _SCRIPTS.values()
    power = rf"(?:([-+−]?[0-9][0-9.,]*) ?[×x·⋅*] ?|([-+−]?))10{up} ?([-+−–]?[0-9]+) ?{_SCRIPT_END}"
    if match := re.fullmatch(power, text):
        return re.sub("[−–]", "-", f"{match[1] or match[2] + '1'}e{match[3]}")
    for mark, sign in ((up, "^"), (down, "_")):
        text = re.sub(rf"(?<=[0-9])([ {_SCRIPT_END}]?){mark}(?= ?[-+−–]?[0-9])", rf"\1{sign}", text)
    text = re.sub(rf"(?<=[0-9]){_SCRIPT_END} ?(?=[0-9])", "^", text)
    return " ".join(re.sub(f"[{up}{down}{_SCRIPT_END}]", "", text).split())


class _Tables(HTMLParser):
    def __init__(self, edition: int) -> None:
        super().__init__()
        # Format 2 joined all the text of a cell but its CDATA, and held only one column of a cell over.
        self._is_earlier = edition < 3
        self._hidden: list[str] = []
        """The tag that hides the present text, once for each such element that is open."""
        self.grids: list[_Grid] = []
        self._open: list[_Grid] = []
        self._cell: dict[str, str | None] | None = None
        self._text: list[str] = []
        self._sheet: str | None = None
        self._is_muted = False

    def _end_cell(self) -> None:
        if self._cell is None:
            return
        grid, cell, text = self._open[-1], self._cell, " ".join("".join(self._text).split())
        if not self._is_earlier and any(mark in text for mark in _SCRIPTS.values()):
            text = _with_scripts(text)
        if cell.get("type") == "Number":
            with suppress(ValueError):
                text = cell_text(float(text))
        place = _count(cell, "index", grid.next_column + 1) - 1
        while place in grid.rows[-1] or place in grid.covered:
            place += 1
        width = _count(cell, "colspan", 1 + _count(cell, "mergeacross", 0))
        grid.rows[-1][place], grid.next_column = text, place + width
        if (height := _count(cell, "rowspan", 1)) > 1:
            grid.held_over[place] = len(grid.rows) + height - 1, text, min(width, _MOST_COLSPAN)
        self._cell, self._hidden = None, []

    def _start_row(self) -> None:
        grid = self._open[-1]
        grid.held_over = {place: held for place, held in grid.held_over.items() if held[0] > len(grid.rows)}
        grid.rows.append({place: text for place, (_, text, _) in grid.held_over.items()})
        if not self._is_earlier:
            grid.covered = {place + n for place, held in grid.held_over.items() for n in range(held[2])}
        grid.next_column = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, attributes = tag.removeprefix("ss:"), {name.removeprefix("ss:"): value for name, value in attrs}
        self._is_muted |= tag in ("script", "style", "comment")
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self._end_cell()
        if tag == "worksheet":
            self._sheet = attributes.get("name")
        elif tag == "table":
            self.grids.append(_Grid(self._sheet or f"table {len(self.grids) + 1}"))
            self._open.append(self.grids[-1])
        elif self._open and tag in ("tr", "row"):
            self._start_row()
        elif self._open and tag in ("td", "th", "cell"):
            if not self._open[-1].rows:
                self._start_row()
            self._cell, self._text = attributes, []
        elif tag == "data" and self._cell is not None:
            self._cell["type"] = attributes.get("type")
        elif self._cell is not None:
            self._start_within_cell(tag, attributes)

    def _start_within_cell(self, tag: str, attributes: dict[str, str | None]) -> None:
        if not self._is_earlier and tag not in _VOID:
            if tag in self._hidden or (not self._hidden and _is_hidden(attributes)):
                self._hidden.append(tag)
            self.handle_data(_SCRIPTS.get(tag, ""))
        if tag in ("br", "p", "div") and not self._hidden:
            self._text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        self._is_muted &= tag not in ("script", "style", "comment")
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self._end_cell()
        if tag == "table" and self._open:
            self._open.pop().is_closed = True
        if tag in self._hidden:
            self._hidden.pop()
        elif tag in _SCRIPTS and not self._is_earlier:
            self.handle_data(_SCRIPT_END)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA[") and not self._is_earlier:
            self.handle_data(data.removeprefix("CDATA["))

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self._is_muted and not self._hidden:
            self._text.append(data)


def _grids(source: Source, request: Request) -> dict[str, _Grid]:
    """The page's tables by name, the largest first."""

    def parse(codec: str) -> Iterator[_Tables]:
        parser = _Tables(request.options.edition)
        for block, done in encoding.line_blocks(source, codec, any_length=True):
            request.monitor.checkpoint("Reading the page", done)
            parser.feed(block.decode())
        yield parser

    (parser,) = encoding.decoding(source, request, parse)
    grids = sorted(
        (grid for grid in parser.grids if any(grid.rows)), key=lambda grid: -sum(map(len, grid.rows))
    )
    if not grids:
        raise InputError("it is a web page with no table in it.")
    return {grid.name: grid for grid in grids}


def parts(source: Source) -> list[str]:
    return list(_grids(source, Request(ReadOptions(), Monitor())))


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    grids = _grids(source, request)
    grid = grids.get(request.part) or next(iter(grids.values()))
    if not grid.is_closed:
        request.notices.append("The table has no end, so the file may be cut short.")
    places = sorted({place for row in grid.rows for place in row})
    limits.check_shape(len(grid.rows), len(places))
    limits.check_memory(8 * len(grid.rows) * len(places))
    yield grid_chunk(enumerate(([row.get(place, "") for place in places] for row in grid.rows), 1), request)
