"""Finds the columns that tell a table from its reference all by themselves.

A search would spend every box on such a column. Some are so by construction: a date, a run number, a counter or a
new identifier. The others are news about the whole table, such as a feed that has gone blank.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ranbox_gui.phrases import counted, listed, shortened
from ranbox_gui.tables.cells.date_numbers import COMPACT, numbered_dates
from ranbox_gui.tables.column import Column, Kind, spelled, to_date
from ranbox_gui.tables.limits import FEW_CATEGORIES
from ranbox_gui.tables.names import names_a_date, names_the_calendar

_SAMPLE_ROWS = 20_000
_BEYOND_CHANCE = 1e-5
"""A p-value that noise does not reach in a table of hundreds of columns."""
_NEARLY_ALL, _MOST, _MUCH = 0.99, 0.9, 0.4
"""Shares of the rows. Stray rows must not keep a column in the search, where it would hide everything else."""


@dataclass(frozen=True)
class Difference:
    column: str
    words: str
    """What the column holds on the two sides. For news, it follows the column's name to make a sentence."""
    is_news: bool = False

    @property
    def notice(self) -> str:
        """The notice for a difference that is news."""
        return f"{self.column} {self.words}. It is not searched."


def _sample(values: np.ndarray) -> np.ndarray:
    """Evenly spaced values, in the order of the file."""
    return values[:: len(values) // _SAMPLE_ROWS + 1]


def _is_excess(count: int, rows: int, other_count: int, other_rows: int) -> bool:
    chance = scipy.special.bdtrc(count - 1, count + other_count, rows / (rows + other_rows))
    return bool(count and chance < _BEYOND_CHANCE)


def covers_another_period(own: np.ndarray, other: np.ndarray) -> bool:
    """Whether either side goes on beyond the other's ends, which are taken without their stray rows."""
    own, other = (_sample(each[np.isfinite(each)]) for each in (own, other))
    if not len(own) or not len(other):
        return False
    for first, second in ((own, other), (other, own), (-own, -other), (-other, -own)):
        place = math.ceil(_NEARLY_ALL * (len(second) - 1))
        end = np.partition(second, place)[place]
        if _is_excess(int((first > end).sum()), len(first), int((second > end).sum()), len(second)):
            return True
    return False


def _steps(values: np.ndarray) -> np.ndarray | None:
    """The steps from each value to the next other one, if the column only rises or only falls through the file."""
    steps = np.diff(values[np.isfinite(values)][:_SAMPLE_ROWS] / 2)
    steps = steps[steps != 0]
    is_sorted = len(steps) > 1 and max(np.mean(steps > 0), np.mean(steps < 0)) >= _NEARLY_ALL
    return steps if is_sorted else None


def _moved_share(own: np.ndarray, other: np.ndarray) -> float:
    """Kolmogorov's distance: the largest gap between the two sides' shares below some value."""
    own, other = (np.sort(_sample(each[~np.isnan(each)])) for each in (own, other))
    if not len(own) or not len(other):
        return 0.0
    both = np.r_[own, other]
    below = [np.searchsorted(each, both, "right") / len(each) for each in (own, other)]
    return float(np.abs(below[0] - below[1]).max())


def _has_moved_altogether(own: np.ndarray, other: np.ndarray) -> bool:
    """It cannot have if its median lies well inside the other side's values, which is quick to see."""
    here, there = (_sample(each[~np.isnan(each)]) for each in (own, other))
    if len(here) and len(there):
        middle = np.partition(here, len(here) // 2)[len(here) // 2]
        if min(np.mean(there <= middle), np.mean(there >= middle)) > 2 * (1 - _NEARLY_ALL):
            return False
    return _moved_share(own, other) >= _NEARLY_ALL


def _is_clock(column: Column, own: np.ndarray, other: np.ndarray) -> bool:
    """Whether a column says when its rows were recorded, as a date, a run number or a counter does."""
    if column.kind is Kind.DATE or names_the_calendar(column.name):
        return True
    is_named = names_a_date(column.name)
    if (dates := numbered_dates(_sample(own))) and (is_named or dates.form == COMPACT):
        return True
    steps = [each for each in map(_steps, (own, other)) if each is not None]
    is_sorted = len(steps) == 2
    if is_sorted and (
        is_named or all(np.mean(np.isclose(s, np.median(s), atol=0)) > _NEARLY_ALL for s in steps)
    ):
        return True
    # A measurement may be sorted, or be called a time. It counts only if much of the table has moved in it.
    return (is_sorted or is_named) and _moved_share(own, other) > _MUCH


def _holds_new_names(own: np.ndarray, other: np.ndarray) -> bool:
    """Whether nearly all of `own`'s categories are new, or most are and they are too many to be one piece of news."""
    own = _sample(own)
    new = own[~np.isnan(own) & ~np.isin(own, other)]
    return len(new) >= (0.5 if len(np.unique(new)) > FEW_CATEGORIES else _NEARLY_ALL) * len(own)


def _has_few_values(values: np.ndarray) -> bool:
    """Whether the values are few enough to be the numbers of runs or batches, and each in several rows."""
    sample = _sample(values)
    return len(np.unique(sample)) <= min(FEW_CATEGORIES, len(sample) / 5)


def _only_value(values: np.ndarray) -> float | None:
    """The value that all rows have, or None if they differ. It is NaN if all are blank."""
    return (
        float(values[0]) if np.array_equal(values, np.full(len(values), values[0]), equal_nan=True) else None
    )


def _others(values: np.ndarray, value: float) -> int:
    return int(np.count_nonzero(~np.isnan(values) if np.isnan(value) else values != value))


class _Sides:
    def __init__(self, own: Column, other: Column) -> None:
        self.name, self.known = own.name, None
        self._kind = other.kind if own.missing == len(own.data) else own.kind
        if own.is_category or other.kind is Kind.TEXT:
            self.known = list(dict.fromkeys(map(spelled, [*own.categories(), *other.categories()])))
        self.own, self.other = (
            c.numbers() if self.known is None else c.codes(self.known) for c in (own, other)
        )

    def _word(self, value: float) -> str:
        if self.known is not None:
            return repr(shortened(self.known[int(value)], 30))
        if self._kind is Kind.BOOLEAN:
            return "yes" if value else "no"
        return (
            f"{to_date(value):%Y-%m-%d}"
            if self._kind is Kind.DATE
            else spelled(value if value.is_integer() else float(f"{value:.6g}"))
        )

    def holding(self, values: np.ndarray) -> str:
        distinct = np.unique(values[~np.isnan(values)])
        if len(distinct) < 3:
            return listed(map(self._word, distinct)) or "blanks"
        if self.known is not None:
            return counted(len(distinct), "value")
        return " to ".join(dict.fromkeys(map(self._word, distinct[[0, -1]])))

    def by_construction(self) -> Difference:
        return Difference(self.name, f"{self.holding(self.own)} here, {self.holding(self.other)} there")

    def news(self, change: str) -> Difference:
        words = (
            f"{change}: it holds {self.holding(self.own)}, where the reference has {self.holding(self.other)}"
        )
        return Difference(self.name, words, is_news=True)


def difference(own_column: Column, other_column: Column, takes_blanks: bool) -> Difference | None:
    """How a column differs between the sides. None if it can be searched, or is equally dull on both."""
    sides = _Sides(own_column, other_column)
    own, other = sides.own, sides.other
    now, then = _only_value(own), _only_value(other)
    if now is not None and np.isnan(now):
        return (
            sides.news("has become blank")
            if _is_excess(_others(other, now), len(other), 0, len(own))
            else None
        )
    if then is not None and np.isnan(then):
        is_filled = _others(own, then) >= _MOST * len(own)
        return sides.news("was blank") if is_filled or not takes_blanks else None
    if sides.known is None and covers_another_period(own, other) and _is_clock(own_column, own, other):
        return sides.by_construction()
    is_coded = sides.known is not None or (_has_few_values(own) and _has_few_values(other))
    if then is not None and now is None and sides.known is None and _others(own, then) >= _MOST * len(own):
        return sides.news("was constant")
    if is_coded and _holds_new_names(own, other):
        return sides.by_construction()
    if now is not None:
        is_change = _is_excess(_others(other, now), len(other), 0, len(own))
        return sides.news("has become constant") if is_change else None
    if sides.known is None and _has_moved_altogether(own, other):
        return sides.news("has moved altogether")
    return None
