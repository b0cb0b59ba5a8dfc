"""Where does a column peak?"""

import json

import numpy as np
import pytest

from ranbox_gui import InputError, search
from tests.question_tables import f1, plain, spectrum
from tests.samples import selected

FRAME = spectrum()


def test_a_peak_in_a_single_column(ranbox, tmp_path):
    FRAME.to_csv(tmp_path / "t.csv", index=False)
    out = ranbox("search", tmp_path / "t.csv", "--method", "peaks", "--columns", "mass", "--json")[1]
    first = json.loads(out)["findings"][0]
    (window,) = first["cuts"]
    assert 2.93 < window["low"] < 2.99 < 3.01 < window["high"] < 3.07
    assert first["n_in"] == FRAME.mass.between(window["low"], window["high"]).sum()
    smooth = 2910 * (np.exp(-window["low"] / 3) - np.exp(-window["high"] / 3))
    assert first["n_expected"] == pytest.approx(smooth, rel=0.25)


def test_a_blank_or_a_category_costs_the_other_columns_nothing():
    frame = FRAME.assign(a=FRAME.a.where(FRAME.index >= 200), shop=np.resize(list("pqr"), len(FRAME)))
    result = search(frame, method="peaks", mixed=True)
    assert result.findings[0].score == search(frame, method="peaks", columns="mass").findings[0].score
    assert search(frame, method="peaks").rows == len(frame)
    assert "categories have no order: shop" in " ".join(result.notices)
    with pytest.raises(InputError, match="numbers or dates"):
        search(frame, method="peaks", mixed=True, columns="shop")


def test_within_a_condition_or_a_finding():
    whole, part = search(FRAME, method="peaks"), search(FRAME, within="a > 0.4")
    assert (part.options.method, part.rows) == ("peaks", (FRAME.a > 0.4).sum())
    assert f1(part, part.findings[0], range(90)) > f1(whole, whole.findings[0], range(90)) > 0.6
    box = search(FRAME, like_rows="1,2,3,4,5").findings[0]
    assert search(FRAME, within=box, lift_cuts=False).rows == selected(FRAME, box.cuts).sum() == box.n_in


def test_a_condition_that_leaves_no_rows_is_named():
    with pytest.raises(InputError, match="No row meets 'a > 99'"):
        search(FRAME, within="a > 99")


def test_the_automatic_search_points_to_a_peak_only_if_there_is_one():
    assert "There is a peak in mass," in " ".join(search(FRAME, effort="quick").notices)
    assert "peak" not in " ".join(search(plain(0), effort="quick").notices)
