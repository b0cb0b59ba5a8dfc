"""A reference that is made of named samples, as a simulation of several processes is."""

import glob
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.tables import stacking
from ranbox_gui.tables.column import Column, Kind, Role
from ranbox_gui.tables.names import names_any_weight
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.table import Table

SAMPLE = "sample"
_NAMES = (SAMPLE, "process")
_COMPRESSED = (".gz", ".bz2", ".xz", ".zip")


def possible_sample_columns(table: Table) -> list[str]:
    return [name for name in _NAMES if name in table.names and table.column(name).kind is Kind.TEXT]


def names_no_sample(own: pa.ChunkedArray, reference: pa.ChunkedArray) -> bool:
    """Whether the searched rows are blank in a column, or all have one value, such as "data", of their own."""
    values = pc.unique(own.drop_null()).to_pylist()
    return not values or (len(values) == 1 and values[0] not in pc.unique(reference).to_pylist())


def sample_column(reference: Table, table: Table) -> str | None:
    """The text column whose values are the reference's samples, if it has one.

    The table lacks that column, or names no sample in it. Where the reference is rows of the table itself, it is
    a column that is not searched.
    """
    for name in possible_sample_columns(reference):
        if name not in table.names:
            return name
        own, other = table.column(name), reference.column(name)
        if own.role is not Role.SEARCH if own.data is other.data else names_no_sample(own.data, other.data):
            return name
    return None


def may_be_weight(column: Column) -> bool:
    """Whether a column that only a reference has would be taken for its weight."""
    is_named = column.role is Role.WEIGHT or names_any_weight(column.name) or column.name.lower() == "w"
    return is_named and column.kind in (Kind.NUMBER, Kind.INTEGER)


def checked_name(name: object) -> str:
    text = str(name).strip()
    if not text or "=" in text:
        raise InputError(f"A sample's name cannot be blank or have = in it, as {name!r} has.")
    return text


def split_name(given: Path) -> tuple[str, Path]:
    """The name and the path in NAME=FILE. What exists, or matches files, is a path and has no name."""
    name, equals, rest = str(given).partition("=")
    if not equals or not rest or given.exists() or glob.glob(str(given)):  # noqa: PTH207
        return "", given
    path = Path(rest).expanduser()
    # A mistyped folder/year=2020/file should be reported as it was typed.
    if Path(name).name != name and not glob.glob(str(path)):  # noqa: PTH207
        return "", given
    return checked_name(name), path


def names_of_files(paths: Sequence[Path]) -> list[str]:
    """Each file's name without its suffix, and with its folder where that tells two apart."""
    stems = [Path(path.stem).stem if path.suffix.lower() in _COMPRESSED else path.stem for path in paths]
    return [
        stem if stems.count(stem) == 1 else f"{path.absolute().parent.name}/{stem}"
        for stem, path in zip(stems, paths, strict=True)
    ]


def _with_common_columns(tables: Sequence[Table]) -> tuple[list[Table], list[str]]:
    """A sample without weights gets weights of 1. Any other column must be in every sample to be kept."""
    common = set.intersection(*(set(table.names) for table in tables))
    odd = {c.name: c for table in tables for c in table.columns if c.name not in common}
    weights = [column for column in odd.values() if may_be_weight(column)]
    if not any(all(column.name in table.names for column in weights) for table in tables):
        raise InputError(
            f"The samples have different columns of weights: {listed(repr(c.name) for c in weights)}. "
            "Give them one name."
        )
    if not common:
        raise InputError(f"{listed(table.name for table in tables)} have no column in common.")
    notices, filled = [], []
    for table in tables:
        absent = [column for column in weights if column.name not in table.names]
        ones = [c.with_data(pa.chunked_array([np.ones(table.rows)]).cast(c.data.type)) for c in absent]
        own = [column for column in table.columns if column.name in common or may_be_weight(column)]
        filled.append(replace(table, columns=(*own, *ones)))
        notices += [f"{table.name} has no column {c.name!r}, so its rows have 1 there." for c in absent]
    if dropped := [repr(name) for name, column in odd.items() if not may_be_weight(column)]:
        notices.append(f"Left out the columns that only some samples have: {listed(dropped)}.")
    return filled, notices


def stack_samples(
    tables: Sequence[Table], names: Sequence[str], options: ReadOptions, monitor: Monitor
) -> Table:
    """The tables end to end, with a column of their names unless they have such a column already."""
    tables, notices = _with_common_columns(tables)
    table = stacking.stack(tables, options, monitor) if len(tables) > 1 else tables[0]
    table = replace(table, notices=(*table.notices, *notices))
    if SAMPLE in table.names or possible_sample_columns(table):
        return table
    data = pa.chunked_array([pa.repeat(name, each.rows) for name, each in zip(names, tables, strict=True)])
    added = Column(
        SAMPLE, data, Role.IGNORED, remark="sample", proposed=Role.IGNORED, proposed_if_mixed=Role.IGNORED
    )
    return replace(table, columns=(*table.columns, added))


def refuse_second_names(reference: Table) -> None:
    """Names that the user gave must not be dropped silently."""
    if reference.columns[-1].remark != "sample":
        name = next(iter(possible_sample_columns(reference)), SAMPLE)
        raise InputError(f"The reference's samples cannot be named, since it has a column {name!r} already.")
