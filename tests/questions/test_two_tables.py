"""Two tables are compared by their rows, and not by how or when their files were written."""

import json

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.export.code import cuts_as_code
from ranbox_gui.export.rows import apply_box
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.run import revive
from ranbox_gui.tables.from_python import as_table
from tests.question_tables import f1, plain, with_cluster
from tests.running_code import selected_by
from tests.untidy_tables import month

NOW, THEN = plain(0)[["a", "b"]], plain(1)[["a", "b"]]


@pytest.fixture
def write(tmp_path):
    def write(name, frame):
        path = tmp_path / name
        frame.to_parquet(path) if name.endswith(".parquet") else frame.to_csv(path, index=False)
        return path

    return write


def is_quiet(result):
    return (
        not any(box.stands_out for box in result.findings)
        and not result.thinned
        and not result.remarks.facts.columns
    )


def cycled(*values):
    return np.resize(np.array(values, object), 600)


def with_cells(values, word, count=1):
    values = np.array(values, object)
    values[:count] = word
    return values


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    ("ours", "theirs", "suffix"),
    [
        (with_cells(cycled("yes", "no"), "unknown"), cycled("yes", "no"), "csv"),
        (with_cells(cycled("Y", "N"), "?!"), cycled(True, False).astype(bool), "parquet"),
        (with_cells(cycled("Yes", "No"), "?!"), with_cells(cycled("yes", "no"), "?!"), "csv"),
        (cycled("yes", "no"), cycled(1, 0), "csv"),
        (cycled("01", "02", "10"), cycled(1, 2, 10).astype(int), "parquet"),
        (cycled(0.1, 0.3, 0.7), cycled(0.1, 0.3, 0.7).astype(np.float32), "parquet"),
        (cycled(1 / 3, 2 / 3, 0.9), cycled(1 / 3, 2 / 3, 0.9).astype(np.float32), "parquet"),
        (cycled(0.1, 0.3, 0.7), cycled(0.1, 0.3, 0.7).astype(np.float32).astype(float), "csv"),
        ((3 * plain(2).c).round(), 3 * plain(3).c, "csv"),
        (with_cells(plain(2).c, "ERR", 60), plain(3).c.where(NOW.index >= 60), "csv"),
        (with_cells(plain(2).c, -999, 60), plain(3).c.where(NOW.index >= 60), "csv"),
    ],
    ids=[
        "word",
        "truths",
        "capitals",
        "0-1",
        "zeros",
        "single",
        "thirds",
        "widened",
        "rounded",
        "errors",
        "code",
    ],
)
def test_a_column_that_is_only_written_differently_is_nothing_new(write, ours, theirs, suffix, swapped):
    paths = [write("now.csv", NOW.assign(x=ours)), write(f"then.{suffix}", THEN.assign(x=theirs))]
    result = search(paths[swapped], reference=paths[not swapped])
    if "x" not in result.space.names:
        result = search(paths[swapped], reference=paths[not swapped], columns=["a", "b", "x"])
    assert "x" in result.space.names
    assert is_quiet(result)


def test_a_new_code_among_numbers_is_named_on_either_side_and_in_one_file(write):
    now = NOW.assign(code=with_cells(cycled(101, 102, 205), "X9", 25))
    then = THEN.assign(code=cycled(101, 102, 205))
    paths = write("now.csv", now), write("then.csv", then)
    both = write("both.csv", pd.concat([now.assign(old=0), then.assign(old=1)]))
    for found in (
        search(paths[0], reference=paths[1]).findings,
        search(paths[1], reference=paths[0]).thinned,
        search(both, reference_where="old == 1").findings,
    ):
        assert list(map(str, found[0].cuts)) == ["code is X9"]


