"""Clusters that no one pair of columns shows, and that no random start meets."""

from dataclasses import replace

import numpy as np
import pytest

from ranbox_gui import InputError, search
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.findings.finish import _densest
from ranbox_gui.methods.pairs import spots as pair_scan
from ranbox_gui.methods.pairs.bins import Bins
from ranbox_gui.methods.pairs.bumps import most_promising, narrowed
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.stands_out.shelves import _is_cluster, _shelved
from ranbox_gui.searches.replay import replay
from ranbox_gui.space.copula import build_index
from ranbox_gui.tables.examples import simulate
from ranbox_gui.tables.gaussian_signal import GaussianKnobs
from tests.benchmarks.cases import f1
from tests.benchmarks.waiting import planted


def spots_in(columns, most):
    bins = Bins(build_index(list(columns), 100, Monitor()), np.corrcoef(columns), np.ones(len(columns), bool))
    return bins, pair_scan.PairScan(bins).spots(most, 1, Monitor())


def rows_in(bins, spot):
    cells, (low, high) = bins.index.cell[:, spot.columns], np.transpose(spot.edges)
    return np.flatnonzero(((cells >= low) & (cells < high)).all(axis=1))


@pytest.mark.parametrize(("rows", "columns", "cluster"), [(5000, 50, 20), (30_000, 30, 30)])
def test_it_is_the_first_finding(rows, columns, cluster):
    table, signal = planted(rows, 1, columns, cluster)
    result = search(table, effort="quick")
    first = result.findings[0]
    assert (first.search, first.stands_out) == ("pair-grow", True)
    assert f1(result.rows_in(first), signal) > 0.8


def curved(seed, rows=5000):
    """Columns that follow three hidden ones, by curves that no correlation describes."""
    rng = np.random.default_rng(seed)
    hidden = rng.normal(size=(3, rows))
    return np.array(
        [np.cos(hidden[n % 3] + n) + 0.3 * hidden[n // 6] + 0.25 * rng.normal(size=rows) for n in range(18)]
    )


@pytest.mark.parametrize("seed", range(2))
def test_it_is_listed_among_curves_that_have_far_more_evidence(seed):
    values, rng = curved(seed), np.random.default_rng(seed)
    for own in values[::3]:
        own[:25] = np.quantile(own, rng.uniform(0.2, 0.8) + 0.015 * rng.normal(size=25))
    result = search(values.T)
    assert max(f1(result.rows_in(box), np.arange(5000) < 25) for box in result.findings[:5]) > 0.8


@pytest.mark.parametrize("options", [{}, {"preset": "synthetic"}])
@pytest.mark.parametrize("seed", [501, 514])
def test_a_shorter_rule_does_not_make_it_look_like_chance(options, seed):
    table = simulate("gaussian", GaussianKnobs(signal_rows=15, seed=seed))
    first = search(table, seed=seed, **options).findings[0]
    assert first.stands_out
    assert first.n_signal >= 10


def test_a_check_sees_it_beside_correlations_that_are_denser():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(1000, 8)) + 1.5 * rng.normal(size=(1000, 1)) * (np.arange(8) >= 4)
    values[:14, :4] = [0.3, -0.5, 0.8, 0.0] + 0.02 * rng.normal(size=(14, 4))
    result = search(values, effort="quick", toys=19, null="correlated")
    assert f1(result.rows_in(result.findings[0]), np.arange(1000) < 14) > 0.8
    assert result.findings[0].p_global == 0.05


@pytest.mark.parametrize(("regulariser", "rows"), [(1e-3, 15), (1, 60)])
def test_a_reserve_prefers_the_larger_knot_as_its_search_does(regulariser, rows):
    values = np.random.default_rng(0).random((3, 4000))
    values[:, :15], values[:, 15:75] = 0.2 + 0.002 * values[:, :15], 0.7 + 0.02 * values[:, 15:75]
    scorer = search(dict(zip("abc", values, strict=True)), method="grow", trials=1).scorer
    knots = [
        scorer.measure([Cut(name, *edges) for name in "abc"], Objective("volume", regulariser=regulariser))
        for edges in ((0.2, 0.202), (0.7, 0.72))
    ]
    assert [box.n_in for box in _densest(scorer, knots)] == [rows]


def test_a_piece_of_a_ridge_is_no_cluster():
    values = np.random.default_rng(0).random((3, 4000))
    values[:, :40] = [[0.2], [0.8], [0.5]] + 0.02 * values[:, :40]
    values[1:, 40:1000] = values[0, 40:1000] + 0.02 * values[1:, 40:1000]
    scorer = search(dict(zip("abc", values, strict=True)), method="grow", trials=1).scorer
    knot, piece = (
        _shelved(
            scorer,
            scorer.measure(
                [Cut(n, x, x + 0.05) for n, x in zip("abc", lows, strict=True)], Objective("volume")
            ),
        )
        for lows in ((0.19, 0.79, 0.49), (0.6, 0.61, 0.61))
    )
    assert all(box.stands_out and box.n_in > 10 * box.guide.expected for box in (knot, piece))
    assert [_is_cluster(scorer.space, box) for box in (knot, piece)] == [True, False]


def test_bumps_in_other_columns_tell_its_spot_from_those_of_chance():
    table, signal = planted(20_000, 3, cluster=22)
    bins, spots = spots_in(np.array(list(table.values())), 500)
    assert all(signal[rows_in(bins, spot)].sum() < 11 for spot in spots[:3])
    (best,) = most_promising(bins, spots, 1, Monitor())
    assert f1(rows_in(bins, narrowed(bins, best, 6)), signal) > 0.7


def test_few_pairs_give_several_spots_each_that_share_no_rows():
    bins, spots = spots_in(np.random.default_rng(0).normal(size=(3, 4000)), 12)
    for pair in ((0, 1), (0, 2), (1, 2)):
        rows = [rows_in(bins, spot) for spot in spots if spot.columns == pair]
        assert len(rows) == 4
        assert len(np.unique(np.concatenate(rows))) == sum(map(len, rows))


def test_neither_a_heap_of_ties_nor_the_void_beside_it_is_a_spot():
    values = np.random.default_rng(0).normal(size=(4, 4000))
    values[:2, :2000] = 0
    bins, spots = spots_in(values, 300)
    assert spots
    assert all(0 < len(rows_in(bins, spot)) < 400 for spot in spots)


def test_a_wide_table_has_only_some_of_its_pairs_counted(monkeypatch):
    monkeypatch.setattr(pair_scan, "_MOST_PAIRS", 100)
    _, spots = spots_in(np.random.default_rng(0).normal(size=(30, 500)), 435)
    assert 50 < len(spots) < 110


def test_a_trial_that_only_an_earlier_release_made_is_refused_a_replay():
    result = search(planted(3000, 1, 12, 25)[0], effort="quick")
    found = next(box for each in result.findings for box in each.members if box.search == "pair-grow")
    reopened = replace(result, is_reopened=True)
    assert replay(reopened, found, Monitor())[-1].cuts == found.cuts
    with pytest.raises(InputError, match="another release"):
        replay(reopened, replace(found, trial=500), Monitor())
