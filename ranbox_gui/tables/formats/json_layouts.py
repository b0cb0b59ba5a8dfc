"""Finds the records of a table in a parsed JSON document."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.tables.formats.request import Request

AS_COLUMNS, AS_ROWS = "outer keys as columns", "outer keys as rows"
_MILLISECONDS = range(10**11, 10**13)
"""Times from 1973 to 2286, as pandas writes them."""


def fields(record: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    named = record.items() if isinstance(record, dict) else ((f"x{n}", each) for n, each in enumerate(record))
    for key, value in named:
        if isinstance(value, dict):
            yield from fields(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, kind) for each in value)


def _counts_rows(labels: Sequence[Any]) -> bool:
    return set(map(str, labels)) == set(map(str, range(len(labels))))


def _with_index(records: Sequence[dict[str, Any]], labels: Sequence[Any]) -> list[Any]:
    """pandas writes an index of dates as milliseconds. Whole seconds tell them from long identifiers."""
    if all(re.fullmatch("0|-?[1-9][0-9]{0,9}000", str(label)) for label in labels):
        stamps = np.array([int(label) for label in labels])
        if int(np.abs(stamps).max()) in _MILLISECONDS:
            labels = np.datetime_as_string(stamps.astype("datetime64[ms]"), "s").tolist()
    name = "level_0" if any("index" in record for record in records) else "index"
    return [{name: label, **record} for label, record in zip(labels, records, strict=True)]


def _inner_keys(members: dict[str, Any]) -> list[str]:
    return list(dict.fromkeys(key for value in members.values() for key in value))


def _are_of_one_type(lines: Iterable[Iterable[Any]]) -> bool:
    types = (
        {float if type(each) is int else type(each) for each in line if each is not None} for line in lines
    )
    return all(len(each) < 2 for each in types)


def orientations(document: Any) -> list[str]:
    """The ways to read an object of objects that the file leaves open, with the likelier first."""
    if not isinstance(document, dict) or not _is_list_of(list(document.values()), dict):
        return []
    if any(_is_list_of(value, dict) for _, value in fields(document)):
        return []
    inner = _inner_keys(document)
    if _counts_rows(inner):
        return [AS_COLUMNS]
    if _counts_rows(list(document)):
        return [AS_ROWS]
    as_columns = _are_of_one_type(each.values() for each in document.values())
    as_rows = _are_of_one_type((each.get(key) for each in document.values()) for key in inner)
    is_tall = len(inner) > len(document)
    order = (
        [AS_COLUMNS, AS_ROWS] if (is_tall if as_columns == as_rows else as_columns) else [AS_ROWS, AS_COLUMNS]
    )
    return order[:1] if as_columns != as_rows and as_columns == is_tall else order


def _of_objects(members: dict[str, Any], request: Request) -> list[Any]:
    inner = _inner_keys(members)
    # Format 2 took the longer side for the rows, and dropped the labels of an index within the columns.
    is_earlier = request.options.edition < 3
    if is_earlier and len(inner) <= len(members):
        return [{"index": key, **record} for key, record in members.items()]
    if not is_earlier and (request.part or orientations(members)[0]) == AS_ROWS:
        return _with_index(list(members.values()), list(members))
    records = [{name: column.get(key) for name, column in members.items()} for key in inner]
    return records if is_earlier or _counts_rows(inner) else _with_index(records, inner)


def _described_rows(members: dict[str, Any]) -> list[Any]:
    """The rows under `data`, where a list beside them describes the columns, as in TAP and Table Schema."""
    rows: Any = members.get("data")
    if _is_list_of(rows, dict) and "schema" in members:
        return list(rows)
    if _is_list_of(rows, list):
        for _, value in fields(members):
            if _is_list_of(value, dict) and len(value) == len(rows[0]) and all("name" in v for v in value):
                return _named(rows, [each["name"] for each in value])
    return []


def _named(rows: list[list[Any]], names: list[Any]) -> list[Any]:
    return [dict(zip(map(str, names), row, strict=True)) for row in rows]


def records_in(document: Any, request: Request) -> list[Any]:
    """The records of a list, of an archive's answer, or of any layout that pandas writes."""
    if _is_list_of(document, dict) or _is_list_of(document, list):
        return list(document)
    members = document if isinstance(document, dict) else {}
    # Format 2 knew no descriptions of columns, and kept no index beside the rows.
    is_earlier = request.options.edition < 3
    if not is_earlier and (records := _described_rows(members)):
        return records
    if _is_list_of(members.get("data"), list) and isinstance(members.get("columns"), list):
        records, labels = _named(members["data"], members["columns"]), members.get("index")
        has_labels = isinstance(labels, list) and len(labels) == len(records) and not _counts_rows(labels)
        return _with_index(records, members["index"]) if has_labels and not is_earlier else records
    if lists := {name: value for name, value in fields(members) if _is_list_of(value, dict)}:
        longest = max(lists, key=lambda name: len(lists[name]))
        if len(members) > 1:
            request.notices.append(f"Read the records under {longest!r}, and nothing beside them.")
        return list(lists[longest])
    values = list(members.values())
    if _is_list_of(values, list) and len(set(map(len, values))) == 1:
        return [dict(zip(members, row, strict=True)) for row in zip(*values, strict=True)]
    if _is_list_of(values, dict):
        return _of_objects(members, request)
    raise InputError("it is JSON, but holds no list of records.")
