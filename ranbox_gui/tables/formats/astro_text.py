"""ECSV, VOTable, IPAC and the journals' machine-readable tables, through astropy."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from astropy.io import ascii, votable
from astropy.io.votable.exceptions import W30, W46, W51
from astropy.table import MaskedColumn, represent_mixins_as_columns
from astropy.time import Time

from ranbox_gui.errors import InputError
from ranbox_gui.tables import limits
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.formats import arrays, encoding
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import ASTRO_TEXT, Source, head_text
from ranbox_gui.tables.units import readable_unit

_ELSEWHERE = re.compile(rb"<(\w+:)?(STREAM|FITS|PARQUET)\b(\"[^\"]*\"|'[^']*'|[^>\"'])*?\bhref\s*=|<!ENTITY")
_FIELD = re.compile(rb"<(\w+:)?FIELD\b(\"[^\"]*\"|'[^']*'|[^>\"'])*>")
_STATUS = {
    "OVERFLOW": "The archive cut this result short at its limit of rows. Ask it for more to have them all.",
    "ERROR": "The archive reported an error with this result, so rows may be missing.",
}


def _format(source: Source) -> str:
    return next(name for name, start in ASTRO_TEXT.items() if re.match(start, head_text(source)))


def _widened(field: re.Match[bytes]) -> bytes:
    """A column's declaration with room for any value, since astropy cuts values to what is declared."""
    tag = re.sub(rb"""(\sdatatype\s*=\s*["'])(unsignedByte|short|int)\b""", rb"\1long", field[0])
    tag = re.sub(rb"""(\sdatatype\s*=\s*["'])float\b""", rb"\1double", tag)
    if text := re.search(rb"""\sdatatype\s*=\s*["'](char|unicodeChar)["']""", tag):
        tag = re.sub(rb"""\sarraysize\s*=\s*["'][^"']*["']""", b"", tag)
        return tag.replace(text[0], text[0] + b' arraysize="*"')
    return tag


def _parsed(source: Source, widens: bool) -> tuple[Any, list[Warning | str]]:
    """The document, and what astropy found wrong with it."""
    written = source.path.read_bytes()
    content = written.replace(b"\0", b"")
    if _ELSEWHERE.search(content):
        raise InputError("it refers to data in another file or on a server. Save it with its rows inside.")
    for rows in re.findall(rb"""\bnrows\s*=\s*["']([0-9]+)""", content):
        limits.check_shape(int(rows), content.count(b"<FIELD"))
    # In a binary stream the declarations say where each value lies.
    if widens and not re.search(rb"<(\w+:)?STREAM\b", content):
        written = _FIELD.sub(_widened, written)
    with warnings.catch_warnings(record=True, action="always") as caught:
        document = votable.parse(io.BytesIO(written), verify="warn")
    return document, [each.message for each in caught]


def _votables(document: Any) -> dict[str, Any]:
    """The document's tables by name, the largest first."""
    tables = list(document.iter_tables())
    if not tables:
        raise InputError("it is a VOTable with no table in it.")
    names = unique_names(each.name or f"table {number}" for number, each in enumerate(tables, 1))[0]
    return dict(sorted(zip(names, tables, strict=True), key=lambda named: -len(named[1].array)))


def parts(source: Source) -> list[str]:
    return list(_votables(_parsed(source, widens=False)[0])) if _format(source) == "votable" else []


def _votable(source: Source, request: Request) -> Any:
    # Format 2 cut values to their declared type and length.
    is_exact = request.options.edition > 2
    document, faults = _parsed(source, widens=is_exact)
    if is_exact and (cut := next((each for each in faults if isinstance(each, W46 | W51)), None)):
        raise InputError(
            f"a value does not fit its column's declared type ({_place(cut)}). Ask for it as CSV."
        )
    if bad := next((each for each in faults if isinstance(each, W30)), None):
        request.notices.append(
            f"Cells that are not numbers are read as missing (the first is at {_place(bad)})."
        )
    statuses = [each.value for each in document.iter_info() if each.name == "QUERY_STATUS"]
    request.notices += [notice for status, notice in _STATUS.items() if status in statuses]
    return _votables(document)[request.part].to_table(use_names_over_ids=True)


def _place(fault: Any) -> str:
    found = votable.exceptions.parse_vowarning(str(fault))
    return f"line {found['nline']}: {found['message'].partition('.  ')[0]}"


def _table(source: Source, request: Request) -> Any:
    if (name := _format(source)) == "votable":
        return _votable(source, request)

    def lines(codec: str) -> Iterator[list[str]]:
        yield b"".join(block for block, _ in encoding.line_blocks(source, codec)).decode().split("\n")[:-1]

    # The text is given as a list of lines, which astropy cannot take for a file's name or an address.
    (text,) = encoding.decoding(source, request, lines)
    return ascii.read(text, format=name.removeprefix("ascii."), guess=False)


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    with warnings.catch_warnings(action="ignore"):
        table = _table(source, request)
        for column in table.itercols():
            if isinstance(column, MaskedColumn | Time):
                column.info.serialize_method[None] = (
                    "formatted_value" if isinstance(column, Time) else "null_value"
                )
        table = represent_mixins_as_columns(table)
    request.untyped, request.decimal_shown = True, "point"
    fields = (
        arrays.fields_of(name, np.ma.asarray(table[name].data), unit=readable_unit(table[name].unit))
        for name in table.colnames
    )
    yield from arrays.field_chunks([field for each in fields for field in each], request)
