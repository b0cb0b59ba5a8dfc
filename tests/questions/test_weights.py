"""Weights are a role, which is proposed, and used on each side that has it."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import search
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.plan import prepared_scorer
from ranbox_gui.searches.rows import select_rows
from ranbox_gui.tables.from_python import as_table
from tests.question_tables import f1, plain, with_cluster
from tests.untidy_tables import lumpy_weights, signed_weights, two_samples

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("columns", "proposed"),
    [
        ({"weight": RNG.normal(1, 0.6, 600)}, "weight"),
        ({"Weight": RNG.lognormal(0, 1, 600)}, "Weight"),
        ({"weight": 1}, "weight"),
        ({"mcEventWeight": 2.5, "sample_weight": RNG.integers(1, 900, 600)}, "sample_weight"),
        ({"weight": RNG.normal(70, 10, 600)}, None),
        ({"weight": RNG.lognormal(0, 1, 600).round(2) + 0.25}, None),
        ({"weight": RNG.lognormal(0, 1, 600), "height": RNG.random(600)}, None),
        ({"w": RNG.random(600)}, None),
    ],
    ids=str,
)
def test_a_weight_is_proposed_and_what_a_parcel_weighs_is_not(columns, proposed):
    weight = as_table(plain(0).assign(**columns)).weight
    assert (weight and weight.name) == proposed


def test_a_weighted_table_does_not_differ_from_its_own_copy():
    frame = plain(0).assign(v=lambda each: np.exp(each.a))
    result = search(frame, reference=frame, weight="v")
    assert all(box.score < 1 for box in result.findings) and not result.remarks.facts.columns


@pytest.mark.parametrize("simulate", [two_samples, signed_weights])
@pytest.mark.parametrize("name", ["weight", "w"])
def test_a_simulations_weights_are_used_unasked(simulate, name):
    now = with_cluster(plain(0, 1500), range(60), a=2.5, b=-2.5)
    result = search(now, reference=simulate(1).rename(columns={"weight": name}))
    assert f"The reference's rows are weighted by {name}." in result.notices
    assert f1(result, result.findings[0], range(60)) > 0.8
    assert not result.remarks.facts.columns


def test_a_named_weight_may_be_the_references_alone_or_one_sides_of_one_table():
    now, then = plain(0), two_samples(1).rename(columns={"weight": "v"})
    stacked = pd.concat([now.assign(mc=0), then.assign(mc=1)])
    for result in (
        search(now, reference=then, weight="v"),
        search(stacked, reference_where="mc == 1", weight="v"),
    ):
        assert result.scorer.fit(Reference).rows.weights.tolist() == then.v.tolist()
        assert result.space.sample.weights is None


def test_the_papers_search_heeds_a_references_weights():
    now = with_cluster(plain(0, 1500), range(60), a=2.5, b=-2.5)
    result = search(
        now, reference=two_samples(1), method="ranbox", statistic="zpl", trials=20, columns=["a", "b"]
    )
    assert f1(result, result.findings[0], range(60)) > 0.7


def test_a_search_that_cannot_use_weights_says_so():
    result = search(lumpy_weights(0, 300), method="grow", trials=2)
    assert "weight" not in result.space.names
    assert any("uses the weights in weight" in notice for notice in result.notices)


@pytest.mark.parametrize("unit", [1e200, 1e-200])
def test_weights_of_any_size_give_the_same_findings_and_figure(unit):
    now, then = with_cluster(lumpy_weights(0, 600), range(60), a=2.5, b=-2.5), lumpy_weights(1)
    usual, scaled = (
        search(
            now.assign(weight=now.weight * u),
            reference=then.assign(weight=then.weight * u),
            holdout=True,
            toys=1,
        )
        for u in (1.0, unit)
    )
    for name in ("score", "p_holdout", "n_effective"):
        assert getattr(scaled.findings[0], name) == pytest.approx(getattr(usual.findings[0], name))
    assert scaled.findings[0].weight_in / unit == pytest.approx(usual.findings[0].weight_in)
    assert len(repr(scaled)) < 1000 and scaled.plot().axes


@pytest.mark.parametrize("table", [plain, lumpy_weights], ids=["one side", "both sides"])
def test_the_held_out_p_is_nominal_with_weights_of_1_and_20(table):
    """Each of many narrow slices is a null draw of its own."""
    options = Options(method="new")
    rows = select_rows(
        as_table(table(0, 40_000)), as_table(lumpy_weights(1, 40_000)), options, True, Monitor()
    )
    test = prepared_scorer(options, *rows, Monitor()).fit(Reference).test
    edges = np.quantile(plain(2, 40_000).a, np.linspace(0, 1, 1001)).tolist()
    chances = np.array([test([Cut("a", low, high)]).p for low, high in pairwise(edges)])
    assert np.mean(chances < 0.01) <= 0.012 and np.mean(chances < 0.05) <= 0.05
