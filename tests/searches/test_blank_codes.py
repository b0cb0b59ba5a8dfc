"""A code such as -999 is a value of its own, as a blank is."""

import numpy as np
import pytest

from ranbox_gui import read_table, search
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.export.code import cuts_as_code
from tests.question_tables import plain
from tests.running_code import selected_by

FRAME = plain(0, 1500)
FRAME.loc[::4, ["b", "c", "d"]] = -999


@pytest.fixture(scope="module")
def result():
    return search(FRAME, effort="quick")


def test_a_code_that_several_columns_share_makes_no_crowd(result):
    assert result.rows == 1500 and result.table["b"][0] == -999
    assert "-999 is taken for a code in b, c and d" in result.table.notices[0]
    assert not any(box.stands_out for box in result.findings)


@pytest.mark.parametrize(
    ("cut", "words", "rows"),
    [
        (Cut("b", None, -1.0), "b ≤ -1, and not -999", FRAME.b.between(-99, -1)),
        (Cut("b", 1.0), "b ≥ 1", FRAME.b >= 1),
        (Cut("b", 1.0, missing=True), "b ≥ 1, or -999 or blank", ~FRAME.b.between(-99, 1, "left")),
        (Cut("b", values=(), missing=True), "b is -999 or blank", FRAME.b == -999),
        (Cut("b"), "b is not -999 or blank", FRAME.b != -999),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_cuts_name_the_code_and_their_exports_select_the_same_rows(result, cut, words, rows):
    box, wanted = result.scorer.recut(result.findings[0], [cut]), np.flatnonzero(rows).tolist()
    assert (str(box.cuts[0]), box.cuts[0].code, result.rows_in(box).tolist()) == (words, -999, wanted)
    code = {name: cuts_as_code(box, result, name) for name in ("pandas", "sql", "formula", "root")}
    assert all(found == wanted for found in selected_by(code, FRAME).values())


def test_the_kind_number_makes_it_a_measurement(tmp_path):
    FRAME.to_csv(tmp_path / "t.csv", index=False)
    table = read_table(tmp_path / "t.csv", kinds={"b": "number"})
    assert [column.missing for column in table.columns] == [0, 0, 375, 375]
