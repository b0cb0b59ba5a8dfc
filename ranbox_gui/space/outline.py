"""Where a group of new rows really ends, which the edges of the box that found it only roughly say."""

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import numeric_columns
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.tree_points import TreePoints, forest_votes
from ranbox_gui.tuning import FORESTS, MOST_OUTLINING_ROWS, OUTLINED_ROWS, OUTLINING_SHARE

_STREAM = 6


class Outliner:
    def __init__(self, data: Selection, reference: Selection, seed: int, monitor: Monitor) -> None:
        self._points = TreePoints(numeric_columns(data.followed_by(reference)), monitor)
        self._reference, self._seed = reference, seed

    def votes(self, membership: np.ndarray, monitor: Monitor) -> np.ndarray:
        """For each row, from 0 to 1, by the forests that were not taught it.

        Each learns a few of the group's rows against a share of the reference. So the group spreads where the
        reference is empty, and shrinks to its core where it is not.
        """
        rng, rows = np.random.default_rng([self._seed, _STREAM]), len(membership)
        others, weights = self._reference.size, self._reference.weights
        if weights is not None:
            weights = np.maximum(weights / weights.max(), 0)
        count = min(max(round(OUTLINING_SHARE * others), 1), MOST_OUTLINING_ROWS)
        total, forests = np.zeros((2, rows))
        for _ in range(FORESTS):
            monitor.checkpoint("Outlining the findings")
            yes = np.unique(rng.choice(rows, OUTLINED_ROWS, p=membership / membership.sum()))
            no = rng.choice(
                others, count, weights is not None, None if weights is None else weights / weights.sum()
            )
            is_untaught = ~np.isin(np.arange(rows), yes, kind="table")
            total += is_untaught * forest_votes(self._points.towards(yes), yes, rows + no, rng, rows)
            forests += is_untaught
        return np.divide(total, forests, out=np.ones(rows), where=forests > 0)
