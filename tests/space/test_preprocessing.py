import itertools

import numpy as np
import pytest
from scipy.stats import spearmanr

import ranbox_gui
from ranbox_gui.cuts.edges import readable_edge
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import sort_order
from ranbox_gui.space.cvr import choose_removals, rank_correlation
from tests.samples import index_of, named, selected, tied_values


def largest_without(correlation, removed):
    kept = np.delete(np.arange(len(correlation)), list(removed))
    return np.abs(np.triu(correlation[np.ix_(kept, kept)], 1)).max()


@pytest.mark.parametrize("seed", range(6))
def test_cvr_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    correlation = np.corrcoef(rng.normal(size=(9, 5)) @ rng.normal(size=(5, 40)) + rng.normal(size=(9, 40)))
    correlation = (correlation + correlation.T).round(1 if seed % 2 else 9) / 2
    for count in range(1, 8):
        removed = choose_removals(correlation, count, Monitor())
        best = min(largest_without(correlation, each) for each in itertools.combinations(range(9), count))
        assert len(set(removed)) == count
        assert largest_without(correlation, removed) == best


def test_rank_correlation_is_spearmans():
    values = tied_values(np.random.default_rng(0), 300, 6)
    assert rank_correlation(index_of(values).rank, Monitor()) == pytest.approx(spearmanr(values).statistic)


def test_cvr_reports_what_it_removed_and_searches_the_rest():
    values = tied_values(np.random.default_rng(1), 400, 6)
    values[:, 4] = -values[:, 1]
    result = ranbox_gui.search(values, cvr=1, trials=30, dims=3)
    (removal,) = result.space.cvr.removed
    assert {removal.column, removal.partner} == {"x1", "x4"}
    assert removal.correlation == pytest.approx(-1)
    assert result.space.cvr.largest_before == pytest.approx(1)
    correlation = spearmanr(values).statistic
    assert result.space.cvr.largest_after == pytest.approx(largest_without(correlation, [4]))
    without = {name: column for name, column in named(values).items() if name != removal.column}
    assert result.boxes == ranbox_gui.search(without, trials=30, dims=3).boxes


def test_pca_is_of_standardised_columns_and_its_cuts_can_be_applied():
    values = tied_values(np.random.default_rng(2), 400, 6) * [1, 1e6, 1e-6, 1, 1e200, 1]
    result = ranbox_gui.search(values, pca=4, trials=20, dims=3)
    pca = result.space.pca
    eigenvalues = np.linalg.eigvalsh(np.corrcoef((values / np.abs(values).max(axis=0)).T))[::-1]
    assert pca.explained == pytest.approx(eigenvalues[:4] / 6)
    components = dict(zip(pca.components, pca.loadings @ ((values - pca.mean) / pca.scale).T, strict=True))
    assert result.boxes
    for box in result.boxes:
        assert selected(components, box.cuts).sum() == box.n_in


def test_pca_refuses_components_that_are_only_rounding_error():
    x, y = np.random.default_rng(0).random((2, 100))
    with pytest.raises(ranbox_gui.InputError, match="only 2 independent directions"):
        ranbox_gui.search({"a": x, "b": y, "c": x + y}, pca=3)


@pytest.mark.parametrize(
    ("inside", "outside", "edge"),
    [
        (0.412345, 0.3, 0.412),
        (0.412345, 0.5, 0.413),
        (0.412345, 0.41231, 0.41234),
        (-0.412345, -0.5, -0.413),
        (165617.0, 1.0, 165617.0),
        (0.1 + 0.2, 0.3, 0.1 + 0.2),
        (0.7004, float(np.float32(0.7)), 0.7004),
    ],
)
def test_edges_are_as_short_as_the_gap_allows(inside, outside, edge):
    assert readable_edge(inside, outside) == edge


@pytest.mark.parametrize("seed", range(6))
def test_the_sort_order_is_exact_for_ties_near_ties_and_extremes(seed):
    rng = np.random.default_rng(seed)
    centres = np.array([0.0, -0.0, 5e-324, -5e-324, 1.0, -1.0, 1.7e15, -1e308, 1e308, *rng.normal(size=200)])
    values = rng.choice(centres, [2, 64, 3000, 1, 512, 3000][seed])
    values = values * (1 + rng.integers(-3, 4, len(values)) * 2.0**-52 * (seed % 3))
    order, tied = sort_order(values)
    assert sorted(order) == list(range(len(values)))
    assert np.array_equal(values[order], np.sort(values))
    assert np.array_equal(tied, np.sort(values)[1:] == np.sort(values)[:-1])
