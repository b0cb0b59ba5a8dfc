"""The rows among which groups are sought, with two ways in which a group can be odd.

One is isolation: an isolation forest finds its rows odder than most. The other is the Mahalanobis distance of its
mean from that of the other rows, in the columns' normal scores. For both, further from the bulk is odder.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from ranbox_gui.methods.kernel_settings import PROPOSING_ROWS
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.features import normal_scores, numeric_columns, shares_below
from ranbox_gui.space.space import Space

MOST_TIED = 0.35
"""A column with more of its rows at one value splits them perfectly and means nothing by it, so it adds no distance."""
_RIDGE = 1e-3
"""This is added to each variance, so that columns which determine one another give no infinite distance."""


def _is_smooth(values: np.ndarray) -> bool:
    ordered, span = np.sort(values), math.ceil(MOST_TIED * len(values)) - 1
    return not (ordered[span:] == ordered[: len(values) - span]).any()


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

        plain, self.columns, scores, names_of_scores = set(data.plain), list[np.ndarray](), [], []
        for name, rank in zip(data.names, self.space.index.rank, strict=True):
            if name in plain:
                own = [data.columns[name]]
                scores.append(scipy.special.ndtri(rank.astype(float) / data.size).astype(np.float32))
            else:
                own = numeric_columns(data.only([name]))
                scores += [2 * each if each.dtype == bool else normal_scores(each) for each in own]
            self.columns += own
            names_of_scores += [name] * len(own)
        self.column_of_score, stacked = np.array(names_of_scores), np.column_stack(scores)
        self.scores = stacked - np.average(stacked, axis=0, weights=self.weight)
        self._whole_size, self._is_smooth = whole.size, np.array(list(map(_is_smooth, self.columns)))

    @cached_property
    def covariance(self) -> np.ndarray:
        return np.asarray((self.scores.T * self.weight) @ self.scores / self._whole_size)

    @cached_property
    def _precision(self) -> np.ndarray:
        among_smooth = self.covariance[np.ix_(self._is_smooth, self._is_smooth)]
        return np.linalg.inv(among_smooth + _RIDGE * np.eye(len(among_smooth)))

    @cached_property
    def _products(self) -> np.ndarray:
        """The scores' products under `_precision`, as (rows, rows), by Woodbury's identity."""
        root = np.sqrt(self.weight / self._whole_size)
        scaled, unit = self.scores[:, self._is_smooth] * root[:, None], np.eye(len(root))
        projection = unit - _RIDGE * np.linalg.inv(scaled @ scaled.T + _RIDGE * unit)
        return np.asarray(projection / np.outer(root, root))

    def _squared_length(self, group: np.ndarray) -> float:
        """That of a group's mean. A wide table inverts a matrix of its rows, and any other one of its columns."""
        weight = self.weight[group] / self.weight[group].sum()
        if len(self.columns) > self.space.size:
            return float(weight @ self._products[np.ix_(group, group)] @ weight)
        mean = (weight @ self.scores[group])[self._is_smooth]
        return float(mean @ self._precision @ mean)

    def share(self, group: np.ndarray) -> float:
        """The share of the whole table that a group stands for."""
        return float(self.weight[group].sum() / self.weight.sum())

    def isolation(self, group: np.ndarray) -> float:
        """The share of the table that is odder than the group's typical row."""
        return math.exp(np.average(np.log(self.share_odder[group]), weights=self.weight[group]))

    def mahalanobis(self, group: np.ndarray) -> float:
        """The distance between the group and the rest, in standard deviations within the two."""
        share = self.share(group)
        squared = max(self._squared_length(group), 0) / max(1 - share, 1e-9) ** 2
        # The covariance of all the rows includes the shift itself, which the divisor takes out again.
        return math.sqrt(squared / max(1 - share * (1 - share) * squared, 1e-9))
