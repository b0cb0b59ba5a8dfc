"""From the columns of a file to the table that the user asked for."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, suggestion
from ranbox_gui.tables import behaviour
from ranbox_gui.tables.calendar import CYCLES, part_formula, part_name
from ranbox_gui.tables.cells.numbers import blank_unless
from ranbox_gui.tables.column import Kind, Role, kind_of, name_of
from ranbox_gui.tables.expression import evaluate, looks_at_other_rows, rows_where
from ranbox_gui.tables.read_options import EDITION, ReadOptions
from ranbox_gui.tables.repeats import row_keys
from ranbox_gui.tables.roles import propose
from ranbox_gui.tables.table import Remedy, Table
from ranbox_gui.tables.terms import absent_columns, split_filter

_DATES_LOOKED_AT = 2000


def _without_codes(data: pa.ChunkedArray, codes: list[str]) -> pa.ChunkedArray:
    for code in codes:
        try:
            value = pa.scalar(code.removesuffix(".0") if kind_of(data) is Kind.INTEGER else code).cast(
                data.type
            )
        except pa.ArrowException:
            continue
        data = blank_unless(pc.not_equal(data, value), data)
    return data


def shape(
    name: str,
    stored: dict[str, pa.ChunkedArray],
    places: np.ndarray,
    notices: list[str],
    options: ReadOptions,
    monitor: Monitor,
) -> Table:
    """Missing-value codes, then computed columns, then the filter, and last the proposed roles."""
    scoped = (entry.rpartition("=")[0].strip() for entry in options.missing)
    for named in (*options.kinds, *filter(None, scoped)):
        if named not in stored and options.read is None:
            raise InputError(f"There is no column {named!r}. {suggestion(named, stored)}")
    columns = {key: _without_codes(data, options.missing_in(key)) for key, data in stored.items()}
    for key, formula in options.compute.items():
        monitor.checkpoint("Computing columns")
        if key in columns or not key.strip():
            raise InputError(f"A computed column needs a name of its own, and {key!r} is blank or taken.")
        columns[key] = evaluate(formula, columns)
    where = (options.where or "").strip() or None
    if where and options.skips_terms:
        where, skipped = split_filter(where, columns)
        for term in skipped:
            absent = listed(map(repr, absent_columns(term, columns)))
            notices = [*notices, f"The filter's term {term} is skipped for {name}, which lacks {absent}."]
    if where:
        rows = np.flatnonzero(rows_where(where, columns))
        if not len(rows):
            raise InputError(f"None of the {len(places):,} rows read passes the filter {where!r}.")
        notices = [*notices, f"The filter {where} keeps {len(rows):,} of {len(places):,} rows."]
        columns, places = {key: data.take(rows) for key, data in columns.items()}, places[rows]
    in_order = places[-1] == len(places) - 1
    return Table(
        name,
        propose(columns, monitor, options),
        tuple(notices),
        where=where,
        computed=dict(options.compute),
        taken_from=None if in_order else places,
    )


def across_files(table: Table, options: ReadOptions) -> Table:
    """Each of several files has computed its columns alone, but a group or a window reaches over them all."""
    if not any(looks_at_other_rows(each) for each in (*options.compute.values(), table.where) if each):
        return table
    if table.where:
        raise InputError(
            "Several files are filtered one by one, so a filter cannot be combined with a formula that looks at "
            "other rows. Leave out the filter, or make one file of them."
        )
    data = {column.name: column.data for column in table.columns}
    for name, formula in options.compute.items():
        data[name] = evaluate(formula, data)
    return replace(table, columns=propose(data, Monitor(), options))


_ROLE_LISTS = {"include": Role.SEARCH, "ignore": Role.IGNORED, "identifiers": Role.IDENTIFIER}


def roles_in(options: ReadOptions) -> dict[str, Role]:
    roles = dict.fromkeys(options.account or (), Role.ACCOUNT)
    roles |= {name: role for option, role in _ROLE_LISTS.items() for name in getattr(options, option)}
    sole = ((options.label, Role.LABEL), (options.weight, Role.WEIGHT))
    return roles | {name: role for name, role in sole if name is not None}


def with_roles(options: ReadOptions, roles: Mapping[str, Role]) -> ReadOptions:
    """The accounts stay as the options have them."""
    lists: dict[str, Any] = {key: [n for n in roles if roles[n] is role] for key, role in _ROLE_LISTS.items()}
    holders = {role: name for name, role in roles.items()}
    return replace(
        options, columns=None, label=holders.get(Role.LABEL), weight=holders.get(Role.WEIGHT), **lists
    )


def options_of(table: Table) -> ReadOptions:
    """What would read a table from its file again, with the roles that it has now."""
    assert table.origin is not None
    changed = {
        column.name: column.role for column in table.columns if column.role is not table.proposal(column)
    }
    changed |= {column.name: Role.SEARCH for column in table.searched if column.is_account}
    # A set of rules cuts on a time only if it is named.
    times = (column for column in table.searched if column is table.time or column.kind is Kind.DATE)
    changed |= {column.name: Role.SEARCH for column in times if column.name in table.named}
    are_proposed = not table.has_chosen_accounts and all(
        column.is_account == (column.proposed is Role.ACCOUNT) for column in table.columns
    )
    ranges = {
        column.name: "number" for column in table.searched if column.is_unordered and not column.is_code
    }
    return replace(
        with_roles(table.origin.options, changed),
        account=None if are_proposed else tuple(column.name for column in table.accounts),
        time=None if table.time is table.proposed_time else name_of(table.time),
        amount=None if table.amount is table.proposed_amount else name_of(table.amount),
        behaviour=table.behaviour if behaviour.possible_behaviour(table) else None,
        kinds={**table.origin.options.kinds, **ranges},
        signal=table.signal if table.label else None,
        mixed=table.mixed,
        edition=EDITION,
        categories=tuple(column.name for column in table.searched if column.is_code),
    )


def with_own_filter(table: Table) -> tuple[Table, list[str]]:
    """The table as if it had been read with just the terms that it could answer, and the terms that it skipped."""
    if table.origin is None or not (given := table.origin.options).skips_terms:
        return table, []
    origin = replace(table.origin, options=replace(given, where=table.where, skips_terms=False))
    return replace(table, origin=origin), split_filter(given.where or "", table.names)[1]


def remedied(options: ReadOptions, remedy: Remedy) -> ReadOptions:
    return replace(options, kinds={**options.kinds, **remedy.kinds})


def chosen_in(options: ReadOptions, table: Table) -> list[str]:
    """The columns whose roles the options settle."""
    return table.names if options.columns is not None else [*roles_in(options), *options.categories]


def as_categories(table: Table, names: Collection[str]) -> Table:
    return table.with_categories(names).with_roles(dict.fromkeys(names, Role.SEARCH))


def _with_behaviour(table: Table, options: ReadOptions, monitor: Monitor) -> Table:
    table = behaviour.asked_for(table, options.behaviour)
    draws = (options.sample, options.mix_signal, options.mix_background, options.signal_file)
    if (
        options.behaviour is None
        and any(each is not None for each in draws)
        and behaviour.possible_behaviour(table)
    ):
        notice = (
            "There are no behaviour columns, since a sample or a mixture lacks some of each account's rows."
        )
        return replace(table, behaviour=False, notices=(*table.notices, notice))
    return behaviour.with_behaviour(table, monitor)


def assign_roles(table: Table, options: ReadOptions, monitor: Monitor) -> Table:
    # Text that may be misread numbers or dates is not taken for categories.
    doubtful = table.origin.doubtful if table.origin else ()
    columns = (replace(c, proposed_if_mixed=c.proposed) if c.name in doubtful else c for c in table.columns)
    if options.edition > 2:
        table = replace(table, columns=tuple(columns))
    table = table.with_mixed(options.mixed)
    if options.account is not None:
        table = table.with_accounts(options.account)
    if options.edition <= 2:
        table = table.with_time_and_amount("", "")
    table = table.choose(label=options.label).with_time_and_amount(options.time, options.amount)
    # The behaviour columns follow from the roles so far, and the remaining options may name them.
    table = _with_behaviour(table, options, monitor)
    table = as_categories(table, options.categories).ticked(options.include).with_roles(roles_in(options))
    return behaviour.with_behaviour(table.choose(options.columns, options.label, options.signal), monitor)


def with_date_parts(table: Table) -> Table:
    """Adds the hour and the weekday of each date, where they vary."""
    data, formulas = {column.name: column.data for column in table.columns}, date_parts(table)
    return with_computed(
        table, formulas, {name: evaluate(formula, data) for name, formula in formulas.items()}
    )


def with_computed(table: Table, formulas: Mapping[str, str], values: Mapping[str, pa.ChunkedArray]) -> Table:
    """Adds columns, as if they had been computed on reading."""
    whole, table = table, behaviour.without_behaviour(table)
    added = propose(values, Monitor())
    origin = table.origin and replace(
        table.origin,
        options=replace(table.origin.options, compute={**table.origin.options.compute, **formulas}),
    )
    # The label that a signal file brings stays last.
    end = len(table.columns)
    if origin and origin.options.signal_file:
        end -= 1
    columns = (
        *table.columns[:end],
        *(replace(c, role=table.proposal(c)) for c in added),
        *table.columns[end:],
    )
    table = replace(table, columns=columns, origin=origin, computed={**table.computed, **formulas})
    return table.with_behaviour_columns(whole.behaviour_columns, whole.behaviour_tried)


def date_parts(table: Table) -> dict[str, str]:
    """The formulas of those that the table does not have yet, by name."""
    formulas = {}
    for column in (column for column in table.columns if column.kind is Kind.DATE):
        for part in CYCLES:
            formula = part_formula(column.name, part)
            some = column.data.take(np.linspace(0, table.rows - 1, _DATES_LOOKED_AT).astype(int))
            if pc.count_distinct(evaluate(formula, {column.name: some})).as_py() > 1:
                formulas[part_name(column.name, part)] = formula
    return {name: formula for name, formula in formulas.items() if name not in table.names}


def drop_duplicates(table: Table) -> Table:
    if not table.searched:
        return table
    compared = [c for c in table.columns if c.role in (Role.SEARCH, Role.ACCOUNT, Role.WEIGHT)]
    firsts = np.sort(np.unique(row_keys(compared), return_index=True)[1])
    return table.take(firsts, f"Dropped {counted(table.rows - len(firsts), 'duplicate row')}.")
