"""Categories and blank cells."""

import json
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy.stats import binom, ks_2samp

from ranbox_gui import InputError, read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.export.command import run_as_command
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.replay import replay
from ranbox_gui.searches.run import revive
from ranbox_gui.space.selection import select
from ranbox_gui.tables.from_python import as_table
from tests.samples import mixed_frame, passing, ring_frame, selected

SEARCHES = [
    {"effort": "quick"},
    {"method": "outliers", "trials": 40},
    {"method": "iter", "keep": 3, "dims": 4, "seeding": "neighbours", "polish": True},
    {"method": "ranbox", "trials": 40, "dims": 4, "max_volume": 0.001, "cvr": 1},
    *(
        {"method": method, "trials": 40, "dims": 4, "background": background, "widen": True}
        for method in ("ranbox", "grow")
        for background in ("volume", "correlated", "reference")
    ),
]
BLANK = {"values": (), "missing": True}


def f1(result, box, size):
    return 2 * (result.rows_in(box) < size).sum() / (size + box.n_in)


@pytest.mark.parametrize("options", SEARCHES, ids=str)
def test_every_row_is_searched_and_cuts_select_exactly_theirs(options, tmp_path):
    frame, reference = mixed_frame(0), mixed_frame(1).sample(frac=1, random_state=0)
    frame.loc[:3, "x"], reference.loc[:9, "x"] = np.inf, np.nan
    more = {"reference": reference} if options.get("background") == "reference" else {}
    result = search(frame, mixed=True, categories=["code"], **options, **more)
    assert (result.rows, [n for n in result.notices if "Left out" in n]) == (600, [])
    assert any(cut.values for box in result.boxes for cut in box.cuts)
    for box in result.boxes + result.findings:
        assert np.array_equal(result.rows_in(box), np.flatnonzero(selected(frame, box.cuts)))
        assert box.n_in == len(result.rows_in(box))
        assert box.volume == pytest.approx(np.prod([passing(frame[c.column], c).mean() for c in box.cuts]))
        if more:
            assert box.n_expected == pytest.approx(selected(reference, box.cuts).sum() + 1)
    result.save(tmp_path / "a.ranbox")
    again = revive(saved.load(tmp_path / "a.ranbox", {}, Monitor()).analysis.runs[0].record, Monitor())
    box = again.findings[0]
    assert (again.findings, again.scorer.recut(box, box.cuts).score) == (result.findings, box.score)
    for box in [member for member in result.findings[0].members if member.trial is not None][:2]:
        assert replay(result, box, Monitor())[-1].cuts == box.cuts


@pytest.mark.parametrize("seed", range(2))
def test_a_ring_is_the_first_finding_beside_5000_random_merchants(seed):
    frame = ring_frame(seed)
    frame["merchant"] = np.random.default_rng(seed + 9).integers(0, 5000, 8000).astype(str)
    result = search(frame, mixed=True, effort="quick", seed=seed)
    assert "merchant" in result.space.names
    assert f1(result, result.findings[0], 90) >= 0.9
    assert {"age is blank", "shop is one of s17, s203", "land is C"} <= set(map(str, result.findings[0].cuts))


@pytest.mark.parametrize("seed", [0, 2])
def test_a_blurred_part_of_a_ring_is_not_listed_beside_it(seed):
    frame = ring_frame(seed, 3000)
    frame["hour"], frame["till"] = np.random.default_rng(0).integers(0, 9000, 3000), np.arange(3000) % 7 * 3
    result = search(frame, mixed=True, effort="quick")
    assert f1(result, result.findings[0], 90) >= 0.9
    assert not [box for box in result.findings[1:5] if box.reason and (result.rows_in(box) < 90).mean() > 0.6]


def test_one_frequent_merchant_among_5000_is_found():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.random((8000, 3))).assign(merchant=rng.integers(0, 5000, 8000).astype(str))
    frame.loc[:59, "merchant"], frame.loc[:59, 0] = "mine", 0.4 + 0.1 * rng.random(60)
    result = search(frame, mixed=True, effort="quick")
    assert "merchant is mine" in map(str, result.findings[0].cuts)
    assert f1(result, result.findings[0], 60) >= 0.9


