"""Groups that few other rows have as neighbours, and that differ in columns which their box does not cut on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist
from scipy.stats import kstest

from ranbox_gui import search, tuning
from ranbox_gui.display import shelves
from ranbox_gui.findings.rank import shelved
from ranbox_gui.monitor import Monitor
from ranbox_gui.space import residuals
from ranbox_gui.space.boxes import Apartness, Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.neighbourhoods import Neighbourhoods
from ranbox_gui.space.view import View
from ranbox_gui.tables.examples import EXAMPLES, simulate
from tests.question_tables import f1, plain, with_cluster


@pytest.fixture(params=range(3))
def voting(request):
    """The votes that each of 60 rows gets from each of 25 voters, counted one at a time."""
    rng = np.random.default_rng(request.param)
    near, voters = rng.random((2, 60, 25)) < 0.08, rng.choice(60, 25, replace=False)
    weight, stands_for, votes = rng.integers(1, 5, 60) * 1.0, rng.integers(1, 9, 25) * 1.0, np.zeros((60, 25))
    for view, row, voter in np.argwhere(near):
        votes[row, voter] += stands_for[voter] * weight[row] / weight[near[view, :, voter]].sum() / 2
    made = Neighbourhoods([csr_array(each * 1.0) for each in near], voters, stands_for, weight)
    return made, votes, voters, weight, [rng.choice(60, size, replace=False) for size in (1, 10, 35, 60)]


def test_seclusion_counts_the_votes_from_outside(voting):
    made, votes, voters, weight, groups = voting
    for rows, found in zip(groups, made.seclusion(groups), strict=True):
        outside, prior = (
            votes[rows][:, ~np.isin(voters, rows)].sum(),
            tuning.SECLUSION_PRIOR * weight[rows].mean(),
        )
        assert found == pytest.approx(np.log((weight[rows].sum() + prior) / (outside + prior)), abs=1e-6)


def test_a_group_settles_on_the_rows_that_it_gives_most_of_their_votes(voting):
    made, votes, voters, _, groups = voting
    for rows, found in zip(groups, made.settled(groups), strict=True):
        for _ in range(tuning.REFITS):
            own, every = votes[:, np.isin(voters, rows)].sum(axis=1), votes.sum(axis=1)
            rows = [n for n in range(60) if (2 * own[n] > every[n] if every[n] else n in rows)]
        assert found.tolist() == rows


def test_a_landmark_is_near_to_its_nearest_rows_and_to_few_of_many_identical_ones():
    rng, every = np.random.default_rng(0), np.arange(1000)
    points = 30 * rng.normal(size=(1000, 3)).astype(np.float32)
    near = View(points, every[::4], every, rng, Monitor()).near.toarray() > 0
    rank = cdist(points, points[::4]).argsort(axis=0).argsort(axis=0)
    assert near[rank < 10].all()
    assert not near[rank > 15].any()
    points[:600] = 0
    assert View(points, every[::4], every, rng, Monitor()).near.sum(axis=0).max() < 150


def test_the_surprise_of_rows_chosen_by_other_columns_is_as_chance_gives_it(monkeypatch):
    monkeypatch.setattr(residuals, "RESIDUAL_RIDGE", 0)
    chances = []
    for rng in map(np.random.default_rng, range(150)):
        scores = (rng.normal(size=(1500, 5)) + rng.normal(size=(1500, 1))).astype(np.float32)
        made = residuals.Residuals(scores, np.array(list("abcde")), np.ones(1500))
        rows = np.flatnonzero((scores[:, 0] > 1.5) & (scores[:, 1] < 0))
        chances.append(np.exp(-made.surprise(rows, "ab", ())))
    assert kstest(chances, "uniform").pvalue > 0.01
    scores[rows, 4] += 3
    shifted = residuals.Residuals(scores, np.array(list("abcde")), np.ones(1500))
    assert shifted.surprise(rows, "ab", "e") < 8 < 20 < shifted.surprise(rows, "ab", ())


@pytest.mark.parametrize("seed", range(2))
def test_a_rare_kind_among_common_ones_comes_first_though_it_is_extreme_in_no_column(seed):
    rng = np.random.default_rng(seed)
    kinds = np.r_[np.zeros(50, int), rng.integers(1, 13, 2450)]
    centres = 2 * rng.normal(size=(13, 16))
    centres[0] = np.clip(centres[0], -2, 2)
    result = search(pd.DataFrame(centres[kinds] + rng.normal(size=(2500, 16))), effort="quick")
    first = result.findings[0]
    assert (first.shelf, first.stands_out) == ("apart", True)
    assert f1(result, first, range(50)) > 0.7
    assert shelves.reason(first).startswith("Its rows are")


def test_a_gap_that_parts_the_whole_table_does_not_make_a_corner_stand_out():
    frame = plain(5, 2000)
    frame["a"] += 30 * (np.arange(2000) % 2)
    assert [box for box in search(frame, effort="quick").findings if box.stands_out] == []


def test_two_clumps_in_noise_both_come_before_the_groups_that_chance_gives():
    frame = with_cluster(plain(6, 3000), range(60), 0.03, a=0.2, b=0.1, c=-0.1)
    result = search(with_cluster(frame, range(60, 120), 0.03, b=-0.3, c=0.3, d=0.1), effort="quick")
    for rows in (range(60), range(60, 120)):
        assert max(f1(result, box, rows) for box in result.findings[:2]) > 0.8


@pytest.mark.parametrize("seed", range(2))
def test_a_large_cluster_comes_before_the_knots_in_it(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(3000, 12))
    values[:270, :8] = 5 + 2 * rng.normal(size=(270, 8))
    values[:16] = 9 * (np.arange(12) < 8) + 0.01 * rng.normal(size=(16, 12))
    result = search(values, effort="quick")
    assert f1(result, result.findings[0], range(270)) > 0.8
    assert result.findings[0].shelf == "apart"


def test_odd_rows_are_no_relation_for_being_cut_on_related_columns():
    frame = with_cluster(plain(7, 2000), range(30), 0.3, a=6, b=6).assign(
        product=lambda each: each.a * each.b
    )
    result = search(frame, effort="quick")
    assert [each.column for each in result.remarks.relations] == ["product"]
    odd, ordinary = (
        replace(
            result.scorer.measure([Cut("a", 4), Cut("product", 20)], Objective("volume")),
            shelf="apart",
            apart=Apartness(gap=1.0, rarity=rarity),
        )
        for rarity in (0.01, 0.5)
    )
    assert [shelved(result.scorer, box).shelf for box in (odd, ordinary)] == ["apart", "relation"]


def test_no_group_is_listed_for_the_rows_of_an_earlier_one():
    result = search(simulate("collider", EXAMPLES["collider"].knobs()))
    (only,) = (box for box in result.findings if box.stands_out)
    assert only.efficiency > 0.98
