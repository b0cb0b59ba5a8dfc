import pickle

import numpy as np
import pytest

from ranbox_gui import InputError, search
from tests.samples import tied_values


@pytest.fixture(scope="module")
def result():
    values = tied_values(np.random.default_rng(0), 400, 4)
    names = "<b>a</b>", "\x1b[2J", "c" * 500, "d"
    return search(dict(zip(names, values.T, strict=True)), effort="quick", toys=2, dims=3, method="auto")


def test_it_pickles(result):
    again = pickle.loads(pickle.dumps(result))  # noqa: S301
    assert (again.findings, again.notices, again.rows, repr(again)) == (
        result.findings,
        result.notices,
        400,
        repr(result),
    )
    assert np.array_equal(again.rows_in(again.boxes[1]), result.rows_in(result.boxes[1]))


def test_it_shows_itself_briefly_and_keeps_names_as_text(result):
    text, page = repr(result), result._repr_html_()
    assert len(text) < 1000
    assert f"1. {result.findings[0].n_in} rows" in text
    assert ("\x1b" in text, "<b>" in page, "&lt;b&gt;a" in page, page.count("<tr>")) == (
        False,
        False,
        True,
        6,
    )
    assert "does not use --dims" in page


def test_to_frame(result):
    frame = result.to_frame()
    assert frame["n_in"].tolist() == [box.n_in for box in result.findings]
    assert frame.loc[1, "p_global"] == result.findings[0].p_global


def test_save(result, ranbox, tmp_path):
    result.save(str(tmp_path / "a.ranbox"))
    assert ranbox("export", tmp_path / "a.ranbox", "--rows", tmp_path / "rows.csv")[0] == 0
    assert len((tmp_path / "rows.csv").read_text().splitlines()) == 1 + result.findings[0].n_in
    with pytest.raises(InputError, match=r"should end in .ranbox"):
        result.save(tmp_path / "a.csv")
