"""Money beside counts, all the findings on a later table, and a case."""

import json
import sqlite3
from dataclasses import replace

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest

import ranbox_gui
from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis, Mark, Run
from ranbox_gui.cuts.box import SHIFT
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.export import case, case_pages
from ranbox_gui.inference.trends import trend
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened_together
from tests.payments import BURST, RULES, month, searched, with_rules

OLD, NEW = month(0), month(1, growing=90, closing=0)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("months")
    OLD.to_parquet(folder / "old.parquet")
    NEW.to_csv(folder / "new.csv", index=False)
    return searched(folder / "old.parquet")


@pytest.fixture
def files(result, tmp_path):
    """The analysis, with its second finding dismissed, and the later table."""
    marks = {
        result.findings[0].identity: Mark(name="=HYPERLINK(1)", note="@note $x_$\nsecond line"),
        result.findings[1].identity: Mark(dismissed=True),
    }
    saved.save(Analysis.of(Run(result, marks=marks)), tmp_path / "a.ranbox", False, Monitor())
    return tmp_path / "a.ranbox", result.table.origin.path.with_name("new.csv")


def union(result):
    return sorted({int(row) for box in result.findings for row in result.rows_in(box)})


def test_money_is_net_and_is_saved(result, files, ranbox, tmp_path):
    sums = [OLD.amount[result.rows_in(box)].sum() for box in result.findings]
    assert (OLD.amount[:30] < 0).any()
    assert OLD.amount[:30].isna().any()
    assert [box.amount for box in result.findings] == pytest.approx(sums)
    assert ranbox("export", files[0], "--boxes", tmp_path / "b.csv", "--order", "amount")[0] == 0
    boxes = pd.read_csv(tmp_path / "b.csv")
    assert boxes.amount.tolist() == pytest.approx(sorted(sums, reverse=True))
    assert (boxes.box - 1).tolist() == np.argsort(sums)[::-1].tolist()


def test_the_command_orders_by_money_and_needs_an_amount_for_that(ranbox, result):
    flags = "search", result.table.origin.path, "--method", "ranbox", "--trials", 20, "--dims", 2
    found = json.loads(ranbox(*flags, "--json", "--order", "amount")[1])["findings"]
    amounts = [box["amount"] for box in found]
    assert len(set(amounts)) > 1
    assert amounts == sorted(amounts, reverse=True)
    text = ranbox(*flags, "--order", "amount")[1]
    assert text.split("\n\n")[1].startswith(f"{found[0]['number']}. ")
    assert f"Money: {amounts[0]:,.2f}" in text
    assert json.loads(ranbox(*flags, "--json", "--amount", "")[1])["findings"][0]["amount"] is None
    status, _, error = ranbox(*flags, "--amount", "", "--order", "amount")
    assert (status, "no amount" in error) == (2, True)


def test_each_finding_is_recurring_grown_or_gone(result):
    tested = result.apply(NEW)
    assert [each.trend for each in tested.findings] == [
        "recurring",
        "grown",
        "gone",
        "recurring",
        "recurring",
    ]
    for catch in (*tested.findings[:2], tested.total):
        rows = NEW.iloc[catch.rows]
        assert catch.amount == pytest.approx(rows.amount.sum())
        assert (catch.precision, catch.recall) == pytest.approx(
            (rows.fraud.mean(), rows.fraud.sum() / NEW.fraud.sum())
        )
    assert tested.findings[1].rows.tolist() == np.flatnonzero(NEW.shop == "growing").tolist()
    assert (tested.findings[2].precision, tested.findings[2].recall) == (None, 0)
    assert tested.total.n_in < sum(each.n_in for each in tested.findings)
    assert tested.to_frame().loc["all", "n_in"] == tested.total.n_in


def test_behaviour_has_the_old_table_as_history(result):
    bursts = result.apply(NEW).findings[3].rows
    assert {len(NEW) - 16, len(NEW) - 15} < set(bursts.tolist())
    assert len(OLD) - 16 not in result.rows_in(result.findings[3])


def test_a_later_table_may_lack_the_label_and_the_amount(result):
    for later in (NEW.drop(columns="fraud"), NEW.assign(fraud=np.nan)):
        total = result.apply(later).total
        assert (total.precision, total.recall, total.n_in) == (None, None, result.apply(NEW).total.n_in)
    assert result.apply(NEW.assign(fraud=0)).total.precision == 0
    tested = with_rules(result, RULES[:3]).apply(NEW.drop(columns="amount"))
    assert (tested.total.amount, "no money is counted" in tested.notices[0]) == (None, True)
    with pytest.raises(ranbox_gui.InputError, match="shop"):
        result.apply(NEW.drop(columns="shop"))


