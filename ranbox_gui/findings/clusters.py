"""The cluster that a box is the core of, and the box that describes it."""

from dataclasses import replace

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.methods.best_boxes import best_of
from ranbox_gui.methods.describing import growing_towards
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Box
from ranbox_gui.space.mixture import Cluster
from ranbox_gui.tuning import (
    CORE_KEPT,
    DESCRIBING_STARTS,
    FEWEST_DESCRIBING_STARTS,
    FEWEST_IN_CLUSTER,
    MOST_CUTS,
    trials_for,
)

STAGE = "Widening the findings"


def cluster_of(scorer: Scorer, core: Box, monitor: Monitor) -> Cluster | None:
    monitor.checkpoint(STAGE)
    rows = scorer.space.unpack(scorer.space.bitset(core.cuts))
    cluster = scorer.mixtures.complete(rows)
    holds_core = cluster and rows[cluster.rows].sum() >= CORE_KEPT * min(core.n_in, len(cluster.rows))
    return cluster if holds_core else None


def describe(scorer: Scorer, rows: np.ndarray, like: Box, limits: Climb, executor: Executor) -> Box | None:
    space = scorer.space
    limits = replace(limits, dims=limits.dims or MOST_CUTS)
    target, starts = (
        space.index_some(rows),
        trials_for(DESCRIBING_STARTS, space.size, FEWEST_DESCRIBING_STARTS),
    )
    batches = growing_towards(space, target, space.index, 0.0, limits, scorer.seed, executor, starts)
    box = best_of(scorer, like, batches)
    return (
        box
        if box and box.n_in >= FEWEST_IN_CLUSTER and scorer.background(box.objective).has_excess(box)
        else None
    )
