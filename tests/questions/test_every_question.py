"""Checks, saving and exports, which the three questions share with the other searches."""

import json
import pickle
import shlex

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import search
from ranbox_gui.analysis import saved
from ranbox_gui.display.plain_data import result_data
from ranbox_gui.export.code import cuts_as_code
from ranbox_gui.inference.toys import AFRESH, add_toys
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.run import revive
from tests.question_tables import QUESTIONS
from tests.running_code import selected_by

NULLS = {"new": "reference", "like": "random", "peaks": "smooth"}


@pytest.fixture(scope="module", params=QUESTIONS)
def asked(request, tmp_path_factory):
    """The columns of the conditions have blanks, which meet none of them."""
    make, options = QUESTIONS[request.param]
    frame, path = make(), tmp_path_factory.mktemp(request.param) / "table.parquet"
    column = {"new": "month", "like": "confirmed", "peaks": "a"}[request.param]
    frame[column] = frame[column].where(frame.index % 50 != 20)
    frame.to_parquet(path)
    return frame, options, search(path, toys=4, **options)


def without_time(data):
    return {key: value for key, value in data.items() if key != "seconds"}


def test_pseudo_experiments(asked):
    result = asked[2]
    assert result.toys.null == NULLS[result.options.method]
    assert all(result.toys.best_scores)
    assert result.findings[0].p_global == 0.2


def test_the_held_out_check(asked):
    frame, options, whole = asked
    result = search(frame, holdout=True, **options)
    first = result.findings[0]
    assert (result.rows, first.n_in) == (whole.rows, len(result.rows_in(first)))
    assert first.held_out.n_in > 2 * first.held_out.n_expected
    assert first.p_holdout < 0.01


def test_neither_the_label_nor_the_threads_change_the_search(asked):
    frame, options, usual = asked
    for threads, truth in enumerate((frame.index < 30, frame.index % 7 == 0), 1):
        result = search(frame.assign(truth=truth), label="truth", threads=threads, **options)
        for found, wanted in ((result.findings, usual.findings), (result.thinned, usual.thinned)):
            assert [(box.cuts, box.score) for box in found] == [(box.cuts, box.score) for box in wanted]
        assert result.rows_to_review().tolist() == usual.rows_to_review().tolist()
        assert result.findings[0].n_signal == truth[result.rows_in(result.findings[0])].sum()


@pytest.mark.parametrize("embed", [False, True])
def test_a_saved_run_reopens_whole(asked, tmp_path, embed):
    result, path = asked[2], tmp_path / "a.ranbox"
    result.save(path, embed=embed)
    loaded = saved.load(path, {}, Monitor())
    again = revive(loaded.analysis.runs[0].record, Monitor())
    assert (loaded.warning, again.options, again.plan) == ("", result.options, result.plan)
    assert (again.findings, again.remarks) == (result.findings, result.remarks)
    assert result_data(again) == result_data(result)
    if embed:
        extended = add_toys(again, result.toys.null, 1, None, Monitor())
        assert (len(extended.toys.best_scores), AFRESH in extended.notices) == (5, False)


def test_a_result_pickles(asked):
    assert result_data(pickle.loads(pickle.dumps(asked[2]))) == result_data(asked[2])  # noqa: S301


def test_exported_code_selects_the_searched_rows_of_a_box(asked):
    frame, _, result = asked
    for box in (*result.findings[:3], *result.thinned):
        code = {name: cuts_as_code(box, result, name) for name in ("pandas", "sql", "formula")}
        for program, rows in selected_by(code, frame).items():
            assert rows == result.rows_in(box).tolist(), program


def test_exported_rows_boxes_and_command(asked, ranbox, tmp_path):
    result, analysis, rows, boxes = asked[2], tmp_path / "a.ranbox", tmp_path / "r.csv", tmp_path / "b.csv"
    result.save(analysis)
    status, command, _ = ranbox("export", analysis, "--rows", rows, "--boxes", boxes, "--code", "command")
    assert status == 0
    assert np.array_equal(pd.read_csv(rows).source_row - 1, result.rows_in(result.findings[0]))
    assert pd.read_csv(boxes).n_in.tolist() == [box.n_in for box in (*result.findings, *result.thinned)]
    repeated = json.loads(ranbox(*shlex.split(command)[1:], "--json")[1])
    assert without_time(repeated) == without_time(result_data(result))
    assert ranbox("export", analysis, "--review", rows)[0] == 0
    assert np.isin(pd.read_csv(rows).source_row[:5] - 1, result.rows_in(result.findings[0])).any()
