"""Forests of extremely randomised trees (Geurts, Ernst and Wehenkel, 2006), which learn from a handful of rows."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import normal_scores, standardised

FORESTS, TREES_A_FOREST = 15, 12
"""The forests are many and small, so that each can meet other ordinary rows."""
DIRECTION_RIDGE = 0.2
"""This keeps Fisher's direction out of the columns' thinnest combinations."""


class TreePoints:
    """Each column as normal scores and as standard deviations, and then one direction, in many copies."""

    def __init__(self, columns: Sequence[np.ndarray], monitor: Monitor) -> None:
        width, rows = len(columns), len(columns[0])
        self._copies = max(width // 3, 1)
        self._points = np.empty((rows, 2 * width + self._copies), np.float32)
        for place, values in enumerate(columns):
            monitor.checkpoint("Learning from the rows")
            self._points[:, place] = normal_scores(values)
            self._points[:, width + place] = np.arcsinh(standardised(values))
        self.scores = scores = self._points[:, :width]
        scores -= scores.mean(axis=0, dtype=np.float64).astype(np.float32)
        self.covariance = (scores.T @ scores).astype(float) / rows

    def towards(self, rows: np.ndarray) -> np.ndarray:
        """The points, with Fisher's direction for these rows as the last coordinate. The next call overwrites them."""
        steadied = self.covariance + DIRECTION_RIDGE * np.eye(len(self.covariance))
        direction = np.linalg.solve(steadied, self.scores[rows].mean(axis=0)).astype(np.float32)
        self._points[:, -self._copies :] = (self.scores @ direction).round(3)[:, None]
        return self._points


def forest_votes(
    points: np.ndarray, yes: np.ndarray, no: np.ndarray, rng: np.random.Generator, among: int | None = None
) -> np.ndarray:
    """For the first `among` rows: the share of one forest's extremely randomised trees that say yes."""
    from sklearn.ensemble import ExtraTreesClassifier

    taught = np.r_[yes, no]
    forest = ExtraTreesClassifier(TREES_A_FOREST, random_state=int(rng.integers(2**31)))
    forest.fit(points[taught], np.arange(len(taught)) < len(yes))
    votes = sum(tree.predict(points[:among], check_input=False) for tree in forest.estimators_)
    return np.asarray(votes / TREES_A_FOREST)
