"""A finding's rule has no more digits than it needs, and does not lose rows to blanks."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import ranbox_gui
from ranbox_gui.backgrounds.rounding import with_fewer_digits
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.questions.stands_out.admitting import with_blanks_admitted

ROWS, CLUSTER = 4000, 200


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    values = rng.random((ROWS, 3))
    values[:CLUSTER] = rng.normal(0.5, 0.003, (CLUSTER, 3))
    return pd.DataFrame(values, columns=list("abc"))


def searched(frame):
    return ranbox_gui.search(frame, method="ranbox", trials=5, dims=3, statistic="zpl", background="volume")


def admitted(frame, edges_of_c):
    scorer = searched(frame).scorer
    cuts = [Cut("a", 0.49, 0.51), Cut("b", 0.49, 0.51), Cut("c", *edges_of_c)]
    return with_blanks_admitted(scorer, scorer.measure(cuts, Objective("correlated"))).cuts[2:]


def test_blanks_pass_where_a_cluster_has_them(frame):
    frame.loc[::4, "c"] = np.nan
    assert admitted(frame, (0.45, 0.55)) == (Cut("c", 0.45, 0.55, missing=True),)


def test_a_cut_goes_if_the_values_that_it_stops_belong_too(frame):
    frame.loc[::4, "c"] = np.nan
    frame.loc[150 : CLUSTER - 1, "c"] = np.linspace(0, 1, 50)
    assert admitted(frame, (0.2, 0.55)) == ()


def test_blanks_fail_where_only_other_rows_have_them(frame):
    frame.loc[CLUSTER::2, "c"] = np.nan
    assert admitted(frame, (0.45, 0.55)) == (Cut("c", 0.45, 0.55),)


def test_rounding_keeps_the_rows_and_the_score(frame):
    result = searched(frame)
    box = result.boxes[0]
    rounder = with_fewer_digits(result.scorer, box)
    assert result.rows_in(rounder).tolist() == result.rows_in(box).tolist()
    assert rounder.score == pytest.approx(box.score, rel=0.02)
    assert len(str(rounder.cuts)) < len(str(box.cuts))


def test_edges_in_time_are_whole_seconds(frame):
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta((frame.pop("c") * 1e14).astype(int), "us")
    result = ranbox_gui.search(frame.assign(c=times), columns=list("abc"), method="ranbox", trials=5, dims=3)
    edges = [edge for box in result.boxes for cut in box.cuts for edge in (cut.low, cut.high)]
    assert {edge.microsecond for edge in edges if isinstance(edge, datetime)} == {0}
