"""Where rows lie among one another: how odd each is, which form groups, and how far a group is from the rest."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from ranbox_gui import tuning
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import (
    normal_scores,
    numeric_columns,
    squared_distances,
    standardised,
)
from ranbox_gui.space.neighbourhoods import Neighbourhoods
from ranbox_gui.space.residuals import Residuals
from ranbox_gui.space.selection import Selection

_NEIGHBOUR, _JITTER = 3, 0.1
_STAGE = "Looking for groups set apart"


class Distances(NamedTuple):
    gap: float
    """How many times further some rows are from any others than from one another."""
    far: float
    """From any others, in standardised values."""


def _points(columns: list[np.ndarray], is_ranked: bool) -> np.ndarray:
    """Ranks tame long tails, and values keep gaps. Two categories are as far apart as two typical values."""

    def coordinate(values: np.ndarray) -> np.ndarray:
        if values.dtype == bool:
            return values * np.float32(2)
        return normal_scores(values) if is_ranked else 2 * np.arcsinh(standardised(values) / 2)

    return np.column_stack([coordinate(each) for each in columns])


def _surprise(scores: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Minus the logarithm of the share of rows that score higher. Its mean is 1."""
    _, level = np.unique(-scores, return_inverse=True)
    at_level = np.bincount(level, weight)
    return np.asarray(-np.log((np.cumsum(at_level) - at_level / 2) / weight.sum())[level])


