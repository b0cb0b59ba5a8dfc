"""Global p-values, from repeating a search's plan on pseudo-data."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ranbox_gui.backgrounds.base import PseudoData
from ranbox_gui.cuts.box import Box
from ranbox_gui.errors import Cancelled, InputError
from ranbox_gui.inference.p_values import NullDistribution, Scores
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.execution import best_scores
from ranbox_gui.searches.holdout import Split
from ranbox_gui.searches.memory_limit import check_memory
from ranbox_gui.searches.plan import Plan, make_plan
from ranbox_gui.searches.result import Result, Toys
from ranbox_gui.searches.runtime.blas import single_threaded
from ranbox_gui.searches.runtime.warmup import load_kernels, parts_needed
from ranbox_gui.searches.runtime.workers import open_workers
from ranbox_gui.settings import Setting
from ranbox_gui.space.selection import Rows, complete_rows
from ranbox_gui.streams import stream
from ranbox_gui.tables.table import Table

PLAINLY_CHANCE = 5
"""A check may stop once so many pseudo-experiments score as high (Besag and Clifford): 99 could not reach 0.05."""
COUNT = Setting(
    "Pseudo-experiments", "How many to run. With 99, p can go down to 0.01.", limits=(1, 1_000_000)
)
AFRESH = (
    "The search has changed since this run was saved, so its pseudo-experiments start afresh. Its boxes are "
    "judged by today's search, and get no credit beyond that search's best."
)
USUAL_COUNT = 99
_PLAIN = "The check stopped early, since the answer is plain:"
_PARTIAL_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class _Experiment:
    plan: Plan
    split: Split | None
    draw: PseudoData


def _searched(rows: Rows, split: Split | None) -> Rows:
    return split.halves(*rows)[0] if split else rows


def _one_toy(experiment: _Experiment, number: int, monitor: Monitor) -> dict[str, float]:
    rows = experiment.draw(stream(experiment.plan.seed, "pseudo-experiments", number))
    try:
        return best_scores(experiment.plan, *_searched(rows, experiment.split), Executor(1, monitor))
    except InputError:
        return {}


def with_toys(result: Result, toys: Toys) -> Result:
    """A finding has the p-value of the best box that it was made from."""
    null = NullDistribution(toys.best_scores, result.best_scores)

    def judged(box: Box) -> Box:
        if box.members:
            members = tuple(map(judged, box.members))
            known = (each.p_global for each in members if each.p_global is not None)
            return replace(box, members=members, p_global=min(known, default=None))
        if box.scan not in result.best_scores:
            return replace(box, p_global=None)
        # A box that no trial of this plan produced gets no credit beyond the best that one did.
        score = min(box.score if box.raw_score is None else box.raw_score, result.best_scores[box.scan])
        return replace(box, p_global=null.p_value(null.standardised(box.scan, score)).value)

    return replace(
        result,
        boxes=tuple(map(judged, result.boxes)),
        findings=tuple(map(judged, result.findings)),
        toys=toys,
    )


def _is_plain(toys: Sequence[Scores], data: Scores) -> bool:
    if len(toys) < PLAINLY_CHANCE or len(toys) >= USUAL_COUNT:
        return False
    null = NullDistribution(toys, data)
    return null.p_value(null.observed).as_high >= PLAINLY_CHANCE


def _agree(first: Scores, second: Scores) -> bool:
    return first.keys() == second.keys() and all(
        math.isclose(first[k], second[k], rel_tol=1e-6) for k in first
    )


def _brought_up_to_date(result: Result, experiment: _Experiment, rows: Rows, monitor: Monitor) -> Result:
    """Another release may have saved it. Repeating the search, and its first toy, shows whether that matters."""
    monitor.checkpoint("Repeating the saved search")
    executor = Executor(result.options.thread_count, monitor)
    scores = best_scores(experiment.plan, *_searched(rows, experiment.split), executor)
    result, earlier = replace(result, is_reopened=False), result.toys.best_scores if result.toys else ()
    if _agree(scores, result.best_scores) and (
        not earlier or _agree(_one_toy(experiment, 0, monitor), earlier[0])
    ):
        return result
    return replace(result, best_scores=scores, toys=None, notices=(*result.notices, AFRESH))


@single_threaded()
def add_toys(
    original: Result,
    null_name: str,
    count: int,
    scheduler: str | None,
    monitor: Monitor,
    on_partial: Callable[[Result], None] | None = None,
    reference: Table | None = None,
    stops_early: bool = False,
) -> Result:
    """Extends the result's pseudo-experiments if they are of this null. Cancelled, it keeps those done.

    Stopping early never turns chance into a discovery: it only ends checks whose p is above 0.05.
    """
    count, options = COUNT.checked("toys", count), original.options
    null = options.checked_null(null_name)
    if not original.complete or not original.best_scores:
        raise InputError("Only a search that ran to its end on this data can be checked. Run it again.")
    result = replace(
        original,
        toys=original.toys if original.toys and original.toys.null == null_name else None,
        # Once a reference has served this run, it stays: earlier pseudo-experiments were drawn from it.
        reference=original.reference if original.uses_reference else reference or original.reference,
    )
    if options.reference_where and null.needs_reference and not options.needs_reference:
        raise InputError("This run searched the reference's rows too. Ask what is new, to compare them.")
    check_memory(result.table, options, result.reference, 1 if scheduler else options.thread_count)
    rows = result.searched_rows(options.needs_reference or null.needs_reference, monitor)
    second, split = rows[1] and complete_rows(rows[1].only(rows[0].names)), Split.of(options)
    load_kernels(monitor, parts_needed(options.kind, rows[0]))
    plan = result.plan or make_plan(options, *_searched(rows, split), monitor)
    experiment = _Experiment(
        plan, split, null.pseudo_data(rows[0], second and second.detached(), options.objective, monitor)
    )
    notices = dict.fromkeys([*result.notices, *(second.notices if second else ())])
    result = replace(result, plan=plan, notices=tuple(n for n in notices if not n.startswith(_PLAIN)))
    if result.is_reopened:
        result = _brought_up_to_date(result, experiment, rows, monitor)
    scores, began, shown = list(result.toys.best_scores if result.toys else ()), time.monotonic(), 0.0
    numbers = range(len(scores), len(scores) + count)
    monitor.report("Pseudo-experiments", 0.0)
    try:
        with open_workers(scheduler, options.thread_count, monitor) as workers:
            for done, found in enumerate(workers.map(_one_toy, experiment, numbers, monitor), 1):
                scores.append(found)
                elapsed = time.monotonic() - began
                monitor.report("Pseudo-experiments", done / count, elapsed * (count - done) / done)
                if on_partial is not None and elapsed >= shown:
                    on_partial(
                        with_toys(result, Toys(null_name, tuple(scores), numbers.stop, has_links=True))
                    )
                    after = time.monotonic() - began
                    shown = after + max(_PARTIAL_SECONDS, 9 * (after - elapsed))
                if (
                    stops_early
                    and not numbers.start
                    and done < count
                    and _is_plain(scores, result.best_scores)
                ):
                    said = (
                        f"{_PLAIN} several of the first {done} pseudo-experiments scored as high as the data."
                    )
                    result = replace(result, notices=(*result.notices, said))
                    break
                if monitor.cancelled:
                    break
    except (InputError, Cancelled) as error:
        if len(scores) == numbers.start:
            raise
        kept = f"{error} The {len(scores) - numbers.start} of {count} pseudo-experiments that had finished are kept."
        result = replace(result, notices=(*result.notices, kept.strip()))
    return with_toys(result, Toys(null_name, tuple(scores), has_links=True)) if scores else original
