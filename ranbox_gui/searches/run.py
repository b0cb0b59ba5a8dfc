"""The search that the window, the command line and Python programs all call."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.guide import judged_by
from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.cuts.box import Box
from ranbox_gui.errors import Cancelled
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.registry import METHODS
from ranbox_gui.searches.execution import carry_out
from ranbox_gui.searches.holdout import Split
from ranbox_gui.searches.memory_limit import check_memory
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.plan import (
    checked_dims,
    labelled_scorer,
    plan_for,
    plan_notices,
    prepared_scorer,
    preprocessing_for,
)
from ranbox_gui.searches.result import Outcome, Record, Result
from ranbox_gui.searches.rows import select_rows
from ranbox_gui.searches.runtime.aside import Aside
from ranbox_gui.searches.runtime.blas import single_threaded
from ranbox_gui.searches.runtime.cluster_executor import ClusterExecutor
from ranbox_gui.searches.runtime.warmup import load_kernels, parts_needed
from ranbox_gui.searches.runtime.workers import Cluster, open_workers
from ranbox_gui.space.preprocessing import rebuild_space
from ranbox_gui.space.selection import Rows, Selection, select
from ranbox_gui.space.space import Recipe
from ranbox_gui.tables.table import Table

NO_BOXES = "No box fits within the largest box volume. Search more columns, or raise that volume."
NOTHING_FOUND = "Nothing was found."
_HELD_OUT = (
    "Held-out check: these boxes were found in a random half of the rows. Their counts are of all the rows."
)


def revive(record: Record, monitor: Monitor) -> Result:
    """The record with its index and fitted backgrounds again."""
    if isinstance(record, Result):
        return record
    if record.is_unsearched:
        return _indexed(record, select(record.table, monitor, fewest_columns=1), None, monitor)
    return _indexed(record, *record.searched_rows(record.options.needs_reference, monitor), monitor)


def _indexed(record: Record, data: Selection, reference: Selection | None, monitor: Monitor) -> Result:
    options = record.options
    scorer = labelled_scorer(
        rebuild_space(data, record.recipe, preprocessing_for(options), monitor), options.seed, reference
    )
    for box in (each for finding in record.findings for each in (finding, *finding.members)):
        scorer.background(box.objective, monitor)
        scorer.background(judged_by(box), monitor)
    result = Result(**vars(record), scorer=scorer)
    result.row_scores(monitor)
    return result


def recounted(result: Result, box: Box) -> Box:
    """A box in a result's rows. It keeps what its search said of it, gets a new guide, and loses its p-values."""
    members = tuple(recounted(result, member) for member in box.members)
    found = replace(result.scorer.recut(box, box.cuts), members=members)
    return found if box.guide is None else result.options.chosen.judged(result.scorer, found)


def _tested(half: Result, null: str, rows: Rows, other: Rows, monitor: Monitor) -> Result:
    """The result with its counts in the whole table. Each p-value is multiplied by the number tested (Bonferroni)."""
    whole, kind = _indexed(half.without_index(), *rows, monitor), null_named(null)
    space = rebuild_space(other[0], half.recipe, preprocessing_for(half.options), monitor)
    objective = replace(half.options.objective, background=kind.name)
    background = kind(Inputs(space, half.scorer.seed, other[1]), objective, monitor)
    tests = {
        box.cuts: background.test(box.cuts) for box in (*half.findings, *half.boxes) if not box.is_background
    }

    def with_test(box: Box) -> Box:
        box = replace(box, members=tuple(map(with_test, box.members)))
        if (test := tests.get(box.cuts)) is None:
            return box
        return replace(box, held_out=replace(test, p=min(test.p * len(tests), 1.0), has_links=True))

    def in_whole(box: Box) -> Box:
        return with_test(recounted(whole, box))

    return replace(
        whole,
        boxes=tuple(map(in_whole, half.boxes)),
        findings=tuple(map(in_whole, half.findings)),
        remarks=replace(
            half.remarks, thinned=tuple(whole.scorer.recut(box, box.cuts) for box in half.thinned)
        ),
        notices=tuple(dict.fromkeys([*half.notices, *background.notices, _HELD_OUT])),
    )


