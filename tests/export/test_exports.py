import json
import shlex
import sqlite3
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import uproot

from ranbox_gui import InputError, read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis, Mark, Run
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.export import writers
from ranbox_gui.export.code import cuts_as_code
from ranbox_gui.export.command import run_as_command
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.run import revive
from ranbox_gui.tables.expression import rows_where
from tests.samples import tied_values

NAMES = ["a b", 'say "x"', "it's `$y$`", "=1+1", "select", "Größe\\"]
FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(tied_values(rng, 500, 6).round(6), columns=NAMES)
    frame["when"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(
        (frame["a b"].rank() // 9 + rng.integers(0, 30, 500)), "D"
    )
    frame["flag"] = frame["select"] + rng.normal(size=500) > 0
    frame["shop"] = rng.choice(["=cmd()", "o'neil", "-2", "@x"], 500)
    frame["source_id"] = 2**60 + np.arange(500)
    frame.loc[::9, "=1+1"] = np.nan
    return frame


@pytest.fixture
def path(frame, tmp_path):
    frame.to_parquet(tmp_path / "t.parquet")
    return tmp_path / "t.parquet"


@pytest.fixture
def analysis_file(path, ranbox):
    assert (
        ranbox("search", path, "--method", "ranbox", "--trials", 30, "--save", path.with_suffix(".ranbox"))[0]
        == 0
    )
    return path.with_suffix(".ranbox")


@pytest.mark.parametrize("pca", [None, 4])
def test_code_really_selects_the_boxs_rows(frame, path, pca):
    result = search(read_table(path, ignore=["when"] * bool(pca)), trials=40, dims=4, pca=pca, max_boxes=20)
    first = result.boxes[0]
    by_text = result.scorer.measure(
        [*first.cuts[:1], Cut("shop", None, None, ("o'neil", "-2"))], first.objective
    )
    database, columns = sqlite3.connect(":memory:"), {c.name: c.data for c in result.table.columns}
    frame.to_sql("t", database, index_label="place")
    for box in (*result.boxes, by_text):
        rows, code = (
            result.rows_in(box).tolist(),
            {name: cuts_as_code(box, result, name) for name in ("pandas", "sql", "formula")},
        )
        assert len(rows) == box.n_in > 0
        assert frame[eval(code["pandas"], {"df": frame})].index.tolist() == rows  # noqa: S307
        assert [place for (place,) in database.execute(f"SELECT place FROM t WHERE {code['sql']}")] == rows
        assert np.flatnonzero(rows_where(code["formula"], columns)).tolist() == rows
    database.close()


def test_root_selection():
    rng = np.random.default_rng(0)
    result = search({name: rng.random(50) for name in ("Jet_pt[0]", "len(Jet_pt)", "2 x")}, trials=1)
    cuts = Cut("Jet_pt[0]", 0.25, None), Cut("len(Jet_pt)", None, 2.0), Cut("2 x", -1.0, None)
    assert (
        cuts_as_code(replace(result.boxes[0], cuts=cuts), result, "root")
        == "Jet_pt[0] >= 0.25 && Length$(Jet_pt) <= 2 && _2_x >= -1"
    )


def test_the_command_line_repeats_the_run(path, ranbox):
    reading = {
        "missing": ["-999"],
        "compute": {"r": "`a b` * 2 + select"},
        "where": "select > -9",
        "ignore": ['say "x"'],
        "sample": 400,
    }
    result = search(
        replace(read_table(path, **reading), without=("r > 3",)),
        method="iter",
        keep=2,
        seed=5,
        polish=True,
        label="flag",
    )
    status, out, _ = ranbox(*shlex.split(run_as_command(result))[1:], "--json")
    assert status == 0
    assert [(b["score"], b["n_signal"]) for b in json.loads(out)["boxes"]] == [
        (b.score, b.n_signal) for b in result.boxes
    ]


@pytest.mark.parametrize("suffix", writers.WRITERS)
@pytest.mark.parametrize("all_rows", [False, True])
def test_rows_are_written_exactly(frame, analysis_file, ranbox, suffix, all_rows):
    out = analysis_file.with_name(f"rows{suffix}")
    assert ranbox("export", analysis_file, "--box", 2, "--rows", out, *["--all-rows"] * all_rows)[0] == 0
    record = saved.load(analysis_file, {}, Monitor()).analysis.runs[0].record
    rows, back = revive(record, Monitor()).rows_in(record.findings[1]), read_table(out)
    written = back["source_row"] - 1
    assert (written[back["in_box"]] if all_rows else written).tolist() == rows.tolist()
    assert back["source_id"].tolist() == frame["source_id"][written].tolist()
    assert back.columns[0].numbers().tolist() == frame["a b"][written].tolist()
    assert [cell.removeprefix("'") for cell in back["shop"]] == frame["shop"][written].tolist()
    if suffix == ".csv":
        assert "'=1+1" in back.names
        assert all(cell[0] in "'o" for cell in back["shop"])
    if suffix == ".xlsx":
        assert not [
            cell for row in openpyxl.load_workbook(out).active for cell in row if cell.data_type == "f"
        ]
    if suffix == ".root":
        with uproot.open(out) as file:
            assert file.classnames() == {"rows;1": "TTree"}


def test_a_failed_write_leaves_the_file_whole(tmp_path):
    (tmp_path / "t.xlsx").write_text("before")
    with pytest.raises(InputError, match="characters at most"):
        writers.write_table(pa.table({"a": ["x" * 40_000]}), tmp_path / "t.xlsx", Monitor())
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("t.xlsx", "before")]


def test_figures_report_and_applying(frame, path, ranbox, tmp_path):
    result, analysis_file = search(path, trials=5, dims=2, max_boxes=1), tmp_path / "a.ranbox"
    result.save(analysis_file)
    flags = {
        "f.png": ["--size", 9, 12],
        "f.svg": ["--title", "$1 and $2", "--strip", "pull"],
        "f.pdf": ["--pairs", "--report", tmp_path / "r.pdf", "--boxes", tmp_path / "b.csv"],
    }
    for (name, given), start in zip(flags.items(), (b"\x89PNG", b"<?xml", b"%PDF"), strict=True):
        assert ranbox("export", analysis_file, "--figure", tmp_path / name, *given)[0] == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    drawn = (tmp_path / "f.svg").read_text("utf-8")
    assert all(text in drawn for text in ("Fail only this cut", ">$1 and $2<", "pull"))
    assert (tmp_path / "r.pdf").read_bytes().count(b"/Type /Page ") == 4
    refused = ranbox("export", analysis_file, "--figure", tmp_path / "g.png", "--layers", "points,samples")
    assert (refused[0], "nothing to draw as 'samples'" in refused[2]) == (2, True)
    n_in = pd.read_csv(tmp_path / "b.csv")["n_in"][0]
    pd.concat([frame] * 2).iloc[:, ::-1].to_csv(tmp_path / "new.csv", index=False)
    assert ranbox("export", analysis_file, "--apply", tmp_path / "new.csv")[1].startswith(
        f"{2 * n_in} of the"
    )
    assert "no box 99" in ranbox("export", analysis_file, "--box", 99, "--code", "sql")[2]


@pytest.mark.parametrize("embed", [False, True])
def test_a_saved_analysis_reopens_equal(path, tmp_path, embed):
    table = read_table(path, where="select > -1", sample=450)
    results = [
        search(table, effort="quick"),
        search(table, pca=3, cvr=1, trials=9, reference=path, label="flag"),
    ]
    box = results[0].findings[0]
    edit = replace(
        results[0].scorer.measure(
            [Cut("when", datetime(2024, 2, 1), None), Cut("shop", None, None, ("@x",))], box.objective
        ),
        copy=1,
    )
    marks = {
        box.identity: Mark(True, "näme", "two\nlines"),
        edit.identity: Mark(name="mine"),
        box.members[0].identity: Mark(True),
    }
    runs = Run(results[0], (edit,), marks), Run(results[1])
    (tmp_path / "in").mkdir()
    saved.save(Analysis(table, runs, {"tab": "rows"}), tmp_path / "in" / "a.ranbox", embed, Monitor())
    assert str(tmp_path) not in (tmp_path / "in" / "a.ranbox").read_text()
    if embed:
        path.unlink()
    loaded = saved.load(tmp_path / "in" / "a.ranbox", {}, Monitor())
    assert (loaded.warning, loaded.analysis.view) == ("", {"tab": "rows"})
    for before, after in zip(runs, loaded.analysis.runs, strict=True):
        for name in ("boxes", "findings", "options", "notices", "scores", "subspaces"):
            assert getattr(after.record, name) == getattr(before.record, name)
        assert (after.edits, after.marks) == (before.edits, before.marks)
        revived = revive(after.record, Monitor())
        assert all(
            np.array_equal(revived.rows_in(each), before.record.rows_in(each)) for each in before.numbered
        )
        assert revived.table.source_rows(np.arange(9)).tolist() == table.source_rows(np.arange(9)).tolist()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: "", "is empty"),
        (lambda text: text[: len(text) // 2], "damaged or cut short"),
        (lambda text: text.replace('"version":', '"version":9'), "newer RanBox"),
        (lambda text: text.replace('"n_in":', '"n_in":"x","y":'), "damaged"),
        (lambda text: text.replace("t.parquet", "gone.parquet"), "--locate"),
        (lambda text: '{"a": 1}', "not a saved RanBox analysis"),
    ],
)
def test_files_that_cannot_be_opened(analysis_file, ranbox, spoil, cause):
    analysis_file.write_text(spoil(analysis_file.read_text()))
    status, _, message = ranbox("export", analysis_file, "--code", "sql")
    assert status == 2
    assert cause in message


