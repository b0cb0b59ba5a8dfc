"""The rows that a search and its reference are made of."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.searches import behaviour, comparing, scaling
from ranbox_gui.searches.comparing import Pair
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
from ranbox_gui.tables.accounts import account_numbers
from ranbox_gui.tables.column import Role
from ranbox_gui.tables.limits import FEWEST_ROWS
from ranbox_gui.tables.samples import names_no_sample, possible_sample_columns
from ranbox_gui.tables.settling import conformed, settled
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.terms import absent_columns, joined, split_filter


def _saying(rows: Selection, notices: Sequence[str]) -> Selection:
    return replace(rows, notices=(*notices, *rows.notices))


def _check_split(is_reference: np.ndarray, condition: str) -> None:
    count = int(is_reference.sum())
    if min(count, len(is_reference) - count) >= FEWEST_ROWS:
        return
    meeting = {0: "No row meets", len(is_reference): "Every row meets"}.get(
        count, "Too few or many rows meet"
    )
    raise InputError(f"{meeting} {condition!r}. The reference and the rest each need {FEWEST_ROWS} rows.")


def _split(whole: Selection, is_reference: np.ndarray, condition: str) -> tuple[Selection, Selection]:
    _check_split(is_reference, condition)
    data, reference = (whole.take(np.flatnonzero(side)) for side in (~is_reference, is_reference))
    notice = f"The reference is the {reference.size:,} rows where {condition}. The other {data.size:,} are searched."
    return replace(data, notices=(*data.notices, notice)), replace(reference, notices=(), hole=None)


def _with_accounts(
    sides: Sequence[Selection], tables: Sequence[Table], names: Sequence[str]
) -> list[Selection]:
    """The sides are rows of the tables in turn, or all of one table."""
    numbers, notices = account_numbers(tables, names)
    if numbers is None:
        return list(sides)
    first, *rest = (
        replace(rows, accounts=each[rows.rows]) for rows, each in zip(sides, 2 * numbers, strict=False)
    )
    return [replace(first, notices=(*first.notices, *notices)), *rest]


def _filtered(reference: Selection, condition: str | None) -> Selection:
    if not condition or not condition.strip():
        return reference
    assert reference.table is not None
    kept = reference.take(np.flatnonzero(meeting_any([condition], reference.table)[reference.rows]))
    notice = f"The filter {condition} keeps {kept.size:,} of the reference's {reference.size:,} rows."
    if kept.size < FEWEST_ROWS:
        raise InputError(f"{notice} A reference needs at least {FEWEST_ROWS}.")
    return kept.saying(notice)


def _without_samples(table: Table, is_reference: np.ndarray) -> Table:
    """A column that only names the reference's samples is not searched."""
    pair = Pair(table, table, is_reference)
    names = possible_sample_columns(table)
    return unsearched(table, [n for n in names if names_no_sample(*(c.data for c in pair.columns(n)))])


def _without_own_filter(table: Table, reference: Table) -> tuple[Table, list[str]]:
    """A column that the filter names, and that the reference lacks, serves only to choose the table's rows."""
    if not table.where or not (absent := absent_columns(table.where, reference.names)):
        return table, []
    skipped = joined(split_filter(table.where, reference.names)[1])
    notice = f"The filter's {skipped} is skipped for the reference, which lacks {listed(map(repr, absent))}."
    if names := [column.name for column in table.searched if column.name in absent]:
        notice += f" Not searched for that reason: {listed(names)}."
    return unsearched(table, names), [notice]


def _pair(table: Table, reference: Table | None, options: Options) -> tuple[Pair, list[str]]:
    """The two sides to compare, with the notices that making them gave."""
    if options.reference_weight in table.names:
        table = unsearched(table, [options.reference_weight])
    if condition := options.reference_where:
        used = columns_behind(condition, table)
        table, is_reference = unsearched(table, used), meeting_any([condition], table)
        _check_split(is_reference, condition)
        table = _without_samples(table, is_reference)
        if table.label is not None and table.label.name in used:
            notice = f"{table.label.name} picks the reference, so as a label it is no test of the findings."
            return Pair(table, table, is_reference), [notice]
        return Pair(table, table, is_reference), []
    if reference is None:
        raise InputError(
            "Comparing with a reference needs a second table (--reference FILE), or a condition that picks it "
            "from this one (--reference-where FORMULA)."
        )
    table, notices = _without_own_filter(table, reference) if options.needs_reference else (table, [])
    own = settled(table, reference) if options.needs_reference else table
    compared = [c.name for c in own.columns if c.role is Role.SEARCH or comparing.is_dull(c, own)]
    other = conformed(reference, own, compared)
    notices += [*own.notices[len(table.notices) :], *other.notices[len(reference.notices) :]]
    return Pair(own, other), notices


def _compared(
    table: Table, reference: Table | None, options: Options, kept: Collection[str], monitor: Monitor
) -> Rows:
    pair, notices = _pair(table, reference, options)
    pair, unfair = behaviour.compared(pair, kept, options.needs_reference, monitor)
    notices = [*notices, *unfair]
    # A reference that only checks another search must leave that search's columns as they were.
    differences = comparing.find_differences(pair, kept, monitor) if options.needs_reference else []
    pair = comparing.without(pair, differences, kept)
    notices = [*comparing.notices_of(differences, pair.table), *notices]
    if differences and not pair.table.searched:
        raise InputError(" ".join([*notices, "No other column is left to compare."]))
    data = _saying(options.chosen.select(pair.table, monitor), notices)
    if pair.is_reference is None:
        second = select_reference(pair.reference, data)
        data, tables = beside(data, second), [pair.table, pair.reference]
    else:
        data, second = _split(data, pair.is_reference[data.rows], options.reference_where)
        tables = [pair.table]
    data = comparing.weighted(data, pair.table.weight.name if pair.table.weight else None, "table")
    second = _filtered(second, options.reference_filter)
    second = comparing.weighted(
        second, comparing.reference_weight(pair, options.reference_weight), "reference"
    )
    second = scaling.scaled(data, second, options.reference_scale, options.objective.absolute)
    if not options.objective.absolute:
        second = comparing.with_equal_weekdays(data, second, comparing.dates_among(differences, pair.table))
    second = comparing.at_common_precision(data, second)
    data, second = _with_accounts([data, second], tables, comparing.account_names(pair, differences))
    return replace(data, differences=tuple(differences)), second


def select_rows(
    table: Table,
    reference: Table | None,
    options: Options,
    needs_reference: bool,
    monitor: Monitor,
    kept: Collection[str] = (),
) -> Rows:
    """`kept` are the columns of an earlier search of these tables, which none of this may set aside."""
    table, left_out = behaviour.for_method(table, options, monitor)
    if needs_reference:
        data, second = _compared(table, reference, options, kept, monitor)
        return data.saying(*left_out), second
    data = options.chosen.select(table, monitor).saying(*left_out)
    if table.weight is not None:
        notice = (
            f"This search counts rows alike: only one against a reference uses the weights in {table.weight.name}. "
            "If that column is a measurement, choose it for the search."
        )
        data = replace(data, notices=(*data.notices, notice))
    return _with_accounts([data], [table], [column.name for column in table.accounts])[0], None
