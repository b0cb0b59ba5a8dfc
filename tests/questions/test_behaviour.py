"""Behaviour columns: which there are, who searches them, and that they discover nothing by construction."""

import json
import shlex
import sqlite3
from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest

from ranbox_gui import InputError, read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.cli.main import main
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.export.code import cuts_as_code, cuts_as_formula, rules_as_sql
from ranbox_gui.export.command import run_as_command
from ranbox_gui.export.rows import apply_box
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.rows import select_rows
from ranbox_gui.searches.run import revive
from ranbox_gui.tables.behaviour import with_behaviour, with_history
from ranbox_gui.tables.from_python import as_table
from tests.running_code import selected_by
from tests.untidy_tables import payments, with_bursts

HOUR, DAY, WEEK = (f"customer_id rows in last {each}" for each in ("hour", "day", "week"))
SINCE, FIRST = "customer_id seconds since last", "customer_id first seen"
USUAL = "amount over usual for customer_id"
PLAIN = payments(0, 80)
BURSTS = with_bursts(PLAIN, 0).assign(fraud=lambda each: each.index >= len(PLAIN))
QUICK = {"method": "grow", "trials": 2}


def behaving(frame):
    return with_behaviour(as_table(frame))


def names(table):
    return [column.name for column in table.behaviour_columns]


@pytest.fixture
def path(tmp_path):
    BURSTS.to_csv(tmp_path / "t.csv", index=False)
    return tmp_path / "t.csv"


def test_the_columns_follow_the_roles(path):
    assert names(read_table(path)) == [HOUR, DAY, WEEK, SINCE, FIRST, USUAL]
    assert names(read_table(path, amount=""))[-1] == FIRST
    assert names(read_table(path, amount="income"))[-1] == "income over usual for customer_id"
    for options in ({"time": ""}, {"account": []}, {"behaviour": False}, {"sample": 100}):
        assert not names(read_table(path, **options))
    assert [c.name for c in read_table(path, columns=["age", HOUR]).searched] == ["age", HOUR]
    assert [c.name for c in read_table(path, mixed=False).searched if c.behaviour] == [HOUR, DAY, WEEK, FIRST]
    paired = names(read_table(path, account=["customer_id", "age"]))[-3:]
    assert paired == [
        "distinct age for customer_id",
        "distinct customer_id for age",
        "age new for customer_id",
    ]


def test_masked_cards_are_accounts_and_days_have_no_hour():
    cards = [f"5365{n // 10:02}******{n // 10 * 7:04}" for n in range(len(PLAIN))]
    frame = PLAIN.drop(columns="customer_id").assign(Card=cards, time=PLAIN.time.dt.floor("D"))
    assert names(behaving(frame))[:3] == [
        "Card rows in last day",
        "Card rows in last week",
        "Card days since last",
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"time": "customer_id"}, "time must be a column of dates or numbers"),
        ({"amount": "time"}, "amount must be a column of numbers"),
        ({"amount": "fraud"}, "is the label"),
        ({"time": "tim"}, "no column 'tim'"),
        ({"time": "", "behaviour": True}, "need a time and an account"),
        ({"label": FIRST}, "no column"),
    ],
)
def test_a_role_that_cannot_be_is_refused(path, options, cause):
    with pytest.raises(InputError, match=cause):
        read_table(path, **options)


def test_no_later_row_and_no_label_reaches_them(path):
    whole, is_early = behaving(BURSTS), (BURSTS.time < "2025-03-20").to_numpy()
    early = behaving(BURSTS[is_early].assign(fraud=lambda each: ~each.fraud))
    for name in names(whole):
        np.testing.assert_array_equal(early[name], whole[name][is_early])
    table = read_table(path, compute={"loss": "amount * fraud"}, amount="loss")
    assert names(table)[-1] == FIRST


def test_dropped_duplicates_do_not_count(path):
    pd.concat([BURSTS, BURSTS]).to_csv(path, index=False)
    np.testing.assert_array_equal(read_table(path, drop_duplicates=True)[DAY], behaving(BURSTS)[DAY])


