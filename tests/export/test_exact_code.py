import os
import subprocess
import sys
from dataclasses import replace

import awkward
import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import uproot

from ranbox_gui import read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.dialects import DIALECTS
from ranbox_gui.cuts.root_names import branch_names
from ranbox_gui.export.code import cuts_as_code
from ranbox_gui.export.rows import rows_table
from ranbox_gui.export.writers import write_table
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.run import revive
from tests.running_code import HAS_ROOT, selected_by, selected_in_root

ROWS = 200
PAPER = {"method": "ranbox", "trials": 8, "dims": 2, "max_boxes": 4}


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    hours = pd.to_timedelta(rng.integers(0, 40, ROWS), "h")
    return pd.DataFrame(
        {
            "η": rng.normal(size=ROWS),
            "φ": rng.normal(size=ROWS),
            "a b": rng.random(ROWS) * 1000,
            "a_b": rng.integers(1, 9, ROWS).astype(np.float32) / np.float32(10),
            "card.age": rng.integers(0, 9, ROWS),
            "zoned": (pd.Timestamp("2024-03-30", tz="UTC") + hours).tz_convert("Asia/Tokyo"),
            "day": (pd.Timestamp("2024-03-01") + pd.to_timedelta(rng.integers(0, 9, ROWS), "D")).date,
            "flag": rng.random(ROWS) < 0.5,
        }
    )


def check(box, result, frame, but=()):
    code = {name: cuts_as_code(box, result, name) for name in DIALECTS}
    rows = result.rows_in(box).tolist()
    assert 0 < len(rows) < len(frame)
    for name, found in selected_by(code, frame, result.table).items():
        assert name in but or found == rows, (name, code)


@pytest.mark.parametrize("embed", [False, True])
def test_rows_on_an_edge_are_selected_in_every_kind_of_column(frame, tmp_path, embed):
    frame.to_parquet(tmp_path / "t.parquet")
    search(tmp_path / "t.parquet", **PAPER).save(tmp_path / "t.ranbox", embed=embed)
    result = revive(saved.load(tmp_path / "t.ranbox", {}, Monitor()).analysis.runs[0].record, Monitor())
    cuts = [Cut("a_b", 0.7, None), Cut("a_b", None, 0.2), Cut("flag", 1.0, 1.0)]
    for column in result.table.columns[:-1]:
        values = np.sort(column.numbers())
        cuts += [
            Cut.between(column.name, *values[[n, n + 90]].tolist(), column.kind == "date") for n in (30, 71)
        ]
    for cut in cuts:
        # SQLite has no times, only text: it would compare Tokyo's with UTC's.
        check(
            result.scorer.measure([cut], Objective("volume")),
            result,
            frame,
            ["sqlite"] * (cut.column == "zoned"),
        )


def test_components_of_dates_and_truth_values(frame):
    result = search(frame, pca=3, **PAPER)
    assert {"zoned", "day", "flag"} < set(result.space.pca.columns)
    for box in result.boxes:
        check(box, result, frame)


def test_yes_and_no_are_selected_as_words_and_as_truth_values(frame, tmp_path):
    words = frame[["η", "φ"]].assign(abroad=np.where(frame["flag"], "Y", "N"))
    words.to_csv(tmp_path / "t.csv", index=False)
    table = read_table(tmp_path / "t.csv")
    for options, without in (
        ({}, ()),
        ({"pca": 2}, ()),
        ({}, ("abroad == 'Y' and φ > 0", "not abroad and φ > 1")),
    ):
        result = search(replace(table, without=without), **PAPER, **options)
        for box in (result.boxes[0], result.scorer.measure([Cut("abroad", 1.0, 1.0)], Objective("volume"))):
            check(box, result, words)
            check(box, result, words.assign(abroad=frame["flag"]))