def test_stacked_files_settle_their_kinds_together(write):
    days = [f"{n % 12 + 1:02}/06/2025" for n in range(600)]
    first = NOW.assign(ok=cycled("yes", "no"), code=cycled(7, 8), rate=0.1, day=days)
    second = first.assign(ok=with_cells(first.ok, "unknown"), code=cycled("7", "X9"), day="25/06/2025")
    third = first.assign(ok=first.ok == "yes", code=7, rate=np.float32(0.1), day=pd.Timestamp("2025-07-01"))
    table = read_table([write("1.csv", first), write("2.csv", second), write("3.parquet", third)])
    assert [set(table[name]) for name in ("ok", "code", "rate")] == [
        {"yes", "no", "unknown"},
        {"7", "8", "X9"},
        {0.1},
    ]
    assert table["day"][1] == np.datetime64("2025-06-02")
    assert not table.origin.is_ambiguous


@pytest.mark.parametrize(
    ("ours", "theirs", "cut"),
    [
        (with_cells(cycled("yes", "no"), "unknown", 2), cycled("yes", "no"), Cut("x", values=("yes",))),
        (cycled("yes", "no"), with_cells(cycled("yes", "no"), "yes"), Cut("x", 1.0)),
        (cycled("yes", "no"), [*cycled("yes", "no")[:-1], "unknown"], Cut("x", 1.0)),
        (cycled(0.1, 0.3), cycled(0.1, 0.3).astype(np.float32).astype(float), Cut("x", None, 0.1)),
    ],
)
def test_apply_reads_the_other_file_as_the_cut_means_it(write, ours, theirs, cut):
    result = search(write("now.csv", NOW.assign(x=ours)), method="grow", trials=2)
    box = result.scorer.recut(result.boxes[0], [cut])
    rows = apply_box(box, result, read_table(write("next.csv", THEN.assign(x=theirs))), Monitor())[0]
    assert rows.tolist() == list(range(0, 600, 2))


@pytest.mark.parametrize("mixed", [True, False])
@pytest.mark.parametrize(
    ("ours", "theirs", "news"),
    [
        (0.0, plain(2).c, "has become constant"),
        (np.nan, plain(2).c, "has become blank"),
        (plain(2).c, np.nan, "was blank"),
        (plain(2).c, 0.0, "was constant"),
        (100 + plain(2).c, plain(3).c, "has moved altogether"),
    ],
)
def test_a_column_that_has_changed_altogether_is_news_and_hides_nothing(
    ranbox, write, ours, theirs, news, mixed
):
    now = write("now.csv", with_cluster(NOW, range(30), a=2.5, b=-2.5).assign(dist=ours))
    flags = (
        "search",
        now,
        "--reference",
        write("then.csv", THEN.assign(dist=theirs)),
        f"--{'' if mixed else 'no-'}mixed",
    )
    found = json.loads(ranbox(*flags, "--json")[1])
    assert [(each["column"], each["is_news"]) for each in found["set_aside"]] == [("dist", True)]
    assert found["rows"] == 600 and 25 <= found["findings"][0]["n_in"] <= 35
    assert f"dist {news}" in ranbox(*flags)[1]


def test_the_verdict_does_not_say_that_nothing_stands_out_when_a_column_has_gone_blank():
    result = search(NOW.assign(dist=np.nan), reference=THEN.assign(dist=plain(2).c), holdout=True)
    assert "Only the change in dist stands out" in repr(result)
    assert result.notices[0].startswith("dist has become blank")


def test_a_flag_that_was_never_raised_before_is_a_finding():
    result = search(NOW.assign(flag=(NOW.index < 30).astype(int)), reference=THEN.assign(flag=0))
    assert f1(result, result.findings[0], range(30)) == 1


ROWS = np.arange(600)
DAYS = pd.Timestamp("2025-05-10") + pd.to_timedelta(ROWS % 30, "D")