def test_a_kill_during_a_save_leaves_the_old_file(analysis_file):
    code = (
        "import json, os, sys; from pathlib import Path\n"
        "from ranbox_gui.analysis import saved; from ranbox_gui.monitor import Monitor\n"
        "def die(data, file, **_): file.write('{\"format\": '); file.flush(); os.kill(os.getpid(), 9)\n"
        "path = Path(sys.argv[1]); json.dump = die\n"
        "saved.save(saved.load(path, {}, Monitor()).analysis, path, False, Monitor())"
    )
    before = analysis_file.read_bytes()
    assert abs(subprocess.run([sys.executable, "-c", code, analysis_file]).returncode) == 9
    assert analysis_file.read_bytes() == before
    assert saved.load(analysis_file, {}, Monitor()).analysis.runs


def test_format_1_still_opens_whole():
    loaded = saved.load(FIXTURES / "format-1.ranbox", {}, Monitor())
    first, second, third = runs = loaded.analysis.runs
    assert (loaded.warning, loaded.analysis.view["tab"], loaded.analysis.table.rows) == ("", "pairs", 120)
    assert first.mark(first.edits[0]) == Mark(True, "ring", "check the merchant")
    assert (len(first.record.toys.best_scores), first.record.findings[0].p_global) == (19, 0.05)
    assert (second.record.options.holdout, second.record.reference.rows) == ("reference", 120)
    assert third.record.findings[0].n_unusual == 3
    for run in runs:
        result = revive(run.record, Monitor())
        assert [len(result.rows_in(box)) for box in run.every_box] == [box.n_in for box in run.every_box]


