"""The rows that a search and its reference are made of."""

from dataclasses import replace

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.space.selection import (
    Rows,
    Selection,
    beside,
    columns_behind,
    meeting_any,
    select_reference,
    unsearched,
)
from ranbox_gui.tables.limits import FEWEST_ROWS
from ranbox_gui.tables.table import Table


def _split(whole: Selection, table: Table, condition: str) -> tuple[Selection, Selection]:
    is_reference = meeting_any([condition], table)[whole.rows]
    data, reference = (whole.take(np.flatnonzero(side)) for side in (~is_reference, is_reference))
    if min(data.size, reference.size) < FEWEST_ROWS:
        meeting = (
            "No row meets"
            if not reference.size
            else "Every row meets"
            if not data.size
            else "Too few or many rows meet"
        )
        raise InputError(f"{meeting} {condition!r}. The reference and the rest each need {FEWEST_ROWS} rows.")
    notice = f"The reference is the {reference.size:,} rows where {condition}. The other {data.size:,} are searched."
    return replace(data, notices=(*data.notices, notice)), replace(reference, notices=(), hole=None)


def select_rows(
    table: Table, reference: Table | None, options: Options, needs_reference: bool, monitor: Monitor
) -> Rows:
    method, condition = options.take(options.kind), options.reference_where
    if not needs_reference:
        return method.select(table, monitor), None
    if condition:
        used = columns_behind(condition, table)
        whole = method.select(unsearched(table, used), monitor)
        if table.label is not None and table.label.name in used:
            notice = f"{table.label.name} picks the reference, so it is no test of the findings."
            whole = replace(whole, notices=(*whole.notices, notice))
        return method.weigh(*_split(whole, table, condition))
    if reference is None:
        raise InputError(
            "Comparing with a reference needs a second table (--reference FILE), or a condition that picks it "
            "from this one (--reference-where FORMULA)."
        )
    data = method.select(table, monitor)
    second = select_reference(reference, data)
    return method.weigh(beside(data, second), second)
