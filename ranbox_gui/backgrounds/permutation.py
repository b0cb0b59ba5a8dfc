"""Deals the rows of a table and of its reference between the two sides anew, as if they had one source."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ranbox_gui.backgrounds.mismatch import MISMATCH, Mismatch
from ranbox_gui.space.accounts import shuffled_by_account
from ranbox_gui.space.features import normal_scores, numeric_columns
from ranbox_gui.space.pool import Pool
from ranbox_gui.space.selection import Selection

_MOST_FITTED, _ALIKE_ROWS = 20_000, 20
"""Weights are borrowed among at least so many like rows, enough to show how they vary there, from a sample."""
_LEAST_WEIGHT = 1e-12


def _borrowed_weights(points: np.ndarray, own: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """For all the pooled rows: the size of weight that each has, or would have, on the side with the `own` rows.

    The logarithm of a weight is a linear trend, which follows it into the tails, and a remainder. A row of the other
    side borrows the remainder of a like row, as a regression tree groups them. A heavy row stands for more rows, and
    so is the likelier to lend.
    """
    if weights is None:
        return np.ones(len(points))
    from sklearn.linear_model import Lasso
    from sklearn.tree import DecisionTreeRegressor

    sizes, rng = np.maximum(np.abs(weights) / np.abs(weights).max(), _LEAST_WEIGHT), np.random.default_rng(0)
    some = rng.permutation(len(own))[:_MOST_FITTED]
    logs, fitted = np.log(sizes[some]), own[some]
    # A slope or a split that chance explains would gather the heavy rows, and make the weights seem less noisy.
    by_chance = 3 * np.log(len(some)) * (logs.var() + _LEAST_WEIGHT) / len(some)
    trend = Lasso(np.sqrt(by_chance) / 2, tol=0.01).fit(points[fitted], logs).predict(points)
    tree = DecisionTreeRegressor(
        min_samples_leaf=_ALIKE_ROWS, min_impurity_decrease=by_chance, random_state=0
    )
    leaves = tree.fit(points[fitted], logs - trend[fitted]).apply(points)
    lenders = some[np.argsort(leaves[fitted], kind="stable")]
    remainders = sizes[lenders] / np.exp(trend[own[lenders]])
    below = np.r_[0, np.cumsum(remainders)]
    start, end = (np.searchsorted(leaves[own[lenders]], leaves, side) for side in ("left", "right"))
    picks = np.searchsorted(below, rng.uniform(below[start], below[end]), "right") - 1
    borrowed = np.exp(trend) * remainders[np.clip(picks, start, end - 1)]
    borrowed[own] = sizes
    return np.asarray(borrowed)


def _broad_log_ratio(points: np.ndarray, sides: tuple[Selection, Selection]) -> np.ndarray:
    """At each pooled row, the logarithm of the table's density over the reference's, seen only in large regions."""
    from sklearn.ensemble import HistGradientBoostingClassifier

    weights = [
        np.ones(each.size) if each.weights is None else each.weights / np.abs(each.weights).max()
        for each in sides
    ]
    weight = np.concatenate([np.abs(each) / np.abs(each).sum() for each in weights]) * len(points)
    some = np.random.default_rng(0).permutation(len(points))[:_MOST_FITTED]
    trees = HistGradientBoostingClassifier(
        max_iter=40,
        max_depth=3,
        max_bins=32,
        min_samples_leaf=max(len(some) // 20, _ALIKE_ROWS),
        early_stopping=False,
    )
    # Idle OpenMP threads spin, which on a busy machine takes far longer than the work.
    with threadpool_limits(1):
        return np.asarray(
            trees.fit(points[some], some < sides[0].size, weight[some]).decision_function(points)
        )


def _total(rows: Selection) -> tuple[float, float]:
    """The logarithm of the sum of the weights, and its variance."""
    weights = np.ones(rows.size) if rows.weights is None else rows.weights
    unit = np.abs(weights).max()
    total = max(float((weights / unit).sum()), _LEAST_WEIGHT)
    return float(np.log(total) + np.log(unit)), float(((weights / unit) ** 2).sum()) / total**2


class Permutation:
    """Whatever an account has on one side moves as a whole. It pickles, for a cluster.

    With weights, a side has few rows where they are heavy. Each row is therefore given the weight that it would have
    on either side, and goes to a side with odds inverse to that weight. Each side is then as sparse and as uncertain
    as it really is, region by region, and yet the two do not differ. The signs of the weights go to random rows.

    A reference that was measured to be off by some share stays off in the same broad way. The odds of each row are
    tilted by the ratio of the two sides in a large region around it, up to twice that share. A small group has no
    part in that ratio, and so is dealt out evenly.
    """

    def __init__(
        self, data: Selection, reference: Selection, measured: Mismatch, is_absolute: bool = False
    ) -> None:
        mismatch = measured.largest
        self._pooled, self._rows = data.followed_by(reference), data.size
        self._blocks = np.arange(self._pooled.size)
        if data.accounts is not None and reference.accounts is not None:
            self._pooled = replace(self._pooled, accounts=np.r_[data.accounts, reference.accounts])
            self._blocks = np.unique(
                np.r_[2 * data.accounts, 2 * reference.accounts + 1], return_inverse=True
            )[1]
        # Dealing leaves no wrong scale to allow for.
        pool = Pool(
            self._pooled, reference.size / self._pooled.size, {MISMATCH: replace(measured, scales={})}
        )
        self._pooled = replace(self._pooled, pool=pool)
        self._real = data.weights, reference.weights
        self._weights: list[np.ndarray] = []
        """The weight that each block of rows would have on the table's side, and on the reference's."""
        self._log_odds: np.ndarray | None = None
        """For each block, the logarithm of its odds of going to the table, unless all have the same."""
        self._log_total_ratio: float | None = None
        if is_absolute:
            self._log_total_ratio = float(
                np.clip(_total(data)[0] - _total(reference)[0], -mismatch, mismatch)
            )
        is_weighted = data.weights is not None or reference.weights is not None
        if not is_weighted and not mismatch:
            return
        points = np.column_stack([normal_scores(each) for each in numeric_columns(self._pooled)])
        self._log_odds = np.zeros(self._blocks.max() + 1)
        if is_weighted:
            rows = np.split(np.arange(len(points)), [data.size])
            self._weights = [
                self._by_block(_borrowed_weights(points, *each))
                for each in zip(rows, self._real, strict=True)
            ]
            self._log_odds += np.log(self._weights[1] / self._weights[0])
        if mismatch:
            self._log_odds += self._by_block(
                np.clip(_broad_log_ratio(points, (data, reference)), -2 * mismatch, 2 * mismatch)
            )

    def _by_block(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(np.bincount(self._blocks, values) / np.bincount(self._blocks))

    def _order(self, rng: np.random.Generator) -> np.ndarray:
        """A random order of the pooled rows. The first ones become the table."""
        if self._log_odds is None:
            is_plain = self._pooled.accounts is None
            return rng.permutation(self._pooled.size) if is_plain else shuffled_by_account(self._blocks, rng)
        keys = rng.logistic(size=len(self._log_odds)) - self._log_odds
        return np.argsort(keys[self._blocks], kind="stable")

    def _side(self, side: int, places: np.ndarray, rng: np.random.Generator) -> Selection:
        rows, real = self._pooled.take(places), self._real[side]
        if real is None:
            return rows
        signs = np.where(rng.choice(real, len(places)) < 0, -1, 1)
        return replace(rows, weights=signs * self._weights[side][self._blocks[places]])

    def __call__(self, rng: np.random.Generator) -> tuple[Selection, Selection]:
        order = self._order(rng)
        ends = np.flatnonzero(np.diff(self._blocks[order])) + 1
        end = ends[np.abs(ends - self._rows).argmin()]
        data, reference = self._side(0, order[:end], rng), self._side(1, order[end:], rng)
        if self._log_total_ratio is None:
            return data, reference
        # Where the reference predicts the number of rows too, the two totals differ by chance and by the mismatch.
        (own, own_variance), (other, other_variance) = _total(data), _total(reference)
        wanted = rng.normal(self._log_total_ratio, np.sqrt(own_variance + other_variance))
        weights = np.ones(reference.size) if reference.weights is None else reference.weights
        return data, replace(reference, weights=weights * np.exp(own - other - wanted))
