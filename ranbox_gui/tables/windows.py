"""Totals over the rows of a group, and over those of its rows that came earlier.

Earlier means at a strictly earlier time. Rows with the same time do not see one another, so no value depends on the
order of the file. A row without a group or a time gets NaN, and counts for no other row.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def group_numbers(keys: Sequence[pa.ChunkedArray]) -> np.ndarray:
    """A number that rows share if they are equal in every key, or -1 where a key is blank."""
    numbers = np.zeros(len(keys[0]), np.int64)
    for place, key in enumerate(keys):
        distinct = pc.unique(key)
        codes = pc.index_in(key, distinct).to_numpy()
        is_blank = (numbers < 0) | pc.is_null(key, nan_is_null=True).to_numpy()
        numbers = numbers * len(distinct) + codes
        if place:
            numbers = np.unique(numbers, return_inverse=True)[1]
        numbers[is_blank] = -1
    return numbers


def group_totals(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row, the sum of the values in its whole group."""
    return np.where(groups < 0, np.nan, np.bincount(groups + 1, values)[groups + 1])


def _starts_of_runs(values: np.ndarray) -> np.ndarray:
    """For each place, the first place of its run of equal values."""
    is_first = np.diff(values, prepend=-1) != 0
    return np.maximum.accumulate(np.where(is_first, np.arange(len(values)), 0))


class Timeline:
    """The rows in the order of their group and their time. A `span` reaches back so far, with its far end included."""

    def __init__(self, groups: np.ndarray, times: np.ndarray) -> None:
        self._size = len(groups)
        rows = np.flatnonzero((groups >= 0) & np.isfinite(times))
        self._moments, ranks = np.unique(times[rows], return_inverse=True)
        keys = groups[rows] * len(self._moments) + ranks
        order = np.argsort(keys)
        self._rows, self._keys, self._ranks = rows[order], keys[order], ranks[order]
        # A row's earlier rows are those from `_first` up to `_end`, which is left out.
        self._first, self._end = _starts_of_runs(groups[self._rows]), _starts_of_runs(self._keys)

    def _by_row(self, values: np.ndarray) -> np.ndarray:
        placed = np.full(self._size, np.nan)
        placed[self._rows] = values
        return placed

    def _start(self, span: float | None) -> np.ndarray:
        if span is None:
            return self._first
        earliest = np.searchsorted(self._moments, self._moments - span)
        return np.searchsorted(self._keys, self._keys - self._ranks + earliest[self._ranks])

    def count(self, span: float | None = None) -> np.ndarray:
        return self._by_row(self._end - self._start(span))

    def total(self, values: np.ndarray, span: float | None = None) -> np.ndarray:
        """The sum of the earlier rows' values."""
        # Each group is summed apart, in doubling steps, so that a huge value in one costs the next no digits.
        running, depth, step = values[self._rows].astype(float), np.arange(len(self._rows)) - self._first, 1
        while step <= depth.max(initial=0):
            running[step:] += np.where(depth[step:] >= step, running[:-step], 0.0)
            step *= 2
        upper, lower = (
            np.where(end > self._first, running[end - 1], 0.0) for end in (self._end, self._start(span))
        )
        return self._by_row(upper - lower)

    def since_last(self) -> np.ndarray:
        times = self._moments[self._ranks]
        return self._by_row(np.where(self._end > self._first, times - times[self._end - 1], np.nan))

    def distinct(self, codes: np.ndarray) -> np.ndarray:
        """How many different codes the earlier rows have. A code of -1 is a blank, and does not count."""
        pairs = self._first * (codes.max(initial=0) + 2) + codes[self._rows] + 1
        is_new = np.zeros(self._size, bool)
        is_new[self._rows[np.unique(pairs, return_index=True)[1]]] = True
        return self.total(is_new & (codes >= 0))
