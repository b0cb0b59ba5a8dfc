"""Which rows of a later table are signal, by the searched table's label or by the condition for its known rows."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.reviewing.start import condition_of
from ranbox_gui.searches.result import Result
from ranbox_gui.space.selection import columns_behind, meeting_any
from ranbox_gui.tables.expression import columns_in
from ranbox_gui.tables.labels import signal_value
from ranbox_gui.tables.settling import conformed, is_empty
from ranbox_gui.tables.table import Table

Known = tuple[np.ndarray, str]
"""A mask over the rows, and what it marks in words."""


def _with_filled(table: Table, first: Table, names: list[str]) -> Table | None:
    """The table with these columns as the first has them, or None if one is absent or still all blank."""
    if any(name not in table.names or is_empty(table.column(name)) for name in names):
        return None
    return conformed(table, first, names)


def _by_label(table: Table, first: Table) -> Known | None:
    if first.label is None or (value := signal_value(first.label, first.signal)) is None:
        return None
    if (filled := _with_filled(table, first, [first.label.name])) is None:
        return None
    label = filled.column(first.label.name)
    # The value may be spelled otherwise here, as 1.0 for 1, or no row may have it.
    with suppress(InputError):
        value = signal_value(label, value) or value
    mask = pc.equal(label.data.cast(pa.string()), value).fill_null(False).to_numpy()
    return np.asarray(mask), f"the rows with {value} in “{label.name}”"


def _by_condition(table: Table, first: Table, condition: str | None) -> Known | None:
    if not condition:
        return None
    names = sorted(columns_in(condition, {column.name: column.data for column in first.columns}))
    filled = _with_filled(table, first, names)
    return None if filled is None else (meeting_any([condition], filled), f"the rows where {condition}")


def known_rows(table: Table, result: Result) -> Known | tuple[None, None]:
    """The label comes first, unless the condition says which of its values are sought."""
    first = result.searched_table
    condition = condition_of(result.options)
    is_of_label = first.label is not None and first.label.name in columns_behind(condition, first)
    by_label = None if is_of_label else _by_label(table, first)
    return by_label or _by_condition(table, first, condition) or (None, None)
