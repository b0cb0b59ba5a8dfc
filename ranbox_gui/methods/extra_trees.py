"""Forests of extremely randomised trees (Geurts, Ernst and Wehenkel, 2006), which learn from a handful of rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ranbox_gui.methods.batches import on_threads
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import normal_scores, standardised

FORESTS, TREES_A_FOREST = 15, 12
"""The forests are many and small, so that each can meet other ordinary rows."""
DIRECTION_RIDGE = 0.2
"""This keeps Fisher's direction out of the columns' thinnest combinations."""
_BLOCK_ROWS, _WRITTEN_TOGETHER = 8192, 8


class TreePoints:
    """Each column as normal scores and as standard deviations, and then one direction, in many copies."""

    def __init__(self, columns: Sequence[np.ndarray], monitor: Monitor, threads: int = 1) -> None:
        width, rows = len(columns), len(columns[0])
        self._copies = max(width // 3, 1)
        self._points = np.empty((rows, 2 * width + self._copies), np.float32)

        def write(first: int) -> None:
            """Rows lie together in memory, so writing one column at a time would pass over them all for each."""
            monitor.checkpoint("Learning from the rows")
            some = columns[first : first + _WRITTEN_TOGETHER]
            end = first + len(some)
            self._points[:, first:end] = np.array([normal_scores(each) for each in some]).T
            self._points[:, width + first : width + end] = np.arcsinh([standardised(each) for each in some]).T

        on_threads(write, range(0, width, _WRITTEN_TOGETHER), threads)
        self.scores = scores = self._points[:, :width]
        scores -= scores.mean(axis=0, dtype=np.float64).astype(np.float32)
        self.covariance = (scores.T @ scores).astype(float) / rows

    def towards(self, rows: np.ndarray) -> np.ndarray:
        """The points, with Fisher's direction for these rows as the last coordinate. The next call overwrites them."""
        steadied = self.covariance + DIRECTION_RIDGE * np.eye(len(self.covariance))
        direction = np.linalg.solve(steadied, self.scores[rows].mean(axis=0)).astype(np.float32)
        self._points[:, -self._copies :] = (self.scores @ direction).round(3)[:, None]
        return self._points


def grown_trees(points: np.ndarray, yes: np.ndarray, no: np.ndarray, rng: np.random.Generator) -> list[Any]:
    """One forest's extremely randomised trees, which tell the rows at these places apart."""
    from sklearn import config_context
    from sklearn.tree import ExtraTreeClassifier

    taught, is_yes = points[np.r_[yes, no]], np.arange(len(yes) + len(no)) < len(yes)
    seeds = np.random.RandomState(rng.integers(2**31)).randint(2**31 - 1, size=TREES_A_FOREST)
    # On so few rows, scikit-learn's forest and its checks take longer than the trees.
    with config_context(skip_parameter_validation=True):
        return [
            ExtraTreeClassifier(random_state=seed).fit(taught, is_yes, check_input=False) for seed in seeds
        ]


def share_of_votes(
    trees: Sequence[Any], points: np.ndarray, monitor: Monitor, threads: int = 1
) -> np.ndarray:
    """For each row, the share of the trees that say yes. All the trees see a few rows while those are in the cache."""
    says_yes = [tree.tree_.value[:, 0].argmax(axis=1).astype(np.uint16) for tree in trees]

    def votes(start: int) -> np.ndarray:
        monitor.checkpoint("Rating the rows")
        block = points[start : start + _BLOCK_ROWS]
        return np.asarray(
            sum(by_leaf[tree.tree_.apply(block)] for tree, by_leaf in zip(trees, says_yes, strict=True))
        )

    return np.concatenate(on_threads(votes, range(0, len(points), _BLOCK_ROWS), threads)) / len(trees)
