import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import beta, binom, gamma, spearmanr

from ranbox_gui import InputError, search
from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis, Run
from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.cuts.box import Objective
from ranbox_gui.display import verdicts
from ranbox_gui.inference.p_values import NullDistribution, PValue
from ranbox_gui.inference.toys import AFRESH, add_toys
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.execution import best_scores
from ranbox_gui.searches.holdout import Split
from ranbox_gui.searches.replay import replay
from ranbox_gui.searches.run import revive
from ranbox_gui.space.selection import select
from ranbox_gui.tables.examples import simulate
from ranbox_gui.tables.from_python import as_table
from ranbox_gui.tables.gaussian_signal import GaussianKnobs
from tests.null_data import null_data
from tests.samples import selected

FIXTURES = Path(__file__).parents[1] / "fixtures"
NULLS = ["independent", "correlated", "reference"]
SMALL = {"preset": "synthetic", "trials": 15, "dims": 4, "max_boxes": 5}


@pytest.fixture
def signal():
    return simulate("gaussian", GaussianKnobs(rows=800, signal_rows=60, columns=8))


def test_p_value_interval_and_sigma():
    p = PValue(4, 99)
    assert (p.value, p.sigma, p.is_bound) == (0.05, pytest.approx(1.645, abs=1e-3), False)
    assert p.interval == pytest.approx((beta.ppf(0.1585, 4, 96), beta.ppf(0.8415, 5, 95)))
    assert verdicts.p_text(PValue(0, 999)).startswith("p ≤ 0.001 (at least 3.1σ)")


def test_gamma_fit_and_the_cost_of_several_scans():
    rng = np.random.default_rng(0)
    truth = gamma(9, 7, 0.1)
    one = NullDistribution([{"a": score} for score in truth.rvs(5000, rng)], {"a": truth.isf(0.01)})
    assert one.extrapolated(one.observed) == pytest.approx(0.01, rel=0.25)
    toys = [{"a": a, "b": 1000 * b, "c": c - 5} for a, b, c in rng.normal(size=(5000, 3))]
    three = NullDistribution(toys, {"a": 2.326, "b": 0.0, "c": -5.0})
    assert three.p_value(three.observed).value == pytest.approx(0.03, abs=0.008)


@pytest.mark.parametrize("null", NULLS[:2])
def test_pseudo_data_keeps_each_column_and_has_the_nulls_correlations(null):
    values = null_data("correlated", 1, 4000)[0]
    draw = null_named(null).pseudo_data(select(as_table(values), Monitor()), None, Objective(""), Monitor())
    drawn = np.column_stack(list(draw(np.random.default_rng(0))[0].columns.values()))
    assert np.array_equal(np.sort(drawn, axis=0), np.sort(values, axis=0))
    assert spearmanr(drawn).statistic == pytest.approx(
        spearmanr(values).statistic if null == "correlated" else np.eye(8), abs=0.06
    )


@pytest.mark.parametrize(
    "options",
    [SMALL, SMALL | {"polish": True, "cvr": 1}, SMALL | {"holdout": True}, {"effort": "quick"}],
    ids=str,
)
def test_a_pseudo_experiment_is_the_same_search(signal, options):
    result = search(signal, **options)
    rows, split = (select(signal, Monitor()), None), Split.of(result.options)
    searched = split.halves(*rows)[0] if split else rows
    assert best_scores(result.plan, *searched, Executor(1, Monitor())) == result.best_scores


@pytest.mark.parametrize("null", NULLS)
def test_p_values_under_the_null_are_not_too_small(null):
    found = [
        search(values, seed=n, toys=9, **SMALL, **more)
        for n in range(20)
        for values, more in [null_data(null, n, 200)]
    ]
    p_values = np.array([result.boxes[0].p_global for result in found])
    assert (p_values <= 0.1).sum() <= binom.ppf(0.99, 20, 0.1)
    assert 0.35 < p_values.mean() < 0.8
    held = [
        search(values, seed=n, holdout=True, **SMALL, **more)
        for n in range(20)
        for values, more in [null_data(null, n, 400)]
    ]
    assert sum(min(box.p_holdout for box in result.boxes + result.findings) <= 0.05 for result in held) <= 3


