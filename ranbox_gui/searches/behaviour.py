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
from ranbox_gui.tables.column import Behaviour, Role
from ranbox_gui.tables.differences import covers_another_period
from ranbox_gui.tables.settling import conformed
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.window_calls import MICROSECONDS

Sides = tuple[np.ndarray, np.ndarray]
"""Times of the table, and of its reference."""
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
    notice = f"{options.kind.title} leaves out the behaviour columns, unless it is asked to search them."
    return unsearched(table, names), [notice]


def _cut_short(times: np.ndarray, history: np.ndarray, span: float) -> float:
    """The share of these times whose window reaches back beyond the start of the history."""
    start = np.quantile(history, _STRAYS, method="lower")
    return float(np.mean(times - span < start))


def _is_fair(behaviour: Behaviour, times: Sides, histories: Sides) -> bool:
    """Whether a column means the same on two sides that cover different periods."""
    if behaviour.seconds is None:
        return False
    (own, other), span = times, behaviour.seconds * MICROSECONDS
    here, there = (_cut_short(each, history, span) for each, history in zip(times, histories, strict=True))
    # Rows that are cut short could be a box of their own, and so could all the others.
    too_many_short = (here - there) * len(own) > _NOISE * math.sqrt(there * len(own) + 1)
    too_many_whole = (there - here) * math.sqrt(min(len(own), len(other))) > _NOISE
    return not (too_many_short or too_many_whole)


def _follows_on(own: np.ndarray, other: np.ndarray) -> bool:
    """Whether the reference runs up to the start of the table, without a gap much longer than those within it."""
    first, last = np.quantile(other, [_STRAYS, 1 - _STRAYS], method="nearest")
    start, moments = np.quantile(own, _STRAYS, method="lower"), np.unique(np.r_[own, other])

    def longest_gap(low: float, high: float) -> float:
        return float(np.diff(moments[(moments >= low) & (moments <= high)]).max(initial=0.0))

    return bool(first < start and longest_gap(last, start) <= 2 * longest_gap(first, last))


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
    times = [np.zeros(0)] * 2
    if fair:
        clock = [table.time.name]
        times = [
            c.numbers() for c in replace(pair, reference=conformed(reference, table, clock)).columns(*clock)
        ]
    own, other = (each[np.isfinite(each)] for each in times)
    if not len(own) or not len(other):
        fair = []
    elif covers_another_period(own, other):
        is_continued = _follows_on(own, other)
        both = np.r_[own, other]
        histories = (both if is_continued or is_split else own, both if is_split else other)
        fair = [each for each in fair if _is_fair(each, (own, other), histories)]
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
        f"Not compared, since the two sides know their accounts for unlike lengths of time: {listed(unfair, 8)}."
    ]
    return replace(pair, table=table, reference=table if is_split else reference), notices if unfair else []
