"""What stands out: groups set apart, clumps within the bulk, and the guide to chance."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import search
from ranbox_gui.backgrounds.guide import CHANCE_MARGIN, SINGLE_MARGIN, price
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.edges import roundest_edge
from ranbox_gui.display import shelves, verdicts, wording
from ranbox_gui.questions.stands_out.apartness import Apartness
from ranbox_gui.questions.stands_out.gaps import gap_evidence
from ranbox_gui.questions.stands_out.shelves import without_strays
from ranbox_gui.space.placing import rounded
from tests import naive
from tests.question_tables import f1, plain, related, with_cluster
from tests.samples import selected


def space_of(frame):
    return search(frame, method="grow", trials=1, mixed=True).space


def test_rows_beyond_a_gap_that_ranks_erase_are_first_and_no_check_calls_them_chance():
    frame = plain(0, 500)[["a", "b", "c"]]
    frame.loc[:29, "a"] += 12
    result = search(frame, effort="quick", toys=19)
    first = result.findings[0]
    assert (first.shelf, first.stands_out, f1(result, first, range(30))) == ("apart", True, 1)
    assert [str(cut) for cut in first.cuts] in (["a ≥ 5"], ["a ≥ 10"])
    assert "beyond a gap in a" in wording.expectation_text(first)
    assert verdicts.verdict(first, result) != verdicts.CHANCE
    assert verdicts.NOTHING not in verdicts.headline(result)


def test_both_kinds_are_among_the_first_findings_each_on_its_shelf():
    frame = with_cluster(plain(1, 2000), range(40), 0.3, a=6, b=-6)
    frame = with_cluster(frame, range(40, 100), 0.03, a=0.2, c=0.1, d=-0.3)
    result = search(frame, effort="quick")
    assert [box.shelf for box in result.findings[:2]] == ["apart", "within"]
    assert f1(result, result.findings[0], range(40)) > 0.9
    assert f1(result, result.findings[1], range(40, 100)) > 0.8
    assert {cut.column for cut in result.findings[1].cuts} == set("acd")


def test_a_small_group_in_a_long_table_is_proposed_on_a_sample_and_counted_on_all():
    frame = with_cluster(plain(2, 30_000), range(25), 0.3, a=7, b=-7)
    result = search(frame, method="outliers", trials=80)
    assert f1(result, result.findings[0], range(25)) > 0.9
    assert result.findings[0].n_in == selected(frame, result.findings[0].cuts).sum()


@pytest.mark.parametrize("options", [{}, {"method": "ranbox", "trials": 200}])
def test_noise_looks_like_noise_before_any_check(options):
    result = search(np.random.default_rng(0).random((2000, 10)), **options)
    assert verdicts.headline(result).startswith(verdicts.NOTHING)
    assert "expected" not in str(result)
    for box in result.findings:
        assert wording.headline(box).endswith("no more than chance gives")
        margin = CHANCE_MARGIN if box.shelf else SINGLE_MARGIN
        bar, expected = price(result.scorer, box.cuts) + margin, box.guide.expected
        at_most, beyond = (
            naive.z_pl(rows, 2000 - rows, expected / (2000 - expected)) ** 2 / 2
            for rows in (box.n_by_chance, box.n_by_chance + 1)
        )
        assert at_most < bar <= beyond


@pytest.mark.parametrize(("rarity", "percent"), [(0.098, "10"), (0.024, "2"), (0.00004, "0.004")])
def test_how_odd_a_group_is_reads_as_a_round_share(rarity, percent):
    box = search(plain(0, 300), method="outliers", trials=12).findings[0]
    assert f"oddest {percent}% of" in shelves.reason(replace(box, reason=Apartness(gap=1.0, rarity=rarity)))


def test_the_questions_have_no_shelves():
    assert {box.shelf for box in search(plain(0), reference=plain(1)).findings} == {None}


@pytest.mark.parametrize(
    ("inside", "outside", "edge"),
    [(2.37, 1.2, 2), (1437, 900, 1000), (5, 4, 5), (0.31, -0.2, 0), (-0.812, -0.79, -0.8), (0.46, 0.52, 0.5)],
)
def test_the_roundest_edge_in_a_gap(inside, outside, edge):
    assert roundest_edge(inside, outside) == edge


@pytest.mark.parametrize("seed", range(2))
def test_rounding_keeps_a_boxs_rows(seed):
    frame, rng = related(seed, 400), np.random.default_rng(seed)
    frame.loc[rng.random(400) < 0.1, "a"] = np.nan
    low, high = np.sort(rng.normal(size=2))
    cuts = Cut("a", float(low), float(high) + 1, missing=seed % 2 == 0), Cut("px", None, 0.4321)
    cuts += (Cut("time", frame.time[40].to_pydatetime(warn=False)), Cut("hour", 3, 20))
    space = space_of(frame)
    assert np.array_equal(space.sample.passing(rounded(space, cuts)), space.sample.passing(cuts))
    assert len(" ".join(map(str, rounded(space, cuts)))) < len(" ".join(map(str, cuts)))


def test_a_long_tail_and_a_step_between_codes_are_no_gaps():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"tail": rng.pareto(1, 3000), "code": 100 * rng.integers(0, 4, 3000)})
    space, edges = space_of(frame), np.sort(frame["tail"])[-300:-5]
    assert (
        max(gap_evidence(space, Cut("tail", edge)) for edge in edges.tolist())
        < math.log(3000) + CHANCE_MARGIN
    )
    assert gap_evidence(space, Cut("code", 200)) < 1


def test_a_column_of_two_values_is_cut_by_an_equality():
    rng = np.random.default_rng(0)
    frame = plain(0, 300).assign(flag=rng.integers(0, 2, 300), level=rng.integers(0, 3, 300))
    cuts = Cut("flag", 1.0), Cut("flag", None, 0.0), Cut("level", 2.0)
    assert [str(*rounded(space_of(frame), [cut])) for cut in cuts] == ["flag = 1", "flag = 0", "level ≥ 2"]


@pytest.mark.parametrize("high", [99.0, None])
def test_a_term_that_only_lets_in_a_stray_row_is_dropped_and_one_with_many_is_kept(high):
    frame = plain(0, 1000).assign(age=np.arange(1000.0) // 10, shop=list("pqrst") * 200)
    frame.loc[:59, ["a", "age", "shop"]] = 9, np.nan, "p"
    frame.loc[[0, 995], ["a", "shop"]] = [[9, "q"], [9, "p"]]
    cuts = Cut("a", 9.0), Cut("age", 99.0, high, missing=True), Cut("shop", values=("p", "q"))
    assert "; ".join(map(str, without_strays(space_of(frame), cuts))) == "a ≥ 9; age is blank; shop is p"
    frame.loc[:9, "shop"] = "q"
    assert str(without_strays(space_of(frame), cuts)[-1]) == "shop is one of p, q"
