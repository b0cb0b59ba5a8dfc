"""What else is like a few known rows?"""

import json

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import InputError, search
from ranbox_gui.display.verdicts import headline
from ranbox_gui.methods.extra_trees import TreePoints
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.like.kinds import kinds
from ranbox_gui.questions.like.question import Like
from ranbox_gui.questions.like.tight_cluster import TightClusters
from ranbox_gui.searches.holdout import Split
from ranbox_gui.tables.examples import simulate
from ranbox_gui.tables.from_python import as_table
from ranbox_gui.tables.gaussian_signal import MixtureKnobs
from tests.question_tables import f1, partly_known, plain, with_cluster

FRAME = partly_known()


@pytest.fixture(scope="module")
def result():
    return search(FRAME, like="confirmed == 1")


def test_the_rule_holds_the_known_rows_and_their_likes(result):
    assert result.space.names == ("a", "b", "c", "d")
    assert [box.n_known for box in result.findings] == [6]
    assert f1(result, result.findings[0], range(40)) > 0.9


def test_the_likes_are_reviewed_first_and_the_known_rows_not_at_all(result):
    order = result.rows_to_review()
    assert sorted(order) == list(range(6, len(FRAME)))
    assert (order[:34] < 40).sum() >= 28


def test_recovery_is_high_only_if_the_known_rows_are_alike(result):
    recovery = result.remarks.facts
    assert (recovery.recovered >= 5, recovery.known, recovery.is_chance) == (True, 6, False)
    assert recovery.by_chance == pytest.approx(6 * 35 / 895, rel=0.5)
    assert "of the 6 known rows" in result.notices[0]
    assert "nothing in common" not in result.notices[0] + headline(result)
    recovery = search(plain(0), like_rows="1,2,3,4,5,6,7,8,9,10").remarks.facts
    assert (recovery.known, recovery.is_chance) == (10, True)
    alone = search(FRAME, like_rows="1")
    assert (alone.remarks.facts, "no telling" in alone.notices[0]) == (None, True)


def test_arbitrary_rows_have_nothing_in_common_and_get_no_rule_for_most_of_the_table(ranbox, tmp_path):
    plain(5, 200)[["a", "b"]].assign(known=lambda each: each.index < 80).to_csv(
        tmp_path / "t.csv", index=False
    )
    flags = "search", tmp_path / "t.csv", "--like", "known"
    found = json.loads(ranbox(*flags, "--json")[1])
    assert found["recovery"]["is_chance"] and found["recovery"]["recovered"] > 40
    assert found["recovery"]["by_chance"] == pytest.approx(found["recovery"]["recovered"], rel=0.2)
    assert all(box["n_in"] <= 100 for box in found["findings"] + found["boxes"])
    assert ranbox(*flags)[1].startswith("The known rows have nothing in common")


def test_a_rule_may_hold_most_of_the_table_if_the_known_rows_bear_it_out():
    frame = plain(6, 500)
    frame.loc[:299, "a"] += 8
    result = search(frame.assign(known=frame.index < 60), like="known")
    assert not result.remarks.facts.is_chance
    assert f1(result, result.findings[0], range(300)) > 0.9


def test_known_rows_of_two_kinds_give_two_findings():
    frame = with_cluster(FRAME.drop(columns="confirmed"), range(40, 80), c=-2.5, d=2.5)
    result = search(frame, like_rows="1,2,3,4,5,41,42,43,44,45")
    assert (len(result.findings), result.remarks.facts.is_chance) == (2, False)
    for kind in (range(40), range(40, 80)):
        assert max(f1(result, box, kind) for box in result.findings) > 0.8


def test_rows_marked_as_unlike_leave_the_rule_and_the_review():
    frame = FRAME.copy()
    frame.loc[40:42, ["a", "b", "c"]] = [*frame.loc[:5, ["a", "b"]].mean().tolist(), frame.c[:40].max() + 0.1]
    before = search(frame, like="confirmed == 1")
    unlike = [row for row in before.rows_in(before.findings[0]) if row >= 40]
    after = search(frame, like="confirmed == 1", unlike_rows=",".join(str(row + 1) for row in unlike))
    assert unlike
    assert f1(after, after.findings[0], range(40)) > 0.9
    assert not set(unlike) & set(after.rows_in(after.findings[0]))
    assert not set(unlike) & set(after.rows_to_review())


