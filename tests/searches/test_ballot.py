"""Candidates for groups set apart, and their votes."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import norm, rankdata

from ranbox_gui import search, tuning
from ranbox_gui.backgrounds.unusual import Unusual
from ranbox_gui.methods.ballot import Ballot, copies, echoes
from ranbox_gui.methods.describing import descriptions
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import build_index
from ranbox_gui.space.discriminant import Discriminant
from ranbox_gui.space.landscape import Landscape
from ranbox_gui.space.view import View
from tests.question_tables import f1, plain


@pytest.fixture(scope="module")
def landscape():
    scorer = search(plain(0, 300), method="grow", trials=1).scorer
    unusual = scorer.fit(Unusual)
    return Landscape(scorer.space, unusual.paths, unusual.oddest, 0, Monitor())


def ballot_of(landscape, candidates, merits, seclusion=None):
    ballot, given = Ballot(landscape), iter(merits)
    ballot._merits_of = lambda *_: next(given)
    return ballot, ballot.add([np.array(each) for each in candidates], seclusion or [0.0] * len(candidates))


def agreement(first, second):
    return 2 * len({*first} & {*second}) / (len(first) + len(second))


@pytest.mark.parametrize("seed", range(5))
def test_each_group_adds_most_to_the_f1_that_the_voters_expect(landscape, seed):
    rng = np.random.default_rng(seed)
    candidates = [range(start, start + size) for start, size in rng.integers(5, [150, 60], (30, 2))]
    merits = 0.4 * rng.normal(size=(30, 2))
    ballot, places = ballot_of(landscape, candidates, merits)
    chosen = []

    def expected(place):
        votes = np.exp(tuning.VOTE_POWER * merits[:, len(chosen) % 2])
        return votes @ [
            max(agreement(candidates[n], voter) for n in [*chosen, place]) for voter in candidates
        ]

    while len(chosen) < 4:
        chosen.append(max(places, key=expected))
    assert ballot.elected(places, 4, lambda shared: np.eye(30, dtype=bool)) == chosen


def test_candidates_that_agree_outvote_one_with_a_little_more_merit(landscape):
    candidates = [range(100, 130), range(28), range(30), range(32)]
    ballot, places = ballot_of(landscape, candidates, [(0.1, 0.1), *[(0, 0)] * 3])
    assert ballot.elected(places, 5, echoes) == [2, 0]
    belief = ballot.belief(2, 0)
    assert belief[[0, 27, 29, 31, 32, 100]] == pytest.approx([1, 1, 2 / 3, 1 / 3, 0, 0], abs=0.01)


@pytest.mark.parametrize(("seclusion", "first"), [(1.0, 0), (1.2, 1)])
def test_a_part_gives_way_to_a_whole_that_is_three_times_as_secluded(landscape, seclusion, first):
    ballot, places = ballot_of(landscape, [range(10), range(90)], [(2, 2), (0, 0)], [0, seclusion])
    assert ballot.elected(places, 1, copies) == [first]


def test_separation_is_fishers_and_ignores_columns_of_ties():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(3, 500)) + rng.normal(size=500)
    values[0, :40] += 3
    scores = norm.ppf((rankdata(values, axis=1) - 0.5) / 500)
    own, rest = scores[:, :40], scores[:, 40:]
    within = (40 * np.cov(own, bias=True) + 460 * np.cov(rest, bias=True)) / 500
    shift = own.mean(axis=1) - rest.mean(axis=1)
    made = Discriminant(build_index([*values, 1.0 * (np.arange(500) < 40)], 100, Monitor()))
    assert made.separation(np.arange(40)) == pytest.approx(
        np.sqrt(shift @ np.linalg.inv(within) @ shift), 0.01
    )


def test_the_tip_of_a_cluster_is_completed_and_the_tail_of_the_bulk_is_not():
    values = np.random.default_rng(0).normal(size=(12, 2000))

    def completed():
        made = Discriminant(build_index(list(values), 100, Monitor()))
        return made.completed(np.argsort(-values.sum(axis=0))[:20])

    assert completed() is None
    values[:, :100] += 2
    assert agreement(completed().tolist(), range(100)) > 0.95


def test_loneliness_is_the_distance_to_the_third_other_landmark():
    points, landmarks = (
        30 * np.random.default_rng(0).normal(size=(900, 4)).astype(np.float32),
        np.arange(0, 900, 2),
    )
    distances = cdist(points, points[landmarks])
    distances[landmarks, np.arange(450)] = np.inf
    view = View(points, landmarks, landmarks, np.random.default_rng(0), Monitor())
    assert np.sqrt(view.loneliness) == pytest.approx(np.sort(distances)[:, 2], abs=2 * tuning.JITTER)


def test_odd_rows_are_split_by_their_direction_however_far_each_lies():
    rng, every = np.random.default_rng(0), np.arange(600)
    points = rng.normal(size=(600, 4)).astype(np.float32)
    points[:20, 0] += np.geomspace(6, 60, 20)
    points[20:50, 1] -= np.geomspace(6, 60, 30)
    kinds = View(points, every, every, rng, Monitor()).by_direction(every[:50])
    assert sorted(sorted(each.tolist()) for each in kinds[-2:]) == [[*range(20)], [*range(20, 50)]]


@pytest.mark.parametrize(("doubtful", "held"), [(0.2, 30), (0.8, 60)])
def test_a_box_takes_in_the_rows_that_likely_belong(landscape, doubtful, held):
    space = landscape.space
    rows, belief = np.argsort(-space.column("a"))[:60], np.repeat([1, doubtful], 30)
    cuts = descriptions(space, rows, 0.02, 0, Executor(1, Monitor()), belief=belief)[0]
    assert [cut.column for cut in cuts] == ["a"]
    assert landscape.inside(cuts).sum() == pytest.approx(held, abs=4)


@pytest.mark.parametrize("seed", range(2))
def test_two_loose_kinds_of_odd_rows_are_two_findings(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(3000, 10))
    values[:40, :3] += rng.uniform(2, 7, (40, 1))
    values[40:80, 3:6] -= rng.uniform(2, 7, (40, 1))
    result = search(values, method="outliers", trials=tuning.DESCRIPTIONS)
    for rows in (range(40), range(40, 80)):
        assert max(f1(result, box, rows) for box in result.findings[:2]) > 0.8


@pytest.mark.parametrize("seed", range(2))
def test_a_cluster_of_a_sixth_of_the_table_is_listed_whole(seed):
    values = np.random.default_rng(seed).normal(size=(1800, 8))
    values[:300, :4] += 4
    result = search(values, method="outliers", trials=tuning.DESCRIPTIONS)
    assert f1(result, result.findings[0], range(300)) > 0.85


def test_a_group_with_nearly_all_the_votes_leaves_the_others_their_turn():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(1500, 4))
    values[:30, :2] += 1e9
    values[30:60, 2:] = 6 + 0.2 * values[30:60, 2:]
    result = search(values, method="outliers", trials=tuning.DESCRIPTIONS)
    for rows in (range(30), range(30, 60)):
        assert max(f1(result, box, rows) for box in result.findings[:2]) > 0.9