def test_format_2_still_opens_whole():
    loaded = saved.load(FIXTURES / "format-2.ranbox", {}, Monitor())
    first, second = runs = loaded.analysis.runs
    assert (loaded.warning, loaded.analysis.table.rows) == ("", 120)
    assert first.mark(first.edits[0]) == Mark(True, "ring", "check the merchant")
    assert first.edits[0].cuts[-1].values == ("gift cards",)
    assert first.record.plan.searches[0].scans[0].method.trials == 8
    assert (len(first.record.toys.best_scores), second.record.table.without) == (
        19,
        ("amount > 150 and hour < 5",),
    )
    for run in runs:
        result = revive(run.record, Monitor())
        assert [len(result.rows_in(box)) for box in run.every_box] == [box.n_in for box in run.every_box]


@pytest.mark.parametrize(
    ("name", "rows", "roles", "cut"),
    [
        ("format-2-ledger", 150, ["identifier", "search", "search"], "code is blank"),
        ("format-3", 153, ["account", "weight", "label"], "code is X9"),
    ],
)
def test_a_ledger_opens_as_its_release_read_it(name, rows, roles, cut):
    """Its file has a date, accounts, weights, repeats, a new code and -999, which format 2 took at face value."""
    loaded = saved.load(FIXTURES / f"{name}.ranbox", {}, Monitor())
    table, runs = loaded.analysis.table, loaded.analysis.runs
    assert (loaded.warning, table.rows) == ("", rows)
    assert [table.column(each).role for each in ("customer_id", "weight", "CBK")] == roles
    assert (len(runs[0].record.toys.best_scores), runs[1].record.options.holdout) == (2, "reference")
    assert (runs[2].record.options.like_rows, str(runs[2].record.findings[0].cuts[0])) == ("81,91,101", cut)
    for run in runs:
        result = revive(run.record, Monitor())
        for box in run.every_box:
            again = result.scorer.recut(box, box.cuts)
            assert (again.n_in, again.n_reference, again.weight_in) == (
                box.n_in,
                box.n_reference,
                box.weight_in,
            )
            assert again.n_expected == pytest.approx(box.n_expected)
