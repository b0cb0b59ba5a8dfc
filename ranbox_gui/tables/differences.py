"""Finds the columns that tell a table from its reference all by themselves.

A search would spend every box on such a column. Some are so by construction: a date, a run number, a counter or a
new identifier. The others are news about the whole table, such as a feed that has gone blank.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ranbox_gui.phrases import counted, listed, shortened
from ranbox_gui.tables.names import names_a_date, names_the_calendar
from ranbox_gui.tables.table import Column, Kind, spelled, to_date
from ranbox_gui.tuning import FEW_CATEGORIES

_SAMPLE_ROWS = 20_000
_BEYOND_CHANCE = 1e-5
"""A p-value that noise does not reach in a table of hundreds of columns."""
_NEARLY_ALL, _MOST = 0.99, 0.9
"""Shares of the rows. Stray rows must not keep a column in the search, where it would hide everything else."""


@dataclass(frozen=True)
class Difference:
    column: str
    words: str
    """What the column holds on the two sides. For news, it follows the column's name to make a sentence."""
    is_news: bool = False


def _sample(values: np.ndarray) -> np.ndarray:
    """In the order of the file."""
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
        end = np.quantile(second, _NEARLY_ALL, method="higher")
        if _is_excess(int((first > end).sum()), len(first), int((second > end).sum()), len(second)):
            return True
    return False


def _counts_up(values: np.ndarray, name: str) -> bool:
    """Whether it rises or falls through the file as a counter or a clock does. A sorted measurement does not."""
    steps = np.diff(values[np.isfinite(values)][:_SAMPLE_ROWS] / 2)
    steps = steps[steps != 0]
    if len(steps) < 2 or max(np.mean(steps > 0), np.mean(steps < 0)) < _NEARLY_ALL:
        return False
    return names_a_date(name) or bool(np.mean(np.isclose(steps, np.median(steps), atol=0)) > _NEARLY_ALL)


def _lie_apart(own: np.ndarray, other: np.ndarray) -> bool:
    own, other = (np.sort(_sample(each[~np.isnan(each)])) for each in (own, other))
    if not len(own) or not len(other):
        return False
    lead = [np.searchsorted(own, own, side) / len(own) - np.searchsorted(other, own, side) / len(other)
            for side in ("left", "right")]  # fmt: skip
    return bool(np.abs(lead).max() >= _NEARLY_ALL)


def _holds_new_names(own: np.ndarray, other: np.ndarray) -> bool:
    """Nearly all its categories are new, or most are and they are too many to be one piece of news."""
    own = _sample(own)
    new = own[~np.isnan(own) & ~np.isin(own, other)]
    return len(new) >= (0.5 if len(np.unique(new)) > FEW_CATEGORIES else _NEARLY_ALL) * len(own)


def _has_few_values(values: np.ndarray) -> bool:
    """Few enough to be the numbers of runs or batches, and each in several rows."""
    sample = _sample(values)
    return len(np.unique(sample)) <= min(FEW_CATEGORIES, len(sample) / 5)


def _only_value(values: np.ndarray) -> float | None:
    """NaN if all are blank."""
    return (
        float(values[0]) if np.array_equal(values, np.full(len(values), values[0]), equal_nan=True) else None
    )


def _others(values: np.ndarray, value: float) -> int:
    return int(np.count_nonzero(~np.isnan(values) if np.isnan(value) else values != value))


class _Sides:
    def __init__(self, own: Column, other: Column) -> None:
        self.column, self.known = own, None
        if own.is_category or other.kind is Kind.TEXT:
            self.known = list(dict.fromkeys(map(spelled, [*own.categories(), *other.categories()])))
        self.own, self.other = (
            c.numbers() if self.known is None else c.codes(self.known) for c in (own, other)
        )

    def _word(self, value: float) -> str:
        if self.known is not None:
            return repr(shortened(self.known[int(value)], 30))
        if self.column.kind is Kind.BOOLEAN:
            return "yes" if value else "no"
        return (
            f"{to_date(value):%Y-%m-%d}" if self.column.kind is Kind.DATE else spelled(float(f"{value:.10g}"))
        )

    def holding(self, values: np.ndarray) -> str:
        distinct = np.unique(values[~np.isnan(values)])
        if len(distinct) < 3:
            return listed(map(self._word, distinct)) or "blanks"
        if self.known is not None:
            return counted(len(distinct), "value")
        return " to ".join(dict.fromkeys(map(self._word, distinct[[0, -1]])))

    def by_construction(self) -> Difference:
        return Difference(
            self.column.name, f"{self.holding(self.own)} here, {self.holding(self.other)} there"
        )

    def news(self, change: str) -> Difference:
        words = (
            f"{change}: it holds {self.holding(self.own)}, where the reference has {self.holding(self.other)}"
        )
        return Difference(self.column.name, words, is_news=True)


def difference(own_column: Column, other_column: Column, takes_blanks: bool) -> Difference | None:
    """None for a column that can be searched, or that is equally dull on both sides."""
    sides, name = _Sides(own_column, other_column), own_column.name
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
    is_clock = own_column.kind is Kind.DATE or names_the_calendar(name)
    if sides.known is None:
        is_clock = is_clock or (_counts_up(own, name) and _counts_up(other, name))
        if is_clock and covers_another_period(own, other):
            return sides.by_construction()
    is_coded = sides.known is not None or (_has_few_values(own) and _has_few_values(other))
    if then is not None and now is None and sides.known is None and _others(own, then) >= _MOST * len(own):
        return sides.news("was constant")
    if is_coded and _holds_new_names(own, other):
        return sides.by_construction()
    if now is not None:
        is_change = _is_excess(_others(other, now), len(other), 0, len(own))
        return sides.news("has become constant") if is_change else None
    if sides.known is None and _lie_apart(own, other):
        return sides.by_construction() if names_a_date(name) else sides.news("has moved altogether")
    return None
