"""The rows among which groups are sought, with two ways in which a group can be odd.

One is isolation: an isolation forest finds its rows odder than most. The other is the Mahalanobis distance of its
mean from that of the other rows, in the columns' normal scores. For both, further from the bulk is odder.
"""

import math
from collections.abc import Sequence

import numpy as np

from ranbox_gui.methods.kernel_settings import PROPOSING_ROWS
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.features import normal_scores, numeric_columns, shares_below
from ranbox_gui.space.space import Space

MOST_TIED = 0.35
"""A column with more of its rows at one value splits them perfectly and means nothing by it, so it adds no distance."""


def _drawn(oddest: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The oddest rows and some of the others, with how many rows each stands for."""
    whole, rest = np.split(oddest, [PROPOSING_ROWS // 5])
    some = rng.choice(rest, min(len(rest), PROPOSING_ROWS - len(whole)), replace=False)
    weight = np.zeros(len(oddest))
    weight[whole], weight[some] = 1.0, len(rest) / max(len(some), 1)
    return np.flatnonzero(weight), weight[weight > 0]


class Sample:
    """All the rows of a short table, or some of a long one. A group is an array of places in its `space`."""

    def __init__(
        self,
        whole: Space,
        names: Sequence[str],
        paths: np.ndarray,
        rng: np.random.Generator,
        monitor: Monitor,
    ) -> None:
        """`paths` has each row's path length in an isolation forest of the named columns."""
        places, self.weight = _drawn(np.argsort(paths, kind="stable"), rng)
        data, cells = whole.sample.only(names).take(places), whole.index.position.shape[1] - 1
        self.space = Space(data, index_of(data, cells, monitor, fine_tails=True), whole.recipe)
        self.share_odder = shares_below(paths)[places]
        self.oddest_first = np.argsort(self.share_odder, kind="stable")

        by_name = {name: numeric_columns(data.only([name])) for name in data.names}
        self.columns = [column for own in by_name.values() for column in own]
        self.column_of_score = np.repeat(data.names, [len(own) for own in by_name.values()])
        scores = np.column_stack(
            [2 * each if each.dtype == bool else normal_scores(each) for each in self.columns]
        )
        self.scores = scores - np.average(scores, axis=0, weights=self.weight)
        self.covariance = (self.scores.T * self.weight) @ self.scores / whole.size

        self._is_smooth = np.array(
            [np.unique(each, return_counts=True)[1].max() < MOST_TIED * data.size for each in self.columns]
        )
        among_smooth = self.covariance[np.ix_(self._is_smooth, self._is_smooth)]
        self._precision = np.linalg.inv(among_smooth + 1e-3 * np.eye(len(among_smooth)))

    def share(self, group: np.ndarray) -> float:
        """The share of the whole table that a group stands for."""
        return float(self.weight[group].sum() / self.weight.sum())

    def isolation(self, group: np.ndarray) -> float:
        """The share of the table that is odder than the group's typical row."""
        return math.exp(np.average(np.log(self.share_odder[group]), weights=self.weight[group]))

    def mahalanobis(self, group: np.ndarray) -> float:
        """The distance between the group and the rest, in standard deviations within the two."""
        share = self.share(group)
        mean = np.average(self.scores[group][:, self._is_smooth], axis=0, weights=self.weight[group])
        shift = mean / max(1 - share, 1e-9)
        # The covariance of all the rows includes the shift itself, which the divisor takes out again.
        squared = float(shift @ self._precision @ shift)
        return math.sqrt(squared / max(1 - share * (1 - share) * squared, 1e-9))
