import duckdb
import numpy as np
import pyarrow as pa
import pytest

from ranbox_gui import InputError, search
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.dialects import DIALECTS
from ranbox_gui.export.code import cuts_as_code
from ranbox_gui.export.figures import FigureChoices, write_figure
from ranbox_gui.export.rows import apply_box
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.from_python import as_table
from tests.running_code import selected_by
from tests.samples import mixed_frame

KINDS = ["o'neil", 'say "hi"', "Zoë, 東京", "a\\b", "blank"]
CUTS = [
    *(
        Cut.among("kind", KINDS[:n], KINDS[n:], missing)
        for n in range(5)
        for missing in (False, True)
        if n or missing
    ),
    Cut.among("kind", KINDS, [], False),
    Cut.among("code", [4, 7], [0, 1], False),
    Cut.among("code", [0, 4, 7], [1], False),
    Cut("gappy"),
    Cut("gappy", values=(), missing=True),
    Cut("gappy", -1.0, 0.5, missing=True),
    Cut("sparse", 0.5),
]


@pytest.fixture(scope="module")
def result():
    return search(mixed_frame(0), mixed=True, categories=["code"], trials=30, dims=3, max_boxes=12)


@pytest.fixture(scope="module")
def boxes(result):
    return [
        *result.boxes,
        *(result.scorer.measure([Cut("x", -1.0), cut], Objective("volume")) for cut in CUTS),
    ]


def test_code_and_apply_agree_on_this_table_and_on_one_with_new_categories(result, boxes):
    second = mixed_frame(1)
    second.loc[:49, "kind"], second.loc[50:99, "code"] = "new", 99
    for box in boxes:
        code = {name: cuts_as_code(box, result, name) for name in DIALECTS}
        assert "e+308" not in code["sql"]
        for frame, rows in (
            (mixed_frame(0), result.rows_in(box)),
            (second, apply_box(box, result, as_table(second), Monitor())[0]),
        ):
            for name, found in selected_by(code, frame).items():
                assert found == rows.tolist(), code.get(name, code["sql"])


def test_apply_says_what_became_of_new_categories(result):
    second = as_table(mixed_frame(1).assign(kind="new"))
    for passing, count, fate in ((KINDS[:1], 0, "fail"), (KINDS[:4], 600, "pass")):
        box = result.scorer.measure(
            [Cut.among("kind", passing, KINDS[len(passing) :], False)], Objective("volume")
        )
        rows, sentence = apply_box(box, result, second, Monitor())
        assert len(rows) == count
        assert f"never had (new; 600 rows) {fate}" in sentence


def test_a_stored_nan_is_a_blank_in_sql_too():
    table = pa.table({"place": range(40), "a": np.tile([np.nan, 1, 2, 3], 10), "b": np.arange(40.0)})
    result = search(table, columns=["a", "b"], mixed=True, trials=1)
    for cut in (Cut("a", 2.0), Cut("a"), Cut("a", values=(), missing=True), Cut("a", high=1.0, missing=True)):
        box = result.scorer.measure([cut], Objective("volume"))
        query = f"SELECT place FROM t WHERE {cuts_as_code(box, result, 'sql')}"
        assert [p for (p,) in duckdb.from_arrow(table).query("t", query).fetchall()] == result.rows_in(
            box
        ).tolist()


def test_figures_name_the_categories_and_the_blanks(result, tmp_path):
    box = result.scorer.measure([CUTS[1], CUTS[-2]], Objective("volume"))
    for pairs in (False, True):
        write_figure(result, box, "", tmp_path / "f.svg", FigureChoices(pairs), Monitor())
        text = (tmp_path / "f.svg").read_text(encoding="utf-8")
        assert ("(blank)" in text, "neil" in text) == (True, True)


def test_text_that_root_cannot_hold_is_refused(result):
    box = result.scorer.measure([Cut("kind", values=('5" || "',))], Objective("volume"))
    with pytest.raises(InputError, match="cannot hold the quotation marks"):
        cuts_as_code(box, result, "root")