def test_nan_stays_out_in_duckdb_also_when_ranbox_read_it_as_a_blank(tmp_path):
    (tmp_path / "t.csv").write_text(
        "n,a,b\n" + "".join(f"{n},{n % 5 or 'NaN'},{n % 7}.5\n" for n in range(99))
    )
    for without, cut in (((), Cut("a", 2.0)), (("a > 3",), Cut("b", 1.0))):
        result = search(replace(read_table(tmp_path / "t.csv", mixed=True), without=without), **PAPER)
        box = result.scorer.measure([cut], Objective("volume"))
        query = f"SELECT n FROM t WHERE {cuts_as_code(box, result, 'sql')}"
        found = duckdb.read_csv(tmp_path / "t.csv").query("t", query).fetchall()
        assert [n for (n,) in found] == result.rows_in(box).tolist()


def test_names_in_root_are_distinct():
    names = ["η", "φ", "a b", "a_b", "a-b", "東", "京", "source row", "Größe"]
    expected = ["eta", "phi", "a_b_2", "a_b", "a_b_3", "_", "__2", "source_row_2", "Gr__e"]
    assert [branch_names(names)[name] for name in names] == expected


@pytest.fixture
def jets(tmp_path):
    rng = np.random.default_rng(0)
    counts = rng.integers(0, 4, ROWS)
    columns = {name: awkward.unflatten(rng.random(counts.sum()), counts) for name in ("Jet.PT", "Jet_eta")}
    columns["vertex"] = rng.random((ROWS, 3))
    with uproot.recreate(tmp_path / "source.root") as file:
        types = {"Jet.PT": "var * float64", "Jet_eta": "var * float64", "vertex": np.dtype(("f8", (3,)))}
        file.mktree("rows", types, counter_name=lambda name: f"n{name[-2:]}").extend(columns)
    result = search(tmp_path / "source.root", mixed=True, **PAPER)
    write_table(rows_table(result.table, np.arange(ROWS)), tmp_path / "export.root", Monitor())
    return result


def test_an_export_has_the_arrays_that_selections_name(jets, tmp_path):
    again = read_table(tmp_path / "export.root")
    for name in ("Jet.PT[1]", "len(Jet.PT)", "Jet_eta[0]", "vertex[2]"):
        np.testing.assert_array_equal(again.column(name).numbers(), jets.table.column(name).numbers())


@pytest.mark.skipif(not HAS_ROOT, reason="needs ROOT: pip install root")
def test_one_selection_serves_the_source_tree_and_the_export(jets, tmp_path):
    for cuts in (
        [Cut("Jet.PT[0]", 0.3), Cut("vertex[2]", high=0.8)],
        [Cut("len(Jet.PT)", high=1.0)],
        [Cut("len(Jet_eta)", 1.0), Cut("Jet.PT[1]", 0.5, missing=True)],
        [Cut("Jet_eta[1]", values=(), missing=True)],
    ):
        box = jets.scorer.measure(cuts, Objective("volume"))
        for name in ("source.root", "export.root"):
            assert (
                selected_in_root(cuts_as_code(box, jets, "root"), tmp_path / name)
                == jets.rows_in(box).tolist()
            )


def test_code_is_utf8_whatever_the_code_page(frame, tmp_path):
    result = search(frame[["η", "φ"]], **PAPER)
    result.save(tmp_path / "t.ranbox")
    command = [sys.executable, "-m", "ranbox_gui.cli", "export", tmp_path / "t.ranbox", "--code", "sql"]
    done = subprocess.run(
        command, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert done.stdout.decode().strip() == cuts_as_code(result.findings[0], result, "sql")


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".parquet"])
def test_exports_keep_every_digit_and_the_zone(frame, tmp_path, suffix):
    frame["fine"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(ROWS) * 123_457, "us")
    table = search(frame, **PAPER).table
    write_table(rows_table(table, np.arange(ROWS)), tmp_path / f"t{suffix}", Monitor())
    again = read_table(tmp_path / f"t{suffix}")
    for name in ("η", "a b", "zoned", "day", "fine"):
        assert again[name].tolist() == table[name].tolist(), name
    assert again.column("zoned").is_zoned or suffix == ".xlsx"


def test_markup_in_a_cell_stays_text(tmp_path):
    text = "<r></r></is><f>1+1</f><is><r></r>"
    write_table(pa.table({"<r>a</r>": [text]}), tmp_path / "t.xlsx", Monitor())
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active]
    assert [(cell.value, cell.data_type) for cell in cells] == [("<r>a</r>", "s"), (text, "s")]
