import numpy as np
import pytest

import ranbox_gui
from ranbox_gui.tables.examples import EXAMPLES, simulate
from ranbox_gui.tables.gaussian_signal import GaussianKnobs, gaussian_signal


def test_fixed_signal_has_the_papers_widths_and_correlations():
    signal = gaussian_signal(
        GaussianKnobs(rows=60_000, signal_rows=60_000, gaussian_columns=5), np.random.default_rng(0)
    )
    assert signal.std(axis=0) == pytest.approx(0.05, rel=0.02)
    assert (np.abs(signal.mean(axis=0) - 0.5) < 0.352).all()
    correlations = np.corrcoef(signal.T)[np.triu_indices(5, 1)]
    assert set((correlations / 0.2).round()) == {-1, 0, 1}
    assert correlations == pytest.approx((correlations / 0.2).round() * 0.2, abs=0.02)


@pytest.mark.parametrize("shape", ["fixed", "random"])
def test_many_dimensions_at_the_edges_stay_in_the_cube(shape):
    knobs = GaussianKnobs(signal_rows=2000, columns=80, gaussian_columns=80, shape=shape, mean_spread=1)
    signal = gaussian_signal(knobs, np.random.default_rng(0))
    assert ((signal > 0) & (signal < 1)).all()
    assert (signal.std(axis=0) < 0.11).all()


def test_only_the_gaussian_columns_carry_the_signal():
    table = simulate("gaussian", GaussianKnobs(signal_rows=500, columns=5, gaussian_columns=2))
    signal = table["signal"] == 1
    assert signal.sum() == 500 > signal[:500].sum()
    assert [table[f"x{n}"][signal].std() < 0.1 for n in range(5)] == [True, True, False, False, False]


@pytest.mark.parametrize("name", ["gaussian", "collider", "fraud"])
@pytest.mark.parametrize("seed", [3])
def test_default_search_finds_each_examples_signal(name, seed):
    result = ranbox_gui.search(simulate(name, EXAMPLES[name].knobs(seed=seed)))
    assert result.findings[0].gain > 15
    assert result.findings[0].efficiency > 0.4