def test_rows_keep_their_numbers_in_the_source(ranbox, tmp_path):
    path, analysis, review = (tmp_path / name for name in ("t.csv", "t.ranbox", "review.csv"))
    FRAME[::-1].drop(columns="confirmed").to_csv(path, index=False)
    flags = path, "--where", "a > 0", "--like-rows", "896,897,898,899,900"
    found = json.loads(ranbox("search", *flags, "--json", "--save", analysis)[1])
    numbers, likeness = ([each[key] for each in found["review"]] for key in ("row", "likeness"))
    assert (found["findings"][0]["n_known"], found["recovery"]["known"]) == (5, 5)
    assert len(set(numbers[:20]) & set(range(861, 896))) >= 16
    assert likeness == sorted(likeness, reverse=True)
    assert f"Review first: rows {numbers[0]}, {numbers[1]}," in ranbox("search", *flags)[1]
    assert ranbox("export", analysis, "--review", review)[0] == 0
    written = pd.read_csv(review)[: len(numbers)]
    assert (written.source_row.tolist(), written.likeness.tolist()) == (
        numbers,
        pytest.approx(likeness, abs=1e-6),
    )
    assert written.a.tolist() == pd.read_csv(path).a[written.source_row - 1].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_the_held_out_half_has_half_of_the_known_rows(result, seed):
    halves = Split(seed, False).halves(result.space.sample, None)
    assert [(rows.size, rows.known.sum()) for rows, _ in halves] == [(450, 3), (450, 3)]
    assert sorted(row for rows, _ in halves for row in rows.rows) == list(range(900))


def test_a_label_that_picks_the_known_rows_is_no_test():
    assert "no test of the findings" in " ".join(
        search(FRAME, like="confirmed == 1", label="confirmed").notices
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"like": "confirmed == 2"}, "No row meets 'confirmed == 2'"),
        ({"like": "confirmed < 2"}, "Every row meets 'confirmed < 2'"),
        ({"like": "confirmed == 0"}, "894 of the 900 rows are known"),
        ({"like": "fraud == 1"}, "fraud"),
        ({"like_rows": "1, 901"}, "no row numbered 901"),
        ({"like_rows": "1-5"}, "--like-rows takes row numbers"),
        ({"like": ""}, "Say which rows are known"),
        ({"unlike_rows": "3"}, "Say which rows are known"),
        ({"like_rows": "1", "holdout": True}, "known rows in both halves"),
        ({"like_rows": "1", "null": "independent", "toys": 3}, "checked against random"),
    ],
    ids=str,
)
def test_known_rows_that_cannot_serve_name_the_cause(options, words):
    with pytest.raises(InputError, match=words):
        search(FRAME, **options)


def test_two_rings_in_one_table_get_a_short_rule_each():
    table = simulate("confirmed", MixtureKnobs(rows=2500, signal_rows=80))
    found = search(table, like="confirmed == 1", mixed=True)
    in_categories = np.isnan(table["customer_age"]) & (table["country"] == "Malta")
    for ring in (in_categories, ~in_categories):
        sought = np.flatnonzero(ring & (table["signal"] == 1)).tolist()
        best = max(found.findings[:2], key=lambda box: f1(found, box, sought))
        assert f1(found, best, sought) > 0.6
        assert len(best.cuts) <= 3


def test_rows_of_one_kind_are_not_split():
    frame = partly_known().assign(confirmed=lambda each: each.index < 12)
    data = Like(like="confirmed").select(as_table(frame), Monitor())
    assert len(kinds(data, 0, Monitor())) == 1


def rare_cluster(seed):
    """Rows 0 to 39 of 12,000 crowd in three of eight columns, among ordinary values."""
    frame = pd.concat([plain(seed, 12_000), plain(seed + 10, 12_000).add_suffix("2")], axis=1)
    return with_cluster(frame, range(40), 0.04, a=0.4, c=-0.6, b2=0.2)


@pytest.mark.parametrize("seed", range(2))
def test_a_rare_tight_cluster_inside_the_bulk_is_outlined(seed):
    result = search(rare_cluster(seed), like_rows="1,2,3,4,5")
    assert f1(result, result.findings[0], range(40)) > 0.8
    assert (result.rows_to_review()[:35] < 40).sum() >= 30
    assert result.remarks.facts.recovered >= 3


def test_ordinary_rows_lie_in_no_tight_cluster():
    columns = list(rare_cluster(0).to_numpy().T)
    points = TreePoints(columns, Monitor())
    knots = TightClusters(columns, points.scores, points.covariance)
    assert knots.around(np.arange(5))[:40].mean() > 0.8
    assert all(knots.around(rows) is None for rows in np.arange(100, 250).reshape(-1, 5))


@pytest.mark.parametrize("seed", range(2))
def test_a_common_value_that_the_known_rows_share_is_no_tight_cluster(seed):
    """A quarter of the rows have no bytes in or out. Those sought are among them, and differ in a third column."""
    frame = plain(seed, 4000)
    is_idle = frame.index < 1000
    frame = frame.assign(a=np.exp(frame.a).mask(is_idle, 0.0), b=np.exp(frame.b).mask(is_idle, 0.0))
    frame.loc[:59, "c"] += 6
    result = search(frame, like_rows="1,2,3,4,5")
    assert f1(result, result.findings[0], range(60)) > 0.8
    columns = list(frame.to_numpy().T)
    points = TreePoints(columns, Monitor())
    assert TightClusters(columns, points.scores, points.covariance).around(np.arange(100, 105)) is None
