import itertools

import numpy as np
import pytest

from ranbox_gui.kernels.counting import count_both, count_if_few
from ranbox_gui.kernels.following import follow_rows
from ranbox_gui.kernels.layout import climb_space
from ranbox_gui.methods import scanning
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from tests import naive
from tests.kernels.compiled import compiled
from tests.samples import climb_in, index_of, sides_of, tied_values


@pytest.mark.parametrize("seed", range(8))
def test_index_equals_its_definition(seed):
    rng = np.random.default_rng(seed)
    rows, cells = rng.choice([20, 63, 64, 512, 513, 900]), rng.choice([7, 100, 250])
    values = tied_values(rng, rows, 6)
    index, ranks = index_of(values, cells), naive.mid_ranks(values)
    below = naive.cells_of(ranks, cells).T[:, None, :] < np.arange(cells + 1)[:, None]
    bits = np.unpackbits(index.below.view(np.uint8), axis=2, bitorder="little")
    assert np.array_equal(index.rank, ranks.T)
    assert np.array_equal(index.cell, naive.cells_of(ranks, cells))
    assert np.array_equal(bits[..., :rows], below)
    assert not bits[..., rows:].any()
    assert np.array_equal(index.position, below.sum(axis=2))
    assert np.array_equal(
        index.to_whole + np.arange(rows + 1), (ranks.T[:, None, :] < np.arange(rows + 1)[:, None]).sum(axis=2)
    )


def assert_equals_twin(values, options, subspaces, seed_rows=None):
    for batch in climb_in(sides_of(values, options), options, subspaces, 0, Monitor()):
        for place, columns in enumerate(batch.columns):
            twin = naive.Subspace(values[:, columns], options, batch.first_trial + place, seed_rows)
            box, measures = twin.climb(twin.seed())
            assert batch.edges[place].tolist() == box.tolist()
            assert batch.measures[place] == pytest.approx(np.array(measures, float), rel=1e-9)


@pytest.mark.parametrize(
    ("seeding", "statistic", "background"),
    list(
        itertools.product(
            ["centre", "neighbours", "kde", "kde-exact"], ["zpl", "ratio"], ["volume", "sidebands"]
        )
    ),
)
def test_seed_and_climb_equal_the_event_loop(seeding, statistic, background):
    for seed, (rows, dims) in enumerate([(21, 5), (130, 3), (333, 6), (700, 4), (513, 7)]):
        rng = np.random.default_rng(seed)
        values = tied_values(rng, rows, 9)
        subspaces = np.sort([rng.permutation(9)[:dims] for _ in range(3)])
        options = Options(seeding=seeding, statistic=statistic, background=background, seed=seed)
        assert_equals_twin(values, options, subspaces)


@pytest.mark.parametrize(
    "changed",
    [
        {"epsilon": 0.05},
        {"epsilon": 0.002},
        {"first_step": 0.2, "shrink": 0.7},
        {"max_jumps": 0},
        {"max_jumps": 1},
        {"max_rounds": 3},
        {"regulariser": 7.5},
        {"max_volume": 0.002},
        {"kde_width": 0.1, "kde_half_side": 0.1},
        {"seeding": "centre", "seed_volume": 0.01},
    ],
    ids=str,
)
def test_every_constant_reaches_the_climb(changed):
    values = tied_values(np.random.default_rng(5), 400, 7)
    subspaces = np.array(list(itertools.combinations(range(7), 4))[::4])
    assert_equals_twin(values, Options(**changed), subspaces)

    def edges(options):
        batches = climb_in(sides_of(values, options), options, subspaces, 0, Monitor())
        return np.concatenate([batch.edges for batch in batches]).tolist()

    assert edges(Options(**changed)) != edges(Options(seeding=changed.get("seeding", "kde")))


def test_pairs_of_discrete_columns_equal_the_event_loop():
    values = tied_values(np.random.default_rng(3), 300, 6)
    pairs = np.array(list(itertools.combinations(range(6), 2)))
    for seeding in ("centre", "neighbours"):
        assert_equals_twin(values, Options(seeding=seeding, statistic="zpl"), pairs)


