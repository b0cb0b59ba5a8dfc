"""The tight cluster that a few rows lie in, if there is one. Trees meet too few ordinary rows to outline it."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import scipy

from ranbox_gui import tuning

_RIDGE = _NEGLIGIBLE = 1e-3


def _is_smooth(values: np.ndarray) -> bool:
    some = values[:: len(values) // tuning.RELATION_ROWS + 1]
    return bool(np.unique(some, return_counts=True)[1].max() < tuning.KNOT_TIES * len(some))


def _lowest(values: np.ndarray, bar: float) -> np.ndarray:
    return np.argsort(values, kind="stable")[: min(int((values < bar).sum()), tuning.MOST_CUTS)]


class Knots:
    def __init__(self, columns: Sequence[np.ndarray], scores: np.ndarray, covariance: np.ndarray) -> None:
        """With the columns' normal scores, as (rows, columns), and their covariance."""
        self._smooth = np.flatnonzero([_is_smooth(each) for each in columns])
        self._scores, self._covariance = scores, covariance + _RIDGE * np.eye(len(covariance))
        self._column = lru_cache(tuning.MOST_CUTS)(lambda place: scores[:, place].copy())

    def _log_ratio(self, columns: np.ndarray, centre: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """Of a cluster's density to the bulk's, in these columns."""
        root = np.linalg.cholesky(self._covariance[np.ix_(columns, columns)])
        scores = np.array([self._column(each) for each in columns.tolist()])
        in_bulk = np.linalg.inv(root).astype(np.float32) @ scores
        scores -= centre.astype(np.float32)[:, None]
        scores /= spread.astype(np.float32)[:, None]
        squares = np.einsum("ij,ij->j", in_bulk, in_bulk) - np.einsum("ij,ij->j", scores, scores)
        return np.asarray(squares / 2 + float(np.log(np.diag(root) / spread).sum()))

    def around(self, rows: np.ndarray) -> np.ndarray | None:
        """Each row's chance of being in the cluster, by expectation-maximisation."""
        count, total, own = len(rows), len(self._scores), self._scores[np.ix_(rows, self._smooth)]
        if count < tuning.FEWEST_OF_A_KIND or len(self._smooth) < 2:
            return None
        # It starts in the columns where chance would seldom put the rows so close, and wider than they lie.
        span = np.ptp(scipy.special.ndtr(own), axis=0)
        tight = _lowest(span ** (count - 1) * (count - (count - 1) * span), 1 / len(span))
        centre, spread, size = own.mean(axis=0), 2 * own.std(axis=0), float(count)
        for _ in range(tuning.KNOT_ROUNDS):
            if len(tight) < 2 or size > tuning.LARGEST_CLUSTER_SHARE * total:
                return None
            ratio = self._log_ratio(self._smooth[tight], centre[tight], np.hypot(spread[tight], _RIDGE))
            chances = scipy.special.expit(np.maximum(ratio + math.log(size / total), -60))
            near = np.flatnonzero(chances > _NEGLIGIBLE)
            if (size := float(chances[near].sum())) < 1:
                return None
            own = self._scores[np.ix_(near, self._smooth)]
            centre = chances[near] @ own / size
            spread = np.sqrt(chances[near] @ (own - centre) ** 2 / size)
            tight = _lowest(spread, tuning.KNOT_SPREAD)
        is_found = (chances > 0.5).sum() >= tuning.KNOT_GROWTH * count and chances[rows].mean() > 0.5
        return np.asarray(chances) if is_found else None
