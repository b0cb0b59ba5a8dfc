"""What is new, against a reference that is a little wrong?"""

import json
import re

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import search
from ranbox_gui.analysis import saved
from ranbox_gui.backgrounds.mismatch import measure_mismatch
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.display import verdicts, wording
from ranbox_gui.display.null_plot import null_plot
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import with_error
from ranbox_gui.space.selection import select
from ranbox_gui.tables.from_python import as_table
from tests import naive
from tests.question_tables import f1, plain, with_cluster


def events(seed, rows, scale=1.0):
    rng = np.random.default_rng(seed)
    columns = {
        "met": scale * rng.gamma(4, 10, rows),
        "mass": rng.gamma(3, 30, rows),
        "eta": rng.normal(size=rows),
    }
    return pd.DataFrame(columns)


OFF, SIMULATED = events(0, 3000, 1.2), events(1, 6000)
WITH_SIGNAL = with_cluster(OFF, range(30), 2, met=120, mass=250)


def rows_of(*frames):
    return [select(as_table(each), Monitor()) for each in frames]


@pytest.fixture(scope="module")
def result():
    return search(WITH_SIGNAL, reference=SIMULATED)


def test_the_mismatch_is_twice_the_spread_of_the_ratio_and_only_where_there_is_one():
    table = plain(0, 20_000).assign(e=np.random.default_rng(0).normal(0.2, 1, 20_000))
    reference = plain(1, 20_000).assign(e=np.random.default_rng(1).normal(0, 1, 20_000))
    found = measure_mismatch(*rows_of(table, reference), False, Monitor())
    # The logarithm of the ratio is 0.2 * e, and the worst bin is left out.
    assert found.by_column["e"] == pytest.approx(0.35, abs=0.06)
    assert max(found.by_column[name] for name in "abcd") < 0.03 < found.overall < found.by_column["e"]


def test_a_sharp_signal_comes_first_and_a_shift_last(result):
    first, last = result.findings[0], result.findings[-1]
    assert (f1(result, first, range(30)) > 0.8, first.stands_out) == (True, True)
    assert not any(box.stands_out for box in result.findings[1:])
    assert (last.shelf, [cut.column for cut in last.cuts], result.remarks.facts.columns) == (
        "shift",
        ["met"],
        ("met",),
    )
    percent, _, rest = wording.headline(last).removeprefix("met is ").partition("%")
    assert (float(percent), rest) == (pytest.approx(20, abs=3), " higher throughout")


@pytest.mark.parametrize("seed", [2, 6])
def test_a_true_signal_does_not_vouch_for_the_tail_of_a_wrong_scale(seed):
    table = with_cluster(events(seed, 3000, 1.2), range(30), 2, met=120, mass=250)
    findings = search(table, reference=events(seed + 50, 6000)).findings
    assert [bool(box.stands_out) for box in findings] == [True] + [False] * (len(findings) - 1)


def test_an_expectation_has_an_error_and_edges_are_round(result):
    first = result.findings[0]
    assert with_error(first.n_expected, first.n_expected_error) in wording.headline(first)
    assert [with_error(*each) for each in ((12.08, 3.41), (1234.5, 210), (0.0812, 0.0996))] == [
        "12.1 ± 3.4",
        "1,234 ± 210",
        "0.08 ± 0.10",
    ]
    edges = [edge for cut in first.cuts for edge in cut.numbers if edge is not None]
    assert edges == [float(f"{edge:.3g}") for edge in edges]


@pytest.mark.parametrize("seed", range(1, 3))
def test_the_signal_comes_first_whatever_the_seed(seed):
    other = search(WITH_SIGNAL, reference=SIMULATED, seed=seed)
    assert f1(other, other.findings[0], range(30)) > 0.8


@pytest.mark.parametrize("check", [{"toys": 19, "check": True}, {"holdout": True}], ids=str)
def test_the_mismatch_alone_passes_no_check_unless_the_reference_is_called_exact(check):
    table, reference = OFF[:1200], SIMULATED[:1200]
    allowing, exact = (search(table, reference=reference, uncertainty=each, **check) for each in (None, 0))
    assert verdicts.headline(allowing).startswith("Nothing stands out but the shifts")
    assert verdicts.verdict(exact.findings[0], exact) == "exceeds the reference table"
    assert (exact.findings[-1].shelf, exact.findings[-1].p_global, exact.findings[-1].p_holdout) == (
        "shift",
        None,
        None,
    )
    assert "toys" not in check or "evidence" in null_plot(exact).axis_title


