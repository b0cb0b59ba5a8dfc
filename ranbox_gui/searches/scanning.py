"""Seeds and climbs given subspaces, on all threads."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Index, Rules
from ranbox_gui.kernels.scan import scan_subspaces
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.batches import run_batches
from ranbox_gui.searches.options import Options

_SEEDINGS = {
    "centre": layout.CENTRE,
    "neighbours": layout.NEIGHBOURS,
    "kde": layout.KDE,
    "kde-exact": layout.KDE_EXACT,
}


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


def rules_of(options: Options) -> Rules:
    return Rules(
        seeding=_SEEDINGS[options.seeding],
        background=layout.SIDEBANDS if options.background == "sidebands" else layout.VOLUME,
        use_ratio=options.statistic == "ratio",
        regulariser=options.regulariser,
        max_volume=options.max_volume,
        seed_volume=options.seed_volume,
        kde_width=options.kde_width,
        kde_half_side=options.kde_half_side,
        first_step=options.first_step,
        shrink=options.shrink,
        max_jumps=options.max_jumps,
        max_rounds=options.max_rounds,
    )


def scan(
    index: Index, options: Options, subspaces: np.ndarray, first_trial: int, monitor: Monitor
) -> Iterator[Batch]:
    rules, dims = rules_of(options), subspaces.shape[1]
    mine = threading.local()

    def work(start: int, end: int, stop: np.ndarray) -> Batch:
        if not hasattr(mine, "spaces"):
            mine.spaces = layout.seed_space(index, dims), layout.climb_space(index, dims)
        seeding, climbing = mine.spaces
        columns, trial = np.ascontiguousarray(subspaces[start:end], np.int64), first_trial + start
        edges = np.zeros((end - start, dims, 2), np.int64)
        measures = np.zeros((end - start, layout.N_MEASURES))
        done = scan_subspaces(
            index, rules, seeding, climbing, columns, options.seed, trial, edges, measures, stop
        )
        return Batch(trial, columns[:done], edges[:done], measures[:done])

    return run_batches(len(subspaces), work, options.thread_count, monitor)
