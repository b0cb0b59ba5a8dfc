"""Delimited text. Arrow reads each regular block; a block with any oddity is read line by line."""

import itertools
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables.cells import patterns, quoted_formulas
from ranbox_gui.tables.formats import encoding
from ranbox_gui.tables.formats.header import HEAD_RECORDS, Layout, find_layout, is_rule, is_total
from ranbox_gui.tables.formats.records import (
    CHARACTERS,
    Record,
    first_records,
    guess_delimiter,
    split_records,
)
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.sections import Section, has_sections, sections
from ranbox_gui.tables.formats.source import Source
from ranbox_gui.tables.read_options import AUTO

_PLAIN_NUMBER = re.compile(r" *[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)? *")
_MOST_FOOTER_LINES = 20
_LEADING_COMMENTS = re.compile(rb"(?:[ \t]*(?:#.*)?\n)*+")
_BLOCK_MARK = "#:"
"""HEPData describes each block of a file in such comments, which have as many cells as a row."""
_ODDITIES = {
    "page": "Skipped {count} of repeated heading or of dashes: {lines}.",
    "comment": "Skipped {count} of comment or repeated header: {lines}.",
    "bad": "Left out {count} with the wrong number of cells: {lines}.",
    "short": "The last cells are read as missing in {count} with too few: {lines}.",
    "end": "Left out {count} at the end, cut short or a footer: {lines}.",
}


class _NotPlain(Exception):
    """A column that began with plain numbers has something else further down."""


def _plain_float_columns(records: list[Record], chosen: dict[int, str], request: Request) -> set[int]:
    """Columns that certainly use a decimal point, which Arrow can convert as it reads."""
    found = set()
    commas_possible = request.detected["delimiter"] == "semicolon" or any(
        "," in c for r in records for c in r.cells
    )
    for place, name in chosen.items():
        if (
            request.options.decimal == "comma"
            or name in request.options.kinds
            or request.options.missing_in(name)
        ):
            continue
        cells = [r.cells[place] for r in records[:60] if place < len(r.cells) and r.cells[place]]
        if all(map(_PLAIN_NUMBER.fullmatch, cells)) and any(
            "." in cell and not (commas_possible and re.match(patterns.EITHER_WAY, cell.strip()))
            for cell in cells
        ):
            found.add(place)
    return found


def _may_be_row(record: Record, width: int) -> bool:
    return len(record.cells) == width and any(map(patterns.is_value, record.cells))


def _wording(record: Record, width: int) -> str:
    """What a line of a heading has on every page. A title, unlike a row, may differ in its numbers."""
    text = " ".join(" ".join(record.cells).split())
    is_title = len(record.cells) != width or not any(record.cells[1:])
    return re.sub("[0-9]+", "0", text) if is_title and re.search(r"[^\W\d]", text) else text