def test_rows_that_are_not_later_get_a_notice(result):
    assert not any("Only later rows" in each for each in result.apply(NEW).notices)
    assert any("has 899 rows from before" in each for each in result.apply(OLD).notices)


def test_a_later_month_can_be_simulated(ranbox, tmp_path):
    for name, days in (("a.parquet", 0), ("b.parquet", 28)):
        assert (
            ranbox(
                "generate",
                tmp_path / name,
                "--example",
                "fraud",
                "--rows",
                500,
                "--signal-rows",
                20,
                "--days-later",
                days,
            )[0]
            == 0
        )
    assert (
        pd.read_parquet(tmp_path / "a.parquet").time.max()
        < pd.read_parquet(tmp_path / "b.parquet").time.min()
    )
    assert ranbox("generate", tmp_path / "c.csv", "--days-later", 28)[0] == 2


def test_a_label_of_words_keeps_its_signal_value():
    old, new = (frame.assign(fraud=frame.fraud.map({0: "fine", 1: "bad"})) for frame in (OLD, NEW))
    result = with_rules(ranbox_gui.search(old, label="fraud", method="ranbox", trials=5, dims=2), RULES[:1])
    # Here the rarest value is the other one.
    few = new[:125]
    assert result.apply(few).total.precision == pytest.approx((few.fraud[:30] == "bad").mean())


def test_noise_is_seldom_called_growth():
    rng = np.random.default_rng(0)
    lists = [zip(rng.poisson(20, 5), rng.poisson(40, 5), strict=True) for _ in range(400)]
    alarms = [any(trend((a, 1000), (b, 2000), tests=5).name == "grown" for a, b in pairs) for pairs in lists]
    assert np.mean(alarms) <= 0.05
    assert trend((20, 1000), (60, 1000)).name == "grown"
    assert trend((100_000, 10**6), (103_000, 10**6)).name == "recurring"
    assert trend((150, 1000), (62, 1000), ordinary=0.4).name == "gone"
    assert not trend((5, 1000), (0, 100)).is_beyond_chance


def test_one_busy_card_is_not_growth(result):
    later = month(1)
    later.loc[200:270, ["shop", "card"]] = "steady", "************7777"
    steady = result.apply(later).findings[0]
    assert (steady.n_in > 3 * steady.box.n_in, steady.trend) == (True, "recurring")


def test_the_command_applies_all_that_was_not_dismissed(ranbox, result, files, tmp_path):
    out, boxes = tmp_path / "rows.csv", tmp_path / "boxes.csv"
    status, text, _ = ranbox(
        "export", files[0], "--box", "all", "--apply", files[1], "--rows", out, "--boxes", boxes
    )
    assert (status, "3 recurring and 1 gone" in text, "precision" in text) == (0, True, True)
    rows, held = pd.read_csv(out, dtype={"findings": str}), {}
    for each in result.apply(NEW).findings:
        for row in each.rows if each.number != 2 else ():
            held.setdefault(row + 1, []).append(str(each.number))
    assert dict(zip(rows.source_row, rows.findings.str.split(", "), strict=True)) == held
    assert (len(rows), BURST in rows, max(map(len, held.values()))) == (len(held), True, 2)
    assert pd.read_csv(boxes).box.tolist() == ["1", "3", "4", "5", "all"]
    assert ranbox("export", files[0], "--box", "all", "--rows", out)[0] == 0
    assert (pd.read_csv(out).source_row - 1).tolist() == union(with_rules(result, RULES[:1] + RULES[2:]))
    assert "worth" in ranbox("export", files[0], "--apply", files[1])[1]


def test_shifts_are_not_kept(result):
    shifted = replace(result, findings=(replace(result.findings[0], shelf=SHIFT), *result.findings[1:]))
    assert list(Run(shifted).kept) == [2, 3, 4, 5]
    with pytest.raises(ranbox_gui.InputError, match="no findings"):
        replace(result, findings=shifted.findings[:1]).apply(NEW)


@pytest.mark.parametrize(
    "flags", [("--box", "some", "--code", "sql"), ("--box", "all", "--case", "c.pdf"), ("--case", "c.csv")]
)
def test_bad_requests_are_refused(ranbox, files, flags):
    status, out, error = ranbox("export", files[0], *flags)
    assert (status, out, len(error.splitlines())) == (2, "", 1)


