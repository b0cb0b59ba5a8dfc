import itertools

import numpy as np
import pytest
from scipy.cluster.hierarchy import ward
from scipy.spatial.distance import pdist, squareform

from ranbox_gui.space.ward import ward_pairs


def _squares(points):
    return squareform(pdist(points, "sqeuclidean"))


@pytest.mark.parametrize("rows", [2, 3, 40, 600])
def test_the_tree_is_scipys(rows):
    points = np.random.default_rng(rows).normal(size=(rows, 4))
    assert ward_pairs(_squares(points)).tolist() == ward(points)[:, :2].tolist()


@pytest.mark.parametrize("values", [1, 2, 3, 5])
def test_among_ties_each_step_still_adds_least_to_the_scatter(values):
    points = np.random.default_rng(values).integers(values, size=(24, 2)).astype(float)
    clusters = {row: [row] for row in range(len(points))}

    def scatter(rows):
        return ((points[rows] - points[rows].mean(axis=0)) ** 2).sum()

    def cost(first, second):
        return scatter(first + second) - scatter(first) - scatter(second)

    for node, pair in enumerate(ward_pairs(_squares(points)).tolist(), len(points)):
        least = min(itertools.starmap(cost, itertools.combinations(clusters.values(), 2)))
        first, second = map(clusters.pop, pair)
        assert cost(first, second) == pytest.approx(least, abs=1e-5)
        clusters[node] = first + second
    assert len(clusters) == 1


def test_one_point_has_no_steps():
    assert ward_pairs(np.zeros((1, 1))).shape == (0, 2)
