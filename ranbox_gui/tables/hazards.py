"""Tells of what may be other than it seems: codes for missing values, repeated rows, and dates held as numbers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables.cells.date_numbers import COMPACT, numbered_dates
from ranbox_gui.tables.column import Kind, spelled
from ranbox_gui.tables.names import names_a_date
from ranbox_gui.tables.repeats import first_copies
from ranbox_gui.tables.table import Remedy, Table


def _dates_as_numbers(table: Table) -> Iterator[tuple[str, str]]:
    """Each column's name and form. Only YYYYMMDD is plain from the numbers alone."""
    stored = (
        c for c in table.columns if c.kind in (Kind.INTEGER, Kind.NUMBER) and c.name not in table.computed
    )
    for column in stored:
        if column.name in table.chosen_kinds:
            continue
        head = numbered_dates(replace(column, data=column.data[:100]).numbers())
        if head and (head.form == COMPACT or names_a_date(column.name)) and numbered_dates(column.numbers()):
            yield column.name, head.form


def _code_notices(table: Table) -> Iterator[str]:
    names: dict[str, list[str]] = {}
    for column in table.columns:
        if column.blank_code is not None:
            names.setdefault(spelled(column.blank_code, column.data.type), []).append(column.name)
    for code, columns in names.items():
        yield (
            f"{code} is taken for a code in {listed(columns)}, and is searched as a value of its own, like a "
            "blank. If it is a measurement, set the kind to number (--kind)."
        )


def with_hazards(table: Table) -> Table:
    """Adds a notice for each hazard, and for a table from a file the changes to its reading that answer them."""
    notices, remedies = list(_code_notices(table)), []
    firsts = first_copies(table)
    repeats = 0 if firsts is None else int(np.count_nonzero(firsts != np.arange(table.rows)))
    if repeats:
        notices.append(
            f"Found {counted(repeats, 'exact repeat')} of earlier rows. Repeats are kept, but do not count as "
            "further evidence against chance."
        )
    for name, form in _dates_as_numbers(table) if table.origin else ():
        notices.append(f"Column {name!r} may hold {form}. To read them so, set its kind to date (--kind).")
        remedies.append(Remedy(f"Read {name} as dates", {name: "date"}))
    origin = table.origin and replace(table.origin, remedies=tuple(remedies))
    return replace(table, notices=(*table.notices, *notices), origin=origin, has_repeats=bool(repeats))
