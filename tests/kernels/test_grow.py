import numpy as np
import pytest

from ranbox_gui.kernels import layout
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.scanning import climb_in, grow_from, random_starts
from ranbox_gui.space.copula import index_cells
from tests import naive
from tests.naive_grow import Grow
from tests.samples import index_of, tied_values


def other_rows(index, cell):
    return index_cells(index, len(cell), cell.T)


@pytest.mark.parametrize("statistic", ["ratio", "zpl"])
@pytest.mark.parametrize("kind", ["volume", "sample", "share"])
@pytest.mark.parametrize("seed", range(3))
def test_grow_equals_the_plain_loop(kind, statistic, seed):
    rng, options = (
        np.random.default_rng(seed),
        Options(statistic=statistic, seed=seed, epsilon=[0.01, 0.04, 0.1][seed]),
    )
    values = tied_values(rng, [90, 520, 700][seed], 7)
    index = index_of(values, options.cells)
    sides = {
        "volume": (index, index, layout.VOLUME),
        "sample": (
            index,
            other_rows(index, rng.permuted(np.tile(index.cell, (3, 1)), axis=0)),
            layout.SAMPLE,
        ),
        "share": (
            other_rows(index, index.cell[np.argsort(values[:, :3].sum(axis=1))[-30:]]),
            index,
            layout.SHARE,
        ),
    }[kind]
    sides = layout.Sides(*sides, usable=(0, 2, 3, 4, 5, 6) if seed == 1 else None)
    twin = Grow(
        sides.searched.cell.astype(int), sides.reference.cell.astype(int), kind, options, sides.usable
    )
    for batch in grow_from(sides, options, random_starts(6, 5), Monitor()):
        for place, (columns, edges) in enumerate(
            zip(batch.columns.tolist(), batch.edges.tolist(), strict=True)
        ):
            box = twin.run(batch.first_trial + place, 5)
            assert {c: tuple(e) for c, e in zip(columns, edges, strict=True) if c != layout.UNUSED} == box
            assert batch.measures[place, :3] == pytest.approx(twin.judge(box)[:3])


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
