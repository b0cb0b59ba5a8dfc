"""Groups set apart: how odd each is, which are listed, and whole searches for them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import kstest, norm, rankdata

from ranbox_gui import search
from ranbox_gui.backgrounds.guide import CHANCE_MARGIN, price
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import shelves
from ranbox_gui.methods.describing import Target
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.stands_out import candidates, coherence
from ranbox_gui.questions.stands_out.apartness import Apartness
from ranbox_gui.questions.stands_out.consensus import Candidate, Consensus
from ranbox_gui.questions.stands_out.neighbours import JITTER, NEAREST_SHARE, Neighbours
from ranbox_gui.questions.stands_out.sample import Sample
from ranbox_gui.tables.examples import EXAMPLES, simulate
from tests.question_tables import f1, plain, with_cluster

TRIALS = 84


def scorer_of(table):
    return search(table, method="grow", trials=1).scorer


def sample_of(space):
    """The first rows count as the oddest."""
    return Sample(space, space.names, np.arange(space.size, dtype=float), np.random.default_rng(0), Monitor())


def neighbours_of(table):
    return Neighbours(sample_of(scorer_of(table).space), np.random.default_rng(0), Monitor())


def agreement(first, second):
    return 2 * len({*first} & {*second}) / (len(first) + len(second))


def consensus_of(groups, log_odds, conductances=None):
    made = zip(groups, conductances or [1.0] * len(groups), log_odds, strict=True)
    return Consensus([Candidate(*each) for each in made], np.ones(300))


@pytest.mark.parametrize(("conductance", "first"), [(0.35, 0), (0.3, 1)])
def test_a_part_gives_way_to_a_whole_with_a_third_of_its_conductance(conductance, first):
    consensus = consensus_of([np.arange(10), np.arange(90)], [[12], [0]], [1.0, conductance])
    assert consensus.best(1, consensus.is_copy) == [first]


@pytest.mark.parametrize("seed", range(2))
def test_each_group_adds_most_to_the_expected_f1(seed):
    rng = np.random.default_rng(seed)
    groups = [np.arange(start, start + size) for start, size in rng.integers(5, [150, 60], (30, 2))]
    log_odds, chosen = 2.4 * rng.normal(size=(30, 2)), []

    def expected(place):
        odds = np.exp(log_odds[:, len(chosen) % 2])
        return odds @ [max(agreement(groups[n], sought) for n in [*chosen, place]) for sought in groups]

    while len(chosen) < 4:
        chosen.append(max(range(30), key=expected))
    assert consensus_of(groups, log_odds).best(4, np.eye(30, dtype=bool)) == chosen


def test_groups_that_agree_come_before_one_with_a_little_more_merit():
    groups = [np.arange(100, 130), np.arange(28), np.arange(30), np.arange(32)]
    consensus = consensus_of(groups, [[0.6], [0], [0], [0]])
    assert consensus.best(5, consensus.is_covered) == [2, 0]
    membership = consensus.membership(2, 0)
    assert membership[[0, 27, 29, 31, 32, 100]] == pytest.approx([1, 1, 2 / 3, 1 / 3, 0, 0], abs=0.01)


def test_the_mahalanobis_distance_is_within_groups_and_ignores_columns_of_ties():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(3, 500)) + rng.normal(size=500)
    values[0, :40] += 3
    scores = norm.ppf((rankdata(values, axis=1) - 0.5) / 500)
    own, rest = scores[:, :40], scores[:, 40:]
    within = (40 * np.cov(own, bias=True) + 460 * np.cov(rest, bias=True)) / 500
    shift = own.mean(axis=1) - rest.mean(axis=1)
    sample = sample_of(scorer_of(np.column_stack([*values, np.arange(500) < 40])).space)
    assert sample.mahalanobis(np.arange(40)) == pytest.approx(
        np.sqrt(shift @ np.linalg.inv(within) @ shift), 0.01
    )


def test_conductance_counts_the_links_from_outside():
    neighbours, group = neighbours_of(plain(0, 1000)), np.flatnonzero(plain(0, 1000).a > 1)
    nearest = cdist(neighbours.points, neighbours.points).argsort(axis=1)[:, : int(NEAREST_SHARE * 1000) + 1]
    links = np.isin(np.delete(nearest, group, axis=0), group).mean(axis=1).sum()
    assert neighbours.conductance(group) == pytest.approx((links + 2) / (len(group) + 2), rel=0.05)


def test_label_propagation_completes_a_cluster_and_drops_a_bystander():
    neighbours = neighbours_of(with_cluster(plain(0, 1000), range(40), 0.2, a=6, b=6, c=6, d=6))
    bystander = np.abs(plain(0, 1000)[40:]).sum(axis=1).idxmin()
    assert neighbours.propagated(np.r_[:32, bystander]).tolist() == [*range(40)]


def test_a_gap_is_measured_to_the_nearest_neighbours_outside_and_inside():
    neighbours, group = neighbours_of(plain(0, 300)), np.flatnonzero(plain(0, 300).a > 1.2)
    own, others = neighbours.points[group], np.delete(neighbours.points, group, axis=0)
    inside, outside = (np.median(np.sort(cdist(own, each))[:, 2]) for each in (own, others))
    assert neighbours.distance(group) == pytest.approx(outside, rel=0.01)
    assert neighbours.gap(group) == pytest.approx(outside / (inside + 2 * JITTER), rel=0.01)


def test_odd_rows_are_split_by_their_direction_however_far_each_lies():
    values = np.random.default_rng(0).normal(size=(600, 4))
    values[:20, 0] += np.geomspace(20, 60, 20)
    values[20:50, 1] -= np.geomspace(20, 60, 30)
    kinds = candidates.by_direction(neighbours_of(values), np.arange(50))
    assert sorted(sorted(each.tolist()) for each in kinds[-2:]) == [[*range(20)], [*range(20, 50)]]


@pytest.mark.parametrize(("doubtful", "held"), [(0.2, 30), (0.8, 60)])
def test_a_box_takes_in_the_rows_that_likely_belong(doubtful, held):
    space, belief = scorer_of(plain(0, 300)).space, np.zeros(300)
    belief[np.argsort(-space.column("a"))[:60]] = np.repeat([1, doubtful], 30)
    cuts = Target(space, belief).boxes(0, Executor(1, Monitor()))[0]
    assert [cut.column for cut in cuts] == ["a"]
    assert space.count(cuts) == pytest.approx(held, abs=4)


def test_the_shifts_of_rows_chosen_by_other_columns_are_as_chance_gives_them(monkeypatch):
    monkeypatch.setattr(coherence, "RIDGE", 0)
    cuts = Cut("x0", 1.5), Cut("x1", None, 0.0)

    def surprise(values):
        scorer = scorer_of(values)
        found = coherence.evidence_of_shifts(
            scorer, scorer.measure(cuts, Objective("volume")), sample_of(scorer.space)
        )
        return found + price(scorer, cuts) + CHANCE_MARGIN

    tables = [
        rng.normal(size=(1500, 5)) + rng.normal(size=(1500, 1))
        for rng in map(np.random.default_rng, range(60))
    ]
    assert kstest(np.exp([-surprise(each) for each in tables]), "uniform").pvalue > 0.01
    shifted = tables[0]
    shifted[(shifted[:, 0] > 1.5) & (shifted[:, 1] < 0), 4] += 3
    assert surprise(shifted) > 20


@pytest.mark.parametrize("seed", range(2))
def test_two_loose_kinds_of_odd_rows_are_two_findings(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(3000, 10))
    values[:40, :3] += rng.uniform(2, 7, (40, 1))
    values[40:80, 3:6] -= rng.uniform(2, 7, (40, 1))
    result = search(values, method="outliers", trials=TRIALS)
    for rows in (range(40), range(40, 80)):
        assert max(f1(result, box, rows) for box in result.findings[:2]) > 0.8


@pytest.mark.parametrize("seed", range(2))
def test_a_cluster_of_a_sixth_of_the_table_is_listed_whole(seed):
    values = np.random.default_rng(seed).normal(size=(1800, 8))
    values[:300, :4] += 4
    result = search(values, method="outliers", trials=TRIALS)
    assert f1(result, result.findings[0], range(300)) > 0.85


def test_a_group_with_nearly_all_the_votes_leaves_the_others_their_turn():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(1500, 4))
    values[:30, :2] += 1e9
    values[30:60, 2:] = 6 + 0.2 * values[30:60, 2:]
    result = search(values, method="outliers", trials=TRIALS)
    for rows in (range(30), range(30, 60)):
        assert max(f1(result, box, rows) for box in result.findings[:2]) > 0.9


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
    assert [each.column for each in result.remarks.facts.relations] == ["product"]
    odd, ordinary = (
        replace(
            result.scorer.measure([Cut("a", 4), Cut("product", 20)], Objective("volume")),
            shelf="apart",
            reason=Apartness(gap=1.0, rarity=rarity),
        )
        for rarity in (0.01, 0.5)
    )
    assert [result.options.chosen.judged(result.scorer, box).shelf for box in (odd, ordinary)] == [
        "apart",
        "relation",
    ]


def test_no_group_is_listed_for_the_rows_of_an_earlier_one():
    result = search(simulate("collider", EXAMPLES["collider"].knobs()))
    (only,) = (box for box in result.findings if box.stands_out)
    assert only.efficiency > 0.98
