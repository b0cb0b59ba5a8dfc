"""The rows of a table by one measure of distance: which are near to which, and the tree that they form."""

import math

import numpy as np
import scipy

from ranbox_gui import tuning
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import hide_own, squared_distances
from ranbox_gui.space.ward import ward_pairs

_NEIGHBOUR = 3


def _squares(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of the distances. Rounding hides the last bits, in which linear algebra libraries differ."""
    squares = (-2 * first) @ second.T
    squares += np.einsum("ij,ij->i", first, first)[:, None]
    squares += np.einsum("ij,ij->i", second, second)
    return np.asarray(np.maximum(squares, 0, out=squares).round(3, out=squares))


def _at_place(squares: np.ndarray, place: int) -> np.ndarray:
    """Each row's value at that place in its order. Working in place, and keeping no view, saves memory."""
    squares.partition(place)
    return squares[:, place].copy()


def _to_neighbour(squares: np.ndarray) -> np.ndarray:
    """`_at_place` for the few nearest, and several times as fast. It uses `squares` up."""
    for _ in range(_NEIGHBOUR - 1):
        squares[np.arange(len(squares)), squares.argmin(axis=1)] = np.inf
    return np.asarray(squares.min(axis=1))


def _typical(squares: np.ndarray) -> float:
    return math.sqrt(np.median(np.maximum(squares, 0).round(3)))


def _ward_pairs(points: np.ndarray) -> np.ndarray:
    return ward_pairs(_squares(points, points))


class View:
    """The distances to a few rows, the landmarks. Each row joins the nearest, and is near to some."""

    def __init__(
        self,
        points: np.ndarray,
        landmarks: np.ndarray,
        typical: np.ndarray,
        rng: np.random.Generator,
        monitor: Monitor,
        with_loneliness: bool = True,
    ) -> None:
        """`typical` is a fair sample of the rows, by which a landmark judges how far its nearest ones reach."""
        self._points, self._chosen = points, points[landmarks]
        self._doubled, self._lengths = (
            np.ascontiguousarray(-2 * self._chosen.T),
            (self._chosen**2).sum(axis=1),
        )
        self._blur = tuning.GAP_BLUR * float(np.sqrt(np.median(_squares(*[self._chosen[-100:]] * 2)))) or 1.0
        last = max(int(tuning.NEAREST_SHARE * len(typical)), tuning.FEWEST_IN_CLUSTER + 1)
        points = points + tuning.JITTER * (rng.random(points.shape, np.float32) - 0.5)
        reach = _at_place(_squares(points[landmarks], points[typical]), min(last, len(typical) - 1))
        nearest, pairs, lengths = [], [], (points**2).sum(axis=1)
        self.loneliness = np.full(len(points), np.nan, np.float32)
        """For each row, the square of its distance to other landmarks."""
        for start, squares in squared_distances(points, landmarks, monitor):
            nearest.append(squares.argmin(axis=1))
            chunk = slice(start, start + len(squares))
            pairs.append(np.flatnonzero(squares - reach <= -lengths[chunk, None]) + start * len(reach))
            if with_loneliness:
                further = _to_neighbour(hide_own(squares, start, landmarks))
                self.loneliness[chunk] = (further + lengths[chunk]).round(3)
        self.nearest, places = np.concatenate(nearest), np.divmod(np.concatenate(pairs), len(reach))
        self.near = scipy.sparse.csr_array((np.ones(len(places[0])), places), (len(points), len(reach)))

    def distance(self, members: np.ndarray, is_member: np.ndarray) -> float:
        """From a typical member to other rows. `is_member` is for the landmarks."""
        own = self._points[members]
        outside = own @ self._doubled
        outside += np.where(is_member, np.float32(np.inf), self._lengths)
        far = _typical(_to_neighbour(outside) + (own**2).sum(axis=1))
        return far if math.isfinite(far) else 0.0

    def spacing(self, members: np.ndarray) -> float:
        """From a typical member to the others."""
        squares = np.sort(_squares(*[self._points[members]] * 2))
        return _typical(squares[:, min(_NEIGHBOUR, len(members) - 1)]) + self._blur

    def by_direction(self, rows: np.ndarray) -> list[np.ndarray]:
        """The first branches of Ward's tree of some rows, by the way that they lie from the middle."""
        if len(rows) < 2 * tuning.FEWEST_IN_CLUSTER:
            return []
        ways = self._points[rows] - self._points.mean(axis=0)
        pairs = _ward_pairs(ways / np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-6))
        members = [[row] for row in rows.tolist()]
        for left, right in pairs.tolist():
            members.append(members[left] + members[right])
        kinds = (members[node] for node in pairs[-tuning.ODD_SPLITS :].ravel())
        return [np.array(kind) for kind in kinds if len(kind) >= tuning.FEWEST_IN_CLUSTER]

    def branches(self, weight: np.ndarray) -> list[np.ndarray]:
        """The rows of those branches of Ward's tree that could be a group."""
        pairs, count = _ward_pairs(self._chosen), len(self._chosen)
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
            sizes[pairs] <= tuning.LARGEST_CLUSTER_SHARE * passed[-1]
        )
        is_group &= (end - first)[pairs] >= max(tuning.FEWEST_IN_CLUSTER, tuning.SMALLEST_APART * len(weight))
        return [order[first[node] : end[node]] for node in pairs[is_group].tolist()]