def blank_together(seed, rows):
    """Independent values. Some columns are blank together, and one only where they are not."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.random((rows, 5)), columns=list("abcde"))
    frame["kind"], frame["shop"] = rng.choice(list("xyz"), rows), rng.integers(0, 40, rows).astype(str)
    level = rng.random(rows)
    frame.loc[level < 0.6, ["a", "b", "kind"]] = None
    frame.loc[level < 0.3, "c"], frame.loc[level > 0.6, "d"] = None, None
    return frame


@pytest.mark.parametrize("background", ["volume", "correlated", "sidebands"])
def test_columns_that_are_blank_together_are_no_discovery(background):
    options = {"method": "ranbox", "dims": 4, "trials": 100, "statistic": "zpl", "background": background}
    result = search(blank_together(0, 3000), mixed=True, **options)
    assert max(max(box.score, box.raw_score) for box in result.boxes) < 7.5
    for cuts in (
        [Cut(name, **BLANK) for name in ("a", "c", "kind")],
        [Cut("a", 0.5), Cut("b", high=0.5), Cut("c", 0.3, missing=True), Cut("d", **BLANK)],
    ):
        box = result.scorer.measure(cuts, Objective(background))
        assert box.n_expected == pytest.approx(box.n_in, rel=0.2)


@pytest.mark.parametrize("null", ["independent", "correlated"])
def test_pseudo_data_keeps_each_columns_values_and_the_blanks(null):
    data = select(as_table(mixed_frame(0)).with_mixed(True), Monitor())
    drawn = null_named(null).pseudo_data(data, None, Objective(""), Monitor())(np.random.default_rng(0))[0]
    for name, values in data.columns.items():
        assert np.array_equal(np.isnan(drawn.columns[name]), np.isnan(values))
        own, others = (each[~np.isnan(values)] for each in (values, drawn.columns[name]))
        assert np.isin(others, own).all()
        # A linked column's values are dealt out by category, and the categories' counts vary a little.
        assert ks_2samp(own, others).statistic <= (0.06 if null == "correlated" else 0)
        assert not np.array_equal(drawn.columns[name], values, equal_nan=True)


@pytest.mark.parametrize("null", ["independent", "correlated", "reference"])
def test_the_checks_stay_calibrated(null):
    def checked(seed, rows, **check):
        more = {"reference": blank_together(seed + 99, rows)} if null == "reference" else {}
        options = {
            "method": "grow",
            "statistic": "zpl",
            "trials": 10,
            "dims": 3,
            "max_boxes": 3,
            "null": null,
        }
        return search(blank_together(seed, rows), mixed=True, seed=seed, **options, **more, **check).boxes

    by_toys = np.array([min(box.p_global for box in checked(seed, 200, toys=4)) for seed in range(20)])
    assert (by_toys <= 0.2).sum() <= binom.ppf(0.99, 20, 0.2)
    assert 0.4 < by_toys.mean() < 0.8
    assert (
        sum(min(box.p_holdout for box in checked(seed, 600, holdout=True)) <= 0.05 for seed in range(20)) <= 2
    )


def test_leaving_out_a_category_in_a_range_is_no_discovery():
    table = replace(as_table(blank_together(0, 3000)), without=("kind == 'x' and e > 0.4",))
    result = search(table, mixed=True, method="grow", statistic="zpl", trials=60, holdout=True)
    assert min(box.p_holdout for box in result.findings) > 0.005


def test_pca_takes_the_complete_numbers_and_the_rest_stay_beside_them():
    frame = mixed_frame(0).assign(y=lambda f: f.x**2)
    result = search(frame, mixed=True, pca=2, trials=20)
    assert (result.space.pca.columns, result.rows) == (("x", "code", "y"), 600)
    assert result.space.names == ("PC1", "PC2", "gappy", "kind", "shop", "sparse")
    with pytest.raises(InputError, match="from 3 complete numeric columns"):
        search(frame, mixed=True, pca=4)


@pytest.mark.parametrize(
    ("cut", "words"),
    [
        (Cut.among("land", ["C"], ["A", "B"], False), "land is C"),
        (Cut.among("shop", [17, 203], [1, 2, 3], True), "shop is one of 17, 203, or blank"),
        (Cut.among("way", ["app", "pos"], ["web"], False), "way is not web"),
        (Cut.among("way", list("abc"), ["x, y", "blank"], False), "way is none of 'x, y', 'blank'"),
        (Cut.among("way", ["app"], [], False), "way is not blank"),
        (Cut.among("way", [], ["app"], True), "way is blank"),
        (Cut("age"), "age is not blank"),
        (Cut("age", 18.0, missing=True), "age ≥ 18, or blank"),
    ],
)
def test_words(cut, words):
    assert str(cut) == words


def test_commands_search_them_unless_told_not_to(ranbox, tmp_path):
    path = tmp_path / "t.csv"
    mixed_frame(0).assign(ticket=[f"T{n}" for n in range(600)]).to_csv(path, index=False)

    def roles(*flags):
        return [
            c["name"]
            for c in json.loads(ranbox("inspect", path, "--json", *flags)[1])["columns"]
            if c["role"] == "search"
        ]

    def found(*flags):
        return json.loads(ranbox("search", path, "--trials", 30, "--json", *flags)[1])

    assert roles() == roles("--mixed") == ["x", "gappy", "kind", "shop", "code", "sparse"]
    assert roles("--no-mixed") == ["x", "code"]
    assert roles("--no-mixed", "--ignore", "code") == ["x"]
    plain = found("--no-mixed", "--include", "gappy")
    assert plain["rows"] < 600
    assert {(cut["values"], cut["missing"]) for box in plain["boxes"] for cut in box["cuts"]} == {
        (None, False)
    }
    assert found("--no-mixed", "--columns", "gappy,kind")["rows"] == found()["rows"] == 600
    codes = [
        c["values"]
        for box in found("--categories", "code")["boxes"]
        for c in box["cuts"]
        if c["column"] == "code"
    ]
    assert {value for values in codes for value in values} <= {0, 1, 4, 7}
    for options in ({"categories": "code"}, {"mixed": False}):
        result = search(read_table(path, include=["gappy"]), trials=9, **options)
        again = json.loads(ranbox(*shlex.split(run_as_command(result))[1:], "--json")[1])
        assert [box["score"] for box in again["boxes"]] == [box.score for box in result.boxes]


def test_a_table_of_nothing_but_categories_needs_no_flag():
    result = search(
        pa.table({"a": list("xyz") * 40, "b": list("uvw") * 40, "c": [None, "k"] * 60}), effort="quick"
    )
    assert (result.rows, result.findings[0].n_in > 0) == (120, True)
