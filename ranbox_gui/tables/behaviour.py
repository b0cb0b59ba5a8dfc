"""Columns that say how a row's account has behaved so far. Each is a formula of the time, accounts and amount.

They stand after the table's own columns, and follow its roles. They are never saved, since they can be made again.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed, mid_sentence
from ranbox_gui.tables.column import Behaviour, Column, Kind, Role
from ranbox_gui.tables.expression import Timelines, columns_in, evaluate
from ranbox_gui.tables.settling import conformed
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.windows import group_numbers

WINDOWS = {"hour": 3600, "day": 86_400, "week": 604_800}
"""Their lengths in seconds."""
_USUAL_AMOUNTS = 10_000
"""This many amounts are enough to tell their order of size."""


def _quoted(column: Column) -> str:
    return f"`{column.name.replace('`', '``')}`"


def _in_whole_units(amount: Column) -> str:
    """A formula for the amount in cents, or in finer units if it is tiny.

    Whole numbers have the same sum in whatever order they are added, so exported code gets the very same mean.
    """
    sizes = np.abs(replace(amount, data=amount.data[:_USUAL_AMOUNTS]).numbers())
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    digits = 2 - min(math.floor(math.log10(np.median(sizes))), 0) if len(sizes) else 2
    return f"floor({10 ** min(digits, 15)} * {_quoted(amount)} + 0.5)"


def _of_account(account: Column, time: Column, amount: Column | None) -> Iterator[Behaviour]:
    name, over, sources = account.name, f"{_quoted(account)}, {_quoted(time)}", (account.name, time.name)
    if time.kind is Kind.DATE:
        for window, seconds in WINDOWS.items():
            yield Behaviour(
                f"{name} rows in last {window}", f"count_before({over}, {seconds})", sources, seconds
            )
    else:
        yield Behaviour(f"{name} rows so far", f"count_before({over})", sources)
    if time.holds_days:
        yield Behaviour(f"{name} days since last", f"since_last({over}) / {WINDOWS['day']}", sources)
    else:
        unit = "seconds" if time.kind is Kind.DATE else time.name
        yield Behaviour(f"{name} {unit} since last", f"since_last({over})", sources)
    yield Behaviour(f"{name} first seen", f"count_before({over}) == 0", sources)
    if amount is not None:
        units = _in_whole_units(amount)
        formula = f"{units} / max(mean_before(abs({units}), {over}), 1)"
        yield Behaviour(f"{amount.name} over usual for {name}", formula, sources, amount=amount.name)


def _of_pair(first: Column, second: Column, time: Column) -> Iterator[Behaviour]:
    sources = (first.name, second.name, time.name)
    for owner, other in ((first, second), (second, first)):
        formula = f"distinct_before({_quoted(other)}, {_quoted(owner)}, {_quoted(time)})"
        yield Behaviour(f"distinct {other.name} for {owner.name}", formula, sources)
    formula = f"count_before([{_quoted(first)}, {_quoted(second)}], {_quoted(time)}) == 0"
    yield Behaviour(f"{second.name} new for {first.name}", formula, sources)


def _label_and_its_products(table: Table) -> set[str]:
    names = {table.label.name} if table.label else set()
    data = {column.name: column.data for column in table.columns}
    for name, formula in table.computed.items():
        if names and columns_in(formula, data) & names:
            names.add(name)
    return names


def possible_behaviour(table: Table) -> tuple[Behaviour, ...]:
    """All that the table's roles allow. Each further account is paired with the first."""
    table = without_behaviour(table)
    time, amount = table.time, table.amount
    if time is None or not table.accounts:
        return ()
    barred = _label_and_its_products(table)
    if time.name in barred:
        return ()
    # A formula would take a code such as -999 for money.
    if amount is not None and (amount.name in barred or amount.blank_code is not None):
        amount = None
    accounts = [each for each in table.accounts if each.name not in barred and each is not time]
    found = [each for account in accounts for each in _of_account(account, time, amount)]
    found += [each for other in accounts[1:] for each in _of_pair(accounts[0], other, time)]
    return tuple({each.name: each for each in found if each.name not in table.names}.values())


def _wanted(table: Table) -> tuple[Behaviour, ...]:
    return () if table.behaviour is False else possible_behaviour(table)


def is_up_to_date(table: Table) -> bool:
    return _wanted(table) == table.behaviour_tried


def without_behaviour(table: Table) -> Table:
    """The table with its own columns alone."""
    return table.with_behaviour_columns((), ()) if table.behaviour_tried else table


def _column(behaviour: Behaviour, data: pa.ChunkedArray, table: Table) -> Column:
    """It keeps the role that it has in the table. Blanks would cost a search that is not mixed their rows."""
    column = Column(behaviour.name, data, formula=behaviour.formula, behaviour=behaviour).with_data(data)
    column = replace(column, proposed=Role.IGNORED if column.missing else Role.SEARCH)
    earlier = next((each for each in table.behaviour_columns if each.name == behaviour.name), None)
    return replace(column, role=earlier.role if earlier else table.proposal(column))


