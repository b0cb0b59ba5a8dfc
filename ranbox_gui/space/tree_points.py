"""Rows as the points that randomised trees learn from."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import normal_scores, standardised
from ranbox_gui.tuning import DIRECTION_RIDGE, TREES_A_FOREST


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

    def towards(self, rows: np.ndarray, is_used: np.ndarray | None = None) -> np.ndarray:
        """With Fisher's direction for these rows as the last coordinate. The next call may overwrite it."""
        is_used = np.ones(len(self.covariance), bool) if is_used is None else is_used
        direction = np.zeros(len(is_used), np.float32)
        direction[is_used] = np.linalg.solve(
            self.covariance[is_used][:, is_used] + DIRECTION_RIDGE * np.eye(is_used.sum()),
            self.scores[rows][:, is_used].mean(axis=0),
        )
        self._points[:, -self._copies :] = (self.scores @ direction).round(3)[:, None]
        kept = np.r_[is_used, is_used, [True] * self._copies]
        return self._points if is_used.all() else self._points.compress(kept, axis=1)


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