def _squares(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of the distances. Rounding hides the last bits, in which linear algebra libraries differ."""
    squares = (-2 * first) @ second.T
    squares += np.einsum("ij,ij->i", first, first)[:, None]
    squares += np.einsum("ij,ij->i", second, second)
    return np.asarray(np.maximum(squares, 0, out=squares).round(3, out=squares))


class _View:
    """The distances to a few rows, the landmarks. Each row joins the nearest, and is near to some."""

    def __init__(
        self,
        points: np.ndarray,
        landmarks: np.ndarray,
        typical: np.ndarray,
        rng: np.random.Generator,
        monitor: Monitor,
    ) -> None:
        """`typical` is a fair sample of the rows, by which a landmark judges how far its nearest ones reach."""
        self._points, self._chosen = points, points[landmarks]
        self._doubled, self._lengths = (
            np.ascontiguousarray(-2 * self._chosen.T),
            (self._chosen**2).sum(axis=1),
        )
        self._blur = tuning.GAP_BLUR * float(np.sqrt(np.median(_squares(*[self._chosen[-100:]] * 2)))) or 1.0
        last = min(max(int(tuning.NEAREST_SHARE * len(typical)), tuning.FEWEST_NEAREST), len(typical) - 1)
        # Otherwise each of many identical rows would have all the others as its nearest.
        points = points + _JITTER * (rng.random(points.shape, np.float32) - 0.5)
        reach = np.partition(_squares(points[landmarks], points[typical]), last)[:, last]
        nearest, pairs, lengths = [], [], (points**2).sum(axis=1)
        for start, squares in squared_distances(points, landmarks, monitor):
            nearest.append(squares.argmin(axis=1))
            squares -= reach
            pairs.append(
                np.flatnonzero(squares <= -lengths[start : start + len(squares), None]) + start * len(reach)
            )
        self.nearest, places = np.concatenate(nearest), np.divmod(np.concatenate(pairs), len(reach))
        self.near = scipy.sparse.csr_array((np.ones(len(places[0])), places), (len(points), len(reach)))

    def distances(self, members: np.ndarray, is_member: np.ndarray) -> tuple[float, float]:
        """Of typical members, to one another and to other rows. `is_member` is for the landmarks."""
        own = self._points[members]
        inside, outside = _squares(own, own), own @ self._doubled
        outside += np.where(is_member, np.float32(np.inf), self._lengths)
        for _ in range(_NEIGHBOUR - 1):
            outside[np.arange(len(own)), outside.argmin(axis=1)] = np.inf
        nearest = (
            np.sort(inside)[:, min(_NEIGHBOUR, len(own) - 1)],
            outside.min(axis=1) + (own**2).sum(axis=1),
        )
        near, far = np.sqrt(np.median(np.maximum(nearest, 0).round(3), axis=1)).tolist()
        return near + self._blur, far if math.isfinite(far) else 0.0

    def branches(self, weight: np.ndarray) -> list[np.ndarray]:
        """The rows of those branches of Ward's tree that could be a group."""
        from scipy.cluster.hierarchy import ward
        from scipy.spatial.distance import squareform

        squares, count = squareform(_squares(self._chosen, self._chosen), checks=False), len(self._chosen)
        pairs = ward(np.sqrt(squares, dtype=float))[:, :2].astype(int)
        lengths = np.bincount(self.nearest, minlength=count).tolist()
        for left, right in pairs.tolist():
            lengths.append(lengths[left] + lengths[right])
        # In the order of the tree's leaves, each branch is one run of rows.
        starts = [0] * len(lengths)
        for node, (left, right) in zip(
            range(len(lengths) - 1, count - 1, -1), pairs[::-1].tolist(), strict=True
        ):
            starts[left], starts[right] = starts[node], starts[node] + lengths[left]
        first, end = np.array(starts), np.add(starts, lengths)
        order = np.argsort(first[self.nearest], kind="stable")
        passed = np.r_[0, np.cumsum(weight[order])]
        sizes = passed[end] - passed[first]
        # A branch that only picks up a stray row comes again, whole, further up.
        is_group = (sizes[count:, None] > 1.1 * sizes[pairs]) & (
            sizes[pairs] <= tuning.LARGEST_APART * passed[-1]
        )
        is_group &= (end - first)[pairs] >= max(tuning.FEWEST_IN_CLUSTER, tuning.SMALLEST_APART * len(weight))
        return [order[first[node] : end[node]] for node in pairs[is_group].tolist()]


class Landscape:
    def __init__(
        self,
        data: Selection,
        paths: np.ndarray,
        weight: np.ndarray,
        rng: np.random.Generator,
        monitor: Monitor,
    ) -> None:
        """`paths` are from an isolation forest. `weight` is how many of the table's rows each stands for."""
        self.weight, size, self.oddness = weight, data.size, _surprise(-paths, weight) - 1
        """About 0 for an ordinary row, and 3.6 for one in a hundred."""
        order, odd = np.argsort(-self.oddness, kind="stable"), min(tuning.LANDMARKS // 3, size // 5)
        self._landmarks = np.r_[order[:odd], rng.permutation(order[odd:])[: tuning.LANDMARKS - odd]]
        stands_for = weight[self._landmarks]
        stands_for[odd:] *= weight[order[odd:]].sum() / stands_for[odd:].sum()
        # Even steps along the weights draw each row as often as it should be, and most of them once at most.
        self._shuffled, steps = rng.permutation(size), min(size, tuning.LANDMARKS)
        passed = np.cumsum(weight[order])
        typical = order[np.searchsorted(passed, (np.arange(steps) + 0.5) * passed[-1] / steps)]
        coordinates = {name: numeric_columns(data.only([name])) for name in data.names}
        columns = [each for own in coordinates.values() for each in own]
        ranks, values = (_points(columns, is_ranked) for is_ranked in (True, False))
        self._views = [_View(each, self._landmarks, typical, rng, monitor) for each in (ranks, values)]
        self.residuals = Residuals(ranks, np.repeat(data.names, [*map(len, coordinates.values())]), weight)
        self.neighbourhoods = Neighbourhoods(
            [view.near for view in self._views], self._landmarks, stands_for, weight
        )

    def distances(self, rows: np.ndarray) -> Distances:
        members = rows[np.argsort(self._shuffled[rows])[: tuning.GAP_ROWS]]
        is_member = np.isin(self._landmarks, rows, kind="table")
        (near_in_ranks, far_in_ranks), (near, far) = (
            view.distances(members, is_member) for view in self._views
        )
        return Distances(math.sqrt(far_in_ranks / near_in_ranks * far / near), far)

    def mean_oddness(self, rows: np.ndarray) -> float:
        return float(np.average(self.oddness[rows], weights=self.weight[rows]))

    def oddest(self) -> Iterator[np.ndarray]:
        """No one rate of outliers suits every table, so the counts form a ladder."""
        order = np.argsort(-self.oddness, kind="stable")
        passed = np.cumsum(self.weight[order])
        counts = np.searchsorted(
            passed,
            np.geomspace(tuning.LARGEST_APART, tuning.SMALLEST_APART, tuning.RUNGS + 1)[1:] * passed[-1],
        )
        return (order[:count] for count in np.unique(np.maximum(counts, tuning.FEWEST_IN_CLUSTER)))

    def branches(self, monitor: Monitor) -> list[np.ndarray]:
        found: list[np.ndarray] = []
        for view in self._views:
            monitor.checkpoint(_STAGE)
            found += view.branches(self.weight)
        return found
