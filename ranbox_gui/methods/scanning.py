"""Runs the climb and the grow kernels over many trials."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.cuts.box import Objective
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Boxes, Rules, Sides, some_boxes
from ranbox_gui.methods.batches import run_batches
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.proposals import Batch
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import index_cells

SEED_ROWS = 16_384
"""Seeding looks at a sample of this many rows, so that its cost stops growing. The climb counts them all."""
NEIGHBOUR_ROWS = 768
"""The fast Algorithm 1 compares all pairs of this many rows, which costs about as much as the fast KDE."""

_SEEDINGS = {
    "centre": layout.CENTRE,
    "neighbours": layout.NEIGHBOURS,
    "neighbours-exact": layout.NEIGHBOURS,
    "kde": layout.KDE,
    "kde-exact": layout.KDE_EXACT,
}
_LEAST_REGULARISER = 0.001
_BRIEF_ROWS = 200_000
"""A growth that meets fewer rows in all its trials is done before threads would have started."""
_ROWS_A_COLUMN = 5
"""Trying a column takes at least as long as meeting so many rows."""


@dataclass(frozen=True, eq=False)
class Job(ABC):
    """All that a kernel needs but its trials. It pickles, for a cluster."""

    sides: Sides
    objective: Objective
    settings: Climb
    seed: int
    starts: Boxes | None = None
    """Boxes to begin from, in place of seeding."""
    most: int | None = None
    """For a replay: stop after this many rounds of a climb, or moves of a growth."""
    is_thorough: bool = True

    @property
    def rules(self) -> Rules:
        sides, settings = self.sides, self.settings
        total, others = layout.total_weight(sides.searched), layout.total_weight(sides.reference)
        return Rules(
            seeding=_SEEDINGS[settings.seeding],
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
            max_rounds=settings.max_rounds,
            most_moves=-1 if self.most is None else self.most,
            is_thorough=self.is_thorough,
            tau=sides.scale * total / others,
            total=total,
            cut_cost=self.objective.cut_cost,
            blanks_are_linked=sides.blanks_are_linked,
        )

    def _blank(self, subspaces: np.ndarray, start: int, end: int) -> tuple[Boxes, np.ndarray]:
        measures = np.zeros((end - start, layout.N_MEASURES))
        if self.starts is None:
            return layout.new_boxes(self.sides.searched, subspaces[start:end]), measures
        return some_boxes(self.starts, np.arange(start, end)), measures

    @abstractmethod
    def run(
        self, subspaces: np.ndarray, first_trial: int, threads: int, monitor: Monitor
    ) -> Iterator[Batch]: ...


def _unweighted(sides: Sides) -> Sides:
    """The climb counts whole rows. It only proposes boxes, which are then measured with the weights.

    A weighted reference is drawn anew in proportion to its weights, unless the table has weights of its own.
    """
    searched, reference = sides.searched, sides.reference
    if len(reference.weight) and not len(searched.weight):
        rows = len(reference.weight)
        places = np.searchsorted(
            np.cumsum(reference.weight), (np.arange(rows) + 0.5) * reference.weight.mean()
        )
        return sides._replace(reference=index_cells(searched, rows, reference.cell[places].T))
    if len(searched.weight):
        none = searched.weight[:0]
        return sides._replace(
            searched=searched._replace(weight=none), reference=reference._replace(weight=none)
        )
    return sides


@dataclass(frozen=True, eq=False)
class ClimbJob(Job):
    def __post_init__(self) -> None:
        object.__setattr__(self, "sides", _unweighted(self.sides))

    def _climb(
        self,
        spaces: Any,
        trial: int,
        boxes: Boxes,
        wanted: np.ndarray,
        measures: np.ndarray,
        stop: np.ndarray,
    ) -> int:
        """Where a subspace has categories or blanks, they are fitted before the paper's climb, and again after."""
        (index, reference), rules = self.sides[:2], self.rules
        has_sets = wanted & (np.diff(index.extra_start)[boxes.columns] > 0).any(axis=1)
        fits_sets = bool(has_sets.any()) and self.most != 0
        # In a replay, each fit of the sets counts as a round.
        steps_left = math.inf if self.most is None else self.most - int(fits_sets)
        rounds = int(min(steps_left, rules.max_rounds))

        def fit_sets() -> None:
            kernels.climb_sets(
                index, reference, rules, spaces.climbing, spaces.sets, boxes, has_sets, measures
            )

        if fits_sets:
            fit_sets()
        arguments = spaces.climbing, self.seed, trial, boxes, wanted, measures, stop
        done = kernels.climb_boxes(index, reference, rules._replace(max_rounds=rounds), *arguments)
        if fits_sets and done == len(measures) and steps_left > rounds:
            fit_sets()
        return done

    def run(self, subspaces: np.ndarray, first_trial: int, threads: int, monitor: Monitor) -> Iterator[Batch]:
        (index, reference), dims = self.sides[:2], subspaces.shape[1]
        seed_rows = NEIGHBOUR_ROWS if self.settings.seeding == "neighbours" else SEED_ROWS
        rules, seed, mine = self.rules, self.seed, threading.local()

        def work(start: int, end: int, stop: np.ndarray) -> Batch:
            if not hasattr(mine, "seeding"):
                mine.seeding = layout.seed_space(index, dims, seed_rows)
                mine.climbing = layout.climb_space(index, reference, dims)
                mine.sets = layout.grow_space(index, reference, 0, None)
            trial, (boxes, measures) = first_trial + start, self._blank(subspaces, start, end)
            if self.starts is None:
                if rules.seeding == layout.CENTRE:
                    kernels.centre_boxes(index.position, rules.seed_volume, boxes.columns, boxes.edges)
                else:
                    kernels.seed_boxes(
                        index, rules, mine.seeding, boxes.columns, seed, trial, boxes.edges, stop
                    )
                if len(index.extra_rows):
                    kernels.seed_sets(index, boxes, seed, trial)
            starts = some_boxes(boxes, np.arange(end - start))
            done = self._climb(mine, trial, boxes, np.ones(end - start, bool), measures, stop)
            # Only a climb that never got within the largest volume starts again, so the others stay the paper's.
            is_stuck = np.isinf(measures[:, layout.SCORE])
            if self.most is None and done == end - start and is_stuck.any():
                smaller = some_boxes(boxes, is_stuck)
                kernels.shrink_boxes(index, smaller, rules.max_volume)
                for own, start_of, shrunk in zip(boxes, starts, smaller, strict=True):
                    own[is_stuck] = start_of[is_stuck] = shrunk
                done = self._climb(mine, trial, boxes, is_stuck, measures, stop)
            return Batch(trial, some_boxes(boxes, slice(done)), measures[:done], starts)

        return run_batches(len(subspaces), work, threads, monitor)