class _Parser:
    def __init__(
        self, layout: Layout, above: list[Record], chosen: dict[int, str], floats: set[int], request: Request
    ) -> None:
        self._layout, self._chosen = layout, chosen
        self._delimiter, self._skip_bad = request.detected["delimiter"], request.options.skip_bad_lines
        width = len(layout.names)
        heading = {
            _wording(record, width)
            for record in above
            if record.cells != layout.header_cells and not (record.is_comment or _may_be_row(record, width))
        }
        # Before edition 3, the headings of later pages were read as rows.
        self._heading = heading if request.options.edition > 2 else None
        self._types = {place: pa.float64() if place in floats else pa.string() for place in chosen}
        self.odd_lines: dict[str, list[int]] = {kind: [] for kind in _ODDITIES}

    def regular(self, block: bytes, lines: int, is_last: bool) -> list[pa.ChunkedArray] | None:
        """The columns, if every line is exactly one row of data."""
        quoted, separator = b'"' in block, CHARACTERS[self._delimiter]
        if self._delimiter == "gaps" or (
            quoted and (f'{separator} "'.encode() in block or block.count(b'"') % 2)
        ):
            return None
        if self._delimiter == "spaces":
            if quoted:
                return None
            block = block.replace(b"\t", b" ")
            while b"  " in block:
                block = block.replace(b"  ", b" ")
            block = block.replace(b"\n ", b"\n").replace(b" \n", b"\n").lstrip(b" ")
        if is_last and is_total(
            block[block.rfind(b"\n", 0, -1) + 1 :].decode().replace('"', "").split(separator)
        ):
            return None
        try:
            table = csv.read_csv(
                pa.BufferReader(block),
                csv.ReadOptions(
                    column_names=[str(n) for n in range(len(self._layout.names))], block_size=2**21
                ),
                csv.ParseOptions(delimiter=separator, newlines_in_values=quoted),
                csv.ConvertOptions(
                    column_types={str(place): kind for place, kind in self._types.items()},
                    include_columns=[str(place) for place in self._types],
                    null_values=patterns.MISSING_ANYWHERE,
                ),
            )
        except pa.ArrowInvalid:
            return None
        return table.columns if table.num_rows == lines and not self._may_hide_oddity(table.columns) else None

    def _may_hide_oddity(self, columns: list[pa.ChunkedArray]) -> bool:
        """Whether some row is blank or repeats the header in every column read."""
        names = self._layout.names
        suspect = True
        for place, data in sorted(
            zip(self._chosen, columns, strict=True), key=lambda c: c[1].type == pa.string()
        ):
            is_text = data.type == pa.string()
            odd = (
                pc.is_in(pc.ascii_trim_whitespace(data), pa.array(["", names[place]]))
                if is_text
                else data.is_null()
            )
            suspect = pc.and_(suspect, odd)
            if not pc.any(suspect).as_py():
                return False
        return True

    def _oddity(self, record: Record) -> str | None:
        width, cells = len(self._layout.names), record.cells
        if cells == self._layout.header_cells:
            return "comment"
        if len(cells) >= width and not any(cell.strip() for cell in cells[width:]):
            padded_comment = record.is_comment and width > 1 and not any(cells[1:])
            return "comment" if padded_comment or cells[0] == "#" else None
        if record.is_comment:
            return "comment"
        # Between spaces there is no telling which cell is the absent one.
        return "short" if len(cells) < width and self._delimiter not in ("spaces", "gaps") else "bad"

    def _without_headings(self, records: list[Record], heading: set[str]) -> list[Record]:
        """A report repeats its heading on every page, and a file of blocks above every block."""
        width, kept, opens_block = len(self._layout.names), [], False
        for record in records:
            is_mark = record.cells[0].startswith(_BLOCK_MARK)
            is_heading = width > 1 and _wording(record, width) in heading
            if is_mark:
                self.odd_lines["comment"].append(record.line)
            elif is_heading or (len(record.cells) != width and is_rule(record)):
                self.odd_lines["page"].append(record.line)
            elif (
                opens_block
                and record.cells != self._layout.header_cells
                and not any(map(patterns.is_value, record.cells))
            ):
                raise InputError(
                    f"line {record.line} starts a block with other columns than the first. "
                    "Save each block as a file of its own."
                )
            else:
                kept.append(record)
            opens_block = is_mark
        return kept

    def _drop_footer(self, records: list[Record]) -> None:
        width = len(self._layout.names)
        short = [record for record in records if len(record.cells) < width and not record.is_comment]
        # Some programs leave off empty last cells, and then a short last line is like any other.
        is_usual = any(len(r.cells) > 1 and r.line < records[-1].line - _MOST_FOOTER_LINES for r in short)
        for _ in range(min(_MOST_FOOTER_LINES, len(records))):
            cells = records[-1].cells
            is_note = (
                width > 2
                and not any(cells[1:])
                and " " in cells[0].strip()
                and not patterns.is_value(cells[0])
            )
            if not (is_note or is_total(cells) or (len(cells) < width and not (is_usual and len(cells) > 1))):
                return
            self.odd_lines["end"].insert(0, records.pop().line)

    def irregular(self, block: bytes, first_line: int, is_last: bool) -> tuple[list[pa.Array], np.ndarray]:
        records = [r for r in split_records(block.decode(), self._delimiter, first_line) if not r.is_blank]
        if self._heading is not None:
            records = self._without_headings(records, self._heading)
        if is_last:
            self._drop_footer(records)
        rows, width = [], len(self._layout.names)
        for record in records:
            oddity = self._oddity(record)
            if oddity == "short" and self._skip_bad:
                oddity = "bad"
            if oddity == "bad" and not self._skip_bad:
                raise InputError(
                    f"line {record.line} has {counted(len(record.cells), 'cell')} where the table has "
                    f"{width}. Mend it, choose another separator, or leave such lines out (--skip-bad-lines)."
                )
            if oddity is not None:
                self.odd_lines[oddity].append(record.line)
            if oddity in (None, "short"):
                rows.append(Record(record.line, record.cells + [""] * (width - len(record.cells))))
        columns = []
        for place, kind in self._types.items():
            cells = [row.cells[place] for row in rows]
            if kind != pa.string():
                cells = [None if patterns.is_missing(cell) else cell.strip() for cell in cells]  # type: ignore[misc]
            try:
                columns.append(pa.array(cells, pa.string()).cast(kind))
            except pa.ArrowInvalid as error:
                raise _NotPlain from error
        return columns, np.array([row.line for row in rows], np.int64)


