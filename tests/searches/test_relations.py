"""Columns that determine one another are said once, and are no discovery."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import search
from ranbox_gui.analysis import saved
from ranbox_gui.backgrounds.lifts import category_lift
from ranbox_gui.backgrounds.relations import follows
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import shelves, verdicts
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.stands_out.shelves import Shelved
from tests.question_tables import f1, plain, related, shops, with_cluster


@pytest.mark.parametrize("seed", range(2))
def test_relations_are_said_once_and_searched_past(seed, ranbox, tmp_path):
    frame = related(seed).sample(frac=1, random_state=0).reset_index(drop=True)
    with_cluster(frame, range(40), 0.04, a=0.5, b=0.5, c=0.5).sort_values("time").to_parquet(
        tmp_path / "t.parquet"
    )
    flags = "--mixed", "--effort", "quick", "--json", "--save", tmp_path / "a.ranbox"
    found = json.loads(ranbox("search", tmp_path / "t.parquet", *flags)[1])
    assert {each["column"]: each["sources"] for each in found["relations"]} == {
        "hour": ["time"],
        "phi": ["px", "py"],
        "name": ["code"],
    }
    assert sum("phi follows from px and py" in notice for notice in found["notices"]) == 1
    first = found["findings"][0]
    assert ({cut["column"] for cut in first["cuts"]}, first["stands_out"]) == (set("abc"), True)
    assert {box["shelf"] for box in found["findings"][:5]} == {"apart", "within"}
    assert [(box["shelf"], box["stands_out"]) for box in found["findings"][-3:]] == [("relation", False)] * 3
    record = saved.load(tmp_path / "a.ranbox", {}, Monitor()).analysis.runs[0].record
    assert [(box.shelf, box.n_by_chance) for box in record.findings] == [
        (box["shelf"], box["n_by_chance"]) for box in found["findings"]
    ]


def test_relations_alone_are_no_discovery_even_when_checked():
    result = search(related(3), mixed=True, effort="quick", holdout=True)
    assert verdicts.NOTHING in verdicts.headline(result)
    assert {box.p_holdout for box in result.findings if box.shelf == "relation"} == {None}


def test_a_sorted_table_and_loose_correlations_make_no_relation():
    frame = plain(4, 1000).assign(
        flag=np.arange(1000) % 2, near=lambda each: each.a + 0.5 * each.b.values[::-1]
    )
    assert search(frame.sort_values("a"), effort="quick").remarks.facts.relations == ()


@pytest.mark.parametrize("order", [*itertools.permutations(["shop", "code", "town"])], ids=" ".join)
def test_columns_that_follow_from_one_source_and_from_each_other_are_no_discovery(order):
    shop = np.random.default_rng(0).integers(0, 40, 1500)
    columns = {"shop": shop, "code": shop * 7 % 40, "town": shop % 8}
    frame = plain(0, 1500).assign(**{name: [f"{name}{n}" for n in columns[name]] for name in order})
    result = search(frame, mixed=True, effort="quick")
    assert len(result.remarks.facts.relations) == 2
    assert not any(box.stands_out for box in result.findings)


def test_a_category_of_a_few_rows_each_determines_its_group():
    team = np.random.default_rng(0).integers(0, 150, 600)
    frame = plain(0, 600).assign(team=[f"team {n}" for n in team], league=[f"league {n % 13}" for n in team])
    result = search(frame, mixed=True, categories="team", effort="quick")
    assert list(map(str, result.remarks.facts.relations)) == ["league follows from team"]
    assert not any(box.stands_out for box in result.findings)


def test_a_category_of_a_few_rows_each_determines_no_column_by_chance():
    rng = np.random.default_rng(0)
    frame = plain(0, 600).assign(
        team=[f"team {n}" for n in rng.integers(0, 150, 600)], flag=rng.random(600) < 0.02
    )
    assert search(frame, mixed=True, categories="team", effort="quick").remarks.facts.relations == ()


def test_a_group_is_found_though_every_row_is_repeated_and_so_determines_the_rest():
    frame = with_cluster(plain(0, 300), range(8), 0.3, a=7, b=-7).loc[np.repeat(range(300), 10)]
    result = search(frame, effort="quick")
    assert f1(result, result.findings[0], range(80)) > 0.9


@pytest.mark.parametrize("seed", range(2))
def test_categories_that_go_with_other_columns_are_no_discovery(seed):
    findings = search(shops(seed), mixed=True, effort="quick").findings
    assert not any(box.stands_out for box in findings if box.shelf == "within")
    assert any(box.shelf == "relation" and box.cuts[0].column == "shop" for box in findings)


def searched_ring(amount):
    frame = with_cluster(shops(0), range(60), 0.01, amount=amount, hour=3)
    frame.loc[:59, ["shop", "kind"]] = "s2", "k2"
    return search(frame, mixed=True, effort="quick")


@pytest.mark.parametrize("amount", [0.5, 2.2], ids=["usual for the shop", "unusual"])
def test_a_ring_in_one_shop_still_stands_out(amount):
    result = searched_ring(amount)
    assert result.findings[0].stands_out
    assert f1(result, result.findings[0], range(60)) > 0.9


def test_links_multiply_along_a_tree_and_a_spike_does_not_explain_itself():
    shop = np.arange(1200) % 4
    frame = pd.DataFrame({name: [f"{name}{n}" for n in shop] for name in ("shop", "town", "owner")})
    frame = frame.assign(amount=plain(0, 1200).a + 2 * shop)
    frame.loc[shop == 0, "amount"] = np.r_[np.full(20, 4.0), frame.amount[shop == 0][20:]]
    scorer = search(frame, mixed=True, method="grow", trials=1).scorer
    cuts = [Cut(name, values=(f"{name}0",)) for name in ("shop", "town", "owner")]
    assert category_lift(scorer, cuts) == pytest.approx(4 * 4)
    is_low = frame.amount <= 2
    wanted = is_low[shop == 0].mean() / is_low.mean()
    assert category_lift(scorer, [cuts[0], Cut("amount", None, 2.0)]) == pytest.approx(wanted, rel=0.01)
    assert category_lift(scorer, [cuts[0], Cut("amount", 4.0, 4.0)]) == 1


def test_the_allowance_for_categories_is_said_and_saved(tmp_path):
    result = searched_ring(0.5)
    cuts = Cut("shop", values=("s2",)), Cut("kind", values=("k2",)), Cut("hour", 2.9, 3.1)
    box = Shelved().judged(
        result.scorer, replace(result.scorer.measure(cuts, Objective("volume")), shelf="within")
    )
    plain_count = result.scorer.measure(box.cuts, Objective("correlated")).n_expected
    assert box.guide.expected > 2 * plain_count
    assert f"usual in each category would put about {box.guide.expected:.0f} rows" in shelves.reason(box)
    result.save(tmp_path / "a.ranbox", embed=True)
    record = saved.load(tmp_path / "a.ranbox", {}, Monitor()).analysis.runs[0].record
    assert [each.guide for each in record.findings] == [each.guide for each in result.findings]
    assert any(each.guide.lift > 1 for each in record.findings)


def test_the_papers_null_says_that_it_makes_no_such_allowance():
    result = search(shops(0), mixed=True, effort="quick", holdout=True, null="independent")
    said = {
        (box.guide.lift > 1, "usual in each category" in verdicts.explanation(box, result))
        for box in result.findings
        if verdicts.verdict(box, result).startswith("exceeds")
    }
    assert (True, True) in said
    assert said <= {(True, True), (False, False)}


def test_a_chain_through_a_pair_needs_both_of_its_columns():
    sources = {"side": ("sector",), "sector": ("phi",), "phi": ("px", "py")}
    known = ({"phi"}, {"px", "py"}, {"px"}, set())
    assert [follows("side", each | {"side"}, sources) for each in known] == [True, True, False, False]
