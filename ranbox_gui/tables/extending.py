"""Adds computed columns to a table that is already open, so that its analysis can go on."""

from dataclasses import replace

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.behaviour import with_behaviour, without_behaviour
from ranbox_gui.tables.column import Column, Kind
from ranbox_gui.tables.expression import columns_in, evaluate
from ranbox_gui.tables.read import read_again, read_file
from ranbox_gui.tables.shaping import with_computed
from ranbox_gui.tables.table import Table


def _is_same(old: Column, new: Column) -> bool:
    if old.kind is new.kind is Kind.NUMBER:
        return np.array_equal(old.data.to_numpy(), new.data.to_numpy(), equal_nan=True)
    return bool(old.data.equals(new.data))


def only_adds(new: Table, old: Table) -> bool:
    """Whether the new table has the old one's rows, and all its columns with the same values."""
    rows = np.arange(old.rows)
    if new.rows != old.rows or not np.array_equal(new.source_rows(rows), old.source_rows(rows)):
        return False
    columns = without_behaviour(old).columns
    return all(c.name in new.names and _is_same(c, new.column(c.name)) for c in columns)


def extended(table: Table, name: str, formula: str, monitor: Monitor) -> Table:
    """The table with a further column. It has the values that it will have when the file is read again."""
    if not name or name in table.names:
        raise InputError(f"A computed column needs a name of its own, and {name!r} is blank or taken.")
    whole = {column.name: column.data for column in table.columns}
    values = evaluate(formula, whole)
    for column in table.behaviour_columns:
        if column.name in columns_in(formula, whole):
            raise InputError(
                f"{column.name!r} changes with the roles, so a formula cannot use it. Write {column.formula} instead."
            )
    if table.origin is not None and (table.taken_from is not None or table.origin.options.more_files):
        # A file's columns are computed before any of its rows are left out.
        options = replace(table.origin.options, compute={**table.origin.options.compute, name: formula})
        again = read_file(table.origin.path, options, monitor, table.origin.choices)
        if not only_adds(again, table):
            raise InputError(f"{table.name} has changed since it was opened. Open it again to add a column.")
        values = again.column(name).data
    return with_behaviour(with_computed(table, {name: formula}, {name: values}), monitor)


def reference_for(table: Table, reference: Table | None, monitor: Monitor) -> Table | None:
    """The reference with the table's computed columns. It stays as it is if it lacks what they are made from."""
    if reference is None or reference.origin is None:
        return reference
    try:
        return read_again(reference.origin, table, monitor)
    except InputError:
        return reference
