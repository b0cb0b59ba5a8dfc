import numpy as np
import pytest

from ranbox_gui import kernels, search
from ranbox_gui.analysis import saved
from ranbox_gui.backgrounds.gaussian_copula import _cells_among
from ranbox_gui.methods.pairs.bins import Bins
from ranbox_gui.methods.pairs.spots import PairScan
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.replay import replay
from ranbox_gui.searches.run import revive
from ranbox_gui.space.copula import build_index
from tests.benchmarks.cases import f1

ROWS = 120_000


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(ROWS, 14)) + 0.6 * rng.normal(size=(ROWS, 1))
    values[:150, 2:7] = [0.3, -0.5, 0.8, 0.0, -0.2] + 0.04 * rng.normal(size=(150, 5))
    return values


@pytest.fixture(scope="module")
def result(table):
    return search(table, effort="quick")


def test_a_cluster_too_small_for_the_sample_is_found_whole(result):
    first = result.findings[0]
    assert "pair-grow" in (first.search, *first.also_found_by)
    assert f1(result.rows_in(first), np.arange(ROWS) < 150) > 0.95
    assert [box.stands_out for box in result.findings[:3]] == [True, False, False]
    assert all(box.n_in == len(result.rows_in(box)) > 2 for box in result.findings[:5])


def test_threads_do_not_change_it(table, result):
    assert search(table, effort="quick", threads=1).findings == result.findings


def test_it_is_saved_and_replayed(result, tmp_path):
    result.save(tmp_path / "a.ranbox")
    again = revive(saved.load(tmp_path / "a.ranbox", {}, Monitor()).analysis.runs[0].record, Monitor())
    assert (again.findings, again.plan) == (result.findings, result.plan)
    for name in ("pair-grow", "volume-grow"):
        box = next(each for box in again.findings for each in box.members if each.search == name)
        assert replay(again, box, Monitor())[-1].cuts == box.cuts


def test_correlations_alone_make_no_spot(table):
    index = build_index(list(table[150:].T), 100, Monitor())
    spots = PairScan(Bins(index, np.corrcoef(table[150:].T), np.ones(14, bool))).spots(91, 1, Monitor())
    assert (len(spots), spots[0].z < 5) == (91, True)


@pytest.mark.parametrize("step", [1, 3])
def test_pairs_are_counted_as_by_a_plain_loop(step):
    rng = np.random.default_rng(step)
    cell, bin_of = rng.integers(0, 12, (200, 5)).astype(np.uint16), (np.arange(12) // 4).astype(np.uint8)
    found, expected = np.zeros((2, 3, 3, 3), np.int32)
    kernels.count_pairs(cell, step, bin_of, 1, found)
    for row in cell[::step]:
        for later in range(3):
            expected[row[1] // 4, later, row[2 + later] // 4] += 1
    assert np.array_equal(found, expected)


def test_looking_cells_up_equals_searching_for_them():
    normal = np.random.default_rng(0).normal(size=50_000).astype(np.float32) * 3
    edges = np.sort(np.r_[normal[:90], normal[:9], -np.inf, np.inf].astype(np.float32))
    assert np.array_equal(_cells_among(edges, normal), np.searchsorted(edges, normal, "right"))


def test_a_reference_shows_a_cluster_that_random_starts_miss():
    rng = np.random.default_rng(1)
    values, reference = rng.normal(size=(2, 40_000, 16))
    values[:60, 2:7] = [0.3, -0.5, 0.8, 0.0, -0.2] + 0.03 * rng.normal(size=(60, 5))
    result = search(values, reference=reference)
    assert f1(result.rows_in(result.findings[0]), np.arange(40_000) < 60) > 0.8
    assert not result.thinned


@pytest.mark.parametrize("names", [["amount"], ["shop"], ["amount", "shop"]])
def test_a_reference_needs_no_pair_of_numbers(names):
    rng = np.random.default_rng(2)
    table, reference = (
        {"amount": rng.normal(size=13_000), "shop": rng.choice(list("abcd"), 13_000)} for _ in range(2)
    )
    table["amount"][:100], table["shop"][:100] = 9.0, "z"
    table, reference = ({name: each[name] for name in names} for each in (table, reference))
    result = search(table, reference=reference, mixed=True)
    assert f1(result.rows_in(result.findings[0]), np.arange(13_000) < 100) > 0.9
