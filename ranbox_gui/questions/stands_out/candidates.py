"""Sets of rows that may be a group apart: the oddest rows of an isolation forest, and the branches of Ward's tree."""

import numpy as np
import scipy

from ranbox_gui.findings.fold import FEWEST_IN_CLUSTER, LARGEST_CLUSTER_SHARE
from ranbox_gui.questions.stands_out.apartness import RARE_SHARE
from ranbox_gui.questions.stands_out.neighbours import Neighbours
from ranbox_gui.questions.stands_out.sample import Sample
from ranbox_gui.space.features import squared_distances

SMALLEST_SHARE = 0.002
"""A group has at least this share of the sample, which holds all the oddest rows of a long table."""
_ODD_SHARES = np.geomspace(SMALLEST_SHARE, RARE_SHARE, 8, endpoint=False)
_SPLITS = 4
_BLOCK = 128


def oddest(sample: Sample) -> list[np.ndarray]:
    """No one rate of outliers suits every table, so the oddest rows are taken at several."""
    passed = np.cumsum(sample.weight[sample.oddest_first])
    counts = np.maximum(np.searchsorted(passed, _ODD_SHARES * passed[-1]), FEWEST_IN_CLUSTER)
    return [sample.oddest_first[:count] for count in np.unique(counts)]


def _distances(points: np.ndarray) -> np.ndarray:
    """What SciPy's `pdist` gives, by products of matrices, which are several times as fast."""
    points, parts = points.astype(float), []
    for start in range(0, len(points), _BLOCK):
        squares = squared_distances(points[start : start + _BLOCK], points[start:])
        parts += [row[place + 1 :] for place, row in enumerate(squares)]
    # Single precision hides the last bits, in which linear algebra libraries differ.
    return np.asarray(np.sqrt(np.maximum(np.concatenate(parts, dtype=np.float32), 0)))


def _ward_splits(points: np.ndarray, leaves: list[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
    """The rows on the two sides of each split in Ward's tree, the coarsest last. `leaves` has each point's rows."""
    nodes, splits = list(leaves), []
    for left, right in scipy.cluster.hierarchy.ward(_distances(points))[:, :2].astype(int).tolist():
        splits.append((nodes[left], nodes[right]))
        nodes.append(np.concatenate(splits[-1]))
    return splits


def by_direction(neighbours: Neighbours, rows: np.ndarray) -> list[np.ndarray]:
    """Odd rows are seldom all odd in one way. This splits them by the direction in which they lie from the middle."""
    ways = neighbours.points[rows] - neighbours.points.mean(axis=0)
    ways /= np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-6)
    splits = _ward_splits(ways, list(rows[:, None]))[-_SPLITS:]
    return [side for split in splits for side in split if len(side) >= FEWEST_IN_CLUSTER]


def branches(sample: Sample, neighbours: Neighbours) -> list[np.ndarray]:
    """The tree is built on the landmarks, and every other row goes with its nearest one."""
    nearest, count = neighbours.nearest_landmark, len(neighbours.landmarks)
    leaves = np.split(
        np.argsort(nearest, kind="stable"), np.cumsum(np.bincount(nearest, minlength=count))[:-1]
    )
    fewest, found = max(FEWEST_IN_CLUSTER, SMALLEST_SHARE * sample.space.size), []
    for left, right in _ward_splits(neighbours.points[neighbours.landmarks], leaves):
        for branch, sibling in ((left, right), (right, left)):
            # A branch that only picks up a stray row comes again, whole, further up.
            if fewest <= len(branch) < 10 * len(sibling) and sample.share(branch) <= LARGEST_CLUSTER_SHARE:
                found.append(branch)
    return found
