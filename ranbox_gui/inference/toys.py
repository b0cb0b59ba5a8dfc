"""Global p-values, from repeating the whole search on pseudo-data."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.inference.nulls import Null
from ranbox_gui.inference.p_values import NullDistribution
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.boxes import Box
from ranbox_gui.searches.memory import check_memory
from ranbox_gui.searches.options import Options, checked_null
from ranbox_gui.searches.plans import GROUPS
from ranbox_gui.searches.result import Result, Toys
from ranbox_gui.searches.run import best_scores
from ranbox_gui.searches.workers import open_workers
from ranbox_gui.settings import Setting
from ranbox_gui.space.groups import Groups
from ranbox_gui.space.space import select
from ranbox_gui.tables.table import Table

COUNT = Setting(
    "Pseudo-experiments", "How many to run. With 99, p can go down to 0.01.", limits=(1, 1_000_000)
)
_STREAM = 2
_PARTIAL_SECONDS = 0.5


def _one_toy(shared: tuple[Null, Options, Groups | None], number: int, monitor: Monitor) -> dict[str, float]:
    null, options, groups = shared
    table, reference = null.draw(np.random.default_rng([options.seed, _STREAM, number]))
    try:
        return best_scores(table, options, reference, monitor, groups)
    except InputError:
        return {}


def with_toys(result: Result, toys: Toys) -> Result:
    """A finding has the p-value of the best box that it was made from."""
    if not toys.best_scores:
        return result
    null = NullDistribution(toys.best_scores, result.best_scores)

    def judged(box: Box) -> Box:
        if box.members:
            members = tuple(map(judged, box.members))
            return replace(box, members=members, p_global=min(each.p_global or 1.0 for each in members))
        # A box that no trial produced gets no credit beyond the best that one did.
        score = min(box.score, result.best_scores[box.scan]) if box.raw_score is None else box.raw_score
        return replace(box, p_global=null.p_value(null.standardised(box.scan, score)).value)

    return replace(
        result,
        boxes=tuple(map(judged, result.boxes)),
        findings=tuple(map(judged, result.findings)),
        toys=toys,
    )


def add_toys(
    result: Result,
    null_name: str,
    count: int,
    scheduler: str | None,
    monitor: Monitor,
    on_partial: Callable[[Result], None] | None = None,
    reference: Table | None = None,
) -> Result:
    """Extends the result's pseudo-experiments if they are of this null. Cancelled, it keeps those done."""
    count, options = COUNT.checked("toys", count), result.options
    if not result.complete or not result.best_scores:
        raise InputError("Only a search that ran to its end on this data can be checked. Run it again.")
    toys = result.toys if result.toys and result.toys.null == null_name else Toys(checked_null(null_name))
    # Once a reference has served this run, it stays: earlier pseudo-experiments were drawn from it.
    in_use = "reference" in (options.background, options.holdout, result.toys and result.toys.null)
    result = replace(result, reference=result.reference if in_use else reference or result.reference)
    needed = "reference" in (null_name, options.background, options.holdout)
    check_memory(result.table, options, result.reference, 1 if scheduler else options.thread_count)
    null = Null(null_name, select(result.table, monitor), result.reference if needed else None, monitor)
    result = replace(result, notices=tuple(dict.fromkeys([*result.notices, *null.notices])))
    scores, began, shown = list(toys.best_scores), time.monotonic(), 0.0
    numbers = range(len(scores), len(scores) + count)
    shared = null, replace(options, threads=1), result.gauge.groups if GROUPS in result.best_scores else None
    monitor.report("Pseudo-experiments", 0.0)
    with open_workers(scheduler, options.thread_count, monitor) as workers:
        for done, found in enumerate(workers.map(_one_toy, shared, numbers, monitor), 1):
            scores.append(found)
            elapsed = time.monotonic() - began
            monitor.report("Pseudo-experiments", done / count, elapsed * (count - done) / done)
            if on_partial is not None and elapsed >= shown:
                on_partial(with_toys(result, Toys(null_name, tuple(scores))))
                after = time.monotonic() - began
                shown = after + max(_PARTIAL_SECONDS, 9 * (after - elapsed))
            if monitor.cancelled:
                break
    return with_toys(result, Toys(null_name, tuple(scores)))
