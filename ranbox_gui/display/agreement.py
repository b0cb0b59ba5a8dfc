"""Bin by bin, how well a table agrees with its reference, given the errors of both."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ranbox_gui.space.accounts import AccountTotals, design_effect
from ranbox_gui.space.selection import Selection

Binned = tuple[np.ndarray, np.ndarray]
"""The places of some rows, and the bin of each. A row whose bin is negative is not counted."""


@dataclass(frozen=True, eq=False)
class BinSums:
    total: np.ndarray
    error: np.ndarray
    unit: np.ndarray
    """The weight of one effective row: the bin is as uncertain as `total / unit` equal, independent rows."""


class Side:
    """The rows of a table or of its reference. The weights of both sides are in the same units."""

    def __init__(self, rows: Selection) -> None:
        self.rows = rows
        self.weights = np.ones(rows.size) if rows.weights is None else rows.weights
        # Weights are squared in units of the largest, so that they stay finite.
        self._largest = float(np.abs(self.weights).max()) or 1.0
        self._scaled = self.weights / self._largest
        self._usual = float(self._scaled @ self._scaled / self._scaled.sum())

    @cached_property
    def account_totals(self) -> AccountTotals:
        return AccountTotals(self.rows)

    def sums(self, binned: Binned, effects: np.ndarray) -> BinSums:
        """A usual row is mixed into the unit, for the bins that have few rows or none."""
        places, bins = binned
        weights, bins = self._scaled[places[bins >= 0]], bins[bins >= 0]
        total, squares = (np.bincount(bins, each, len(effects)) for each in (weights, weights**2))
        unit = effects * (squares + self._usual**2) / (np.maximum(total, 0) + self._usual)
        return BinSums(
            total * self._largest, np.sqrt(effects * squares) * self._largest, unit * self._largest
        )


def li_ma(n_on: np.ndarray, n_off: np.ndarray, tau: np.ndarray) -> np.ndarray:
    """Li and Ma's significance of `n_on` rows where `tau * n_off` are expected. It is negative for a deficit."""
    total, half_square = n_on + n_off, np.zeros(len(n_on))
    for count, share in ((n_on, tau / (1 + tau)), (n_off, 1 / (1 + tau))):
        filled = count > 0
        half_square[filled] += count[filled] * np.log(count[filled] / (share * total)[filled])
    return np.asarray(np.sign(n_on - tau * n_off) * np.sqrt(2 * np.maximum(half_square, 0)))


@dataclass(frozen=True, eq=False)
class Agreement:
    found: BinSums
    expected: BinSums
    mismatch: float
    """The share by which the reference may be off, however many rows it has."""

    @property
    def is_filled(self) -> np.ndarray:
        return np.asarray((self.found.error > 0) | (self.expected.error > 0))

    def error(self, with_mismatch: bool = True) -> np.ndarray:
        """The standard error of what is expected."""
        share = self.mismatch if with_mismatch else 0.0
        return np.asarray(np.hypot(self.expected.error, share * self.expected.total))

    def relative(self, values: np.ndarray) -> np.ndarray:
        """The values over what is expected, or NaN where that is not above zero."""
        expected = self.expected.total
        return np.asarray(np.divide(values, expected, out=np.full(len(values), np.nan), where=expected > 0))

    def ratios(self) -> np.ndarray:
        """What is found over what is expected. That is infinite where only the table has rows."""
        is_new = (self.found.total > 0) & (self.expected.error == 0)
        return np.where(is_new, np.inf, self.relative(self.found.total))

    def pulls(self, with_mismatch: bool = True) -> np.ndarray:
        """The differences in standard deviations, as a box is scored. They are NaN where both sides are empty."""
        n_on, n_off = (np.maximum(side.total, 0) / side.unit for side in (self.found, self.expected))
        # However many rows a reference has in a bin, its mismatch makes them worth no more than 1 / share**2.
        discount = 1 + (self.mismatch if with_mismatch else 0.0) ** 2 * n_off
        tau = self.expected.unit / self.found.unit
        return np.where(self.is_filled, li_ma(n_on, n_off / discount, tau * discount), np.nan)


def _by_bin(binned: Binned, count: int) -> list[np.ndarray]:
    places, bins = binned
    order = np.argsort(bins, kind="stable")
    return np.split(places[order], bins[order].searchsorted(np.arange(count)))[1:]


def agreement(
    own: Side, found: Binned, other: Side, expected: Binned, count: int, mismatch: float
) -> Agreement:
    """Compares two sides in `count` bins. Rows that share an account count for less, as they do in a box."""
    effects = np.ones(count)
    if own.rows.accounts is not None or other.rows.accounts is not None:
        for place, (first, second) in enumerate(
            zip(_by_bin(found, count), _by_bin(expected, count), strict=True)
        ):
            effects[place] = design_effect((own.account_totals, first), (other.account_totals, second))
    return Agreement(own.sums(found, effects), other.sums(expected, effects), mismatch)
