"""Finds the links of a table: the categories, and the blanks, that another column goes with.

A link runs through the table, as when each shop has its usual prices. A few rows that crowd into one value of each
of two columns are a cluster, which a search should find, and so they do not count towards a link.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.categories import category_cells
from ranbox_gui.space.selection import Selection

Factor = tuple[str, bool]
"""A column, and whether it sorts the rows only into blank and filled, and not by their categories."""

_FALSE_LINKS = 0.01
"""The chance of any link or cluster in a table of independent columns."""
_BINS = (24, 8, 3)
"""Numbers are compared in so many equal parts. Fine ones show price lists, and coarse ones show faint shifts."""
_CROWDED, _LARGEST_CLUSTER = 3, 0.05
"""A cluster has this many times the rows expected in its cells, and at most this share of the table."""
_MOST_PARENTS, _MOST_BLANKS = 12, 20
"""The strongest links of a column and the commonest patterns of blanks are kept, which bounds the time."""


def factor_levels(data: Selection) -> dict[Factor, np.ndarray]:
    """Each row's level in every factor. The blanks come first, and then the categories with the most levels."""
    patterns: dict[bytes, tuple[Factor, np.ndarray]] = {}
    for name in data.names:
        if name in data.blanks and 0 < (is_blank := np.isnan(data.columns[name])).sum() < data.size:
            patterns.setdefault(np.packbits(is_blank).tobytes(), ((name, True), is_blank.astype(np.intp)))
    blanks = sorted(patterns.values(), key=lambda each: -each[1].var())[:_MOST_BLANKS]
    coded = sorted(category_cells(data).items(), key=lambda each: -each[1].count)
    return dict(blanks) | {(name, False): cells.of(data.columns[name]) for name, cells in coded}


def cross_table(first: np.ndarray, second: np.ndarray, shape: tuple[int, int] | None = None) -> np.ndarray:
    """How many rows have each pair of levels."""
    rows, columns = shape or (int(first.max()) + 1, int(second.max()) + 1)
    return np.bincount(first * columns + second, minlength=rows * columns).reshape(rows, columns)


def _merged(table: np.ndarray, bins: int) -> np.ndarray:
    return np.asarray(table.reshape(len(table), bins, -1).sum(axis=2))


def _surprise(observed: np.ndarray, expected: np.ndarray) -> tuple[float, float]:
    """Minus the logarithm of the p-value, and the excess of chi-squared, which still ranks where p underflows.

    This is Zelterman's form of Pearson's statistic, which lone rows in a sparse table do not inflate.
    """
    is_possible = expected > 0
    freedom = (int(is_possible.any(axis=0).sum()) - 1) * (int(is_possible.any(axis=1).sum()) - 1)
    if freedom < 1 or not is_possible.any():
        return 0.0, 0.0
    seen, wanted = observed[is_possible], expected[is_possible]
    statistic = max(float((((seen - wanted) ** 2 - seen) / wanted).sum()) + len(seen), 0.0)
    freedom = min(freedom, len(seen))
    return -math.log(max(scipy.special.chdtrc(freedom, statistic), 1e-300)), statistic - 2 * freedom


class _Column:
    """The filled rows of one column, as categories or as bins, to be compared with factors."""

    def __init__(self, values: np.ndarray, levels: np.ndarray | None, bar: float) -> None:
        self._filled, self._bar = np.flatnonzero(~np.isnan(values)), bar
        if levels is None:
            ranks = scipy.stats.rankdata(values[self._filled]) - 0.5
            self._levels, self._bins = (ranks * _BINS[0] / len(ranks)).astype(np.intp), list(_BINS)
        else:
            self._levels, self._bins = levels[self._filled], [int(levels.max()) + 1]

    def _tables(
        self, factor: np.ndarray, given: np.ndarray, rows: np.ndarray | slice
    ) -> tuple[np.ndarray, np.ndarray]:
        """The counts by factor and value, and those expected if only the given factor mattered."""
        count, strata, width = int(factor.max()) + 1, int(given.max()) + 1, self._bins[0]
        factor, given, own = factor[rows], given[rows], self._levels[rows]
        usual = cross_table(given, own, (strata, width))
        shares = usual / np.maximum(usual.sum(axis=1, keepdims=True), 1)
        return cross_table(factor, own, (count, width)), cross_table(factor, given, (count, strata)) @ shares

    def _crowded(self, observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """The cells that hold several times their rows, beyond chance."""
        found = np.zeros(observed.shape, bool)
        for bins in self._bins:
            seen, wanted = _merged(observed, bins), _merged(expected, bins)
            is_beyond = scipy.special.kl_div(seen, wanted) > math.log(seen.size / _FALSE_LINKS)
            found |= np.repeat(is_beyond & (seen > _CROWDED * wanted), self._bins[0] // bins, axis=1)
        return found

    def _strength(self, observed: np.ndarray, expected: np.ndarray) -> float | None:
        tests = [_surprise(_merged(observed, bins), _merged(expected, bins)) for bins in self._bins]
        return max((excess for surprise, excess in tests if surprise > self._bar), default=None)

    def link(self, factor: np.ndarray, given: np.ndarray, is_blanks: bool) -> float | None:
        """The strength of its link with a factor, within the levels of another. None if there is no link."""
        factor, given = factor[self._filled], given[self._filled]
        observed, expected = self._tables(factor, given, slice(None))
        if (strength := self._strength(observed, expected)) is None:
            return None
        crowd = observed * (is_crowded := self._crowded(observed, expected))
        # A column that is blank, or filled, mainly for one kind of row says how the table was made.
        is_by_design = is_blanks and (2 * crowd.sum(axis=1) > observed.sum(axis=1)).any()
        if is_by_design or not 0 < crowd.sum() <= _LARGEST_CLUSTER * len(factor):
            return strength
        return self._strength(*self._tables(factor, given, ~is_crowded[factor, self._levels]))

    def parents(self, factors: dict[Factor, np.ndarray], given: np.ndarray) -> list[Factor]:
        found = {each: self.link(levels, given, each[1]) for each, levels in factors.items()}
        strengths = {each: strength for each, strength in found.items() if strength is not None}
        return sorted(strengths, key=lambda each: -strengths[each])


def find_links(
    data: Selection, levels: dict[Factor, np.ndarray], monitor: Monitor
) -> dict[str, Sequence[Factor]]:
    """For each linked column, the factor that says most about it, and then those that add to that.

    A category has only earlier factors for parents, so the columns can be simulated in turn.
    """
    links: dict[str, Sequence[Factor]] = {}
    order, bar = list(levels), math.log(max(len(levels), 1) * len(data.names) / _FALSE_LINKS)
    for name, values in data.columns.items():
        monitor.checkpoint("Looking for links with categories")
        earlier = order[: order.index((name, False))] if name in data.categories else order
        factors = {each: levels[each] for each in earlier if each[0] != name}
        if not factors or np.isnan(values).all():
            continue
        column = _Column(values, levels.get((name, False)), bar)
        if found := column.parents(factors, np.zeros(data.size, np.intp)):
            strongest = factors.pop(found[0])
            links[name] = [found[0], *column.parents(factors, strongest)][:_MOST_PARENTS]
    return links
