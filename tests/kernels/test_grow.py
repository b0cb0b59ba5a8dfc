import itertools

import numpy as np
import pytest
from scipy.stats import rankdata

from ranbox_gui.kernels import layout
from ranbox_gui.methods.scanning import random_starts
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.space.copula import build_index, index_cells
from tests import naive
from tests.brute_force import Landscape
from tests.samples import climb_in, grow_from, index_of, tied_values


def other_rows(index, cell):
    return index_cells(index, len(cell), cell.T)


def grown(sides, options, *arguments, **more):
    for batch in grow_from(sides, options, *arguments, 0, Monitor(), **more):
        for columns, edges, measures in zip(
            batch.columns.tolist(), batch.edges.tolist(), batch.measures, strict=True
        ):
            yield {c: tuple(e) for c, e in zip(columns, edges, strict=True) if c != layout.UNUSED}, measures


@pytest.fixture(params=itertools.product(["volume", "sample", "share"], ["ratio", "zpl"], range(3)), ids=str)
def case(request):
    kind, statistic, seed = request.param
    rng, grid = np.random.default_rng(seed), [(0.05, 0.5), (0.08, 0.5), (0.1, 0.01)][seed]
    options = Options(statistic=statistic, seed=seed, epsilon=grid[0], max_volume=grid[1])
    values = tied_values(rng, [90, 520, 700][seed], 7)
    index = index_of(values, options.cells)
    shuffled = other_rows(index, rng.permuted(np.tile(index.cell, (3, 1)), axis=0))
    highest = other_rows(index, index.cell[np.argsort(values[:, :3].sum(axis=1))[-30:]])
    sides = {
        "volume": (index, index, layout.VOLUME),
        "sample": (index, shuffled, layout.SAMPLE),
        "share": (highest, index, layout.SHARE),
    }[kind]
    sides = layout.Sides(*sides, usable=(0, 2, 3, 4, 5, 6) if seed == 1 else None)
    return sides, options, Landscape(sides.searched.cell, sides.reference.cell, kind, options)


def test_growth_finds_the_best_interval(case):
    sides, options, landscape = case
    columns = np.arange(7)[:, None]
    starts = layout.new_boxes(sides.searched, columns)
    starts.edges[:] = options.cells - 1, options.cells
    for column, (box, measures) in enumerate(grown(sides, options, columns, starts=starts)):
        if np.isfinite(best := landscape.best_score({}, column)):
            assert list(box) == [column]
            assert measures[layout.SCORE] == pytest.approx(best, abs=1e-6)


def test_no_single_change_improves_a_grown_box(case):
    sides, options, landscape = case
    for box, measures in grown(sides, options, random_starts(4, 5)):
        assert np.isfinite(measures[layout.SCORE])
        assert measures[:3] == pytest.approx(landscape.judge(box))
        usable = sides.usable or range(7)
        assert set(box) <= set(usable)
        for column in box if len(box) == 5 else usable:
            assert landscape.best_score(box, column) <= measures[layout.SCORE] + 1e-6


@pytest.mark.parametrize("is_priced", [False, True])
@pytest.mark.parametrize(("kind", "statistic"), [("sample", "zpl"), ("share", "ratio")])
@pytest.mark.parametrize("seed", range(2))
def test_growth_with_weights_and_a_price_on_each_cut(seed, kind, statistic, is_priced):
    rng, options = np.random.default_rng(seed), Options(statistic=statistic, seed=seed, epsilon=0.1)
    values = tied_values(rng, 400, 6)
    index = index_of(values, options.cells)
    weight = rng.lognormal(0, 0.7, 400) * (rng.random(400) < 0.9)
    if kind == "sample":
        shuffled = other_rows(index, rng.permuted(np.tile(index.cell, (2, 1)), axis=0))
        pair = index._replace(weight=weight), shuffled._replace(weight=rng.uniform(0.2, 3, 800))
    else:
        highest = np.argsort(values[:, :3].sum(axis=1))[-40:]
        pair = (
            other_rows(index, index.cell[highest])._replace(weight=weight[highest]),
            index._replace(weight=weight),
        )
    sides = layout.Sides(*pair, layout.SAMPLE if kind == "sample" else layout.SHARE)
    landscape = Landscape(pair[0].cell, pair[1].cell, kind, options, (pair[0].weight, pair[1].weight))
    cost = is_priced * (0.1 if statistic == "ratio" else 6.0)

    def with_one_more_cut(score):
        return score * (1 + cost) if statistic == "ratio" else np.sqrt(max(score, 0) ** 2 + 2 * cost)

    for box, measures in grown(sides, options, random_starts(4, 6), cut_cost=cost):
        score = measures[layout.SCORE]
        assert score > 0
        assert measures[:3] == pytest.approx(landscape.judge(box))
        for column in range(6):
            bar = score if column in box else with_one_more_cut(score)
            assert landscape.best_score(box, column) <= bar + 1e-6
        for column in box if is_priced and len(box) > 1 else ():
            without = landscape.judge({c: ends for c, ends in box.items() if c != column})[0]
            assert without == -np.inf or with_one_more_cut(without) <= score + 1e-6


def test_the_cells_of_a_fine_grid_narrow_towards_the_ends():
    values = tied_values(np.random.default_rng(0), 5000, 6)
    index = build_index(list(values.T.copy()), 100, Monitor(), fine_tails=True)
    edges = (1 - np.cos(np.pi * np.arange(1, 100) / 100)) / 2
    shares = (rankdata(values, axis=0) - 0.5) / len(values)
    assert np.array_equal(index.cell, np.digitize(shares, edges))
    counts = np.bincount(index.cell[:, np.argmax([len(set(column)) for column in values.T])])
    assert max(counts[0], counts[99]) <= 2 < 75 < counts[50]
    for column, cells in enumerate(index.cell.T):
        assert index.position[column].tolist() == [(cells < edge).sum() for edge in range(101)]


@pytest.mark.parametrize("statistic", ["ratio", "zpl"])
def test_climb_against_a_sample_equals_the_event_loop(statistic):
    rng = np.random.default_rng(0)
    values, options = tied_values(rng, 300, 6), Options(statistic=statistic, background="reference")
    index = index_of(values)
    sample = other_rows(index, rng.permuted(np.tile(index.cell, (4, 1)), axis=0))
    subspaces = np.sort([rng.permutation(6)[:4] for _ in range(6)])
    for batch in climb_in(layout.Sides(index, sample, layout.SAMPLE), options, subspaces, 0, Monitor()):
        for place, columns in enumerate(batch.columns):
            twin = naive.Subspace(values[:, columns], options, batch.first_trial + place)
            box, measures = twin.climb(twin.seed(), sample.cell[:, columns])
            assert batch.edges[place].tolist() == box.tolist()
            assert batch.measures[place] == pytest.approx(np.array(measures, float))
