"""Spreads a kernel's trials over a Dask cluster."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.kernels.layout import Index
from ranbox_gui.methods.proposals import Batch
from ranbox_gui.methods.scanning import Executor, Job
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.runtime.workers import Cluster

_TASK_ROWS, _FEWEST_TASKS = 5_000_000, 16


def _run_part(job: Job, part: tuple[np.ndarray, int], monitor: Monitor) -> list[Batch]:
    """Runs on a worker. Arrays arrive read-only, for which the kernels would be compiled anew."""
    index, reference = (
        Index._make(np.require(a, requirements=["C", "A", "W"]) for a in side) for side in job.sides[:2]
    )
    job = replace(job, sides=job.sides._replace(searched=index, reference=reference))
    return list(job.run(*part, 1, monitor))


@dataclass(frozen=True, eq=False)
class ClusterExecutor(Executor):
    cluster: Cluster

    def run(self, job: Job, subspaces: np.ndarray, first_trial: int = 0) -> Iterator[Batch]:
        size = max(min(_TASK_ROWS // len(job.sides.searched.cell), len(subspaces) // _FEWEST_TASKS), 1)
        parts = ((subspaces[n : n + size], first_trial + n) for n in range(0, len(subspaces), size))
        return itertools.chain.from_iterable(self.cluster.map(_run_part, job, parts, self.monitor))