def test_one_query_selects_the_same_rows_in_duckdb_and_pandas(ranbox, result, files):
    query = result.to_code("sql")
    found = duckdb.from_df(OLD.assign(place=range(len(OLD)))).query("t", query).df().sort_values("place")
    assert found.place.tolist() == union(result)
    for number, box in enumerate(result.findings, 1):
        assert found.place[found[f"finding_{number}"] == 1].tolist() == result.rows_in(box).tolist()
    mask = eval(result.to_code("pandas"), {"df": OLD, "np": np})  # noqa: S307
    assert np.flatnonzero(mask).tolist() == union(result)
    both = pd.concat([OLD, NEW]).assign(place=range(-len(OLD), len(NEW)))
    later = duckdb.from_df(both).query("t", query).df().place
    assert sorted(later[later >= 0]) == result.apply(NEW).total.rows.tolist()
    printed = ranbox("export", files[0], "--box", "all", "--code", "sql", "--apply", files[1])[1]
    assert "finding_2" not in duckdb.from_df(OLD).query("t", printed).columns


def test_one_query_selects_the_same_rows_in_sqlite(tmp_path):
    database = sqlite3.connect(tmp_path / "old.sqlite")
    OLD.assign(place=range(len(OLD))).to_sql("payments", database, index=False)
    database.commit()
    result = searched(tmp_path / "old.sqlite")
    assert sorted(pd.read_sql(result.to_code("sql"), database).place) == union(result)
    database.close()


def test_a_case_as_a_workbook_keeps_text_as_text(ranbox, files, tmp_path):
    assert ranbox("export", files[0], "--case", tmp_path / "case.xlsx")[0] == 0
    book, ring = openpyxl.load_workbook(tmp_path / "case.xlsx"), OLD[:30]
    assert book.sheetnames == ["Case", "Accounts", "Rows"]
    assert all(cell.data_type != "f" for sheet in book for line in sheet for cell in line)
    facts = {heading: value for heading, value in book["Case"].values if heading}
    assert [facts[name] for name in ("Name", "Note", "Rule", "Rows")] == [
        "=HYPERLINK(1)",
        "@note $x_$",
        "shop is steady",
        30,
    ]
    assert facts["Money"] == pytest.approx(ring.amount.sum())
    sheets = pd.read_excel(tmp_path / "case.xlsx", None, engine="openpyxl")
    assert sheets["Accounts"].set_index("card").money.to_dict() == pytest.approx(
        ring.groupby("card").amount.sum().to_dict()
    )
    assert (sheets["Rows"].source_row - 1).tolist() == ring.sort_values("time").index.tolist()


def test_a_case_as_a_pdf_has_every_part(result, tmp_path, monkeypatch):
    monkeypatch.setattr(case_pages, "MOST_LINES", 20)
    box = result.findings[0]
    result.save_case(tmp_path / "case.pdf", name="$x_$")
    assert (tmp_path / "case.pdf").read_bytes().startswith(b"%PDF")
    made = case.case_of(
        Run(result, marks={box.identity: Mark(name="Ring", note="Call the bank")}), result, box
    )
    text = "\n".join(each.get_text() for page in case_pages._pages(made) for each in page.texts)
    first = OLD[:30].sort_values("time").card.iloc[0]
    for part in (
        "Case: Ring",
        "Call the bank",
        "shop is steady",
        f"{box.amount:,.2f}",
        first,
        "first 20 of 30",
    ):
        assert part in text


@pytest.mark.parametrize("suffix", [".xlsx", ".pdf"])
def test_an_empty_box_makes_a_case(result, tmp_path, suffix):
    empty = with_rules(result, [(Cut("amount", 1e9),)])
    empty.save_case(tmp_path / f"case{suffix}")
    assert (tmp_path / f"case{suffix}").stat().st_size > 1000


@pytest.mark.parametrize(
    ("names", "kept"),
    [
        (["************1234", "************5678"], ["1234", "5678"]),
        (["Birmingham north depot stores", "Birmingham south depot stores", "a"], ["north", "south", "a"]),
        (["x" * 30, "x" * 31], ["x", "x"]),
        (
            [
                "aaaaaaa1bbbbbbbbbbbbbbb1ccccccc",
                "aaaaaaa1bbbbbbb2bbbbbbb1ccccccc",
                "aaaaaaa2bbbbbbbbbbbbbbb2ccccccc",
            ],
            "112",
        ),
    ],
)
def test_shortened_names_stay_distinct(names, kept):
    short = shortened_together(names, 10)
    assert len(set(short)) == len(names)
    assert max(map(len, short)) <= 10
    assert all(part in text for part, text in zip(kept, short, strict=True) if not text[-2:].startswith("#"))
