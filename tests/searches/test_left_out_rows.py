"""Leaving rows out must neither make a discovery, nor bring those rows back in an export."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import InputError, read_table, search
from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.dialects import DIALECTS
from ranbox_gui.export.code import cuts_as_code
from ranbox_gui.export.rows import apply_box
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.selection import select
from ranbox_gui.tables.expression import rows_where
from ranbox_gui.tables.from_python import as_table
from tests.running_code import selected_by, unless
from tests.samples import named

QUADRANT = "x0 > 0.5 and x1 > 0.5"
GROW = {"method": "grow", "statistic": "zpl", "trials": 40}


def noise(seed, rows=3000):
    return np.random.default_rng(seed).random((rows, 4))


def without(data, *conditions):
    return replace(as_table(data), without=conditions)


@pytest.mark.parametrize(
    "options",
    [{"effort": "quick"}, GROW, GROW | {"background": "correlated"}, GROW | {"reference": noise(99)}],
    ids=["auto", "volume", "correlated", "reference"],
)
def test_a_hole_in_noise_is_no_discovery(options):
    results = [
        search(without(noise(seed), QUADRANT), holdout=True, seed=seed, **options) for seed in range(2)
    ]
    assert min(box.p_holdout for result in results for box in result.findings) > 0.005


@pytest.mark.parametrize("background", ["volume", "correlated", "sidebands"])
def test_the_expectation_has_the_hole(background):
    scorer = search(without(noise(0, 12_000), QUADRANT), trials=1).scorer
    for cuts, expected in [
        ([Cut("x0", 0.5), Cut("x1", high=0.5)], 3000),
        ([Cut("x0", 0.3, 0.7), Cut("x1", 0.3, 0.7)], 1440),
        ([Cut("x0", 0.1, 0.5), Cut("x2", high=0.5)], 2400),
    ]:
        assert scorer.measure(cuts, Objective(background)).n_expected == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize("null", ["independent", "correlated"])
def test_pseudo_experiments_have_the_hole(null):
    data = select(without(noise(0), QUADRANT), Monitor())
    drawn = null_named(null).pseudo_data(data, None, Objective(""), Monitor())(np.random.default_rng(0))[0]
    high = [drawn.columns[name] > 0.5 for name in ("x0", "x1")]
    assert (drawn.size, (high[0] & high[1]).sum()) == (data.size, 0)
    assert [each.mean() for each in high] == pytest.approx([1 / 3, 1 / 3], abs=0.03)
    found = [search(without(noise(seed, 400), QUADRANT), toys=4, null=null, **GROW) for seed in range(8)]
    assert np.mean([result.boxes[0].p_global for result in found]) > 0.4


def test_a_cluster_beside_the_hole_is_still_found():
    values = noise(0)
    values[:120, 2:] = 0.3 + 0.04 * values[:120, 2:]
    result = search(without(values, QUADRANT), holdout=True, **GROW)
    assert (result.rows_in(result.findings[0]) < 120).sum() > max(45, 0.8 * result.findings[0].n_in)
    assert result.findings[0].p_holdout < 1e-6


@pytest.mark.parametrize(
    ("reading", "conditions", "options"),
    [
        ({"where": "x0 < x1  # ordered"}, (), {}),
        ({"compute": {"total": "x0 + x1"}, "ignore": ["total"]}, ("total > 1.1",), {}),
        ({"compute": {"twin": "2 * x0", "same": "3 * x1"}}, ("twin > 1 and same > 1.5",), {"cvr": 2}),
    ],
    ids=["filter", "computed", "removed by CVR"],
)
def test_nor_is_any_other_way_of_making_one(tmp_path, reading, conditions, options):
    np.save(tmp_path / "t.npy", noise(1))
    table = replace(read_table(tmp_path / "t.npy", **reading), without=conditions)
    assert min(box.p_holdout for box in search(table, holdout=True, **GROW, **options).findings) > 0.005


def test_nor_a_hole_among_principal_components():
    table = without(np.random.default_rng(0).normal(size=(3000, 4)), "abs(x0) < 0.7 and abs(x1) < 0.7")
    assert min(box.p_holdout for box in search(table, holdout=True, pca=4, **GROW).findings) > 0.005


def test_a_filter_that_leaves_almost_no_room_gets_a_warning():
    table = without(noise(0, 40_000), "abs(x0 - x1) > 0.005")
    assert "cannot allow for that" in search(table, **GROW).notices[-1]


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"a": rng.normal(size=300), "b c": rng.integers(-4, 5, 300), "h": rng.integers(-6, 7, 300) / 2}
    )
    frame["when"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 9000, 300), "h")
    frame["flag"], frame["shop"] = rng.random(300) < 0.5, rng.choice(["o'neil", "Zoë", "web"], 300)
    frame.loc[::7, "a"], frame.loc[::11, "shop"], frame.loc[::13, "when"] = np.nan, None, pd.NaT
    return frame


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "condition",
    [
        "a > 0.2 and `b c` <= 1",
        "not (a > 0.2 or -1 < `b c` < 2)",
        "a != 0 && !flag",
        "shop not in [\"o'neil\", 'web'] or missing(a)",
        "not missing(shop) and shop != 'Zoë'",
        "when >= '2024-06-01' or hour(when) < 6 or month(when) == 2",
        "weekday(when) in [5, 6] and year(when) == 2024 and day(when) > 3",
        "`b c` / 2 == h or `b c` // 3 == -1 or `b c` % 3 == 2",
        "sqrt(a) + log(abs(a)) > -a ** 2 or hypot(a, h) > 3",
        "round(h) == 2 or round(h) == -2 or min(a, h) > max(0.5, sign(a) * log1p(2))",
        "(a > 0) + (h > 0) + flag == 2",
        "a / h > 1 or flag == 'yes' and epoch(when) > 1.72e9",
        "asin(a) > atan2(h, 3) # steep",
    ],
)
def test_a_condition_is_written_in_every_language(frame, condition):
    table = as_table(frame)
    kept = np.flatnonzero(~rows_where(condition, {c.name: c.data for c in table.columns})).tolist()
    code = {name: unless(condition, table, DIALECTS[name]) for name in ("pandas", "sql", "formula")}
    if "month" not in condition and "year" not in condition:
        code["root"] = unless(condition, table, DIALECTS["root"])
    assert 0 < len(kept) < 300
    for name, rows in selected_by(code, frame).items():
        assert rows == kept, name


def test_root_has_most_of_them(frame):
    assert unless("not `b c` == 2 or a / 2 > 1", as_table(frame), DIALECTS["root"]) == (
        "!((((b_c != 2 && b_c == b_c)) || ((a / (2.0)) > 1)))"
    )
    with pytest.raises(InputError, match=r"month\(\) cannot be written"):
        unless("month(when) == 2", as_table(frame), DIALECTS["root"])


def test_code_and_apply_leave_out_the_same_rows():
    frame = pd.DataFrame(named(noise(0, 500)))
    result = search(without(frame, QUADRANT, "x3 < 0.1"), trials=1)
    box = result.scorer.measure([Cut("x0", 0.4), Cut("x2", high=0.7)], Objective("volume"))
    rows = result.rows_in(box).tolist()
    assert len(rows) < 0.7 * ((frame.x0 >= 0.4) & (frame.x2 <= 0.7)).sum()
    code = {name: cuts_as_code(box, result, name) for name in DIALECTS}
    assert all(each == rows for each in selected_by(code, frame).values())
    applied, sentence = apply_box(box, result, as_table(frame), Monitor())
    assert (applied.tolist(), "met a condition of Search without" in sentence) == (rows, True)
    assert result.to_frame()["cuts"][1].endswith(f"not where {QUADRANT}; not where x3 < 0.1")
