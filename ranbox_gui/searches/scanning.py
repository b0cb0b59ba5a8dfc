"""Runs the climb and the grow kernels over many trials, on all threads."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Rules, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.batches import run_batches
from ranbox_gui.searches.options import Options

_SEEDINGS = {
    "centre": layout.CENTRE,
    "neighbours": layout.NEIGHBOURS,
    "neighbours-exact": layout.NEIGHBOURS,
    "kde": layout.KDE,
    "kde-exact": layout.KDE_EXACT,
}
SEED_ROWS, NEIGHBOUR_ROWS = 16_384, 768
"""Seeding looks at a sample of this many rows where there are more. The climb counts them all."""


@dataclass(frozen=True, eq=False)
class Batch:
    """One box for each of a run of consecutive trials."""

    first_trial: int
    columns: np.ndarray
    """(trials, dims)"""
    edges: np.ndarray
    """(trials, dims, 2)"""
    measures: np.ndarray
    """(trials, layout.N_MEASURES)"""

    @property
    def scores(self) -> np.ndarray:
        return self.measures[:, layout.SCORE]


def rules_of(sides: Sides, options: Options, given: bool, most: int | None) -> Rules:
    return Rules(
        seeding=layout.GIVEN if given else _SEEDINGS[options.seeding],
        background=sides.background,
        use_ratio=options.statistic == "ratio",
        regulariser=options.regulariser,
        max_volume=options.max_volume,
        seed_volume=options.seed_volume,
        kde_width=options.kde_width,
        kde_half_side=options.kde_half_side,
        first_step=options.first_step,
        shrink=options.shrink,
        max_jumps=options.max_jumps,
        max_rounds=options.max_rounds if most is None else most,
        most_moves=-1 if most is None else most,
        tau=len(sides.searched.cell) / len(sides.reference.cell),
    )


def _blank(subspaces: np.ndarray, starts: np.ndarray | None, start: int, end: int) -> tuple[np.ndarray, ...]:
    columns = np.array(subspaces[start:end], np.int64, order="C")
    edges = (
        np.zeros((*columns.shape, 2), np.int64)
        if starts is None
        else np.array(starts[start:end], np.int64, order="C")
    )
    return columns, edges, np.zeros((end - start, layout.N_MEASURES))


def climb_in(
    sides: Sides,
    options: Options,
    subspaces: np.ndarray,
    first_trial: int,
    monitor: Monitor,
    starts: np.ndarray | None = None,
    most: int | None = None,
) -> Iterator[Batch]:
    """From each subspace's seed, or from the given (trials, dims, 2) edges, for at most `most` rounds."""
    index, reference, dims = sides.searched, sides.reference, subspaces.shape[1]
    seed_rows = NEIGHBOUR_ROWS if options.seeding == "neighbours" else SEED_ROWS
    rules, mine = rules_of(sides, options, starts is not None, most), threading.local()

    def work(start: int, end: int, stop: np.ndarray) -> Batch:
        if not hasattr(mine, "spaces"):
            mine.spaces = (
                layout.seed_space(index, dims, seed_rows),
                layout.climb_space(index, reference, dims),
            )
        (seeding, climbing), trial = mine.spaces, first_trial + start
        columns, edges, measures = _blank(subspaces, starts, start, end)
        kernels.seed_boxes(index, rules, seeding, columns, options.seed, trial, edges, stop)
        done = kernels.climb_boxes(
            index, reference, rules, climbing, columns, options.seed, trial, edges, measures, stop
        )
        return Batch(trial, columns[:done], edges[:done], measures[:done])

    return run_batches(len(subspaces), work, options.thread_count, monitor)


def grow_from(
    sides: Sides,
    options: Options,
    subspaces: np.ndarray,
    monitor: Monitor,
    starts: np.ndarray | None = None,
    first_trial: int = 0,
    most: int | None = None,
) -> Iterator[Batch]:
    """A subspace lists the columns of its start, then `layout.UNUSED`. One with none gets a random start."""
    index, reference, rules = sides.searched, sides.reference, rules_of(sides, options, True, most)

    def work(start: int, end: int, stop: np.ndarray) -> Batch:
        space, trial = (
            layout.grow_space(index, reference, subspaces.shape[1], sides.usable),
            first_trial + start,
        )
        columns, edges, measures = _blank(subspaces, starts, start, end)
        done = kernels.grow_boxes(
            index, reference, rules, space, options.seed, trial, columns, edges, measures, stop
        )
        return Batch(trial, columns[:done], edges[:done], measures[:done])

    return run_batches(len(subspaces), work, options.thread_count, monitor)


def random_starts(trials: int, dims: int) -> np.ndarray:
    return np.broadcast_to(layout.UNUSED, (trials, dims))