def _says_something(column: Column, others: Collection[Column]) -> bool:
    """A window finer than the times is always empty, and two that the times cannot tell apart are equal."""
    lowest, highest = pc.min_max(column.data).as_py().values()
    return lowest != highest and not any(column.data.equals(each.data) for each in others)


def with_behaviour(table: Table, monitor: Monitor | None = None, kept: Collection[str] = ()) -> Table:
    """The table with the behaviour columns that its roles now call for. The `kept` ones stay even if they are dull."""
    wanted = _wanted(table)
    is_lost = any(each.name in kept and each.name not in table.names for each in wanted)
    if wanted == table.behaviour_tried and not is_lost:
        return table
    own = {column.name: column.data for column in table.columns}
    known = {column.behaviour: column.data for column in table.behaviour_columns}
    timelines: Timelines = {}
    columns: list[Column] = []
    for place, each in enumerate(wanted):
        (monitor or Monitor()).checkpoint("Working out behaviour", place / len(wanted))
        column = _column(
            each, known[each] if each in known else evaluate(each.formula, own, timelines), table
        )
        if each.name in kept or _says_something(column, columns):
            columns.append(column)
    return table.with_behaviour_columns(columns, wanted)


def recomputed(table: Table, monitor: Monitor) -> Table:
    """For a table that has lost rows since its behaviour columns were made."""
    return with_history(table, table, None, monitor)


def _stacked(old: pa.ChunkedArray, new: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = old.type
    if kind != new.type:
        kind = pa.int64() if pa.types.is_integer(kind) and pa.types.is_integer(new.type) else pa.float64()
    return pa.chunked_array([*old.cast(kind, safe=False).chunks, *new.cast(kind, safe=False).chunks], kind)


def _alike(name: str, tables: Sequence[Table]) -> list[pa.ChunkedArray] | None:
    """A column of several tables in the kind that the first has, or None if they do not all have it so.

    An account that is text in any of them becomes text in all, since that loses no name.
    """
    if any(name not in table.names for table in tables):
        return None
    like = tables[0]
    if like.column(name).is_account:
        like = next((table for table in tables if table.column(name).kind is Kind.TEXT), like)
    try:
        return [conformed(table, like, [name]).column(name).data for table in tables]
    except InputError:
        return None


def _after_history(parts: Mapping[str, Sequence[pa.ChunkedArray]]) -> Mapping[str, pa.ChunkedArray]:
    """Each column's old and new values, end to end. A row that both have, as overlapping exports do, counts once."""
    both, old = {name: _stacked(*each) for name, each in parts.items()}, len(next(iter(parts.values()))[0])
    codes = [pa.chunked_array([group_numbers([data])]) for data in both.values()]
    rows = group_numbers(codes)
    is_kept = np.r_[~np.isin(rows[:old], rows[old:]), np.ones(len(rows) - old, bool)]
    return {name: data.filter(is_kept) for name, data in both.items()}


def with_history(table: Table, like: Table, history: Table | None, monitor: Monitor | None = None) -> Table:
    """A table with the behaviour columns that `like` has, in which the rows of `history` count as earlier rows too.

    For next month's file, both are the table that was searched. A column whose sources the table lacks is left out.
    """
    own = without_behaviour(table)
    made = [c.behaviour for c in like.behaviour_columns if c.behaviour and c.name not in own.names]
    tables = [like, own] if history is None else [like, history, own]
    needed = dict.fromkeys(name for each in made for name in each.needs)
    parts = {name: found[1:] for name in needed if (found := _alike(name, tables))}
    if not (made := [each for each in made if parts.keys() >= set(each.needs)]):
        return own
    data = {name: each[0] for name, each in parts.items()} if history is None else _after_history(parts)
    has_history = len(next(iter(data.values()))) > own.rows
    timelines: Timelines = {}
    columns = []
    for place, each in enumerate(made):
        (monitor or Monitor()).checkpoint("Working out behaviour", place / len(made))
        values = evaluate(each.formula, data, timelines)[-own.rows :]
        column = like.column(each.name).with_data(values)
        columns.append(replace(column, has_history=has_history))
    return own.with_behaviour_columns(columns, like.behaviour_tried)


def check_sources(table: Table, like: Table, names: Collection[str]) -> None:
    """Raises if the table lacks what the named behaviour columns of `like` are made from."""
    for column in like.behaviour_columns:
        needs = column.behaviour.needs if column.behaviour and column.name in names else ()
        if absent := [repr(name) for name in needs if name not in table.names]:
            raise InputError(
                f"{column.name!r} is worked out from {listed(absent)}, which {mid_sentence(table.name)} lacks."
            )


def asked_for(table: Table, behaviour: bool | None) -> Table:
    """The table with the user's choice, if there is one. Asking for what cannot be had is an error."""
    if behaviour is None:
        return table
    if not isinstance(behaviour, bool):
        raise InputError(f"behaviour must be True or False, not {behaviour!r}.")
    if behaviour and not possible_behaviour(table):
        raise InputError("Behaviour columns need a time and an account. Name them (--time, --account).")
    return replace(table, behaviour=behaviour)
