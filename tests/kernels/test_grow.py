import itertools

import numpy as np
import pytest

from ranbox_gui.kernels import layout
from ranbox_gui.methods.scanning import random_starts
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.space.copula import index_cells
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
