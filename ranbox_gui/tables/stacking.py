"""One table from several files."""

import glob
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.tables.roles import propose
from ranbox_gui.tables.table import Column, Kind, Table


def expand(paths: Sequence[Path]) -> list[Path]:
    """A path that does not exist may be a pattern. Its files come in the order of their names."""
    found: list[Path] = []
    for path in paths:
        if path.exists() or not any(sign in str(path) for sign in "*?["):
            found.append(path)
        elif matches := sorted(glob.glob(str(path))):  # noqa: PTH207
            found += map(Path, matches)
        else:
            raise InputError(f"No file matches {path}.")
    if len({path.resolve() for path in found}) < len(found):
        raise InputError("A file is named twice, and would count twice.")
    return found


def stacked(columns: Sequence[Column]) -> pa.ChunkedArray:
    """A column that is empty in some files takes its kind from the others."""
    filled = [column for column in columns if column.data.null_count < len(column.data)] or columns[:1]
    kinds = {column.kind for column in filled}
    if len({column.data.type for column in filled}) == 1:
        common = filled[0].data.type
    elif kinds & {Kind.TEXT, Kind.DATE}:
        first, second = sorted(kinds)[:2]
        raise InputError(
            f"Column {columns[0].name!r} is {first} in one file and {second} in another. Set its --kind."
        )
    else:
        common = pa.float64() if Kind.NUMBER in kinds else pa.int64()
    parts = (c.data.cast(common).chunks if c in filled else [pa.nulls(len(c.data), common)] for c in columns)
    return pa.chunked_array([chunk for part in parts for chunk in part], common)


def stack(tables: Sequence[Table], monitor: Monitor) -> Table:
    """Row numbers run on from one file to the next."""
    first, *rest = tables
    for table in rest:
        if odd := sorted(set(table.names) ^ set(first.names)):
            raise InputError(f"{first.name} and {table.name} differ in the columns {listed(map(repr, odd))}.")
    places = [table.source_rows(np.arange(table.rows)) for table in tables]
    starts = np.cumsum([0, *(each.max() + 1 for each in places[:-1])])
    return replace(
        first,
        name=f"{first.name} and {len(rest)} more",
        columns=propose(
            {name: stacked([table.column(name) for table in tables]) for name in first.names}, monitor
        ),
        notices=tuple(f"{table.name}: {notice}" for table in tables for notice in table.notices),
        taken_from=np.concatenate([each + start for each, start in zip(places, starts, strict=True)]),
    ).written_like(*tables)
