"""Many known rows give a set of rules, with figures from rows that did not choose it."""

import json

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import search
from ranbox_gui.analysis.contents import Run
from ranbox_gui.analysis.saved import load
from ranbox_gui.export import report
from ranbox_gui.inference.toys import add_toys
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.execution import best_scores
from tests.question_tables import f1, plain, two_frauds, with_cluster

FRAME = two_frauds()
LATEST = FRAME[1600:]


def cut_columns(result):
    return {cut.column for box in result.findings for cut in box.cuts}


@pytest.fixture(scope="module")
def result():
    return search(FRAME, like="fraud")


def test_each_kind_gets_one_rule_and_the_strays_get_none(result):
    assert [{cut.column for cut in box.cuts} for box in result.findings] == [{"a", "b"}, {"c"}]
    assert result.rule_set.total.precision > 0.8 and result.rule_set.total.recall > 0.8


def test_the_figures_are_those_of_the_latest_fifth(result):
    figures, above = result.rule_set, np.zeros(len(LATEST), bool)
    assert (figures.rows, figures.known) == (400, LATEST.fraud.sum())
    assert str(LATEST.time.iloc[0]) in figures.tested_on
    for box, rule in zip(result.findings, figures.rules, strict=True):
        inside = LATEST.index.isin(result.rows_in(box))
        for own, rows in ((rule.alone, LATEST[inside]), (rule.added, LATEST[inside & ~above])):
            assert (own.alerts, own.caught) == (len(rows), rows.fraud.sum())
            assert (own.precision, own.recall) == pytest.approx(
                (rows.fraud.mean(), own.caught / figures.known)
            )
            assert (own.amount, own.amount_caught) == pytest.approx(
                (rows.amount.sum(), rows.amount[rows.fraud].sum())
            )
        above |= inside
    assert figures.total.alerts == above.sum()


def test_the_tested_rows_play_no_part_in_choosing_the_rules(result):
    other = FRAME.copy()
    other.loc[1600:, ["a", "b", "c"]] = LATEST[["b", "c", "a"]].to_numpy() * 1.5
    changed = search(other, like="fraud")
    assert [box.cuts for box in changed.findings] == [box.cuts for box in result.findings]
    assert changed.remarks.rule_set.versions == result.remarks.rule_set.versions
    assert changed.rule_set.total.recall < 0.4


def test_a_pattern_that_has_ended_gets_no_rule():
    frame = FRAME.assign(fraud=FRAME.fraud | ((FRAME.index < 400) & (FRAME.d > 0.8)))
    assert "d" not in cut_columns(search(frame, like="fraud"))


def test_time_is_cut_on_only_if_it_is_named():
    frame = FRAME.assign(fraud=(FRAME.index > 700) & (FRAME.a > 1.2))
    unasked = search(frame, like="fraud")
    assert "time" not in cut_columns(unasked) and "do not cut on time" in " ".join(unasked.notices)
    assert cut_columns(search(frame, like="fraud", columns=["time", "a", "b"])) == {"time", "a"}


def test_without_a_time_whole_accounts_are_tested_and_none_is_listed():
    frame = FRAME.drop(columns="time").assign(card=[f"c{row // 8}" for row in FRAME.index])
    found = search(frame, like="fraud", account="card")
    is_tested = pd.Series(found.remarks.rule_set.is_tested(frame.index))
    assert (is_tested.groupby(frame.card).nunique() == 1).all() and is_tested.sum() == 400
    assert found.rule_set.tested_on == "a random fifth of the accounts"
    assert "card" not in cut_columns(found)


def test_known_rows_of_one_period_are_tested_at_random():
    found = search(FRAME.assign(fraud=FRAME.fraud & (FRAME.index < 1000)), like="fraud")
    assert "not spread over enough time" in found.rule_set.tested_on and found.rule_set.known >= 10


def test_fewer_known_rows_get_no_set():
    assert (
        search(FRAME.assign(fraud=FRAME.fraud & (FRAME.fraud.cumsum() < 15)), like="fraud").rule_set is None
    )


def test_the_check_repeats_the_tables_own_score(result):
    again = best_scores(result.plan, result.space.sample.detached(), None, Executor(1, Monitor()))
    assert again == pytest.approx(result.best_scores)
    assert add_toys(result, "random", 19, None, Monitor()).findings[0].p_global == pytest.approx(0.05)
    arbitrary = search(plain(3).assign(known=lambda each: each.index < 40), like="known", toys=19)
    assert len(arbitrary.findings) <= 1 and all(box.p_global > 0.05 for box in arbitrary.findings)


def test_a_held_out_check_tests_the_rules_within_its_searched_half():
    found = search(FRAME, like="fraud", holdout=True)
    assert found.rule_set.rows == 200 and found.findings[0].p_holdout < 0.001


def test_the_figures_reach_the_command_the_saved_file_and_the_report(result, ranbox, tmp_path):
    FRAME.to_parquet(tmp_path / "t.parquet")
    flags, lines = ("search", tmp_path / "t.parquet", "--like", "fraud"), result.rule_set.lines
    assert "\n".join(lines) in ranbox(*flags, "--save", tmp_path / "t.ranbox")[1]
    assert json.loads(ranbox(*flags, "--json")[1])["rule_set"] == result.rule_set.as_json()
    assert (
        load(tmp_path / "t.ranbox", {}, Monitor()).analysis.runs[0].record.remarks.rule_set
        == result.remarks.rule_set
    )
    assert set(lines) <= {text for text, _ in report._lines(Run(result), result, {}, Monitor())}


def test_known_rows_that_are_a_quarter_of_their_kind_find_the_rest():
    frame = with_cluster(plain(2, 1500), range(100), 0.3, a=2.2, b=-2.2)
    found = search(frame.assign(known=frame.index < 25), like="known")
    assert f1(found, found.findings[0], range(100)) > 0.85
    assert found.rule_set.known == 5 and "figures are rough" in found.rule_set.basis