def test_pseudo_data_keep_the_shift_and_not_the_signal(result):
    draw = Reference.pseudo_data(*rows_of(WITH_SIGNAL, SIMULATED), result.options.objective, Monitor())
    drawn = [draw(np.random.default_rng(seed)) for seed in range(10)]
    ratios = [np.median(table.columns["met"]) / np.median(other.columns["met"]) for table, other in drawn]
    assert np.mean(ratios) == pytest.approx(1.2, abs=0.05)
    assert np.mean([len(other.passing(result.findings[0].cuts)) for _, other in drawn]) > 5


@pytest.mark.parametrize("share", [0, 0.3])
def test_a_stated_error_makes_the_reference_worth_fewer_rows(share):
    for box in search(OFF[:600], reference=SIMULATED[:1200], uncertainty=share).findings:
        discount = 1 + share**2 * box.n_reference
        assert box.score == pytest.approx(naive.z_pl(box.n_in, box.n_reference / discount, discount / 2))
        assert box.n_expected_error == pytest.approx(
            box.n_expected * np.hypot((box.n_reference + 1) ** -0.5, share)
        )


def test_absolute_weights_predict_the_number_of_rows(ranbox, tmp_path):
    plain(0, 900).to_csv(table := tmp_path / "now.csv", index=False)
    plain(1, 1200).assign(weight=0.5).to_csv(reference := tmp_path / "then.csv", index=False)
    flags = "search", table, "--reference", reference, "--uncertainty", 0, "--holdout", "--json"
    by_shape, absolute = (
        json.loads(ranbox(*flags, *more)[1])["findings"][0] for more in ((), ["--absolute"])
    )
    assert by_shape["n_expected"] == pytest.approx(0.75 * (by_shape["n_reference"] + 1))
    assert absolute["n_expected"] == pytest.approx(0.5 * (absolute["n_reference"] + 1))
    assert by_shape["p_holdout"] > 0.05 > absolute["p_holdout"]


def test_absolute_pseudo_data_have_the_predicted_total():
    result = search(plain(0, 900), reference=plain(1, 1200).assign(weight=0.5), absolute=True, uncertainty=0)
    draw = Reference.pseudo_data(*result.searched_rows(True, Monitor()), result.options.objective, Monitor())
    ratios = [
        table.size / other.weights.sum() for table, other in map(draw, map(np.random.default_rng, range(200)))
    ]
    assert (np.mean(ratios), np.std(ratios)) == pytest.approx((1, np.hypot(900**-0.5, 1200**-0.5)), abs=0.01)


def test_a_broad_excess_does_not_swallow_a_sharp_one():
    broad = plain(2, 3000).query("a > 0.5")
    table = pd.concat(
        [with_cluster(plain(0, 2000), range(60), 0.03, a=2.5, b=-2, c=2), broad], ignore_index=True
    )
    result = search(table, reference=plain(1, 6000), uncertainty=0)
    assert f1(result, result.findings[0], range(60)) > 0.8
    assert result.findings[1].n_in > 300


def test_each_new_merchant_is_a_finding_of_its_own():
    now, then = (plain(seed, 1500).assign(merchant=[f"m{n % 60}" for n in range(1500)]) for seed in (0, 1))
    now.loc[:104, "merchant"] = np.repeat(["first", "second", "third"], [45, 35, 25])
    rules = ["; ".join(map(str, box.cuts)) for box in search(now, reference=then).findings[:3]]
    assert rules == [f"merchant is {name}" for name in ("first", "second", "third")]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda each: each.assign(a=each.a - 0.5), r"a is 0\.[45]\d* lower throughout"),
        (lambda each: each.assign(a=1.6 * each.a), r"a is spread [456]\d% wider"),
        (
            lambda each: each.assign(shop=np.resize(list("ppqrs"), len(each))),
            "shop is p in 40% of the rows, against 25%",
        ),
    ],
)
def test_a_shift_is_put_in_words(change, words):
    now, then = (plain(seed, 2000)[["a", "b"]].assign(shop=np.resize(list("pqrs"), 2000)) for seed in (0, 1))
    shifted = [
        box for box in search(change(now), reference=then, uncertainty=5).findings if box.shelf == "shift"
    ]
    assert [bool(re.fullmatch(words, wording.headline(box))) for box in shifted] == [True]


def test_shifts_and_errors_are_saved(result, tmp_path):
    result.save(tmp_path / "a.ranbox")
    record = saved.load(tmp_path / "a.ranbox", {}, Monitor()).analysis.runs[0].record
    assert (record.findings, record.remarks, record.options) == (
        result.findings,
        result.remarks,
        result.options,
    )
