"""Where rows lie among one another: how odd each is, which form groups, and how far a group is from the rest."""

import math
from collections.abc import Iterator

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import (
    normal_scores,
    numeric_columns,
    squared_distances,
    standardised,
)
from ranbox_gui.space.selection import Selection

_NEIGHBOUR = 3
_STAGE = "Looking for groups set apart"


def _points(data: Selection, is_ranked: bool) -> np.ndarray:
    """Ranks tame long tails, and values keep gaps. Two categories are as far apart as two typical values."""

    def coordinate(values: np.ndarray) -> np.ndarray:
        if values.dtype == bool:
            return values * np.float32(2)
        return normal_scores(values) if is_ranked else 2 * np.arcsinh(standardised(values) / 2)

    return np.column_stack([coordinate(each) for each in numeric_columns(data)])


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
    """The distances among a few rows, the landmarks, of which each row joins the nearest."""

    def __init__(self, points: np.ndarray, landmarks: np.ndarray, monitor: Monitor) -> None:
        self._points, self._landmarks = points, landmarks
        parts = squared_distances(points, landmarks, monitor)
        self.nearest = np.concatenate([squares.argmin(axis=1) for _, squares in parts])
        self._chosen = points[landmarks]
        self._doubled, self._lengths = (
            np.ascontiguousarray(-2 * self._chosen.T),
            (self._chosen**2).sum(axis=1),
        )
        self._blur = tuning.GAP_BLUR * float(np.sqrt(np.median(_squares(*[self._chosen[-100:]] * 2)))) or 1.0

    def gap(self, members: np.ndarray, is_member: np.ndarray) -> float:
        """`is_member` is for the landmarks."""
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
        return far / (near + self._blur) if math.isfinite(far) else 0.0

    def branches(
        self, weight: np.ndarray, worth: np.ndarray
    ) -> Iterator[tuple[np.ndarray, float, float, float]]:
        """Of Ward's tree: the landmarks, their rows' weight and worth, and the height at which they join others."""
        from scipy.cluster.hierarchy import ward
        from scipy.spatial.distance import squareform

        count = len(self._landmarks)
        members = [np.array([each]) for each in range(count)]
        sizes, totals = (np.bincount(self.nearest, each, count).tolist() for each in (weight, weight * worth))
        for left, right, height, _ in ward(
            np.sqrt(squareform(_squares(self._chosen, self._chosen), checks=False), dtype=float)
        ).tolist():
            pair = int(left), int(right)
            members.append(np.concatenate([members[each] for each in pair]))
            sizes.append(sum(sizes[each] for each in pair))
            totals.append(sum(totals[each] for each in pair))
            # A branch that only picks up a stray row comes again, whole, further up.
            yield from (
                (members[n], sizes[n], totals[n], height) for n in pair if sizes[-1] > 1.1 * sizes[n] > 0
            )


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
        self._views = [
            _View(_points(data, is_ranked), self._landmarks, monitor) for is_ranked in (True, False)
        ]
        self._shuffled = rng.permutation(size)

    def gap(self, rows: np.ndarray) -> float:
        """How many times further the rows are from any others than from one another."""
        members = rows[np.argsort(self._shuffled[rows])[: tuning.GAP_ROWS]]
        is_member = np.isin(self._landmarks, rows, kind="table")
        return math.sqrt(math.prod(view.gap(members, is_member) for view in self._views))

    def mean_oddness(self, rows: np.ndarray) -> float:
        return float(np.average(self.oddness[rows], weights=self.weight[rows]))

    def oddest(self) -> Iterator[np.ndarray]:
        """No one rate of outliers suits every table, so the counts form a ladder."""
        order = np.argsort(-self.oddness, kind="stable")
        passed = np.cumsum(self.weight[order])
        counts = np.searchsorted(
            passed, np.geomspace(tuning.LARGEST_APART, 0.002, tuning.RUNGS + 1)[1:] * passed[-1]
        )
        return (order[:count] for count in np.unique(np.maximum(counts, tuning.FEWEST_IN_CLUSTER)))

    def groups(self, monitor: Monitor) -> Iterator[np.ndarray]:
        """The oddest branches, and those that join the others last."""
        for view in self._views:
            monitor.checkpoint(_STAGE)
            branches = [
                (members, total / size * size**tuning.SIZE_POWER, height)
                for members, size, total, height in view.branches(self.weight, self.oddness)
                if tuning.FEWEST_IN_CLUSTER <= size <= tuning.LARGEST_APART * self.weight.sum()
            ]
            for merit in (1, 2):
                for members, *_ in sorted(branches, key=lambda each: -each[merit])[: tuning.BRANCHES]:
                    yield np.flatnonzero(np.isin(view.nearest, members, kind="table"))