def test_the_papers_search_gets_them_only_if_asked():
    paper = {"method": "ranbox", "trials": 5, "dims": 3}
    usual, without = search(BURSTS, **paper), search(BURSTS, behaviour=False, **paper)
    assert [box.cuts for box in usual.boxes] == [box.cuts for box in without.boxes]
    assert HOUR not in usual.space.names
    assert HOUR in search(BURSTS, behaviour=True, **paper).space.names


@pytest.mark.parametrize("uneven", [False, True])
def test_random_times_give_no_discovery(uneven):
    result = search(payments(1, 100, uneven=uneven, days=7), effort="quick")
    assert HOUR in result.space.names
    cut = {cut.column for box in result.findings if box.stands_out for cut in box.cuts}
    assert cut.isdisjoint(names(result.table))


def test_bursts_stand_out_and_can_be_searched_without():
    result = search(BURSTS, effort="quick")
    box = next(box for box in result.findings if box.stands_out)
    assert box.n_signal > 0.8 * box.n_in > 25
    again = search(replace(result.table, without=(cuts_as_formula(box, result),)), **QUICK)
    assert again.rows == result.rows - box.n_in


def compared(frame, reference=None, **options):
    second = None if reference is None else as_table(reference)
    return select_rows(as_table(frame), second, Options(method="new", **options), True, Monitor())


def test_a_later_table_is_compared_only_in_what_its_history_leaves_alone():
    frame = payments(2, 400, days=90)
    now, before = frame[frame.time >= "2025-05-02"], frame[frame.time < "2025-05-02"]
    for data, _ in (compared(now, before), compared(frame, reference_where="time < '2025-05-02'")):
        assert set(data.behaviour) == {HOUR, DAY}
        np.testing.assert_array_equal(data.columns[DAY], behaving(frame)[DAY][now.index])
    assert DAY not in compared(before.iloc[:, 1:].assign(customer_id=before.index % 30), now)[0].behaviour
    assert not any(box.stands_out for box in search(now, reference=before).findings)


def test_tables_of_one_period_are_compared_in_all_unless_one_is_fuller():
    assert len(compared(payments(1), payments(2, first=200))[0].behaviour) == 6
    assert not compared(payments(1), payments(2, 600, first=200)[::2])[0].behaviour
    assert not compared(payments(1), payments(2).drop(columns="customer_id"))[0].behaviour


def boxes_of(result):
    cuts = [
        [Cut(HOUR, 2.0), Cut("amount", 10.0)],
        [Cut(SINCE, 30.0, 90_000.0), Cut(WEEK, None, 3.0)],
        [Cut(USUAL, 1.0, missing=True)],
        [Cut(FIRST, 1.0)],
        [Cut(FIRST, None, 0.0), Cut(USUAL, None, 0.5)],
    ]
    return [result.scorer.measure(each, result.options.objective) for each in cuts]


def test_exported_code_selects_the_same_rows(tmp_path):
    result = search(BURSTS, behaviour=True, **QUICK)
    database = sqlite3.connect(tmp_path / "t.sqlite")
    BURSTS.assign(place=BURSTS.index).to_sql("my rows", database, index=False)
    stored = search(tmp_path / "t.sqlite", behaviour=True, **QUICK)
    for box in boxes_of(result):
        rows = result.rows_in(box).tolist()
        assert 0 < len(rows) < result.rows
        code = {name: cuts_as_code(box, result, name) for name in ("pandas", "sql", "formula")}
        assert selected_by(code, BURSTS) == dict.fromkeys(("pandas", "formula", "duckdb"), rows)
        query = f"SELECT place FROM ({cuts_as_code(box, stored, 'sql')}) ORDER BY place"
        assert [place for (place,) in database.execute(query)] == rows
        with pytest.raises(InputError, match="ROOT selection sees one row at a time"):
            cuts_as_code(box, result, "root")
    database.close()


def test_several_rules_make_one_query(path):
    table = read_table(
        path, compute={"double": "2 * amount", "spent": "sum_before(floor(double), age, time)"}
    )
    result = search(replace(table, without=("count_by(age) > 45",)), behaviour=True, **QUICK)
    boxes = [*boxes_of(result), result.scorer.measure([Cut("spent", 500.0)], result.options.objective)]
    named = {f'rule "{number}"': box for number, box in enumerate(boxes)}
    found = duckdb.from_df(BURSTS.assign(place=BURSTS.index)).query("t", rules_as_sql(named, result)).df()
    assert 0 < result.rows < table.rows
    for name, box in named.items():
        assert sorted(found.place[found[name] == 1]) == result.rows_in(box).tolist()


