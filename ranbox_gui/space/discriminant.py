"""A group and the bulk as two Gaussians in the columns' normal scores, with one covariance (Fisher)."""

import math

import numpy as np
import scipy

from ranbox_gui.kernels.layout import Index
from ranbox_gui.tuning import FEWEST_IN_CLUSTER, LARGEST_CLUSTER_SHARE, MOST_TIED, REFITS

_RIDGE = 1e-3


class Discriminant:
    def __init__(self, index: Index) -> None:
        size = len(index.cell)
        largest = np.maximum(np.diff(index.position).max(axis=1), size - index.position[:, -1])
        scores = scipy.special.ndtri(index.rank[largest < MOST_TIED * size].T / size).astype(float)
        self._scores = np.ascontiguousarray(scores - scores.mean(axis=0))
        self._covariance = self._scores.T @ self._scores / size + _RIDGE * np.eye(scores.shape[1])

    def _direction(self, total: np.ndarray, share: float) -> tuple[np.ndarray, float]:
        """From the sum of a group's scores: the direction that shows it best, and its separation."""
        shift = total / (len(self._scores) * share * (1 - share))
        direction = np.linalg.solve(self._covariance - share * (1 - share) * np.outer(shift, shift), shift)
        return direction, math.sqrt(max(direction @ shift, 1e-12))

    def separation(self, rows: np.ndarray) -> float:
        """Of these rows' mean from that of the others, in standard deviations."""
        size, dims = self._scores.shape
        if not dims or len(rows) == size:
            return 0.0
        return self._direction(self._scores[rows].sum(axis=0), len(rows) / size)[1]

    def completed(self, tip: np.ndarray) -> np.ndarray | None:
        """The cluster that these rows are the tip of. None if no separate cluster is there.

        It is fitted by expectation-maximisation, and must pay Schwarz's penalty.
        """
        size, dims = self._scores.shape
        weight = np.bincount(tip, minlength=size).astype(float)
        for _ in range(REFITS):
            if dims < 2 or not 0.5 <= weight.sum() <= size / 2:
                return None
            share = float(weight.mean())
            direction, separation = self._direction(weight @ self._scores, share)
            along = self._scores @ direction / separation + share * separation
            odds = separation * (along - separation / 2) + math.log(share / (1 - share))
            weight = scipy.special.expit(odds)
        likelihood = np.sum(np.logaddexp(0, odds) - along**2 / 2) + size * math.log(1 - share)
        gain = likelihood + size / 2 * (1 + math.log(1 + share * (1 - share) * separation**2))
        rows, is_separate = np.flatnonzero(odds > 0), gain > dims * math.log(size) / 2
        return rows if is_separate and FEWEST_IN_CLUSTER <= len(rows) < LARGEST_CLUSTER_SHARE * size else None
