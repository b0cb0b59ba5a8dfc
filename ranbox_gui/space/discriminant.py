"""How far a group lies from the bulk in the one direction that shows it best, in the columns' normal scores."""

import math

import numpy as np
import scipy

from ranbox_gui.kernels.layout import Index
from ranbox_gui.tuning import MOST_TIED

_RIDGE = 1e-3


class Discriminant:
    def __init__(self, index: Index) -> None:
        size = len(index.cell)
        largest = np.maximum(np.diff(index.position).max(axis=1), size - index.position[:, -1])
        scores = scipy.special.ndtri(index.rank[largest < MOST_TIED * size].T / size).astype(float)
        self._scores = np.ascontiguousarray(scores - scores.mean(axis=0))
        self._covariance = self._scores.T @ self._scores / size + _RIDGE * np.eye(scores.shape[1])

    def separation(self, rows: np.ndarray) -> float:
        """Fisher's: of these rows' mean from that of the others, in standard deviations within the two."""
        size, dims = self._scores.shape
        if not dims or len(rows) == size:
            return 0.0
        share = len(rows) / size
        shift = self._scores[rows].mean(axis=0) / (1 - share)
        within = self._covariance - share * (1 - share) * np.outer(shift, shift)
        return math.sqrt(max(np.linalg.solve(within, shift) @ shift, 0.0))