def test_a_new_table_has_the_old_one_for_its_history():
    whole, is_new = behaving(BURSTS), (BURSTS.time >= "2025-03-20").to_numpy()
    result = search(BURSTS[~is_new], behaviour=True, **QUICK)
    overlaps = (BURSTS.time >= "2025-03-15").to_numpy()
    for rows in (is_new, overlaps):
        later = with_history(as_table(BURSTS[rows]), result.table, result.table)
        for name in names(whole):
            np.testing.assert_array_equal(later[name], whole[name][rows])
    box = boxes_of(result)[3]
    inside, _ = apply_box(box, result, as_table(BURSTS[is_new]), Monitor())
    assert inside.tolist() == np.flatnonzero(whole[FIRST][is_new]).tolist()
    with pytest.raises(InputError, match="is worked out from 'time'"):
        apply_box(box, result, as_table(BURSTS.drop(columns="time")), Monitor())


@pytest.mark.parametrize("embed", [False, True])
def test_roles_and_behaviour_are_saved(path, embed):
    result = search(read_table(path, ignore=[WEEK]), amount="income", like="fraud")
    result.save(path.with_suffix(".ranbox"), embed=embed)
    loaded = saved.load(path.with_suffix(".ranbox"), {}, Monitor())
    again = revive(loaded.analysis.runs[0].record, Monitor())
    assert (loaded.warning, again.table.amount.name, again.space.names) == ("", "income", result.space.names)
    assert WEEK not in again.space.names
    assert again.rows_in(again.findings[0]).tolist() == result.rows_in(result.findings[0]).tolist()


def test_the_commands_take_and_repeat_the_roles(path, capsys):
    assert main(["inspect", str(path), "--json", "--amount", "", "--no-behaviour"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert [shown[key] for key in ("time", "accounts", "amount", "behaviour")] == [
        "time",
        ["customer_id"],
        None,
        {},
    ]
    result = search(read_table(path, ignore=[WEEK]), amount="", behaviour=True, **QUICK)
    assert main([*shlex.split(run_as_command(result))[1:], "--json"]) == 0
    assert [box["n_in"] for box in json.loads(capsys.readouterr().out)["boxes"]] == [
        b.n_in for b in result.boxes
    ]


def test_a_window_reaches_over_several_files(tmp_path):
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for place, each in enumerate(paths):
        BURSTS[place::2].to_csv(each, index=False)
    compute = {"today": "count_before(customer_id, time, 86400)"}
    table = read_table(paths, compute=compute)
    np.testing.assert_array_equal(table["today"], table[DAY])
    with pytest.raises(InputError, match="filtered one by one"):
        read_table(paths, compute=compute, where="amount > 5")


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y-%m-%dT%H:%M:%S+02:00"])
def test_exported_code_runs_on_a_text_file(path, form):
    BURSTS.assign(time=BURSTS.time.dt.strftime(form), place=BURSTS.index).to_csv(path, index=False)
    result = search(read_table(path), behaviour=True, **QUICK)
    box = result.scorer.measure([Cut(DAY, 1.0), Cut(USUAL, 1.0)], result.options.objective)
    rows = result.rows_in(box).tolist()
    mask = eval(cuts_as_code(box, result, "pandas"), {"df": pd.read_csv(path), "np": np})  # noqa: S307
    found = duckdb.read_csv(str(path)).query("t", cuts_as_code(box, result, "sql")).df()
    assert np.flatnonzero(mask).tolist() == sorted(found.place) == rows != []


def test_code_says_when_it_needs_the_references_rows():
    frame = payments(2, 400, days=90)
    is_now = (frame.time >= "2025-05-02").to_numpy()
    result = search(frame[is_now], reference=frame[~is_now])
    box = result.scorer.measure([Cut(DAY, 1.0)], result.options.objective)
    code = cuts_as_code(box, result, "pandas")
    assert code.startswith("# Behaviour counts the reference's rows")
    mask = eval(code, {"df": frame, "np": np})  # noqa: S307
    assert np.flatnonzero(mask[is_now]).tolist() == result.rows_in(box).tolist()
