"""Rows of one account, and exact repeats, are not independent evidence."""

import json

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.cuts.box import Objective
from ranbox_gui.display import verdicts
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.holdout import Split
from ranbox_gui.searches.run import revive
from ranbox_gui.space.accounts import AccountTotals, design_effect
from ranbox_gui.tables.accounts import account_numbers
from ranbox_gui.tables.from_python import as_table
from tests.question_tables import f1, plain, with_cluster
from tests.untidy_tables import customers, repeated

NOW, THEN = customers(0), customers(1, first=1000)
PLANTED = range(0, 2000, 33)


def discoveries(result):
    return [box for box in result.findings if verdicts.verdict(box, result).startswith("exceeds")]


def test_the_design_effect_is_the_ratio_of_the_two_variances():
    rows = search(customers(0, 40, uneven=True), method="grow", trials=1).space.sample
    inside = rows.columns["amount"] > 30
    residuals = pd.Series(inside - inside.mean())
    wanted = (residuals.groupby(rows.accounts).sum() ** 2).sum() / (residuals**2).sum()
    assert wanted > 1.5
    assert design_effect((AccountTotals(rows), np.flatnonzero(inside))) == pytest.approx(wanted)


def test_other_customers_of_the_same_kind_are_nothing_new():
    result = search(NOW, reference=THEN, holdout=True, check=True)
    assert "customer_id" not in result.space.names
    assert (discoveries(result), result.remarks.facts.columns, result.thinned) == ([], (), ())
    assert discoveries(search(NOW, reference=THEN, holdout=True, account=[]))


@pytest.mark.parametrize("reference", [THEN, None], ids=["new", "auto"])
def test_a_cluster_across_many_accounts_is_still_a_discovery(reference):
    now = with_cluster(NOW.astype({"amount": float}), PLANTED, 0.2, amount=480, hour=3)
    result = search(now, reference=reference, holdout=True, max_boxes=3)
    assert max(f1(result, box, PLANTED) for box in discoveries(result)) > 0.7


@pytest.mark.parametrize("options", [{"effort": "quick"}, {"method": "ranbox", "trials": 50}], ids=str)
@pytest.mark.parametrize("frame", [NOW, repeated(0)], ids=["accounts", "repeats"])
def test_neither_the_guide_nor_a_check_takes_them_for_a_crowd(frame, options):
    result = search(frame, check=True, **options)
    assert result.rows == len(frame)
    assert not any(box.stands_out for box in result.findings)
    assert discoveries(result) == []


def test_one_row_repeated_forty_times_is_no_discovery_and_can_be_listed(ranbox, tmp_path):
    frame = pd.concat([plain(0), plain(0).iloc[[7] * 40]]).assign(txn_id=range(640))
    result = search(frame, reference=plain(1), holdout=True)
    assert discoveries(result) == []
    assert [rows.tolist() for rows in result.repeated_rows()] == [[7, *range(600, 640)]]
    frame.to_csv(tmp_path / "t.csv", index=False)
    assert "--repeats" in ranbox("inspect", tmp_path / "t.csv")[2]
    assert "Rows 8, 601, 602" in ranbox("inspect", tmp_path / "t.csv", "--repeats")[1]
    assert json.loads(ranbox("inspect", tmp_path / "t.csv", "--repeats", "--json")[1])["repeats"][0][:2] == [
        8,
        601,
    ]


@pytest.mark.parametrize("reference", [plain(1), None], ids=["new", "auto"])
def test_a_flood_of_equal_rows_is_listed_first_though_it_is_no_discovery(reference):
    frame = plain(0)
    frame.iloc[:40] = [3.0, -3.0, 2.5, -2.5]
    result = search(frame, reference=reference, toys=5)
    assert f1(result, result.findings[0], range(40)) > 0.9
    assert result.findings[0].p_global > 0.3 and not result.findings[0].stands_out


def test_new_names_that_repeat_are_accounts_whatever_their_column_is_called():
    now, then = (
        each.drop(columns="customer_id").assign(who=each.index // 10 + n)
        for each, n in ((NOW, 500), (THEN, 0))
    )
    assert len(set(search(now, reference=then).space.sample.accounts)) == 200


def test_halves_and_permutations_keep_accounts_whole():
    result = search(customers(0, uneven=True), reference=customers(1, first=100, uneven=True))
    rows = result.space.sample, result.scorer.fit(Reference).rows
    first, second = (
        np.concatenate([side.accounts for side in half]) for half in Split(0, True).halves(*rows)
    )
    assert not set(first) & set(second)
    assert len(first) == pytest.approx(len(second), rel=0.2)
    drawn = Reference.pseudo_data(*rows, Objective(""), Monitor())(np.random.default_rng(0))
    one, other = (set(zip(side.accounts, side.columns["income"], strict=True)) for side in drawn)
    assert not one & other


def test_several_accounts_tie_rows_together_unless_they_tie_them_all():
    rows = np.arange(60)
    table = as_table({"card": rows // 2, "owner": rows // 6, "shop": rows % 7, "x": rows / 7})
    for names, count in ((["card"], 30), (["card", "owner"], 10), (["card", "shop"], 30)):
        numbers, notices = account_numbers([table], names)
        assert len(set(numbers[0])) == count
        assert ("only card counts" in notices[0]) == ("shop" in names)


def test_a_named_account_is_kept_by_saving_and_by_the_command(ranbox, tmp_path):
    path, analysis = tmp_path / "t.csv", tmp_path / "a.ranbox"
    NOW.rename(columns={"customer_id": "who"}).to_csv(path, index=False)
    assert read_table(path).column("who").role == "search"
    assert read_table(path, account="who", ignore="who").column("who").role == "account"
    ranbox("search", path, "--account", "who", "--method", "grow", "--trials", 2, "--save", analysis)
    assert "--account=who" in ranbox("export", analysis, "--code", "command")[1]
    record = saved.load(analysis, {}, Monitor()).analysis.runs[0].record
    assert len(set(revive(record, Monitor()).space.sample.accounts)) == 200


def test_a_ticked_identifier_is_cut_by_its_values_and_stays_an_account():
    frame = plain(0).assign(user_id=np.arange(600) % 30, run=np.arange(600) // 100)
    sample = search(frame, columns=["a", "user_id", "run"], method="grow", trials=2).space.sample
    assert (list(sample.categories), len(set(sample.accounts))) == (["user_id"], 30)
