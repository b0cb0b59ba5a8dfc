"""A peak that shows only within cuts on the other columns."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import InputError, search
from ranbox_gui.analysis import saved
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import verdicts
from ranbox_gui.display.peak_plot import peak_plot
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.peaks.resonant import Resonant
from ranbox_gui.searches.run import revive
from ranbox_gui.tables.examples import EXAMPLES, simulate
from tests.benchmarks import resonance_tables as tables
from tests.question_tables import f1
from tests.samples import selected

ROWS, SIGNAL = 4000, 80


def hidden(mass=1500, signal=SIGNAL, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(tables.proportional(rng, ROWS)).drop(columns="b")
    frame.iloc[:signal] = rng.normal([mass, 250, 0.25, 0.5], [0.03 * mass, 15, 0.05, 0.15], (signal, 4))
    return frame


@pytest.fixture(scope="module")
def found():
    return search(hidden(), resonance="mass")


@pytest.mark.parametrize("mass", [1250, 2100])
def test_it_is_found_at_any_mass_as_plain_cuts(mass):
    result = search(frame := hidden(mass, seed=mass), resonance="mass")
    first = result.findings[0]
    assert first.cuts[0].low < mass < first.cuts[0].high and first.stands_out
    assert f1(result, first, range(SIGNAL)) > 0.6
    assert all(selected(frame, box.cuts).sum() == box.n_in for box in result.findings)
    assert not any(box.stands_out for box in search(hidden(signal=0, seed=mass), resonance="mass").findings)


@pytest.mark.parametrize("make", tables.SCULPTING)
def test_cuts_that_sculpt_the_spectrum_are_no_discovery(make):
    result = search(make(np.random.default_rng(1), ROWS), resonance="mass")
    assert verdicts.headline(result).startswith(verdicts.NOTHING)


def test_the_expectation_follows_a_box_that_peaks_by_sculpting():
    result = search(tables.correlated(np.random.default_rng(0), 12_000), resonance="mass", columns=["a"])
    box = result.scorer.measure([Cut("mass", 900.0, 1100.0), Cut("a", -0.2, 0.2)], result.options.objective)
    lineup = result.scorer.fit(Resonant).lineup("mass")
    beside = lineup.beside(lineup.bands(900, 1100))
    as_they_are = len(lineup.passing(box.cuts[1:], beside)) / len(beside) * result.space.count(box.cuts[:1])
    assert box.n_expected == pytest.approx(box.n_in, rel=0.08) and as_they_are < 0.75 * box.n_in


def test_columns_that_determine_the_mass_are_set_aside_alone_or_together():
    frame = pd.DataFrame(tables.determined(np.random.default_rng(0), 8000))
    result = search(frame.assign(copy=2 * frame.mass, again=-frame.mass), resonance="mass")
    aside = set(result.findings[0].objective.left_out)
    assert {"copy", "again"} < aside and aside & {"eta_1", "eta_2"} and "a" not in aside
    assert all(name in result.notices[0] for name in aside)
    assert not any(cut.column in aside for box in result.findings for cut in box.cuts)


def test_a_burst_at_one_kind_of_merchant_and_not_the_opening_of_another():
    result = search(tables.payments(np.random.default_rng(0), ROWS, 25), resonance="time")
    (window, merchant), *_ = (box.cuts for box in result.findings)
    assert (window.low.day, window.high.day, merchant.values) == (19, 19, ("gift cards",))
    assert [box.stands_out for box in result.findings].count(True) == 1
    assert "Set aside as following from time: hour." in result.notices


def test_the_example_shows_only_after_cuts():
    table = simulate("resonance", EXAMPLES["resonance"].knobs())
    result = search(table, **EXAMPLES["resonance"].asks)
    first = result.findings[0]
    assert first.cuts[0].low < 3100 < first.cuts[0].high and first.stands_out and first.efficiency > 0.5
    assert "jet_energy" in result.notices[0]
    assert search(table, method="peaks", columns=["m_jj"]).findings[0].score < 4


def test_blanks_can_be_the_cut_and_one_account_is_no_resonance():
    frame = hidden().assign(c=lambda own: own.c.mask((own.index < SIGNAL) | (own.index % 20 == 0)))
    frame.loc[frame.index[-9:], "mass"] = np.nan
    first = search(frame, resonance="mass").findings[0]
    assert Cut("c", values=(), missing=True) in first.cuts and first.stands_out
    cards = np.char.add("C", np.where(frame.index < SIGNAL, 0, frame.index // 2).astype(str))
    assert not search(frame.assign(card=cards), resonance="mass", account=["card"]).findings[0].stands_out


def test_a_peak_in_all_the_rows_needs_no_cut():
    frame = hidden(signal=0)
    frame.loc[:149, "mass"] = np.random.default_rng(0).normal(1400, 4, 150)
    (window,) = search(frame, resonance="mass").findings[0].cuts
    assert window.low < 1400 < window.high


def test_both_checks_pass_the_signal_and_pseudo_data_keep_the_drift(found):
    checked = search(hidden(), resonance="mass", toys=19, holdout=True, threads=1)
    assert checked.findings[0].p_global == 0.05 and checked.findings[0].p_holdout < 0.01
    draw = Resonant.pseudo_data(found.space.sample, None, found.options.objective, Monitor())
    drawn = pd.DataFrame(pickle.loads(pickle.dumps(draw))(np.random.default_rng(0))[0].columns)  # noqa: S301
    assert drawn.corr("spearman").to_numpy() == pytest.approx(hidden().corr("spearman").to_numpy(), abs=0.05)
    assert selected(drawn, found.findings[0].cuts).sum() < found.findings[0].n_in / 2


def test_the_picture_agrees_with_the_finding(found):
    box = found.findings[0]
    plot = peak_plot(found, box, Monitor())
    picture, inside = plot.picture, box.cuts[0].admits(plot.centres)
    assert picture.counts[inside].sum() == box.n_in
    assert picture.expected[inside].sum() == pytest.approx(box.n_expected)
    assert plot.pulls[inside].max() > 4 > np.abs(plot.pulls[~inside]).max()
    assert picture.local_z.max() == pytest.approx(box.score)
    assert picture.places[picture.local_z.argmax()] == pytest.approx(1500, abs=30)
    _, pulls, scan = found.plot_spectrum(units={"mass": "GeV"}).axes
    assert pulls.get_xlabel() == "mass [GeV]" and np.array_equal(scan.lines[-1].get_ydata(), plot.log_p)


def test_peaks_in_the_rows_of_a_finding_see_their_sidebands(found):
    frame, box = hidden(), found.findings[0]
    result = search(frame, within=box, columns=["mass"], toys=19)
    first = result.findings[0]
    assert first.cuts[0].column == "mass" and first.score > 0.85 * box.score and first.p_global == 0.05
    assert first.n_in == selected(frame, [first.cuts[0], *box.cuts[1:]]).sum()
    assert "Lift own cut" in " ".join(search(frame, within="mass > 1400").notices)
    with pytest.raises(InputError, match="Only a range"):
        search(frame, within="abs(d - 0.5) > 0.1", lift_cuts=True)


def test_the_command_saves_what_python_finds(found, ranbox, tmp_path):
    hidden().to_parquet(table := tmp_path / "t.parquet")
    out = ranbox("search", table, "--resonance", "mass", "--json", "--save", tmp_path / "a.ranbox")[1]
    assert [each["n_in"] for each in json.loads(out)["findings"]] == [box.n_in for box in found.findings]
    reopened = revive(saved.load(tmp_path / "a.ranbox", {}, Monitor()).analysis.runs[0].record, Monitor())
    first = reopened.findings[0]
    assert reopened.findings == found.findings
    assert reopened.scorer.recut(first, first.cuts).score == first.score


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resonance": "mas"}, "mass"),
        ({"resonance": "shop"}, "numbers or dates"),
        ({"resonance": "few"}, "5 different values"),
        ({"resonance": "few", "label": "few"}, "is the label"),
        ({"resonance": "mass", "columns": ["mass"]}, "other columns"),
        ({"resonance": "mass", "within": "mass > 2800"}, "at least 100 rows"),
        ({"resonance": "mass", "null": "smooth", "toys": 1}, "checked against trends"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        search(hidden().assign(shop=np.resize(["p", "q"], ROWS), few=np.arange(ROWS) % 2), **options)