def _hints(options: Options, data: Selection, monitor: Monitor) -> tuple[str, ...]:
    if not options.kind.is_automatic:
        return ()
    return tuple(hint for method in METHODS.values() for hint in method.hints(data, monitor))


def _with_remarks(result: Result, hints: Callable[[], tuple[str, ...]], monitor: Monitor) -> Result:
    options = result.options
    try:
        remarks = options.chosen.remarks(
            result.scorer, result.findings, Executor(options.thread_count, monitor)
        )
        remarks = replace(remarks, notices=remarks.notices + hints())
    except Cancelled:
        return replace(result, complete=False)
    news = [each for each in result.space.sample.differences if each.is_news]
    notices = *(each.notice for each in news), *remarks.notices
    remarks = replace(remarks, notices=notices, changed=tuple(each.column for each in news))
    return replace(result, remarks=remarks, notices=tuple(dict.fromkeys([*notices, *result.notices])))


@single_threaded()
def run_search(
    table: Table,
    options: Options,
    monitor: Monitor | None = None,
    on_partial: Callable[[Result], None] | None = None,
    reference: Table | None = None,
) -> Result:
    """Cancelled while scanning, it returns what it has found. Before that, it raises `Cancelled`."""
    # A result never holds the address: a saved one must not lead whoever opens it to a cluster.
    scheduler, options = options.scheduler, options.effective().changed(scheduler=None)
    monitor, split = monitor or Monitor(), Split.of(options)
    if options.holdout:
        options.checked_null(options.holdout)
    check_memory(table, options, reference)
    data, second = select_rows(table, reference, options, options.needs_reference, monitor)
    checked_dims(options, data)
    searched, held_out = split.halves(data, second) if split else ((data, second), None)
    monitor.checkpoint("Preparing the search")
    load_kernels(monitor, parts_needed(options.kind, data))
    began = time.perf_counter()
    dims, scorer = checked_dims(options, searched[0]), prepared_scorer(options, *searched, monitor)
    notices = *data.notices, *searched[0].notices, *(second.notices if second else ())

    def result_of(outcome: Outcome) -> Result:
        said = [*notices, *scorer.notices, *plan_notices(plan, scorer.space)]
        if outcome.complete and not outcome.boxes:
            said.append(NOTHING_FOUND if options.kind.background else NO_BOXES)
        return Result(
            **vars(outcome),
            seconds=time.perf_counter() - began,
            notices=tuple(dict.fromkeys(said)),
            options=options,
            plan=plan,
            table=table,
            reference=reference,
            recipe=scorer.space.recipe,
            scorer=scorer,
        )

    with Aside(monitor, options.kind.is_automatic and options.thread_count > 1) as aside:
        # Planning uses one core, so these come beside it.
        hints = aside.start(partial(_hints, options, scorer.space.sample))
        plan = plan_for(options, dims, scorer, monitor)
        with open_workers(scheduler, 1, monitor) as workers:
            executor = Executor(options.thread_count, monitor)
            if isinstance(workers, Cluster):
                executor = ClusterExecutor(options.thread_count, monitor, workers)
            shown = None if on_partial is None or split else lambda outcome: on_partial(result_of(outcome))
            result = result_of(carry_out(options.chosen, plan, scorer, executor, shown))
        if result.complete:
            result = replace(_with_remarks(result, hints, monitor), seconds=time.perf_counter() - began)
    if held_out is None or options.holdout is None:
        return result
    if not result.complete:
        raise Cancelled
    return _tested(result, options.holdout, (data, second), held_out, monitor)


def unsearched(table: Table, monitor: Monitor) -> Result:
    """A result with no findings, to hold the boxes that are drawn before any search."""
    options = Options()
    check_memory(table, options, None)
    data, _ = select_rows(table, None, options, False, monitor)
    nothing = Outcome(boxes=(), findings=(), subspaces=0, complete=True, scores={}, best_scores={})
    record = Record(
        **vars(nothing),
        seconds=0.0,
        notices=data.notices,
        options=options,
        plan=None,
        table=table,
        reference=None,
        recipe=Recipe(data.names),
    )
    return _indexed(record, data, None, monitor)