def test_a_wrong_null_is_rejected_and_named():
    result = search(null_data("correlated", 0, 600)[0], toys=19, **SMALL)
    assert verdicts.verdict(result.findings[0], result) == "exceeds independent columns"
    assert "Plain correlations exceed that too" in verdicts.summary(result)[-1]


def test_the_held_out_count_is_of_the_other_half(signal):
    result = search(signal, holdout=True, **SMALL)
    halves = Split.of(result.options).halves(select(signal, Monitor()), None)
    searched, other = (signal.take(half.rows, "") for half, _ in halves)
    assert sorted([*searched.taken_from, *other.taken_from]) == list(range(800))
    assert [box.cuts for box in result.boxes] == [box.cuts for box in search(searched, **SMALL).boxes]
    box, tested = result.boxes[0], len({each.cuts for each in result.boxes + result.findings})
    count, volume = (
        selected(other, box.cuts).sum(),
        np.prod([selected(other, [cut]).mean() for cut in box.cuts]),
    )
    assert (box.n_in, (box.held_out.n_in, box.held_out.n_expected)) == (
        selected(signal, box.cuts).sum(),
        (count, pytest.approx(400 * volume)),
    )
    assert box.p_holdout == pytest.approx(tested * binom.sf(count - 1, 400, volume), abs=0)
    assert box.p_holdout < 1e-6


def test_toys_can_be_stopped_saved_and_extended(signal, tmp_path):
    whole, monitor = search(signal, toys=40, threads=1, **SMALL), Monitor()
    part = add_toys(search(signal, **SMALL), "independent", 40, None, monitor, lambda _: monitor.cancel())
    done = len(part.toys.best_scores)
    assert (done, verdicts.verdict(part.boxes[0], part)) == (1, "unchecked")
    saved.save(Analysis(signal, (Run(part),)), tmp_path / "a.ranbox", False, Monitor())
    reopened = revive(saved.load(tmp_path / "a.ranbox", {}, Monitor()).analysis.runs[0].record, Monitor())
    extended = add_toys(reopened, "independent", 40 - done, None, Monitor())
    assert (extended.toys, extended.findings) == (whole.toys, whole.findings)
    assert whole.findings[0].p_global == 1 / 41
    assert "Extrapolated" in verdicts.summary(whole)[2]
    with pytest.raises(InputError, match="needs a second table"):
        add_toys(whole, "reference", 5, None, Monitor())


def test_both_checks_by_flag_with_auto(ranbox, tmp_path):
    ranbox("generate", tmp_path / "t.csv", "--rows", 400, "--columns", 5, "--signal-rows", 60)
    found = json.loads(
        ranbox("search", tmp_path / "t.csv", "--effort", "quick", "--toys", 19, "--holdout", "--json")[1]
    )
    first = found["findings"][0]
    assert (first["p_global"], first["verdict"], found["toys"]["is_bound"]) == (
        0.05,
        "exceeds the fitted correlations",
        True,
    )
    assert first["p_holdout"] < 1e-6
    assert found["findings"][-1]["verdict"] == "consistent with chance"


def test_power_by_flag(ranbox, tmp_path):
    size = "--rows", 500, "--columns", 6, "--dims", 4, "--trials", 10, "--sets", 20, "--null-sets", 200
    outputs = "--out", tmp_path / "p.csv", "--out", tmp_path / "p.svg", "--json"
    points = json.loads(ranbox("power", "--values", "0,40", *size, *outputs)[1])["points"]
    assert [(p["value"], p["alpha"], p["is_extrapolated"]) for p in points[:3]] == [
        (0, 0.05, False),
        (0, 0.01, True),
        (0, 0.001, True),
    ]
    assert [p["power"] for p in points[3:]] == [1, 1, 1]
    assert points[0]["power"] <= 0.2
    assert points[3]["low"] == pytest.approx(0.1585 ** (1 / 20))
    assert points[0]["critical_score"] < points[1]["critical_score"] < points[2]["critical_score"]
    assert "(extrapolated)" in (tmp_path / "p.svg").read_text()
    ranbox("generate", tmp_path / "t.csv", "--example", "noise", "--rows", 600, "--columns", 6)
    flags = (
        "--inject",
        tmp_path / "t.csv",
        "--vary",
        "gaussian-columns",
        "--values",
        "1,5",
        "--sets",
        4,
        "--json",
    )
    points = json.loads(ranbox("power", *flags, "--preset", "synthetic", "--trials", 20)[1])["points"]
    assert [p["power"] for p in points] == [0, 1]


