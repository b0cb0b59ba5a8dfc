import itertools
import math
import threading
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest

import ranbox_gui
from ranbox_gui import InputError
from ranbox_gui.cuts.box import Objective
from ranbox_gui.errors import Cancelled
from ranbox_gui.methods.ranbox import draw_subspaces
from ranbox_gui.methods.ranbox_iter import RanBoxIter
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.presets import PRESETS, make_options
from ranbox_gui.searches.run import run_search
from ranbox_gui.tables.examples import simulate
from ranbox_gui.tables.from_python import as_table
from ranbox_gui.tables.gaussian_signal import GaussianKnobs
from tests.samples import named, passes, selected, tied_values

QUICK = [{"method": "ranbox", "trials": 150, "dims": 4}, {"method": "iter", "keep": 4, "dims": 4}]
EVERY = [*QUICK, {"method": "grow", "trials": 80}, {"method": "outliers", "trials": 80}, {"effort": "quick"}]


@pytest.fixture
def values():
    return tied_values(np.random.default_rng(0), 600, 8)


@pytest.mark.parametrize("options", QUICK, ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_cuts_select_exactly_the_counted_rows(options, seed):
    rng = np.random.default_rng(seed)
    values = tied_values(rng, rng.integers(30, 900), 7).astype([np.float64, np.float32][seed % 2])
    background = ["volume", "sidebands"][seed // 3]
    result = ranbox_gui.search(values, seed=seed, background=background, **options)
    assert len(result.boxes) > 5
    for box in result.boxes:
        rows = selected(named(values), box.cuts)
        widths = [passes(named(values)[cut.column], cut.low, cut.high).mean() for cut in box.cuts]
        assert rows.sum() == box.n_in
        assert np.array_equal(result.rows_in(box), np.flatnonzero(rows))
        assert max(widths) < 1
        assert box.volume == pytest.approx(math.prod(widths))
        assert box.volume <= 0.5 + 1e-9
        if box.background == "volume":
            assert box.n_expected == pytest.approx(len(values) * box.volume)


@pytest.mark.parametrize("options", EVERY, ids=str)
def test_boxes_depend_on_the_seed_and_not_on_threads(values, options):
    one, *more = (ranbox_gui.search(values, threads=threads, seed=4, **options) for threads in (1, 2, 7))
    assert all((each.boxes, each.findings) == (one.boxes, one.findings) for each in more)
    assert ranbox_gui.search(values, seed=5, **options).boxes != one.boxes


@pytest.mark.parametrize("options", EVERY, ids=str)
def test_labels_change_no_box(values, options):
    def boxes(labels):
        result = ranbox_gui.search(named(values) | labels, label=next(iter(labels), None), **options)
        return [(box.cuts, box.score, box.n_in, box.n_expected) for box in result.boxes + result.findings]

    partly_missing = np.where(values[:, 0] > 1, np.nan, values[:, 1] > 0)
    assert boxes({}) == boxes({"known": values[:, 2] > 0}) == boxes({"known": partly_missing})


def test_label_measures():
    table = simulate("gaussian", GaussianKnobs(rows=1500, signal_rows=60, columns=8))
    result = ranbox_gui.search(table, method="ranbox", trials=100, dims=4, rich_gain=18)
    for box in result.boxes:
        assert box.n_signal == table["signal"][selected(table, box.cuts)].sum()
        assert box.efficiency == pytest.approx(box.n_signal / 60)
        assert box.gain == pytest.approx(box.n_signal / box.n_in / (60 / 1500))
    assert 0 < result.signal_rich == sum(box.gain > 18 for box in result.boxes[:10])
    assert ranbox_gui.search(table, method="ranbox", trials=20, signal=0).signal.sum() == 1440


def test_boxes_are_distinct_and_best_first(values):
    result = ranbox_gui.search(values, method="iter", dims=5, keep=6, max_boxes=200)
    scores = [box.score for box in result.boxes]
    assert scores == sorted(scores, reverse=True)
    assert len({box.cuts for box in result.boxes}) == len(scores)
    assert len({len(box.subspace) for box in result.boxes}) > 2
    assert ranbox_gui.search(values, method="iter", dims=5, keep=6, max_boxes=7).boxes == result.boxes[:7]


@pytest.mark.parametrize(
    ("columns", "dims", "trials"), [(6, 3, 50), (50, 12, 20_000), (18, 9, 60_000), (4, 4, 3)]
)
def test_subspaces_are_distinct_while_any_are_left(columns, dims, trials):
    drawn = np.concatenate(list(draw_subspaces(columns, dims, trials, seed=1)))
    distinct = min(math.comb(columns, dims), trials)
    assert drawn.shape == (trials, dims)
    assert (np.diff(drawn) > 0).all()
    assert len(np.unique(drawn[:distinct], axis=0)) == distinct
    assert np.array_equal(drawn[distinct:], drawn[: trials - distinct])
    assert np.bincount(drawn[:distinct].ravel()) == pytest.approx(distinct * dims / columns, rel=0.06)


def test_a_restarted_subspace_gets_fresh_jumps(values):
    assert len(ranbox_gui.search(values[:, :5], dims=5, trials=30, seeding="centre").boxes) > 3


def test_iter_extends_the_best_of_each_level(values):
    levels, scorer = {}, ranbox_gui.search(values, trials=1).scorer
    for batch, _ in RanBoxIter(keep=3, dims=4).propose(
        scorer, Objective("sidebands"), Executor(2, Monitor())
    ):
        levels.setdefault(batch.columns.shape[1], []).extend(
            zip(batch.scores, map(frozenset, batch.columns), strict=True)
        )
    assert [columns for _, columns in levels[2]] == list(map(frozenset, itertools.combinations(range(8), 2)))
    for size in (3, 4):
        best = sorted(levels[size - 1], key=lambda found: -found[0])[:3]
        wanted = {columns | {extra} for _, columns in best for extra in set(range(8)) - columns}
        assert len(levels[size]) == len(wanted)
        assert {columns for _, columns in levels[size]} == wanted


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_find_a_clear_signal(preset):
    table = simulate("gaussian", GaussianKnobs(rows=5000, signal_rows=250, columns=23, gaussian_columns=23))
    result = ranbox_gui.search(table, preset=preset, trials=100, keep=3)
    assert result.complete
    assert result.boxes[0].gain > 10
    assert make_options(preset, dims=3).dims == 3


def test_stopping_keeps_what_was_found(values):
    monitor, partials, threads = Monitor(), [], threading.active_count()

    def stop(partial):
        partials.append(partial)
        monitor.cancel()

    result = run_search(as_table(values), Options(method="ranbox", trials=2_000_000), monitor, stop)
    assert not result.complete
    assert partials[0].subspaces <= result.subspaces < 100_000
    assert result.boxes[0].score >= partials[0].boxes[0].score
    assert threading.active_count() == threads
    with pytest.raises(Cancelled):
        run_search(as_table(values), Options(), monitor)


@pytest.mark.parametrize("seeding", ["kde-exact", "neighbours-exact"])
def test_stopping_reaches_into_a_slow_seed(seeding):
    monitor = Monitor(lambda progress: progress.stage == "Searching" and not timer.ident and timer.start())
    timer = threading.Timer(0.01, monitor.cancel)
    table = as_table(np.random.default_rng(0).random((16_000, 40)))
    assert run_search(table, Options(method="ranbox", seeding=seeding, dims=40), monitor).subspaces < 100
    timer.join()


def test_incomplete_rows_and_constant_columns_are_reported(values):
    frame = pd.DataFrame(named(values)).assign(flat=2.5)
    frame.loc[:9, "x1"], frame.loc[5:11, "x2"] = np.nan, np.inf
    result = ranbox_gui.search(frame, columns=list(frame), trials=20, mixed=False)
    assert result.rows == 588
    assert result.notices[:2] == (
        "Left out 12 rows with a missing or infinite value in x1 (10) and x2 (7).",
        "Not searched, because every row has the same value: flat.",
    )
    box = result.boxes[0]
    assert np.array_equal(result.rows_in(box), 12 + np.flatnonzero(selected(frame[12:], box.cuts)))


def test_too_many_dimensions_for_the_rows_is_a_warning(values):
    assert "Use at most 6" in ranbox_gui.search(values[:100], dims=7, trials=5).notices[-1]
    assert not ranbox_gui.search(values[:128], dims=7, trials=5).notices


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dims": 9}, r"Lower the columns per box \(dims\) to 8"),
        ({"dims": 5, "pca": 4}, "keep more components"),
        ({"cvr": 7}, "Drop at most 6"),
        ({"pca": 7, "cvr": 2}, "Keep at most 6"),
        ({"columns": ["x0"]}, "at least 2 columns"),
        ({"columns": ["x0", "X1"]}, "Did you mean 'x1'"),
        ({"columns": ["x0", "x1"], "label": "x1"}, "is the label"),
        ({"signal": 1}, "no label column"),
        ({"trails": 5}, "Did you mean 'trials'"),
        ({"trials": 0}, "whole number from 1"),
        ({"trials": 2.5}, "whole number"),
        ({"shrink": float("nan")}, "a number from"),
        ({"seeding": "center"}, "must be one of"),
        ({"preset": "frauds"}, "Did you mean 'fraud'"),
    ],
    ids=str,
)
def test_impossible_settings_say_what_to_change(values, options, message):
    with pytest.raises(InputError, match=message):
        ranbox_gui.search(values, **options)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.random.default_rng(0).random((19, 3)), "at least 20 complete rows"),
        ({"a;b": ["1,5;2", "2,5;3"] * 20}, "no numeric column"),
        (np.arange(50.0), "rows and columns"),
        ({"a": [1, 2], "b": [1]}, "same length"),
        ([[1, 2], [1]], "same length"),
        (np.empty((0, 3)), "no rows"),
    ],
)
def test_unusable_data_names_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        ranbox_gui.search(data)


def test_a_search_that_would_not_fit_is_refused_with_advice(values, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100_000))
    with pytest.raises(InputError, match=r"GB is free. Search a sample of \d+ rows"):
        ranbox_gui.search(values)