@pytest.mark.parametrize("seeding", ["neighbours", "neighbours-exact", "kde", "kde-exact"])
@pytest.mark.parametrize("dims", [2, 9, 11, 13, 15])
def test_seeding_from_a_sample_equals_the_event_loop(seeding, dims, monkeypatch):
    for limit in ("SEED_ROWS", "NEIGHBOUR_ROWS"):
        monkeypatch.setattr(scanning, limit, 150)
    values = tied_values(np.random.default_rng(dims), 640, dims)
    assert_equals_twin(values, Options(seeding=seeding), np.tile(np.arange(dims), (2, 1)), 150)


@pytest.mark.parametrize(
    ("rows", "background", "statistic"),
    [
        (34_000, "volume", "ratio"),
        (34_000, "sidebands", "ratio"),
        (4200, "volume", "zpl"),
        (4200, "sidebands", "ratio"),
    ],
)
def test_the_climb_on_long_bitsets_equals_the_event_loop(rows, background, statistic):
    values = tied_values(np.random.default_rng(0), rows, 6)
    options = Options(seeding="centre", background=background, statistic=statistic)
    assert_equals_twin(values, options, np.array([[0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 4, 5]]))


def test_long_bitsets_hold_the_rows_below_each_edge():
    index = index_of(tied_values(np.random.default_rng(0), 40_003, 4), 20)
    for cells, below, position in zip(index.cell.T, index.below, index.position, strict=True):
        expected = cells < np.arange(21)[:, None]
        bits = np.unpackbits(below.view(np.uint8), axis=1, bitorder="little")
        assert np.array_equal(bits[:, :40_003], expected)
        assert np.array_equal(position, expected.sum(axis=1))


def test_common_bits_are_counted_in_full_bitsets_of_any_length():
    call, rng = compiled(lambda first, second: count_both(first, second)), np.random.default_rng(0)
    for words in (8, 120, 128, 136, 248, 256, 1000):
        full, (first, second) = (
            np.full(words, 2**64 - 1, np.uint64),
            rng.integers(2**64, size=(2, words), dtype=np.uint64),
        )
        assert call(full, full) == 64 * words
        assert call(first, second) == np.bitwise_count(first & second).sum()


@pytest.mark.parametrize("passing", [0, 30, 5000])
def test_few_rows_are_counted_at_every_edge_and_many_are_left_for_later(passing):
    rng = np.random.default_rng(passing)
    cell, rows = rng.integers(20, size=(512 * 80, 2), dtype=np.uint16), rng.permutation(512 * 80) < passing
    counted = np.full(21, 7, np.int32)
    call = compiled(lambda cell, others, counted: count_if_few(cell, others, counted, 1))
    call(cell, np.packbits(rows, bitorder="little").view(np.uint64), counted)
    expected = [(cell[rows, 1] < edge).sum() for edge in range(21)] if passing < 100 else [0] + [-1] * 20
    assert counted.tolist() == expected


def test_followed_rows_are_counted_at_every_edge():
    call, rng = compiled(lambda index, work: follow_rows(index, work, 1, 2)), np.random.default_rng(0)
    for rows, cells in ((300, 16), (4096, 100), (9000, 33)):
        index = index_of(tied_values(rng, rows, 3), cells)
        index.cell[::7, 2] = cells  # Blanks lie below no edge.
        work = climb_space(index, index, 2)
        for share in (0.01, 0.9, 0.02, 0.0):
            passing = rng.random(rows) < share
            work.box.others[1].view(np.uint8)[: -(-rows // 8)] = np.packbits(passing, bitorder="little")
            call(index, work)
            expected = [(index.cell[passing, 2] < edge).sum() for edge in range(cells + 1)]
            assert work.box.counted.tolist() == [[0] * (cells + 1), expected]


@pytest.mark.parametrize("seeding", ["kde", "kde-exact"])
@pytest.mark.parametrize(("dims", "width"), [(2, 0.045), (3, 0.056), (12, 0.11), (12, 0.1), (5, 1.0)])
def test_kernels_as_sharp_as_the_quick_densities_allow_equal_the_event_loop(seeding, dims, width):
    rng = np.random.default_rng(dims)
    # Rows along the diagonal reach opposite corners, where the products are largest.
    values = rng.normal(size=(450, 1)) + 0.2 * rng.normal(size=(450, dims))
    assert_equals_twin(values, Options(seeding=seeding, kde_width=width), np.arange(dims)[None])
