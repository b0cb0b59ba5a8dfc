"""The nearest-neighbour graph, which gives the third way in which a group can be odd.

A group is odd if its nearest outside neighbours are far away, or if it has a low conductance, which means that few
outside rows count its rows among their own nearest. Only a few rows, the landmarks, look for neighbours.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from ranbox_gui.findings.fold import FEWEST_IN_CLUSTER
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.stands_out.sample import Sample
from ranbox_gui.space.features import distances_in_chunks, squared_distances, standardised

NEAREST_SHARE = 0.012
"""A row's neighbours are about as many as a rare group has. With fewer, any chance knot would seem cut off."""
JITTER = 0.1
"""Rows move by up to so many standard deviations. Otherwise each of many equal rows would have them all as nearest."""
_LANDMARKS, _MEASURED_ROWS = 1500, 60
"""These bound the time of building the graph, and of measuring a group's distance."""


def _coordinate(values: np.ndarray) -> np.ndarray:
    """Values keep their gaps, and long tails are tamed. Two categories are as far apart as two typical values."""
    return 2 * (values.astype(np.float32) if values.dtype == bool else np.arcsinh(standardised(values) / 2))


def _landmarks(sample: Sample, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The oddest rows and some others, with how many rows each stands for."""
    odd, rest = np.split(sample.oddest_first, [min(_LANDMARKS // 3, sample.space.size // 5)])
    some = rng.permutation(rest)[: _LANDMARKS - len(odd)]
    scale = sample.weight[rest].sum() / sample.weight[some].sum()
    return np.r_[odd, some], np.r_[sample.weight[odd], scale * sample.weight[some]]


def _to_third_nearest(points: np.ndarray, others: np.ndarray) -> float:
    """The median distance from the points to their third nearest among the others."""
    place = min(2, len(others) - 1)
    squares = np.partition(squared_distances(points, others), place)[:, place]
    # Rounding hides the last bits, in which linear algebra libraries differ.
    return math.sqrt(np.median(np.maximum(squares, 0).round(3)))


def members_of(groups: Sequence[np.ndarray], rows: int) -> "scipy.sparse.csr_array":
    """(groups, rows), with a one where a group holds a row."""
    starts = np.cumsum([0, *map(len, groups)])
    places = np.concatenate([np.zeros(0, int), *groups])
    return scipy.sparse.csr_array((np.ones(starts[-1]), places, starts), (len(groups), rows))


class Neighbours:
    def __init__(self, sample: Sample, rng: np.random.Generator, monitor: Monitor) -> None:
        points, weight = np.column_stack([_coordinate(each) for each in sample.columns]), sample.weight
        self.points = points = points + JITTER * (rng.random(points.shape, np.float32) - 0.5)
        self.landmarks, stands_for = _landmarks(sample, rng)
        self._weight, self._shuffled = weight, rng.permutation(len(points))

        # Each landmark reaches as far as a fixed share of a fair sample of the table.
        fair = rng.choice(len(points), len(self.landmarks), replace=False, p=weight / weight.sum())
        last = min(max(int(NEAREST_SHARE * len(fair)), FEWEST_IN_CLUSTER + 1), len(fair) - 1)
        reach = np.partition(squared_distances(points[self.landmarks], points[fair]), last)[:, last].copy()
        nearest, places, count = [], [], len(self.landmarks)
        for start, squares in distances_in_chunks(points, points[self.landmarks], monitor):
            nearest.append(squares.argmin(axis=1))
            places.append(start * count + np.flatnonzero(squares <= reach))
        self.nearest_landmark = np.concatenate(nearest)

        # Each landmark shares out what it stands for among its neighbours, so the average row gets one link.
        row, landmark = np.divmod(np.concatenate(places), count)
        each = stands_for / np.maximum(np.bincount(landmark, weight[row], count), 1)
        self._links = scipy.sparse.csr_array(
            (weight[row] * each[landmark], (row, landmark)), (len(points), count)
        )
        self._total_links = self._links.sum(axis=1)

    def conductances(self, groups: Sequence[np.ndarray]) -> list[float]:
        """The links that reach each group from outside, for each of its rows. An ordinary row gets about one."""
        members = members_of(groups, len(self.points))
        is_outside = members[:, self.landmarks].toarray() == 0
        links, sizes = ((members @ self._links).toarray() * is_outside).sum(axis=1), members @ self._weight
        # Two ordinary rows are added to a group, or any stray would seem wholly cut off.
        priors = 2 * sizes / np.diff(members.indptr)
        return list(map(float, (links + priors) / (sizes + priors)))

    def conductance(self, group: np.ndarray) -> float:
        return self.conductances([group])[0]

    def propagated(self, group: np.ndarray) -> np.ndarray:
        """The rows that get most of their links from a group, after three rounds of label propagation."""
        total = self._total_links
        is_member = np.isin(np.arange(len(total)), group, kind="table")
        is_unlinked_member = is_member & (total == 0)
        for _ in range(3):
            is_member = is_unlinked_member | (2 * (self._links @ is_member[self.landmarks]) > total)
        return np.flatnonzero(is_member)

    def _some_of(self, group: np.ndarray) -> np.ndarray:
        return np.asarray(self.points[group[np.argsort(self._shuffled[group])[:_MEASURED_ROWS]]])

    def distance(self, group: np.ndarray) -> float:
        """How far a typical row of the group is from its nearest neighbours outside."""
        outside = self.landmarks[~np.isin(self.landmarks, group, kind="table")]
        return _to_third_nearest(self._some_of(group), self.points[outside]) if len(outside) else 0.0

    def gap(self, group: np.ndarray) -> float:
        """That distance over the one within the group. The jitter is added, so that equal rows give no infinity."""
        own = self._some_of(group)
        return self.distance(group) / (_to_third_nearest(own, own) + JITTER * math.sqrt(own.shape[1]))
