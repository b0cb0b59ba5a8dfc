"""How far a reference is off, where nothing is new.

No reference is exact: a simulation has a little too much of one process, and last month had other customers. This
compares the two sides in large bins, of each column and of pairs of columns. What is left of the variance of their
ratio after chance is the mismatch, by DerSimonian and Laird's estimate for random effects.

Large bins say little about a steep tail, where a scale that is a few per cent off can double the rows. So in a column
that is off, a cut is also moved by the fitted scale and offset, as physicists vary an energy scale.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.accounts import AccountTotals, design_effect
from ranbox_gui.space.selection import Selection, pool_of
from ranbox_gui.streams import stream

MISMATCH = "mismatch"
WORST_CASE = 2.0
"""A search finds where the reference is furthest off, and that is about this many times its typical error."""
MOST_IN_TAILS = 3.0
"""A scale that is a little off explains no more than this factor. A greater one is news."""
_CLEAR_CHI_SQUARED = 20.0
_BINS, _PAIR_BINS, _MOST_PAIRS = 8, 3, 40


class _Scale:
    """The straight line that takes one column's deciles in the table to those in the reference."""

    def __init__(self, own: np.ndarray, other: np.ndarray, values: np.ndarray, weights: np.ndarray) -> None:
        self._slope = float(np.ptp(other) / np.ptp(own))
        self._offset = float(np.mean(other - self._slope * own))
        self._values, self._passed = values, np.r_[0, np.cumsum(weights)] / np.abs(weights).mean()

    def _rows(self, edges: np.ndarray) -> float:
        """The reference's rows between two edges. A few are added, so that an empty tail gives no wild ratio."""
        start, end = self._passed[np.searchsorted(self._values, edges)]
        return max(float(end - start), 0.0) + 3

    def in_reference(self, values: np.ndarray) -> np.ndarray:
        """Values of the table, on the reference's scale."""
        return np.asarray(self._slope * values + self._offset)

    def ratio(self, cut: Cut) -> float:
        """How many times more of the reference would pass a cut, if its scale were the table's."""
        low, high = cut.numbers
        edges = np.array([-np.inf if low is None else low, np.inf if high is None else high])
        return self._rows(self.in_reference(edges)) / self._rows(edges) if cut.edges else 1.0


def _in_order(rows: Selection, name: str) -> tuple[np.ndarray, np.ndarray]:
    """A column's finite values in ascending order, with their weights."""
    is_finite = np.isfinite(values := rows.columns[name])
    if rows.weights is None:
        return np.sort(values[is_finite]), np.ones(is_finite.sum())
    order = np.argsort(values, kind="stable")
    order = order[is_finite[order]]
    weights = rows.weights[order] / np.abs(rows.weights).max()
    return values[order], weights


