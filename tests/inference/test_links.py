"""The `correlated` null and the guide keep the links of categories and blanks, and still see clusters."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import search
from ranbox_gui.analysis import saved
from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.links.scan import factor_levels, find_links
from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.cuts.box import Objective
from ranbox_gui.display import shelves, verdicts
from ranbox_gui.inference.request import make_request
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.selection import select
from ranbox_gui.tables.from_python import as_table
from tests.linked_tables import LINKED, blanks, counts, many_shops, prices, two_causes, with_ring
from tests.null_data import null_data
from tests.question_tables import shops
from tests.samples import ring_frame

QUICK = {"mixed": True, "effort": "quick"}
GROW = {"mixed": True, "method": "grow", "background": "volume", "trials": 20}
WITH_LINKS = "exceeds the fitted correlations and category links"


def selection(frame, without=()):
    return select(replace(as_table(frame).with_mixed(True), without=without), Monitor())


def links_of(frame):
    data = selection(frame)
    found = find_links(data, factor_levels(data), Monitor())
    return {frozenset((name, parent)) for name, parents in found.items() for parent, _ in parents}


def real_and_drawn(frame, without=()):
    data = selection(frame, without)
    made = null_named("correlated").pseudo_data(data, None, Objective(""), Monitor())
    draw = pickle.loads(pickle.dumps(made))  # noqa: S301
    return pd.DataFrame(data.columns), pd.DataFrame(draw(np.random.default_rng(0))[0].columns)


@pytest.mark.parametrize(
    ("preset", "values", "null"),
    [
        (None, {}, "correlated"),
        (None, {"method": "ranbox", "background": "volume"}, "correlated"),
        (None, {"method": "peaks"}, "smooth"),
        ("physics", {}, "independent"),
        ("synthetic", {"background": "correlated"}, "correlated"),
    ],
)
def test_the_default_null(preset, values, null):
    request = make_request(values, preset=preset, has_reference=False, null=None, toys=0, holdout=True)
    assert request.null == request.options.holdout == null


def test_links_are_found_and_a_ring_makes_none():
    assert links_of(shops(0)) == {frozenset(("shop", "kind")), frozenset(("shop", "amount"))}
    assert not any("shop" in pair for pair in links_of(ring_frame(0)))


def test_without_links_the_pseudo_data_is_the_copulas():
    data = selection(null_data("correlated", 0, 300)[0])
    first, second = (
        each.pseudo_data(data, None, Objective(""), Monitor())(np.random.default_rng(0))[0]
        for each in (null_named("correlated"), Correlated)
    )
    assert pd.DataFrame(first.columns).equals(pd.DataFrame(second.columns))


def test_pseudo_data_keeps_what_two_categories_do_to_a_number_and_to_a_third():
    real, drawn = real_and_drawn(two_causes(0, 20_000))
    for summary in (lambda rows: np.log(rows.pay).mean(), lambda rows: (rows.car == 0).mean()):
        wanted, found = (each.groupby(["job", "town"]).apply(summary) for each in (real, drawn))
        assert found.to_numpy() == pytest.approx(wanted.to_numpy(), abs=0.1)
    assert (real.pay == drawn.pay).mean() < 0.01


@pytest.mark.parametrize(("table", "category"), [(counts, "plan"), (many_shops, "shop"), (prices, "kind")])
def test_it_keeps_the_correlations_within_categories(table, category):
    frames = real_and_drawn(table(0, 6000))
    wanted, found = (
        each.groupby(category).rank(pct=True).drop(columns="land", errors="ignore") for each in frames
    )
    assert found.corr().to_numpy() == pytest.approx(wanted.corr().to_numpy(), abs=0.06)


def test_blanks_stay_with_their_category():
    real, drawn = real_and_drawn(blanks(0))
    assert real.isna().equals(drawn.isna())
    assert set(drawn.channel[drawn.km.isna()]) == set(real.channel[real.km.isna()])


def test_a_hole_stays_empty_and_its_rim_is_no_discovery():
    hole = "amount > 1.5 and hour > 12"
    real, drawn = real_and_drawn(shops(0), (hole,))
    assert (len(drawn), len(drawn.query(hole))) == (len(real), 0)
    result = search(replace(as_table(shops(0)).with_mixed(True), without=(hole,)), holdout=True, **GROW)
    assert not any(box.stands_out or box.p_holdout <= 0.05 for box in result.findings)


@pytest.mark.parametrize("name", LINKED)
def test_links_are_no_discovery_and_a_ring_among_them_is(name):
    frame = LINKED[name](0)
    result = search(frame, holdout=True, **QUICK)
    assert not any(box.stands_out for box in result.findings)
    assert verdicts.headline(result).startswith(verdicts.NOTHING)
    result = search(with_ring(frame), holdout=True, **QUICK)
    confirmed = [box for box in result.findings if verdicts.verdict(box, result) == WITH_LINKS]
    assert any(box.stands_out and (result.rows_in(box) < 60).mean() > 0.5 for box in confirmed)


def test_pseudo_experiments_tell_links_from_a_ring():
    plain, ringed = (search(each, toys=19, **GROW) for each in (shops(0), with_ring(shops(0))))
    assert plain.findings[0].p_global > 0.05
    assert verdicts.verdict(ringed.findings[0], ringed) == WITH_LINKS
    assert "each category also keeps" in verdicts.summary(ringed)[-1]


def test_a_ring_with_a_shop_to_itself_stands_out():
    rng = np.random.default_rng(0)
    shop = np.r_[np.full(60, 12), rng.integers(0, 12, 2940)]
    values = (
        rng.normal(size=(13, 5))[shop] + rng.normal(size=(3000, 5)) * np.where(shop == 12, 0.02, 1)[:, None]
    )
    result = search(pd.DataFrame(values).add_prefix("x").assign(shop=[f"s{n}" for n in shop]), **QUICK)
    assert any(box.stands_out and (result.rows_in(box) < 60).mean() > 0.9 for box in result.findings)


@pytest.mark.parametrize(
    "table", [null_data("correlated", 0, 2000)[0], shops(0)], ids=["correlated", "linked"]
)
def test_the_papers_guide_compares_with_the_truest_model(table):
    result = search(table, mixed=True, preset="synthetic", trials=50, dims=4)
    assert result.findings[0].score > 8
    assert not any(box.stands_out for box in result.findings)
    assert "given the columns' correlations" in shelves.chance(result.findings[0])


def test_a_check_that_was_saved_without_links_does_not_claim_them(tmp_path):
    path = tmp_path / "a.ranbox"
    search(with_ring(shops(0)), toys=19, holdout=True, **GROW).save(path)

    def without_marks(pairs):
        return {name: value for name, value in pairs if not name.endswith("has_links")}

    def first_verdict():
        record = saved.load(path, {}, Monitor()).analysis.runs[0].record
        return verdicts.verdict(record.findings[0], record)

    assert first_verdict() == WITH_LINKS
    path.write_text(json.dumps(json.loads(path.read_text(), object_pairs_hook=without_marks)))
    assert first_verdict() == "exceeds the fitted correlations"
