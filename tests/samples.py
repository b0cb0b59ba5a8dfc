"""Small tables, and plain ways to check results on them."""

from functools import partial

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import ClimbJob, GrowJob
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Objective
from ranbox_gui.space.copula import build_index


def tied_values(rng, rows, columns):
    """Correlated columns of every awkward sort: continuous, rounded, binary, and mostly one value."""
    values = rng.normal(size=(rows, columns)) + 0.7 * rng.normal(size=(rows, 1))
    shapes = [
        lambda x: x,
        lambda x: x.round(1),
        lambda x: x.round(),
        lambda x: (x > 0.8).astype(float),
        lambda x: np.maximum(x, 0.5),
        lambda x: np.exp(4 * x),
    ]
    first = rng.integers(len(shapes))
    return np.column_stack([shapes[(first + c) % len(shapes)](values[:, c]) for c in range(columns)])


def index_of(values, cells=100):
    return build_index(list(np.array(values.T, float, order="C")), cells, Monitor())


def sides_of(values, options):
    index = index_of(values, options.cells)
    return layout.Sides(
        index, index, layout.SIDEBANDS if options.background == "sidebands" else layout.VOLUME
    )


def _run(kind, sides, options, subspaces, first_trial, monitor, **more):
    objective = Objective(options.background, options.statistic, options.regulariser)
    job = kind(sides, objective, options.take(Climb), options.seed, **more)
    return job.run(subspaces, first_trial, options.thread_count, monitor)


climb_in, grow_from = partial(_run, ClimbJob), partial(_run, GrowJob)


def passes(values, low, high):
    return (values >= (-np.inf if low is None else low)) & (values <= (np.inf if high is None else high))


def selected(columns, cuts):
    """A mask of the rows that pass, where `columns[name]` is a column's original values."""
    return np.all([passes(np.asarray(columns[cut.column]), cut.low, cut.high) for cut in cuts], axis=0)


def named(values):
    return {f"x{number}": column for number, column in enumerate(values.T)}
