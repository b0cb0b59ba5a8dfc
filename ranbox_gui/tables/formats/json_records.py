"""JSON lines, and a JSON document that holds records or columns."""

import itertools
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats import encoding
from ranbox_gui.tables.formats.loose import BATCH_ROWS, loose_column
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source

_GROWTH = 8
"""Parsed JSON takes about this many times the memory of its text."""
Placed = tuple[int, Any, float]
"""A record's line or number, the record, and the fraction read."""


def parts(source: Source) -> list[str]:
    return []


def _fields(record: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    named = record.items() if isinstance(record, dict) else ((f"x{n}", each) for n, each in enumerate(record))
    for key, value in named:
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, kind) for each in value)


def _records_in(document: Any, request: Request) -> list[Any]:
    """Of a list, or of any layout that pandas writes."""
    if _is_list_of(document, dict) or _is_list_of(document, list):
        return list(document)
    members = document if isinstance(document, dict) else {}
    if _is_list_of(members.get("data"), list) and isinstance(members.get("columns"), list):
        return [dict(zip(map(str, members["columns"]), row, strict=True)) for row in members["data"]]
    if lists := {name: value for name, value in _fields(members) if _is_list_of(value, dict)}:
        longest = max(lists, key=lambda name: len(lists[name]))
        request.notices += [f"Read the records under {longest!r}, and nothing beside them."] * (
            len(members) > 1
        )
        return list(lists[longest])
    values = list(members.values())
    if _is_list_of(values, list) and len(set(map(len, values))) == 1:
        return [dict(zip(members, row, strict=True)) for row in zip(*values, strict=True)]
    if _is_list_of(values, dict):
        inner = list(dict.fromkeys(key for value in values for key in value))
        if len(inner) > len(members):
            return [{name: column.get(key) for name, column in members.items()} for key in inner]
        return [{"index": key, **record} for key, record in members.items()]
    raise InputError("it is JSON, but holds no list of records.")


def _of_lines(lines: Iterator[tuple[str, float]], request: Request) -> Iterator[Placed]:
    bad = []
    for number, (line, done) in enumerate(lines, 1):
        try:
            record = json.loads(line) if line.strip() else {}
        except json.JSONDecodeError:
            record = None
        if isinstance(record, dict):
            yield from [(number, record, done)] * bool(line.strip())
        elif request.options.skip_bad_lines:
            bad.append(number)
        else:
            raise InputError(
                f"line {number} is not a JSON record, and may be cut short. Mend it, or leave such lines out "
                "(--skip-bad-lines)."
            )
    request.notices += [f"Left out {counted(len(bad), 'line')} with no JSON record: {listed(bad)}."] * bool(
        bad
    )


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
        records = _records_in(json.loads(text), request)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON, and may be cut short ({error}).") from error
    yield from ((number, record, number / len(records)) for number, record in enumerate(records, 1))


def _chunks(source: Source, request: Request, codec: str) -> Iterator[Chunk]:
    records, names, is_first = _records(source, request, codec), dict[str, None](), True
    while batch := list(itertools.islice(records, BATCH_ROWS)):
        rows = [dict(_fields(record)) for _, record, _ in batch]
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