@pytest.mark.parametrize(
    ("name", "ours", "theirs"),
    [
        ("when", DAYS + pd.Timedelta(days=22), DAYS),
        ("n", 5400 + ROWS, 5000 + ROWS),
        ("k", 900 + np.cumsum(ROWS % 5 + 1), np.cumsum(ROWS % 5 + 1)),
        ("created", 1.7e9 + 3e5 + ROWS * 7919 % 600 * 3e3, 1.7e9 + ROWS * 7919 % 600 * 3e3),
        ("fill", 70 + ROWS // 100, 66 + ROWS // 100),
        ("setting", cycled(2, 4).astype(int), cycled(1, 3, 5).astype(int)),
        ("month", 6, 1 + ROWS % 5),
        ("file", "june", "may"),
        ("session", [f"s{n // 5 + 100}" for n in ROWS], [f"s{n // 5}" for n in ROWS]),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_column_that_tells_the_sides_apart_by_construction_is_set_aside(name, ours, theirs):
    now = with_cluster(NOW, range(0, 600, 15), a=2.5, b=-2.5).assign(**{name: ours})
    result = search(now, reference=THEN.assign(**{name: theirs}))
    assert name not in result.space.names
    assert any(f"from its reference: {name} (" in notice for notice in result.notices)
    assert f1(result, result.findings[0], range(0, 600, 15)) > 0.8


def test_a_date_of_the_same_period_and_a_sorted_measurement_stay_searched():
    now, then = (month(seed, "2025-06-01", 30).sort_values("a") for seed in (0, 1))
    now.iloc[-30:, 0] += 5
    assert search(now, reference=then).space.names == ("a", "b", "time")


def test_a_times_hour_is_searched_saved_exported_and_applied(write, tmp_path):
    now, then = month(0, "2025-06-01", 30), month(1, "2025-05-01", 31)
    now.loc[::9, "time"] = now.time.dt.floor("D") + pd.Timedelta(hours=3, minutes=20)
    result = search(write("now.parquet", now), reference=write("then.parquet", then))
    box = result.findings[0]
    assert list(map(str, box.cuts)) == ["time hour = 3"]
    wanted = np.flatnonzero(now.time.dt.hour == 3).tolist()
    code = {name: cuts_as_code(box, result, name) for name in ("pandas", "sql", "formula")}
    assert all(rows == wanted for rows in selected_by(code, now).values())
    assert len(apply_box(box, result, as_table(then), Monitor())[0]) == box.n_reference
    result.save(tmp_path / "a.ranbox")
    loaded = saved.load(tmp_path / "a.ranbox", {}, Monitor())
    assert loaded.warning == ""
    assert revive(loaded.analysis.runs[0].record, Monitor()).rows_in(box).tolist() == wanted


def test_a_fifth_monday_is_no_discovery():
    now, then = month(0, "2025-06-01", 30, 20_000), month(1, "2025-05-01", 31, 20_000)
    result = search(now[["time"]], reference=then[["time"]])
    assert result.space.names == ("time hour", "time weekday")
    assert is_quiet(result)


def test_one_weekday_against_another_keeps_only_the_hour():
    now, then = month(0, "2025-06-02", 2), month(1, "2025-06-04", 2)
    assert search(now, reference=then).space.names == ("a", "b", "time hour")


def test_the_reference_can_be_another_sheet_of_the_same_file(ranbox, tmp_path):
    path, analysis = tmp_path / "t.xlsx", tmp_path / "a.ranbox"
    with pd.ExcelWriter(path) as book:
        with_cluster(NOW, range(30), a=2.5, b=-2.5).to_excel(book, sheet_name="now", index=False)
        THEN.to_excel(book, sheet_name="then", index=False)
    result = search(path, reference_part="then")
    assert f1(result, result.findings[0], range(30)) > 0.9
    found = json.loads(ranbox("search", path, "--reference-part", "then", "--json", "--save", analysis)[1])
    assert found["findings"][0]["score"] == result.findings[0].score
    assert "--reference-part=then" in ranbox("export", analysis, "--code", "command")[1]
