"""Decides which behaviour columns a search gets, and keeps them from telling a table from its reference.

An account's past is cut off where the history starts. So a column that looks back without limit grows through the
table, and one with a window is too low until a whole window has passed. Neither may be taken for news.
"""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.searches.comparing import Pair
from ranbox_gui.searches.options import Options
from ranbox_gui.space.selection import unsearched
from ranbox_gui.tables.behaviour import check_sources, with_behaviour, with_history
from ranbox_gui.tables.differences import covers_another_period
from ranbox_gui.tables.table import Behaviour, Role, Table
from ranbox_gui.tables.window_calls import MICROSECONDS

_NOISE = 2.0
"""A bias of fewer standard deviations than this cannot make a discovery."""
_DENSER = 1.25
"""With this many times more rows for each account, one table is a fuller sample, and all its counts are higher."""
_STRAYS = 0.005
"""So large a share of the rows may be late entries, which do not make the history start sooner."""


def for_method(table: Table, options: Options, monitor: Monitor) -> tuple[Table, list[str]]:
    """The table as this method searches it, and notices. Only the questions search behaviour without being asked."""
    table = with_behaviour(table, monitor)
    names = [column.name for column in table.searched if column.behaviour]
    # A user who has left nothing else to search has asked for them.
    if not names or table.behaviour or options.kind.question or len(table.searched) - len(names) < 2:
        return table, []
    notice = f"{options.kind.title} leaves out the behaviour columns, unless it is asked to search them (--behaviour)."
    return unsearched(table, names), [notice]


def _cut_short(times: np.ndarray, history: np.ndarray, span: float) -> float:
    """The share of these times whose window reaches back beyond the start of the history."""
    start = np.quantile(history, _STRAYS, method="lower")
    return float(np.mean(times - span < start))


def _is_fair(behaviour: Behaviour, own: np.ndarray, other: np.ndarray, is_continued: bool) -> bool:
    """Whether the two sides' periods leave a column the same meaning on both, given their times."""
    if behaviour.seconds is None:
        return False
    span, both = behaviour.seconds * MICROSECONDS, np.r_[own, other]
    here = _cut_short(own, both if is_continued else own, span)
    there = _cut_short(other, other, span)
    # Rows that are cut short could be a box of their own, and so could all the others.
    too_many_short = (here - there) * len(own) > _NOISE * math.sqrt(there * len(own) + 1)
    too_many_whole = (there - here) * math.sqrt(min(len(own), len(other))) > _NOISE
    return not (too_many_short or too_many_whole)


def _follows_on(own: np.ndarray, other: np.ndarray) -> bool:
    """Whether the reference runs up to the start of the table, without a gap longer than those within it."""
    start = np.quantile(own, _STRAYS, method="lower")
    earlier = np.unique(other[other < start])
    if len(earlier) < 2:
        return False
    return bool(start - np.quantile(earlier, 1 - _STRAYS, method="higher") <= 2 * np.diff(earlier).max())


def _is_denser(pair: Pair, account: str) -> bool:
    sizes = [len(c.data) / max(pc.count_distinct(c.data).as_py(), 1) for c in pair.columns(account)]
    return bool(max(sizes) > _DENSER * min(sizes))


def compared(pair: Pair, kept: Collection[str], may_change: bool, monitor: Monitor) -> tuple[Pair, list[str]]:
    """The pair with behaviour columns on both sides, of which only those that compare fairly are searched.

    A reference that only checks another search may not change that search's columns.
    """
    table, reference, is_split = pair.table, pair.reference, pair.is_reference is not None
    if not table.behaviour_columns or table.time is None:
        return pair, []
    if not is_split:
        check_sources(reference, table, kept)
        reference = with_history(reference, table, None, monitor)
    pair = replace(pair, reference=reference)
    searched = [c.behaviour for c in table.columns if c.behaviour and c.role is Role.SEARCH]
    if not may_change or not searched:
        return pair, []
    fair = [each for each in searched if each.name in reference.names]
    times = [c.numbers() for c in pair.columns(table.time.name)] if fair else [np.zeros(0)] * 2
    own, other = (each[np.isfinite(each)] for each in times)
    if not len(own) or not len(other):
        fair = []
    elif covers_another_period(own, other):
        is_continued = _follows_on(own, other)
        fair = [each for each in fair if _is_fair(each, own, other, is_continued)]
        if fair and is_continued and not is_split:
            continued = with_history(table, table, reference, monitor)
            columns = [
                continued.column(c.name) if c.behaviour in fair else c for c in table.behaviour_columns
            ]
            table = table.with_behaviour_columns(columns, table.behaviour_tried)
    elif not is_split:
        fair = [each for each in fair if not _is_denser(pair, each.keys[0])]
    unfair = [each.name for each in searched if each not in fair and each.name not in kept]
    table = unsearched(table, unfair)
    notices = [
        f"Not compared, since the two sides do not have the same length of history: {listed(unfair, 8)}."
    ]
    return replace(pair, table=table, reference=table if is_split else reference), notices if unfair else []
