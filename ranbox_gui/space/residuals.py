"""Whether a box's rows differ from the rest in columns that it does not cut on."""

import math
from collections.abc import Collection

import numpy as np
import scipy

from ranbox_gui.tuning import RESIDUAL_RIDGE


class Residuals:
    def __init__(self, scores: np.ndarray, columns: np.ndarray, weight: np.ndarray) -> None:
        """`scores` are (rows, coordinates) of normal scores, and `columns` names each coordinate's column."""
        self._scores, self._columns, self._weight = scores, columns, weight
        shares = (weight / weight.sum()).astype(np.float32)
        self._mean = shares @ scores
        centred = scores - self._mean
        self._covariance = ((centred.T * shares) @ centred).astype(float)

    def surprise(
        self, rows: np.ndarray, cut: Collection[str], ignored: Collection[str], design_effect: float = 1.0
    ) -> float:
        """Minus the logarithm of the chance that their mean there is so far from what the `cut` columns predict."""
        given = np.isin(self._columns, list(cut))
        others = ~given & ~np.isin(self._columns, list(ignored))
        if not (count := int(others.sum())) or not len(rows):
            return 0.0
        weight, covariance = self._weight[rows], self._covariance
        shift = weight @ self._scores[rows] / weight.sum() - self._mean
        across = covariance[np.ix_(given, others)]
        slopes = np.linalg.solve(covariance[np.ix_(given, given)] + 1e-4 * np.eye(given.sum()), across)
        residual = shift[others] - shift[given] @ slopes
        spread = covariance[np.ix_(others, others)] - across.T @ slopes + RESIDUAL_RIDGE * np.eye(count)
        squares = weight.sum() ** 2 / (weight @ weight) * residual @ np.linalg.solve(spread, residual)
        chance = float(scipy.special.chdtrc(count, squares / design_effect))
        return -math.log(max(chance, 1e-300))