def deciles(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Those of some ascending values, whose weights may be negative."""
    rising = np.maximum.accumulate(np.cumsum(weights))
    return np.asarray(
        values[np.minimum(np.searchsorted(rising, np.arange(1, 10) / 10 * rising[-1]), len(values) - 1)]
    )


def _scale(data: Selection, reference: Selection, name: str) -> _Scale | None:
    """A column of categories, or one with heaps of equal values, has no scale to be off."""
    sides = [_in_order(rows, name) for rows in (data, reference)]
    if name in data.categories or name in data.dates or not all(np.any(weights) for _, weights in sides):
        return None
    own, other = (deciles(*side) for side in sides)
    return _Scale(own, other, *sides[1]) if np.diff(own).all() and np.diff(other).all() else None


@dataclass(frozen=True)
class Mismatch:
    """The shares by which an expectation may be off."""

    overall: float = 0.0
    by_column: Mapping[str, float] = field(default_factory=dict)
    scales: Mapping[str, _Scale] = field(default_factory=dict)

    def of(self, cuts: Sequence[Cut]) -> float:
        """A box is as uncertain as the worst of the columns that it cuts on."""
        return max([self.overall, *(self.by_column.get(cut.column, 0.0) for cut in cuts)])

    def in_tails(self, cuts: Sequence[Cut]) -> float:
        """The factor by which wrong scales put more rows in a box than its uncertainty allows for. It is at least 1."""
        ratio = math.prod(self.scales[cut.column].ratio(cut) for cut in cuts if cut.column in self.scales)
        return min(max(ratio / (1 + self.of(cuts)), 1.0), MOST_IN_TAILS)

    def aligned(self, data: Selection) -> Selection:
        """The table's rows on the reference's scales."""
        moved = {name: scale.in_reference(data.columns[name]) for name, scale in self.scales.items()}
        return replace(data, columns={**data.columns, **moved})

    @property
    def largest(self) -> float:
        return max([self.overall, *self.by_column.values()])


def _bins(values: np.ndarray, is_category: bool, count: int) -> np.ndarray:
    """About `count` bins with equal numbers of rows, and one more for blanks or for the rarer categories."""
    if is_category:
        codes = np.nan_to_num(values + 1).astype(np.intp)
        places = np.argsort(np.argsort(-np.bincount(codes), kind="stable"))
        return np.asarray(np.minimum(places, count)[codes].astype(np.uint8))
    some = values[:: len(values) // 10_000 + 1]
    some = np.sort(some[~np.isnan(some)])
    edges = some[np.arange(1, count) * len(some) // count] if len(some) else some
    bins = np.isnan(values) * np.uint8(count)
    for edge in edges:
        bins += values > edge
    return np.asarray(bins)


class _Comparison:
    """The rows of both sides in one list, with the reference's weights scaled to the table's."""

    def __init__(self, data: Selection, reference: Selection, is_absolute: bool) -> None:
        own, other = (
            np.ones(each.size) if each.weights is None else each.weights for each in (data, reference)
        )
        unit = np.abs(own).max()
        own, other = own / unit, other / (unit if is_absolute else np.abs(other).max())
        self._weights = own, other if is_absolute else other * (own.sum() / other.sum())
        self._are_even = data.weights is None, reference.weights is None
        has_accounts = data.accounts is not None or reference.accounts is not None
        self._accounts = [AccountTotals(each) for each in (data, reference)] if has_accounts else []

    def _sums(self, side: int, bins: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """One side's weight in each bin, and the variance of that."""
        weights = self._weights[side]
        if self._are_even[side]:
            rows = np.bincount(bins, minlength=count)
            return rows * weights[0], rows * weights[0] ** 2
        return np.bincount(bins, weights, count), np.bincount(bins, weights**2, count)

    def moments(self, bins: np.ndarray, left_out: int = 1) -> np.ndarray:
        """Over the bins: chi-squared beyond its expectation, and the sum of one over each bin's variance."""
        sides, count = np.split(bins, [len(self._weights[0])]), int(bins.max()) + 1
        (found, own_variance), (expected, other_variance) = (self._sums(n, sides[n], count) for n in (0, 1))
        variance = own_variance + other_variance
        if self._accounts:
            fullest = (np.flatnonzero(side == found.argmax()) for side in sides)
            variance = variance * design_effect(*zip(self._accounts, fullest, strict=True))
        level = (found + expected) / 2
        is_large = (level > 0) & (level**2 > 4 * variance)
        chi_squared = (found - expected)[is_large] ** 2 / variance[is_large]
        # The worst bin is left out, since it may be the very thing that is sought.
        kept = np.argsort(-chi_squared)[left_out:]
        return np.array(
            [(chi_squared[kept] - 1).sum(), (level[is_large] ** 2 / variance[is_large])[kept].sum()]
        )


def _allowance(moments: np.ndarray) -> float:
    excess, precision = moments
    return WORST_CASE * math.sqrt(excess / precision) if excess > 0 else 0.0


def measure_mismatch(data: Selection, reference: Selection, is_absolute: bool, monitor: Monitor) -> Mismatch:
    """It does not depend on a search's seed."""
    comparison, by_column, scales, coarse = _Comparison(data, reference, is_absolute), {}, {}, []
    for name, values in data.columns.items():
        monitor.checkpoint("Comparing with the reference")
        both, is_category = np.r_[values, reference.columns[name]], name in data.categories
        by_column[name] = _allowance(comparison.moments(_bins(both, is_category, _BINS)))
        coarse.append(_bins(both, is_category, _PAIR_BINS))
        before = by_column[name] and comparison.moments(_bins(both, is_category, 2 * _BINS), left_out=0)[0]
        if before > _CLEAR_CHI_SQUARED and (scale := _scale(data, reference, name)):
            # A new or a lost group moves the deciles too, but no change of scale explains it.
            aligned = np.r_[scale.in_reference(values), reference.columns[name]]
            if before > 4 * comparison.moments(_bins(aligned, False, 2 * _BINS), left_out=0)[0]:
                scales[name] = scale
    columns = stream(0, "mismatch").permutation(len(coarse)).tolist()
    # Neighbours in a random order come first, so that even the first few pairs cover many columns.
    pairs = sorted(
        combinations(range(min(len(columns), _MOST_PAIRS + 1)), 2), key=lambda pair: pair[1] - pair[0]
    )
    moments = np.zeros(2)
    for first, second in pairs[:_MOST_PAIRS]:
        monitor.checkpoint("Comparing with the reference")
        moments += comparison.moments(coarse[columns[first]] * (_PAIR_BINS + 1) + coarse[columns[second]])
    return Mismatch(_allowance(moments), by_column, scales)


def mismatch_for(
    data: Selection, reference: Selection, stated: float | None, is_absolute: bool, monitor: Monitor
) -> Mismatch:
    """A pseudo-experiment has the allowance of the real tables, whose mismatch it keeps."""
    if stated is not None:
        return Mismatch(stated)
    if (pool := pool_of(data, reference)) is None:
        return measure_mismatch(data, reference, is_absolute, monitor)
    given: Mismatch = pool.given[MISMATCH]
    return given