@pytest.mark.parametrize("background", ["volume", "reference"])
def test_incomplete_reference_rows_are_noticed_once(background):
    values, more = null_data("reference", 0, 200)
    more["reference"][:7, 0] = np.nan
    result = search(values, toys=2, background=background, mixed=False, **SMALL, **more)
    assert result.notices == ("Left out 7 reference rows with a missing or infinite value.",)


def test_a_few_pseudo_experiments_support_no_verdict(signal):
    result = add_toys(search(signal, **SMALL), "independent", 8, None, Monitor())
    best = result.findings[0]
    result = replace(result, findings=(best, replace(best, p_global=0.6)))
    assert [verdicts.verdict(box, result) for box in result.findings] == [verdicts.UNCHECKED] * 2
    assert verdicts.headline(result) == "Too few pseudo-experiments to tell. It takes at least 19."


def test_a_held_out_run_says_why_it_cannot_be_replayed(signal):
    result = search(signal, holdout=True, **SMALL)
    with pytest.raises(InputError, match="held-out run"):
        replay(result, result.findings[0], Monitor())


def reopened(path, edit=lambda run: None, folder=None):
    """The first run of a saved file, after a change to its data."""
    data = json.loads(path.read_text())
    edit(data["runs"][0])
    (folder / "edited.ranbox").write_text(json.dumps(data))
    located = {"simulated.csv": FIXTURES / "simulated.csv"}
    return revive(saved.load(folder / "edited.ranbox", located, Monitor()).analysis.runs[0].record, Monitor())


def test_more_pseudo_experiments_use_the_saved_plan(signal, tmp_path):
    whole, path = search(signal, toys=6, **SMALL), tmp_path / "a.ranbox"
    search(signal, toys=3, **SMALL).save(path)
    result = reopened(path, lambda run: run["options"].update(trials=1, statistic="ratio"), tmp_path)
    extended = add_toys(result, "independent", 3, None, Monitor())
    assert (extended.toys, extended.notices) == (whole.toys, ())


def test_format_1_pseudo_experiments_go_on_while_the_search_is_the_same(tmp_path):
    result = reopened(FIXTURES / "format-1.ranbox", folder=tmp_path)
    extended = add_toys(result, "independent", 2, None, Monitor())
    assert (result.plan, extended.notices) == (None, result.notices)
    assert extended.toys.best_scores[:-2] == result.toys.best_scores


@pytest.mark.parametrize(
    "edit",
    [
        lambda run: run["best_scores"].update(ranbox=50.0),
        lambda run: run["toys"]["best_scores"][0].update(ranbox=50.0),
    ],
)
def test_they_start_afresh_once_it_has_changed(tmp_path, edit):
    result = reopened(FIXTURES / "format-1.ranbox", edit, tmp_path)
    extended = add_toys(result, "independent", 2, None, Monitor())
    assert (len(extended.toys.best_scores), extended.notices[-1]) == (2, AFRESH)
    assert extended.best_scores == pytest.approx({"ranbox": 9.583607386794839})
    assert [box.cuts for box in extended.findings] == [box.cuts for box in result.findings]
    assert extended.findings[0].p_global == 1 / 3


def test_a_check_stops_early_only_where_all_of_it_would_say_chance():
    paper, counts = {"preset": "synthetic", "trials": 3}, []
    for seed in range(8):
        values = np.random.default_rng(seed).random((200, 6))
        values[: 25 * (seed == 0)] = 0.5 + values[: 25 * (seed == 0)] / 10
        early, whole = search(values, check=True, **paper), search(values, toys=99, **paper)
        counts.append(len(early.toys.best_scores))
        assert early.toys.best_scores == whole.toys.best_scores[: counts[-1]]
        assert (early.boxes[0].p_global <= 0.05) == (whole.boxes[0].p_global <= 0.05)
        assert any("stopped early" in notice for notice in early.notices) == (counts[-1] < 99)
    assert counts[0] == len(whole.toys.best_scores) == 99
    assert np.median(counts[1:]) < 33
