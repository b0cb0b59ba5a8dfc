"""The view that a Python program asks for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from numbers import Real
from typing import Any

from ranbox_gui.display.explore.usual import runs_downwards
from ranbox_gui.display.explore.view import FREE, Ends, View
from ranbox_gui.errors import InputError
from ranbox_gui.tables.column import Column, Kind, from_date
from ranbox_gui.tables.table import Table


def _ends(given: object, column: Column, scale: str) -> Ends:
    if not isinstance(given, Sequence) or len(given) != 2:
        raise InputError(
            f"The range of {column.name} must be its lowest and highest value, and not {given!r}."
        )
    has_dates = column.kind is Kind.DATE and scale != "copula"

    def number(end: object) -> float | None:
        if has_dates and isinstance(end, datetime):
            return from_date(end.astimezone(UTC).replace(tzinfo=None) if end.tzinfo else end)
        if not has_dates and isinstance(end, Real):
            return float(end)
        if end is not None:
            wanted = "datetimes" if has_dates else "numbers"
            raise InputError(f"The range of {column.name} needs {wanted}, and not {end!r}.")
        return None

    return number(given[0]), number(given[1])


def asked_view(
    table: Table, ranges: Mapping[str, Sequence[Any]], flip: Collection[str] | None, **settings: Any
) -> View:
    """`ranges` and `flip` name their columns. With None for `flip`, a star's magnitude runs downwards."""
    view = View(**settings).checked(table)
    is_pair = len(view.columns) > 1
    if flip is None:
        flip = [name for name in view.columns[1:] if runs_downwards(table.column(name))]
    flip = [flip] if isinstance(flip, str) else flip
    if other := [name for name in (*ranges, *flip) if name not in view.columns]:
        raise InputError(f"{other[0]!r} is on neither axis of this plot.")
    if view.colour and not is_pair:
        raise InputError("Only a plot of two columns can be coloured by a third.")
    if is_pair and (view.logarithmic or view.bins != View.bins):
        raise InputError("Bins and logarithmic counts are for a histogram. A pair chooses its own.")
    view = view.with_ends(
        *(_ends(ranges.get(name, FREE), table.column(name), view.scale) for name in view.columns)
    )
    return replace(view, flips_across=view.across in flip, flips_up=view.up in flip).checked(table)
