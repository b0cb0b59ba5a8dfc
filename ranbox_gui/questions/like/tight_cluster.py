"""The tight cluster that a few rows lie in, if there is one. Trees meet too few ordinary rows to outline it."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import scipy

from ranbox_gui.findings.fold import FEWEST_IN_FINDING, LARGEST_CLUSTER_SHARE
from ranbox_gui.methods.kernel_settings import MOST_CUTS

TIGHT_SPREAD = 0.5
"""A cluster is fitted in the columns where it has less than this share of the bulk's spread."""
LARGEST_HEAP = 0.2
"""Known rows in a larger heap of ties would seem tight, and the whole heap would pass for their cluster."""
LEAST_GROWTH = 3
"""Any few rows fit a cluster of their own, so it must hold this many times more."""
_ROUNDS, _SAMPLED_ROWS = 12, 4096
_RIDGE = _NEGLIGIBLE = 1e-3


def _is_smooth(values: np.ndarray) -> bool:
    some = values[:: len(values) // _SAMPLED_ROWS + 1]
    return bool(np.unique(some, return_counts=True)[1].max() < LARGEST_HEAP * len(some))


def _lowest(values: np.ndarray, bar: float) -> np.ndarray:
    return np.argsort(values, kind="stable")[: min(int((values < bar).sum()), MOST_CUTS)]


class TightClusters:
    def __init__(self, columns: Sequence[np.ndarray], scores: np.ndarray, covariance: np.ndarray) -> None:
        """`scores` has the columns' normal scores, as (rows, columns), and `covariance` is theirs."""
        self._smooth = np.flatnonzero([_is_smooth(each) for each in columns])
        self._scores, self._covariance = scores, covariance + _RIDGE * np.eye(len(covariance))
        self._column = lru_cache(MOST_CUTS)(lambda place: scores[:, place].copy())

    def _log_ratio(self, columns: np.ndarray, centre: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """The logarithm of a Gaussian cluster's density over the bulk's at each row, in these columns."""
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
        if count < FEWEST_IN_FINDING or len(self._smooth) < 2:
            return None
        # It starts in the columns where chance would seldom put the rows so close, and wider than they lie.
        span = np.ptp(scipy.special.ndtr(own), axis=0)
        tight = _lowest(span ** (count - 1) * (count - (count - 1) * span), 1 / len(span))
        centre, spread, size = own.mean(axis=0), 2 * own.std(axis=0), float(count)
        for _ in range(_ROUNDS):
            if len(tight) < 2 or size > LARGEST_CLUSTER_SHARE * total:
                return None
            ratio = self._log_ratio(self._smooth[tight], centre[tight], np.hypot(spread[tight], _RIDGE))
            chances = scipy.special.expit(np.maximum(ratio + math.log(size / total), -60))
            near = np.flatnonzero(chances > _NEGLIGIBLE)
            if (size := float(chances[near].sum())) < 1:
                return None
            own = self._scores[np.ix_(near, self._smooth)]
            centre = chances[near] @ own / size
            spread = np.sqrt(chances[near] @ (own - centre) ** 2 / size)
            tight = _lowest(spread, TIGHT_SPREAD)
        is_found = (chances > 0.5).sum() >= LEAST_GROWTH * count and chances[rows].mean() > 0.5
        return np.asarray(chances) if is_found else None
