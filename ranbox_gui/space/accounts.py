"""How much less a box's rows prove when several of them belong to one account.

Rows of one card or customer resemble one another, so a count of them varies more than a count of independent rows.
The ratio of the two variances is the design effect of survey statistics. Dividing a log-likelihood ratio by it
is Rao and Scott's correction: ten rows that always come together then count as one.
"""

import numpy as np

from ranbox_gui.space.selection import Selection


class AccountTotals:
    """One table's rows by account, with weights that add up to one."""

    def __init__(self, rows: Selection) -> None:
        weights = np.ones(rows.size) if rows.weights is None else np.abs(rows.weights)
        weights = weights / (weights.max() or 1.0)
        self._weights = weights / (weights.sum() or 1.0)
        accounts = np.arange(rows.size) if rows.accounts is None else rows.accounts
        self._accounts = np.unique(accounts, return_inverse=True)[1]
        self._totals = np.bincount(self._accounts, self._weights)
        self._squares = float(self._totals @ self._totals), float(self._weights @ self._weights)

    def variances(self, places: np.ndarray) -> tuple[float, float]:
        """The variance of these rows' share if whole accounts were sampled, and if single rows were."""
        weights = self._weights[places]
        share = float(weights.sum())
        touched, which = np.unique(self._accounts[places], return_inverse=True)
        inside = np.bincount(which, weights, len(touched))
        by_account = (
            inside @ inside - 2 * share * inside @ self._totals[touched] + share**2 * self._squares[0]
        )
        by_row = (1 - 2 * share) * weights @ weights + share**2 * self._squares[1]
        return float(by_account), float(by_row)


def design_effect(*sides: tuple[AccountTotals, np.ndarray]) -> float:
    """The design effect on a box's share of one table, or on the difference of its shares of two. It is at least 1."""
    by_account, by_row = np.sum([totals.variances(places) for totals, places in sides], axis=0)
    return max(float(by_account / by_row), 1.0) if by_row > 1e-18 else 1.0


def shuffled_by_account(accounts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The places of all the rows, with the accounts in a random order and each one's rows together."""
    distinct, which = np.unique(accounts, return_inverse=True)
    return np.argsort(rng.permutation(len(distinct))[which], kind="stable")
