import json

import numpy as np
import pandas as pd
import pytest

import ranbox_gui
from ranbox_gui import InputError
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.histogram import Binning
from ranbox_gui.display.projection import Projector
from ranbox_gui.display.row_sets import RowSets


def frame(seed, rows=2000, shift=0.0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "x": rng.normal(size=rows),
            "moved": rng.normal(shift, size=rows),
            "jets": rng.poisson(2, rows),
            "amount": rng.lognormal(3, 2, rows),
            "shop": rng.choice(["a", "b", "$c$", None], rows),
            "gappy": np.where(rng.random(rows) < 0.2, np.nan, rng.random(rows)),
            "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 90, rows), "D"),
        }
    )


def by_name(comparison):
    return {each.name: each for each in comparison.columns}


def test_the_worst_column_is_first_and_every_row_is_in_a_bin():
    data = frame(0, shift=0.4)
    compared = ranbox_gui.compare(data, reference=frame(1, 3000), columns=list(data))
    worst, *rest = compared.columns
    assert worst.name == "moved"
    assert worst.chi2_per_bin > 4
    assert max(each.chi2_per_bin for each in rest) < 3
    assert set(by_name(compared)) == set(data)
    for each in compared.columns:
        assert each.agreement.found.total.sum() == 2000
        assert each.agreement.expected.total.sum() == pytest.approx(2000)
    assert by_name(compared)["amount"].agreement.found.total.max() < 500
    assert len(compared.plot().axes) == 2 * len(data.columns)
    with pytest.raises(InputError, match="moved"):
        compared.plot(["movd"])


def test_uneven_and_negative_weights_still_agree():
    reference = frame(1, 6000)
    reference["weight"] = np.random.default_rng(2).choice([-1, 1, 5], 6000, p=[0.3, 0.6, 0.1])
    compared = ranbox_gui.compare(frame(0), reference=reference)
    assert 0.6 < np.mean([each.chi2_per_bin for each in compared.columns]) < 1.4


def test_a_negative_bin_is_named_and_has_no_ratio():
    reference = frame(1).assign(weight=lambda rows: np.where(rows.jets == 5, -1.0, 1.0))
    compared = ranbox_gui.compare(frame(0), reference=reference)
    jets = by_name(compared)["jets"]
    assert jets.remark == "Reference below zero in 1 bin"
    assert 5 not in jets.points(ratio=True)[0]
    assert compared.plot(["jets"]).axes[0].get_ylim()[0] > 0
    assert compared.plot(["jets"], logarithmic=False).axes[0].get_ylim()[0] < 0


def test_what_only_one_side_has_is_drawn():
    data, reference = frame(0), frame(1)
    data.loc[:29, "shop"] = "opened"
    reference.loc[:59, "shop"] = "closed"
    reference.loc[:19, "x"] = np.nan
    compared = ranbox_gui.compare(data, reference=reference)
    shop, x = by_name(compared)["shop"], by_name(compared)["x"]
    ratios = dict(zip(shop.histogram.bars.labels, shop.agreement.ratios(), strict=True))
    assert (ratios["opened"], min(ratios.values())) == (np.inf, 0)
    assert x.agreement.expected.total[-1] == 20
    assert any(line.get_marker() == "^" for line in compared.plot(["shop"]).axes[1].lines)


def test_a_column_that_has_wholly_moved_is_named():
    compared = ranbox_gui.compare(frame(0, shift=100), reference=frame(1))
    assert "moved" not in by_name(compared)
    assert "\nmoved " in repr(compared)


def test_absolute_numbers_and_a_stated_error():
    reference = frame(1).assign(weight=0.5)
    compared = ranbox_gui.compare(frame(0), reference=reference, absolute=True, uncertainty=0.2)
    assert (compared.found, compared.expected) == (2000, 1000)
    for each in compared.columns:
        assert each.mismatch == 0.2
        assert each.chi2_per_bin > 5
        assert np.all(each.band(True, False)[1] >= 1.2 * each.agreement.expected.total - 1e-9)


def test_the_command_stacks_files_and_draws(ranbox, tmp_path):
    for name, rows in {"data": frame(0, shift=0.4), "top": frame(1, 1000), "z": frame(2, 3000)}.items():
        rows.to_csv(tmp_path / f"{name}.csv", index=False)
    files = tmp_path / "data.csv", "--reference", tmp_path / "top.csv", tmp_path / "z.csv"
    status, out, _ = ranbox("compare", *files, "--json", "--figure", tmp_path / "c.svg")
    found = json.loads(out)
    assert (status, found["columns"][0]["name"]) == (0, "moved")
    assert list(found["samples"].values()) == pytest.approx([1500, 500])
    scaled = json.loads(ranbox("compare", *files, "--json", "--absolute", "--reference-scale", "top=4")[1])
    assert scaled["samples"] == pytest.approx({"top": 4000, "z": 3000})
    assert "Statistical error" in (tmp_path / "c.svg").read_text(encoding="utf-8")
    status, out, _ = ranbox("compare", files[0], "--reference-where", "x < 0")
    assert (status, "its rows where x < 0" in out) == (0, True)
    status, _, message = ranbox("compare", files[0])
    assert (status, "--reference" in message) == (2, True)


@pytest.mark.parametrize("uncertainty", [0.0, 0.2])
def test_a_pull_is_the_score_of_its_bin(uncertainty):
    rng = np.random.default_rng(0)
    data = {"n": np.r_[rng.integers(0, 8, 800), np.full(120, 3)], "x": rng.random(920)}
    reference = {"n": rng.integers(0, 8, 400), "x": rng.random(400), "weight": rng.uniform(0.2, 3, 400)}
    result = ranbox_gui.search(data, reference=reference, uncertainty=uncertainty)
    box = result.scorer.measure([Cut("n", 3, 3)], result.options.objective)
    histogram = Projector(result.scorer).histogram(box.cuts[0], RowSets.of(result.scorer, box), Binning())
    assert histogram.compared("pull")[3] == pytest.approx(box.score)
    low, high = histogram.band(False)
    assert (high - low)[3] / 2 == pytest.approx(box.n_expected_error, rel=0.1)


def test_shifts_are_printed_under_their_heading_and_drawn_with_a_ratio(ranbox, tmp_path):
    data, reference = frame(0, shift=0.4)[["x", "moved"]], frame(1)[["x", "moved"]]
    data.to_csv(tmp_path / "now.csv", index=False)
    reference.to_csv(tmp_path / "then.csv", index=False)
    out = ranbox("search", tmp_path / "now.csv", "--reference", tmp_path / "then.csv", "--max-boxes", 1)[1]
    assert "moved is" in out.partition("Shifts of the whole table")[2]
    result = ranbox_gui.search(data, reference=reference)
    assert result.findings[-1].shelf == "shift"
    assert "expected" in result.plot(result.findings[-1]).axes[1].get_ylabel()
