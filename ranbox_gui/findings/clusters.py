"""Clusters that lie apart from the bulk, and the boxes that describe them."""

from dataclasses import replace

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.unusual import Unusual
from ranbox_gui.methods.best_boxes import best_of
from ranbox_gui.methods.describing import growing_towards
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Box
from ranbox_gui.space.mixture import Cluster
from ranbox_gui.tuning import CORE_KEPT, LONE_SEEDS, MOST_CUTS, WIDENED

STAGE = "Widening the findings"
Core = tuple[Box, Cluster | None]
"""A box, and the second Gaussian that it belongs to if there is one."""


def cluster_of(scorer: Scorer, core: Box, monitor: Monitor) -> Cluster | None:
    monitor.checkpoint(STAGE)
    rows = scorer.space.unpack(scorer.space.bitset(core.cuts))
    cluster = scorer.mixtures.complete(rows)
    holds_core = cluster and rows[cluster.rows].sum() >= CORE_KEPT * min(core.n_in, len(cluster.rows))
    return cluster if holds_core else None


def describe(scorer: Scorer, rows: np.ndarray, like: Box, limits: Climb, executor: Executor) -> Box | None:
    space = scorer.space
    limits = replace(limits, dims=limits.dims or MOST_CUTS)
    batches = growing_towards(space, space.index_some(rows), space.index, 0.0, limits, scorer.seed, executor)
    box = best_of(scorer, like, batches)
    return box if box and scorer.background(box.objective).has_excess(box) else None


def _around_oddest(scorer: Scorer, monitor: Monitor) -> list[Cluster]:
    rows, cores = np.arange(scorer.space.size), {}
    for row in scorer.fit(Unusual, monitor).oddest[:LONE_SEEDS]:
        monitor.checkpoint(STAGE)
        if core := scorer.mixtures.complete(rows == row):
            cores[core.rows.tobytes()] = core.rows
    # One row gathers only a core in those few rounds, which is then completed like any other.
    clusters = []
    for members in cores.values():
        monitor.checkpoint(STAGE)
        clusters.append(scorer.mixtures.complete(np.isin(rows, members, kind="table")))
    return list(filter(None, clusters))


def by_separation(scorer: Scorer, boxes: list[Box], limits: Climb, executor: Executor) -> list[Core]:
    """A core for each cluster, those far from the bulk first, and then the other boxes."""
    cores = [(box, cluster_of(scorer, box, executor.monitor)) for box in boxes]
    found: list[tuple[Box | None, Cluster]] = [(box, cluster) for box, cluster in cores if cluster]
    found += [(None, cluster) for cluster in _around_oddest(scorer, executor.monitor)]
    widest = max(boxes, key=lambda box: box.objective.unusual)
    leading: list[tuple[Box, Cluster]] = []
    for box, cluster in sorted(found, key=lambda pair: -pair[1].separation):
        if any(2 * np.isin(cluster.rows, other.rows).sum() >= len(cluster.rows) for _, other in leading):
            continue
        if box is None and len(leading) < WIDENED:
            box = describe(scorer, cluster.rows, widest, limits, executor)
            box = box and replace(box, members=(box,))
        if box is not None:
            leading.append((box, cluster))
    return [*leading, *(core for core in cores if not any(core[0] is box for box, _ in leading))]
