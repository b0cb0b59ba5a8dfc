"""Prepares a table and its reference to be compared, so that only real differences between their rows remain."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, mid_sentence, suggestion
from ranbox_gui.space.selection import Selection, unsearched
from ranbox_gui.tables import calendar
from ranbox_gui.tables.column import Column, Kind, Role
from ranbox_gui.tables.differences import Difference, difference
from ranbox_gui.tables.limits import FEW_CATEGORIES
from ranbox_gui.tables.names import names_a_date, names_the_calendar
from ranbox_gui.tables.precision import at_common_rounding
from ranbox_gui.tables.roles import repeated_values
from ranbox_gui.tables.samples import may_be_weight
from ranbox_gui.tables.settling import is_empty
from ranbox_gui.tables.table import Table


@dataclass(frozen=True, eq=False)
class Pair:
    """Two tables, or one table twice with a mask of the rows that are the reference."""

    table: Table
    reference: Table
    is_reference: np.ndarray | None = None

    @property
    def sides(self) -> tuple[tuple[Table, np.ndarray], ...]:
        if self.is_reference is None:
            return tuple((table, np.arange(table.rows)) for table in (self.table, self.reference))
        return tuple((self.table, np.flatnonzero(rows)) for rows in (~self.is_reference, self.is_reference))

    def columns(self, name: str) -> tuple[Column, Column]:
        if self.is_reference is None:
            return self.table.column(name), self.reference.column(name)
        column, mask = self.table.column(name), self.is_reference
        return column.with_data(column.data.filter(~mask)), column.with_data(column.data.filter(mask))


def is_dull(column: Column, table: Table) -> bool:
    """Whether it was left out only for having one value, or none."""
    remarks = ("constant", "empty", "text") if table.mixed else ("constant", "empty")
    return column.role is table.proposal(column) is Role.IGNORED and column.remark in remarks


def find_differences(pair: Pair, kept: Collection[str], monitor: Monitor) -> list[Difference]:
    """The differences in columns that are searched, or left out only for being constant, except the `kept` ones."""
    table, found = pair.table, []
    for column in table.columns:
        is_compared = column.role is Role.SEARCH or is_dull(column, table)
        if is_compared and column.name in pair.reference.names and column.name not in kept:
            monitor.checkpoint("Comparing the columns")
            found.append(difference(*pair.columns(column.name), takes_blanks=table.mixed))
    return [each for each in found if each is not None]


def dates_among(differences: Sequence[Difference], table: Table) -> list[str]:
    return [d.column for d in differences if not d.is_news and table.column(d.column).kind is Kind.DATE]


def without(pair: Pair, differences: Sequence[Difference], kept: Collection[str]) -> Pair:
    """The pair with those columns not searched, and with the hour and weekday of the dates among them.

    An hour or a weekday among the `kept` columns is added in any case.
    """
    table, reference = unsearched(pair.table, [each.column for each in differences]), pair.reference
    aside = dates_among(differences, table)
    for date in (c.name for c in pair.table.columns if c.kind is Kind.DATE and c.name in reference.names):
        parts = calendar.comparable_parts(date, pair.sides) if date in aside else []
        parts = [part for part in calendar.CYCLES if part in parts or calendar.part_name(date, part) in kept]
        table, reference = (calendar.with_parts(each, date, parts) for each in (table, reference))
    return replace(pair, table=table, reference=reference if pair.is_reference is None else table)


def notices_of(differences: Sequence[Difference], table: Table) -> list[str]:
    notices = [each.notice for each in differences if each.is_news]
    if apart := [f"{each.column} ({each.words})" for each in differences if not each.is_news]:
        parts = listed(column.name for column in table.columns if column.formula and not column.behaviour)
        notices.append(
            f"Not searched, since each alone tells the table from its reference: {listed(apart, 8)}."
            + (f" Searched instead: {parts}." if parts else "")
        )
    return notices


def account_names(pair: Pair, differences: Sequence[Difference]) -> list[str]:
    """The table's accounts. Failing those the reference's, or else a column of new names that repeat."""
    table = pair.table
    if names := [column.name for column in table.accounts]:
        return names
    if table.has_chosen_accounts:
        return []
    if names := [column.name for column in pair.reference.accounts if column.name in table.names]:
        return names
    for column in (table.column(each.column) for each in differences if not each.is_news):
        is_time = names_a_date(column.name) or names_the_calendar(column.name)
        is_name = column.is_category or (column.kind is Kind.INTEGER and not is_time)
        if is_name and repeated_values(column) > FEW_CATEGORIES:
            return [column.name]
    return []


def reference_weight(pair: Pair, chosen: str | None) -> str | None:
    """The chosen column, or the table's own weight, or else a likely weight that only the reference has."""
    table, reference = pair.table, pair.reference
    if chosen is not None:
        if chosen and chosen not in reference.names:
            raise InputError(
                f"{reference.name} has no column {chosen!r} for weights. {suggestion(chosen, reference.names)}"
            )
        return chosen or None
    if table.weight is not None and table.weight.name in reference.names:
        return table.weight.name
    for column in reference.columns:
        is_its_own = column.name not in table.names or is_empty(table.column(column.name))
        if is_its_own and may_be_weight(column):
            return column.name
    return None


def weighted(rows: Selection, name: str | None, side: str) -> Selection:
    """A side whose weights are all blank has none, as where data and simulation share a table."""
    if name is None:
        return rows
    assert rows.table is not None
    weights = rows.table.column(name).with_blank_code(None).numbers()[rows.rows]
    if np.isnan(weights).all():
        return rows
    if unusable := int(np.count_nonzero(~np.isfinite(weights))):
        raise InputError(
            f"Column {name!r} of {mid_sentence(rows.name)} has {counted(unusable, 'blank or infinite weight')}. "
            "Leave those rows out (--where), or choose other weights."
        )
    if not weights.any():
        raise InputError(f"Every weight in column {name!r} is zero.")
    if (weights / np.abs(weights).max()).sum() <= 0:
        raise InputError(
            f"The weights in column {name!r} of {mid_sentence(rows.name)} add up to less than nothing."
        )
    return replace(
        rows, weights=weights, notices=(*rows.notices, f"The {side}'s rows are weighted by {name}.")
    )


def with_equal_weekdays(data: Selection, reference: Selection, dates: Sequence[str]) -> Selection:
    """The reference, weighted to have as many of each weekday as the table's period has."""
    if not dates:
        return reference
    own, other = (rows.values_of(dates[0], None) for rows in (data, reference))
    if own is None or other is None or (weights := calendar.weekday_weights(own, other)) is None:
        return reference
    notice = (
        "The two periods differ in how often each weekday comes, so the reference is scaled for each weekday."
    )
    weights = weights if reference.weights is None else weights / weights.max() * reference.weights
    return replace(reference, weights=weights, notices=(*reference.notices, notice))


def at_common_precision(data: Selection, reference: Selection) -> Selection:
    """The reference, without the digits that only one of the two sides has."""
    columns, rounded = dict(reference.columns), []
    for name in (name for name in columns if name in data.columns and name not in data.categories):
        columns[name], rounding = at_common_rounding(columns[name], data.columns[name], name in data.dates)
        if rounding:
            rounded.append(f"{name} ({rounding})")
    if not rounded:
        return reference
    notice = f"Rounded on one side only, and so compared no more finely than that: {listed(rounded, 8)}."
    return replace(reference, columns=columns, notices=(*reference.notices, notice))