def _section(source: Source, request: Request) -> Section | None:
    """The chosen table of a file that has several. Before edition 3, such a file was read as one table."""
    return sections(source)[request.part] if request.part and request.options.edition > 2 else None


def _up_to(last_line: int, blocks: Iterator[tuple[bytes, float]]) -> Iterator[tuple[bytes, float]]:
    for block, done in blocks:
        if (count := block.count(b"\n")) >= last_line:
            yield block[: len(block) - len(block.split(b"\n", last_line)[-1])], 1.0
            return
        yield block, done
        last_line -= count


def _comment_lines(text: bytes, request: Request) -> int:
    """How many lines to look past for the table. The last comment is not among them, as it may hold the names."""
    found = _LEADING_COMMENTS.match(text)
    if (
        found is None or request.options.edition < 3
    ):  # Before edition 3, a long run of comments was taken for the table.
        return 0
    return found[0].rstrip().count(b"\n")


def _read(source: Source, request: Request, codec: str, convert_early: bool) -> Iterator[Chunk]:
    options, blocks = request.options, encoding.line_blocks(source, codec)
    if options.edition > 2:  # Format 2 kept ="007" as it is written.
        blocks = ((quoted_formulas.unwrapped(block), done) for block, done in blocks)
    head, done = b"", 0.0
    skipped, rest, comments = options.skip_lines or 0, b"", 0
    if section := _section(source, request):
        skipped, blocks = max(skipped, section.lines_above), _up_to(section.last_line, blocks)
    for block, done in blocks:  # noqa: B007
        head += block
        rest = b"".join(head.split(b"\n", skipped)[skipped:])
        comments = _comment_lines(rest, request)
        if rest.count(b"\n") > comments + HEAD_RECORDS:
            break
    text = rest.decode()
    delimiter = options.delimiter
    if delimiter == AUTO:
        below = text.split("\n", comments)[-1]
        delimiter = guess_delimiter(below if below.strip().count("\n") else text)
    request.detected |= {"delimiter": delimiter, "skip_bad_lines": ""}
    records = first_records(text, delimiter, skipped + 1, comments + HEAD_RECORDS)
    layout = find_layout(records, delimiter, request)
    data = [record for record in records if record.line >= layout.first_line]
    chosen = request.choose(layout.names)
    floats = _plain_float_columns(data, chosen, request) if convert_early else set()
    # VizieR writes decimal points, also between semicolons.
    request.decimal_shown = "point" if floats or (options.edition > 2 and has_sections(source)) else None
    parser = _Parser(layout, records[: len(records) - len(data)], chosen, floats, request)

    line = layout.first_line
    first = b"".join(head.split(b"\n", line - 1)[line - 1 :]), done
    try:
        for (block, done), following in itertools.pairwise(itertools.chain([first], blocks, [(b"", 1.0)])):
            count, is_last = block.count(b"\n"), not following[0]
            columns, lines = parser.regular(block, count, is_last), np.arange(line, line + count)
            if columns is None:
                columns, lines = parser.irregular(block, line, is_last)
            if any(data.null_count for data in columns):
                request.blank_words |= {word for word in patterns.MISSING_ANYWHERE if word.encode() in block}
            yield Chunk(
                dict(zip(chosen.values(), columns, strict=True)), done, lines, line == layout.first_line
            )
            line += count
    finally:
        for kind, odd in parser.odd_lines.items():
            if odd:
                request.notices.append(
                    _ODDITIES[kind].format(count=counted(len(odd), "line"), lines=listed(sorted(odd)))
                )


def parts(source: Source) -> list[str]:
    names = list(sections(source))
    return names if len(names) > 1 else []


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    def read(codec: str) -> Iterator[Chunk]:
        notices = list(request.notices)
        try:
            yield from _read(source, request, codec, convert_early=True)
        except _NotPlain:
            request.notices[:] = notices
            yield from _read(source, request, codec, convert_early=False)

    request.untyped = True
    return encoding.decoding(source, request, read)
