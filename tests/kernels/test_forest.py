import numpy as np
import pytest
from sklearn.ensemble import IsolationForest

from ranbox_gui.methods.isolation import path_lengths
from ranbox_gui.monitor import Monitor
from tests import naive
from tests.samples import tied_values


@pytest.mark.parametrize("rows", [25, 256, 2500])
def test_trees_equal_the_recursive_ones(rows):
    values, rng = tied_values(np.random.default_rng(rows), rows, 4), np.random.default_rng(7)
    samples = [rng.choice(rows, min(rows, 256), replace=False) for _ in range(3)]
    trees = zip(samples, rng.integers(2**62, size=3).tolist(), strict=True)
    wanted = np.mean([naive.path_lengths(values[sample], key, values) for sample, key in trees], axis=0)
    assert path_lengths(list(values.T), 7, Monitor(), trees=3) == pytest.approx(wanted)


def test_the_forest_agrees_with_scikit_learns():
    values = tied_values(np.random.default_rng(0), 1000, 6)
    theirs = -np.log2(-IsolationForest(n_estimators=200, random_state=0).fit(values).score_samples(values))
    assert np.corrcoef(path_lengths(list(values.T), 0, Monitor()), theirs)[0, 1] > 0.98
