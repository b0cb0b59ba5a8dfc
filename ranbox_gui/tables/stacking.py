"""One table from several files."""

import glob
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.roles import propose
from ranbox_gui.tables.settling import stacked
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.units import disagreement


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


def stack(tables: Sequence[Table], options: ReadOptions, monitor: Monitor) -> Table:
    """Row numbers run on from one file to the next."""
    first, *rest = tables
    for table in rest:
        if odd := sorted(set(table.names) ^ set(first.names)):
            raise InputError(f"{first.name} and {table.name} differ in the columns {listed(map(repr, odd))}.")
    places = [table.source_rows(np.arange(table.rows)) for table in tables]
    starts = np.cumsum([0, *(each.max() + 1 for each in places[:-1])])
    columns, notices = {}, [f"{table.name}: {notice}" for table in tables for notice in table.notices]
    for name in first.names:
        columns[name], said = stacked(tables, name, widens=options.edition > 2)
        notices += [*said, *disagreement(name, (table.column(name).unit for table in tables))]
    return replace(
        first,
        name=f"{first.name} and {len(rest)} more",
        columns=propose(columns, monitor, options),
        notices=tuple(notices),
        taken_from=np.concatenate([each + start for each, start in zip(places, starts, strict=True)]),
    ).written_like(*tables)
