import numpy as np
import pytest

import ranbox_gui
from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis, Run
from ranbox_gui.inference.toys import add_toys
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.stands_out.groups import largest_groups
from ranbox_gui.searches.replay import replay
from ranbox_gui.searches.run import revive


def two_sensors(seed, rows=2000, signal=40):
    """Two unrelated groups of curved columns and a loose one. The signal is ordinary within each group."""
    rng, table = np.random.default_rng(seed), {}
    for group in "ab":
        u, v = rng.normal(size=(2, rows))
        u[:signal], v[:signal] = 0.8 + 0.08 * rng.normal(size=(2, signal))
        curves = (u + 0.5 * v, v + 0.4 * u**2, u + 0.8 * np.sin(3 * v), u + np.abs(v))
        table |= {f"{group}{n}": each + 0.05 * rng.normal(size=rows) for n, each in enumerate(curves)}
    return table | {"loose": rng.normal(size=rows), "label": (np.arange(rows) < signal).astype(int)}


@pytest.fixture(scope="module")
def result():
    return ranbox_gui.search(two_sensors(0), effort="quick")


def across(result):
    return next(box for box in result.findings if box.search == "group-grow")


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([3, 4, 1], (tuple("defg"), tuple("abc"))),
        ([8], ()),
        ([4, 2], ()),
        ([1] * 6, ()),
        ([10, 3], ()),
    ],
)
def test_two_groups_must_be_a_good_part_of_the_columns(sizes, expected):
    label = np.repeat(range(len(sizes)), sizes)
    # Only neighbours are related, so a group holds together as a chain.
    chained = (label[:, None] == label) & (np.abs(np.subtract.outer(*[np.arange(len(label))] * 2)) <= 1)
    assert largest_groups("abcdefghijklm", np.where(chained, -0.5, 0.2)) == expected


def test_mismatching_keeps_each_group_and_breaks_their_link(result):
    sides = result.scorer.sides(across(result).objective, Monitor())
    real, mismatched = sides.searched.cell, sides.reference.cell
    assert sides.usable == tuple(range(8))
    for group in (slice(0, 4), slice(4, 8)):
        assert sorted(mismatched[:, group].tolist()) == sorted(10 * real[:, group].tolist())
    assert len({*map(tuple, mismatched[:, :8].tolist())} & {*map(tuple, real[:, :8].tolist())}) < 40


@pytest.mark.parametrize("seed", range(2))
def test_rows_that_both_groups_agree_on_are_among_the_first_findings(seed):
    found = ranbox_gui.search(two_sensors(seed), effort="quick", seed=seed).findings[:5]
    box = next(box for box in found if "group-grow" in (box.search, *box.also_found_by))
    assert box.efficiency > 0.6
    assert box.gain > 25


def test_the_expectation_is_the_product_of_the_groups_shares(result):
    box, table = across(result), two_sensors(0)
    shares = [
        np.mean(np.all([cut.admits(table[cut.column]) for cut in box.cuts if cut.column[0] == group], axis=0))
        for group in "ab"
    ]
    assert box.background == "groups"
    assert box.n_expected == pytest.approx(2000 * shares[0] * shares[1])


@pytest.mark.parametrize("seed", range(2))
def test_weak_correlations_between_the_groups_are_no_discovery(seed):
    rng = np.random.default_rng(seed)
    own, shared = np.repeat(rng.normal(size=(4000, 2)), 3, axis=1), 0.7 * rng.normal(size=(4000, 1))
    findings = ranbox_gui.search(rng.normal(size=(4000, 6)) + own + shared, effort="quick").findings
    box = next(each for each in findings if each.search == "group-grow")
    assert box.n_in > 1.3 * box.n_expected
    assert box.guide.expected == pytest.approx(box.n_in, rel=0.15)
    assert not any(each.stands_out for each in findings)


def test_its_trial_can_be_replayed(result):
    box = across(result)
    assert replay(result, box, Monitor())[-1].cuts == box.members[0].cuts


def test_pseudo_experiments_are_searched_across_the_same_groups(result):
    checked = add_toys(result, "independent", 4, None, Monitor())
    by_chance = [scores["group-grow"] for scores in checked.toys.best_scores]
    assert 3 < min(by_chance) <= max(by_chance) < result.best_scores["group-grow"]
    boxes = [box for finding in checked.findings for box in finding.members if box.search == "group-grow"]
    assert max(boxes, key=lambda box: box.score).p_global == 1 / 5
    assert min(boxes, key=lambda box: box.score).p_global > 1 / 5


def test_a_saved_finding_across_groups_reopens_equal(result, tmp_path):
    path = tmp_path / "groups.ranbox"
    saved.save(Analysis(result.table, (Run(result),)), path, True, Monitor())
    record = saved.load(path, {}, Monitor()).analysis.runs[0].record
    box = across(record)
    assert box == across(result)
    assert revive(record, Monitor()).scorer.measure(box.cuts, box.objective).n_expected == box.n_expected
