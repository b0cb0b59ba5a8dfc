"""ECSV, VOTable, IPAC and the journals' machine-readable tables, through astropy."""

import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from astropy.io import ascii, votable
from astropy.table import MaskedColumn, represent_mixins_as_columns
from astropy.time import Time

from ranbox_gui.errors import InputError
from ranbox_gui.tables import limits
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.formats import arrays, encoding
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import ASTRO_TEXT, Source, head_text

_ELSEWHERE = re.compile(rb"<(\w+:)?(STREAM|FITS|PARQUET)\b(\"[^\"]*\"|'[^']*'|[^>\"'])*?\bhref\s*=|<!ENTITY")


def _format(source: Source) -> str:
    return next(name for name, start in ASTRO_TEXT.items() if re.match(start, head_text(source)))


def _votables(source: Source) -> dict[str, Any]:
    """The largest first."""
    content = source.path.read_bytes().replace(b"\0", b"")
    if _ELSEWHERE.search(content):
        raise InputError("it refers to data in another file or on a server. Save it with its rows inside.")
    for rows in re.findall(rb"""\bnrows\s*=\s*["']([0-9]+)""", content):
        limits.check_shape(int(rows), content.count(b"<FIELD"))
    with warnings.catch_warnings(action="ignore"), source.path.open("rb") as file:
        tables = list(votable.parse(file, verify="ignore").iter_tables())
    if not tables:
        raise InputError("it is a VOTable with no table in it.")
    names = unique_names(each.name or f"table {number}" for number, each in enumerate(tables, 1))[0]
    return dict(sorted(zip(names, tables, strict=True), key=lambda named: -len(named[1].array)))


def parts(source: Source) -> list[str]:
    return list(_votables(source)) if _format(source) == "votable" else []


def _table(source: Source, request: Request) -> Any:
    if (name := _format(source)) == "votable":
        return _votables(source)[request.part].to_table(use_names_over_ids=True)

    def lines(codec: str) -> Iterator[list[str]]:
        yield b"".join(block for block, _ in encoding.line_blocks(source, codec)).decode().split("\n")[:-1]

    # As a list of lines, which astropy cannot take for a file's name or an address.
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
    fields = (arrays.fields_of(name, np.ma.asarray(table[name].data)) for name in table.colnames)
    yield from arrays.field_chunks([field for each in fields for field in each], request)
