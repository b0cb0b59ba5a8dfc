"""Small tables, and plain ways to check results on them."""

from functools import partial

import numpy as np
import pandas as pd

from ranbox_gui.cuts.box import Objective
from ranbox_gui.kernels import layout
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import ClimbJob, GrowJob
from ranbox_gui.monitor import Monitor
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


def _run(kind, sides, options, subspaces, first_trial, monitor, cut_cost=0.0, **more):
    objective = Objective(options.background, options.statistic, options.regulariser, cut_cost=cut_cost)
    job = kind(sides, objective, options.take(Climb), options.seed, **more)
    return job.run(subspaces, first_trial, options.thread_count, monitor)


climb_in, grow_from = partial(_run, ClimbJob), partial(_run, GrowJob)


def passes(values, low, high):
    return (values >= (-np.inf if low is None else low)) & (values <= (np.inf if high is None else high))


def passing(values, cut):
    """By the cut's public attributes alone."""
    values = pd.Series(values)
    if cut.values is None:
        inside = passes(values.to_numpy(float, na_value=np.nan), cut.low, cut.high)
    else:
        inside = values.isin(cut.values).to_numpy()
    return np.where(values.isna(), cut.missing, inside)


def selected(columns, cuts):
    """A mask of the rows that pass, where `columns[name]` is a column's original values."""
    return np.all([passing(columns[cut.column], cut) for cut in cuts], axis=0)


def mixed_frame(seed, rows=600):
    """Related columns of numbers and categories, some with blanks, and with awkward text."""
    rng = np.random.default_rng(seed)
    hidden = rng.normal(size=(6, rows)) + rng.normal(size=rows)
    names = np.array(["o'neil", 'say "hi"', "Zoë, 東京", "a\\b", "blank"])
    frame = pd.DataFrame(
        {
            "x": hidden[0].round(3),
            "gappy": np.where(hidden[1] > 1, np.nan, hidden[2].round(1)),
            "kind": names[np.digitize(hidden[3], [-1, 0, 0.5, 1.5]) * 2 % 5],
            "shop": [f"s{n}" for n in np.where(hidden[4] > 1.7, 7, rng.zipf(1.3, rows) % 90)],
            "code": np.digitize(hidden[5], [-1, 0, 1]) * 37 % 10,
            "sparse": np.where(rng.random(rows) < 0.6, np.nan, rng.random(rows).round(3)),
        }
    )
    frame.loc[rng.random(rows) < 0.1, "kind"] = None
    return frame


def ring_frame(seed, rows=8000, ring=90):
    """The first rows use two of 300 shops, one of 8 countries, and no age."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "amount": rng.lognormal(3, 1, rows).round(2),
            "km": rng.gamma(2, 9, rows).round(1),
            "age": np.where(rng.random(rows) < 0.1, np.nan, rng.integers(18, 80, rows)),
            "shop": [f"s{n}" for n in rng.integers(0, 300, rows)],
            "land": rng.choice(list("ABCDEFGH"), rows),
        }
    )
    frame.loc[: ring - 1, "shop"] = rng.choice(["s17", "s203"], ring)
    frame.loc[: ring - 1, ["land", "age"]] = "C", np.nan
    return frame


def named(values):
    return {f"x{number}": column for number, column in enumerate(values.T)}
