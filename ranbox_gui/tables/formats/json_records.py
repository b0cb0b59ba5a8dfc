"""JSON lines, and a JSON document that holds records or columns."""

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats import encoding
from ranbox_gui.tables.formats.json_layouts import fields, orientations, records_in
from ranbox_gui.tables.formats.loose import BATCH_ROWS, loose_column
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source, head_text

_GROWTH = 8
"""Parsed JSON takes about this many times the memory of its text."""
_OBJECT_OF_OBJECTS = r'\s*\{\s*"[^"]*"\s*:\s*\{\s*"'
Placed = tuple[int, Any, float]
"""A record's line or number, the record, and the fraction read."""


def parts(source: Source) -> list[str]:
    """An object of objects may leave open which of its keys name the columns."""
    if not re.match(_OBJECT_OF_OBJECTS, head_text(source)):
        return []
    with source.open() as (stream, _):
        first = stream.readline()
        if first.rstrip().endswith(b"}") and stream.read(2**10).strip():
            return []  # One record to a line.
        stream.seek(0)
        content = stream.read()
    limits.check_memory(_GROWTH * len(content))
    try:
        ways = orientations(json.loads(content))
    except ValueError:
        return []  # Reading the rows will say what is wrong.
    return ways if len(ways) > 1 else []


def _of_lines(lines: Iterator[tuple[str, float]], request: Request) -> Iterator[Placed]:
    bad = []
    for number, (line, done) in enumerate(lines, 1):
        try:
            record = json.loads(line) if line.strip() else {}
        except json.JSONDecodeError:
            record = None
        if isinstance(record, dict):
            if line.strip():
                yield number, record, done
        elif request.options.skip_bad_lines:
            bad.append(number)
        else:
            raise InputError(
                f"line {number} is not a JSON record, and may be cut short. Mend it, or leave such lines out "
                "(--skip-bad-lines)."
            )
    if bad:
        request.notices.append(f"Left out {counted(len(bad), 'line')} with no JSON record: {listed(bad)}.")


def _records(source: Source, request: Request, codec: str) -> Iterator[Placed]:
    blocks = encoding.line_blocks(source, codec, any_length=True)
    rest = ((line, done) for block, done in blocks for line in block.decode().split("\n")[:-1])
    head = list(itertools.islice(rest, 10))
    filled, lines = [line.strip() for line, _ in head if line.strip()], itertools.chain(head, rest)
    if len(filled) > 1 and filled[0].startswith("{") and filled[0].endswith("}"):
        request.detected["skip_bad_lines"] = ""
        yield from _of_lines(lines, request)
        return
    text, request.line_word = "\n".join(line for line, _ in lines), "record"
    limits.check_memory(_GROWTH * len(text))
    try:
        records = records_in(json.loads(text), request)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON, and may be cut short ({error}).") from error
    yield from ((number, record, number / len(records)) for number, record in enumerate(records, 1))


def _chunks(source: Source, request: Request, codec: str) -> Iterator[Chunk]:
    records, names, is_first = _records(source, request, codec), dict[str, None](), True
    while batch := list(itertools.islice(records, BATCH_ROWS)):
        rows = [dict(fields(record)) for _, record, _ in batch]
        names |= dict.fromkeys(name for row in rows for name in row)
        # A record that is null in some rows is no column of its own.
        wholes = {name.rpartition(".")[0] for name in names}
        stored = [n for n in names if n not in wholes or any(row.get(n) is not None for row in rows)]
        chosen = request.choose(stored, len(rows))
        columns = {
            name: loose_column([row.get(stored[place]) for row in rows]) for place, name in chosen.items()
        }
        yield Chunk(columns, batch[-1][2], np.array([line for line, _, _ in batch]), restarts=is_first)
        is_first = False


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    request.untyped = True
    return encoding.decoding(source, request, lambda codec: _chunks(source, request, codec))