class GrowJob(Job):
    """A subspace lists the columns of its start, then `layout.UNUSED`. One with none gets a random start."""

    def run(self, subspaces: np.ndarray, first_trial: int, threads: int, monitor: Monitor) -> Iterator[Batch]:
        (index, reference), rules = self.sides[:2], self.rules

        def work(start: int, end: int, stop: np.ndarray) -> Batch:
            space = layout.grow_space(index, reference, subspaces.shape[1], self.sides.usable)
            trial, (boxes, measures) = first_trial + start, self._blank(subspaces, start, end)
            done = kernels.grow_boxes(index, reference, rules, space, self.seed, trial, boxes, measures, stop)
            return Batch(trial, some_boxes(boxes, slice(done)), measures[:done])

        rows = max(len(index.cell) + len(reference.cell), _ROWS_A_COLUMN * len(index.position))
        if 0 < len(subspaces) * rows <= _BRIEF_ROWS:
            return iter([] if monitor.cancelled else [work(0, len(subspaces), np.zeros(1, np.uint8))])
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

    @property
    def local(self) -> "Executor":
        """For work that is too small to send to a cluster."""
        return Executor(self.threads, self.monitor)

    def run_one(self, job: Job, subspace: np.ndarray, trial: int, stage: str) -> Batch:
        batches = list(job.run(subspace, trial, 1, self.monitor))
        self.monitor.checkpoint(stage)
        return batches[0]
