"""Which scans each method runs."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ranbox_gui.kernels.layout import Index, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches import paper
from ranbox_gui.searches.boxes import Yardstick
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.refining import options_for
from ranbox_gui.searches.scanning import Batch, climb_in, grow_from, random_starts
from ranbox_gui.searches.workers import Cluster

GROUPS = "group-grow"
RESERVES = ("volume-climb", "correlated-excess")
AUTO_POOL = 150
_EFFORTS = {"quick": 0.25, "normal": 1.0, "thorough": 4.0}
_FULL_EFFORT_ROWS = 50_000
_MOST_RESTARTS = 100
_FEWEST_UNUSUAL, _MOST_UNUSUAL_SHARE, _UNUSUAL_STEP, _MOST_STEPS = 15, 0.05, 2.5, 6
_PURITY_FIRST = 0.3
"""Below 1, outlier boxes favour purity over coverage, and so split the odd rows into their groups."""


_CLIMBS = {"ranbox": paper.ranbox, "iter": paper.ranbox_iter}
_TASK_ROWS, _FEWEST_TASKS = 5_000_000, 16


@dataclass(frozen=True, eq=False)
class _Job:
    sides: Sides
    options: Options

    def run(self, subspaces: np.ndarray, first_trial: int, monitor: Monitor) -> Iterator[Batch]:
        if self.options.method in _CLIMBS:
            return climb_in(self.sides, self.options, subspaces, first_trial, monitor)
        return grow_from(self.sides, self.options, subspaces, monitor, first_trial=first_trial)


def _run_part(job: _Job, part: tuple[np.ndarray, int], monitor: Monitor) -> list[Batch]:
    """On a cluster's worker. Arrays arrive read-only, for which the kernels would be compiled anew."""
    index, reference = (
        Index._make(np.require(a, requirements=["C", "A", "W"]) for a in side) for side in job.sides[:2]
    )
    sides = job.sides._replace(searched=index, reference=reference)
    return list(_Job(sides, replace(job.options, threads=1)).run(*part, monitor))


@dataclass(frozen=True)
class Scan:
    """One kernel's run. The options give its method, trials and seeding."""

    options: Options
    dims: int
    yardstick: Yardstick

    def batches(self, gauge: Gauge, monitor: Monitor, cluster: Cluster | None = None) -> paper.Steps:
        sides, options = gauge.sides(self.yardstick, monitor), options_for(self.yardstick, self.options)
        job = _Job(sides, options)

        def run(subspaces: np.ndarray, first_trial: int) -> Iterator[Batch]:
            if cluster is None:
                return job.run(subspaces, first_trial, monitor)
            size = max(min(_TASK_ROWS // gauge.space.size, len(subspaces) // _FEWEST_TASKS), 1)
            parts = ((subspaces[n : n + size], first_trial + n) for n in range(0, len(subspaces), size))
            return itertools.chain.from_iterable(cluster.map(_run_part, job, parts, monitor))

        if options.method in _CLIMBS:
            yield from _CLIMBS[options.method](run, len(gauge.space.names), options, self.dims, monitor)
            return
        for batch in run(random_starts(options.trials, self.dims), 0):
            yield batch, (batch.first_trial + len(batch.columns)) / options.trials


@dataclass(frozen=True)
class Search:
    name: str
    scans: list[Scan]
    cost: float = 1.0
    """Its rough share of the time, for the progress bar."""


def _unusual_counts(rows: int) -> list[int]:
    """No one rate of outliers suits every table, so they form a ladder down from a twentieth of the rows."""
    ladder = (round(_MOST_UNUSUAL_SHARE * rows / _UNUSUAL_STEP**step) for step in range(_MOST_STEPS))
    return sorted({min(max(count, _FEWEST_UNUSUAL), rows // 4) for count in ladder})


def _scans(options: Options, dims: int, rows: int) -> list[Scan]:
    if options.method != "outliers":
        return [Scan(options, dims, Yardstick(options.background, options.statistic, options.regulariser))]
    counts = _unusual_counts(rows)
    each = replace(options, trials=-(-options.trials // len(counts)))
    return [Scan(each, dims, Yardstick("unusual", "ratio", _PURITY_FIRST * k**2 / rows, k)) for k in counts]


def plan(options: Options, dims: int, gauge: Gauge) -> list[Search]:
    space = gauge.space
    if options.method != "auto":
        return [Search(options.method, _scans(options, dims, space.size))]
    # Many rows make a cluster plain in fewer tries, and keep the time bounded.
    effort = _EFFORTS[options.effort] * min(1.0, _FULL_EFFORT_ROWS / space.size)

    def search(
        name: str, cost: float, method: str, most: int, trials: int, background: str, **more: Any
    ) -> Search:
        # With few columns there are few subspaces, and restarting them soon finds nothing new.
        trials = min(
            trials,
            _MOST_RESTARTS
            * math.comb(len(space.names), min(most, len(space.names)) if method == "ranbox" else 2),
        )
        chosen = replace(
            options, method=method, trials=max(round(effort * trials), 20), background=background, **more
        )
        return Search(name, _scans(chosen, min(most, len(space.names)), space.size), cost)

    searches = [
        search("sideband-climb", 4, "ranbox", 10, 3000, "sidebands"),
        search("volume-climb", 1, "ranbox", 6, 4000, "volume", statistic="zpl", seeding="centre"),
        search("outliers", 3, "outliers", 6, 1500, "volume"),
        search("volume-grow", 1, "grow", 5, 1000, "volume"),
        search("correlated-grow", 1, "grow", 8, 1000, "correlated"),
        search("correlated-excess", 1, "grow", 6, 200, "correlated", statistic="zpl"),
    ]
    if gauge.groups:
        (scan,) = search(GROUPS, 1, "grow", 6, 1500, "volume").scans
        searches.append(Search(GROUPS, [replace(scan, yardstick=Yardstick("groups", "zpl"))]))
    return searches
