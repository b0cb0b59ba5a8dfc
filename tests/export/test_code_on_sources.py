"""Each dialect's code is run on the file that the table came from."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pytest

from ranbox_gui import InputError, read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.dialects import DIALECTS
from ranbox_gui.export.code import cuts_as_code
from ranbox_gui.export.rows import rows_table
from ranbox_gui.export.writers import write_table
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.run import revive
from ranbox_gui.tables.expression import rows_where
from ranbox_gui.tables.from_python import as_table
from tests.running_code import HAS_ROOT, selected_by, selected_in_root, unless

ROWS = 120
PAPER = {"method": "ranbox", "trials": 2, "dims": 2, "max_boxes": 1}


def cells():
    """All text, with words for blanks."""
    rng = np.random.default_rng(0)
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(rng.integers(0, 200, ROWS), "h")
    fine = pd.Timestamp("2024-03-03 23:59:59.9993") + pd.to_timedelta(rng.integers(0, 999, ROWS), "us")
    columns = {
        "amount": (rng.random(ROWS) * 300).round(2),
        "count": rng.choice([-999, 1, 5, 12, 30, 100], ROWS),
        "time": times.strftime("%Y-%m-%dT%H:%M"),
        "zoned": times.strftime("%Y-%m-%dT%H:%M:%S+09:00"),
        "fine": fine.strftime("%Y-%m-%dT%H:%M:%S.%f"),
        "day": times.strftime("%Y-%m-%d"),
        "shop": rng.choice(["web", "Web", " web", "till"], ROWS),
        "flag": rng.choice(["True", "false"], ROWS),
        "abroad": rng.choice(["yes", "no", " no"], ROWS),
    }
    frame = pd.DataFrame(columns).astype(str).mask(rng.random((ROWS, len(columns))) < 0.1, "N/A")
    frame.loc[7, "amount"], frame.loc[8, "count"] = "NA", "?"
    return frame.assign(whole=times.strftime("%Y-%m-%dT%H:%M:%S"), place=range(ROWS))


def in_database(frame, path):
    with closing(sqlite3.connect(path)) as database:
        frame.to_sql("t", database, index=False, dtype={"shop": "TEXT COLLATE NOCASE"})
    return path


def in_sql(codes, path):
    """The rows that each of the codes selects."""
    with closing(sqlite3.connect(path) if path.suffix == ".db" else duckdb.connect()) as connection:
        if path.suffix != ".db":
            connection.execute(f"SET TimeZone = 'America/Chicago'; CREATE TABLE t AS FROM '{path}'")
        found = (connection.execute(f"SELECT place FROM t WHERE {code}").fetchall() for code in codes)
        return [[place for (place,) in rows] for rows in found]


def in_pandas(code, frame):
    return np.flatnonzero(eval(code, {"df": frame, "np": np})).tolist()  # noqa: S307


def cut_code(cut, table, language):
    dialect, column = DIALECTS[language].for_table(table), table.column(cut.column)
    return dialect.all_of(cut.conditions(dialect, dialect.subject(column), column))


def middle(column):
    values = np.sort(column.numbers())
    return Cut.between(column.name, *values[[35, 80]].tolist(), column.kind == "date")


def kept_by(condition, table):
    return np.flatnonzero(~rows_where(condition, {c.name: c.data for c in table.columns})).tolist()


@pytest.mark.parametrize("suffix", [".db", ".csv"])
def test_cells_of_text_are_read_as_ranbox_read_them(tmp_path, suffix):
    path, frame = tmp_path / f"t{suffix}", cells()
    if suffix == ".db":
        in_database(frame, path)
    else:
        frame.to_csv(path, index=False)
        frame = pd.read_csv(path)
    table = read_table(path, missing=["count=-999"])
    cuts = [
        *(
            middle(table.column(name))
            for name in ("amount", "count", "time", "zoned", "fine", "day", "whole")
        ),
        *(Cut(name, values=(), missing=True) for name in ("amount", "count", "zoned", "shop")),
        Cut("count", high=12.0),
        Cut("flag", 1.0, 1.0),
        Cut("abroad", 0.0, 0.0),
        Cut("shop", values=("web",)),
        Cut.among("shop", ["web", "Web"], ["till"], False),
    ]
    checks = [(cut, np.flatnonzero(cut.passes(table.column(cut.column))).tolist(), cut_code) for cut in cuts]
    for condition in (
        "hour(zoned) < 6 or weekday(zoned) == 5 or day(zoned) == 4",
        "weekday(fine) == 6 or weekday(time) == 1",
        "epoch(time) > 1.7095e9 and amount / count > 3",
    ):
        checks.append((condition, kept_by(condition, table), lambda c, t, name: unless(c, t, DIALECTS[name])))
    found = in_sql([write(each, table, "sql") for each, _, write in checks], path)
    for (each, rows, write), selected in zip(checks, found, strict=True):
        assert 0 < len(rows) < ROWS, each
        assert selected == rows, each
        assert in_pandas(write(each, table, "pandas"), frame) == rows, each


def test_an_embedded_table_remembers_how_its_source_holds_it(tmp_path):
    path = in_database(cells(), tmp_path / "t.db")
    search(path, columns=["amount", "whole"], **PAPER).save(tmp_path / "t.ranbox", embed=True)
    path = path.rename(tmp_path / "moved.db")
    result = revive(saved.load(tmp_path / "t.ranbox", {}, Monitor()).analysis.runs[0].record, Monitor())
    box = result.scorer.measure([Cut("amount", 20.0, 150.0)], Objective("volume"))
    assert in_sql([cuts_as_code(box, result, "sql")], path)[0] == result.rows_in(box).tolist() != []


@pytest.mark.parametrize("spelling", ["$1,2{:02}.50", "25/12/20{:02}"])
def test_cells_that_sqlite_would_misread_are_refused(tmp_path, spelling):
    frame = pd.DataFrame({"x": map(spelling.format, range(30)), "shop": "web"})
    table = read_table(in_database(frame, tmp_path / "t.db"))
    with pytest.raises(InputError, match="SQLite cannot read the cells of 'x'"):
        cut_code(Cut("x"), table, "sql")


def test_pandas_keeps_the_day_first(tmp_path):
    days = pd.date_range("2024-01-01", periods=ROWS)
    pd.DataFrame({"day": days.strftime("%d/%m/%Y"), "x": 1}).to_csv(tmp_path / "t.csv", index=False)
    table = read_table(tmp_path / "t.csv")
    code = cut_code(middle(table.column("day")), table, "pandas")
    for frame in (pd.read_csv(tmp_path / "t.csv"), pd.DataFrame({"day": days})):
        assert in_pandas(code, frame) == list(range(35, 81))


def test_durations_categoricals_and_decimals(tmp_path):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "wait": pd.to_timedelta(rng.integers(0, 10**8, ROWS), "ms"),
            "level": pd.Categorical(rng.integers(0, 9, ROWS)),
            "price": [Decimal(int(n)) / 10 for n in rng.integers(1, 9, ROWS)],
            "place": range(ROWS),
        }
    )
    frame.to_parquet(tmp_path / "t.parquet")
    for table in (as_table(frame), read_table(tmp_path / "t.parquet")):
        write_table(rows_table(table, np.arange(ROWS)), tmp_path / "export.parquet", Monitor())
        for column in table.columns[:3]:
            cut = middle(column)
            rows, code = np.flatnonzero(cut.passes(column)).tolist(), cut_code(cut, table, "sql")
            for path in (tmp_path / "t.parquet", tmp_path / "export.parquet"):
                assert in_sql([code], path) == [rows]
                assert in_pandas(cut_code(cut, table, "pandas"), pd.read_parquet(path)) == rows
    table = as_table(frame)
    for column in table.columns[:3]:
        rows = np.flatnonzero(middle(column).passes(column)).tolist()
        assert in_pandas(cut_code(middle(column), table, "pandas"), frame) == rows
    found = (
        duckdb.from_df(frame[["wait", "place"]]).filter(cut_code(Cut("wait", 5e4), table, "sql")).fetchall()
    )
    assert [place for _, place in found] == np.flatnonzero(table["wait"] >= 5e4).tolist()


@pytest.mark.filterwarnings("ignore:.*encountered in log")
@pytest.mark.parametrize(
    "condition",
    [
        "x ** 0.5 > 1",
        "x / y > 1",
        "x // y >= 1",
        "x % y >= 1",
        "x / 0 > 1",
        "log(x) < 1",
        "`a shop` < 'till' and x > 0",
        "not 'till' <= `a shop`",
    ],
)
def test_values_outside_a_domain_and_text_in_order(condition):
    x, y = np.mgrid[-3:5, -2:4].reshape(2, -1)
    shops = pd.Categorical(np.resize(["web", "app", None, "till", "Web"], len(x)))
    frame = pd.DataFrame({"x": x, "y": y, "a shop": shops})
    table = as_table(frame)
    code = {name: unless(condition, table, dialect) for name, dialect in DIALECTS.items()}
    for name, rows in selected_by(code, frame).items():
        assert rows == kept_by(condition, table), name


def test_root_gets_components_and_semicolons_in_a_form_that_it_takes(tmp_path):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(5, 2, (ROWS, 12))).add_prefix("x").assign(tag=["a;b", "c", "d"] * 40)
    path = tmp_path / "t.root"
    write_table(rows_table(as_table(frame), np.arange(ROWS)), path, Monitor())
    table = replace(read_table(path).choose(list(frame)[:12]), mixed=False)
    result = search(table, pca=6, **PAPER)
    components = [Cut(name, -1.5, 2.0) for name in result.space.pca.components]
    for cuts in (components, [Cut("tag", values=("a;b",))], [Cut.among("tag", ["c", "d"], ["a;b"], False)]):
        if cuts is not components:
            result = search(table.choose(["x0", "tag"]), **PAPER)
        box = result.scorer.measure(cuts, Objective("volume"))
        code = cuts_as_code(box, result, "root")
        assert ";" not in code and code.count("*") <= 12 * 6
        assert not HAS_ROOT or selected_in_root(code, path) == result.rows_in(box).tolist() != []
