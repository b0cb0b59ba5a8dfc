"""Runs the climb and the grow kernels over many trials."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ranbox_gui import kernels, tuning
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Rules, Sides
from ranbox_gui.methods.batches import run_batches
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.proposals import Batch
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Objective

_SEEDINGS = {
    "centre": layout.CENTRE,
    "neighbours": layout.NEIGHBOURS,
    "neighbours-exact": layout.NEIGHBOURS,
    "kde": layout.KDE,
    "kde-exact": layout.KDE_EXACT,
}
_LEAST_REGULARISER = 0.001


@dataclass(frozen=True, eq=False)
class Job(ABC):
    """All that a kernel needs but its trials. It pickles, for a cluster."""

    sides: Sides
    objective: Objective
    settings: Climb
    seed: int
    starts: np.ndarray | None = None
    """(trials, dims, 2) edges to begin from, in place of seeding."""
    most: int | None = None
    """For a replay: stop after this many rounds of a climb, or moves of a growth."""

    @property
    def rules(self) -> Rules:
        sides, settings = self.sides, self.settings
        return Rules(
            seeding=_SEEDINGS[settings.seeding] if self.starts is None else layout.GIVEN,
            background=sides.background,
            use_ratio=self.objective.statistic == "ratio",
            regulariser=max(self.objective.regulariser, _LEAST_REGULARISER),
            max_volume=settings.max_volume,
            seed_volume=settings.seed_volume,
            kde_width=settings.kde_width,
            kde_half_side=settings.kde_half_side,
            first_step=settings.first_step,
            shrink=settings.shrink,
            max_jumps=settings.max_jumps,
            max_rounds=settings.max_rounds if self.most is None else self.most,
            most_moves=-1 if self.most is None else self.most,
            tau=len(sides.searched.cell) / len(sides.reference.cell),
        )

    def _blank(self, subspaces: np.ndarray, start: int, end: int) -> tuple[np.ndarray, ...]:
        columns = np.array(subspaces[start:end], np.int64, order="C")
        edges = (
            np.zeros((*columns.shape, 2), np.int64)
            if self.starts is None
            else np.array(self.starts[start:end], np.int64, order="C")
        )
        return columns, edges, np.zeros((end - start, layout.N_MEASURES))

    @abstractmethod
    def run(
        self, subspaces: np.ndarray, first_trial: int, threads: int, monitor: Monitor
    ) -> Iterator[Batch]: ...


class ClimbJob(Job):
    def run(self, subspaces: np.ndarray, first_trial: int, threads: int, monitor: Monitor) -> Iterator[Batch]:
        (index, reference), dims = self.sides[:2], subspaces.shape[1]
        seed_rows = tuning.NEIGHBOUR_ROWS if self.settings.seeding == "neighbours" else tuning.SEED_ROWS
        rules, seed, mine = self.rules, self.seed, threading.local()

        def work(start: int, end: int, stop: np.ndarray) -> Batch:
            if not hasattr(mine, "seeding"):
                mine.seeding = layout.seed_space(index, dims, seed_rows)
                mine.climbing = layout.climb_space(index, reference, dims)
            trial, (columns, edges, measures) = first_trial + start, self._blank(subspaces, start, end)

            def climb(part: slice) -> int:
                arguments = columns[part], seed, trial + part.start, edges[part], measures[part], stop
                return kernels.climb_boxes(index, reference, rules, mine.climbing, *arguments)

            kernels.seed_boxes(index, rules, mine.seeding, columns, seed, trial, edges, stop)
            starts = edges.copy()
            done = climb(slice(0, None))
            # Only a climb that never got within the largest volume starts again, so the others stay the paper's.
            is_stuck = np.isinf(measures[:done, layout.SCORE]) & (self.most is None)
            for first, last in np.flatnonzero(np.diff(is_stuck, prepend=False, append=False)).reshape(-1, 2):
                part = slice(int(first), int(last))
                kernels.shrink_boxes(index, columns[part], edges[part], rules.max_volume)
                starts[part] = edges[part]
                climb(part)
            return Batch(trial, columns[:done], edges[:done], measures[:done], starts[:done])

        return run_batches(len(subspaces), work, threads, monitor)


class GrowJob(Job):
    """A subspace lists the columns of its start, then `layout.UNUSED`. One with none gets a random start."""

    def run(self, subspaces: np.ndarray, first_trial: int, threads: int, monitor: Monitor) -> Iterator[Batch]:
        (index, reference), rules = self.sides[:2], self.rules

        def work(start: int, end: int, stop: np.ndarray) -> Batch:
            space = layout.grow_space(index, reference, subspaces.shape[1], self.sides.usable)
            trial, (columns, edges, measures) = first_trial + start, self._blank(subspaces, start, end)
            done = kernels.grow_boxes(
                index, reference, rules, space, self.seed, trial, columns, edges, measures, stop
            )
            return Batch(trial, columns[:done], edges[:done], measures[:done])

        return run_batches(len(subspaces), work, threads, monitor)


def random_starts(trials: int, dims: int) -> np.ndarray:
    return np.broadcast_to(layout.UNUSED, (trials, dims))


@dataclass(frozen=True, eq=False)
class Executor:
    """Where jobs run: here, on threads. It never changes their outcome."""

    threads: int
    monitor: Monitor

    def run(self, job: Job, subspaces: np.ndarray, first_trial: int = 0) -> Iterator[Batch]:
        return job.run(subspaces, first_trial, self.threads, self.monitor)

    def run_one(self, job: Job, subspace: np.ndarray, trial: int, stage: str) -> Batch:
        batches = list(job.run(subspace, trial, 1, self.monitor))
        self.monitor.checkpoint(stage)
        return batches[0]
