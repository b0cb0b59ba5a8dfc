"""The search that the window, the command line and Python programs all call."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ranbox_gui.errors import Cancelled
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.searches import holdout
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.memory import check_memory
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.result import Record, Result
from ranbox_gui.searches.running import Running
from ranbox_gui.searches.warmup import load_kernels
from ranbox_gui.searches.workers import Cluster, open_workers
from ranbox_gui.space.cvr import NEAR_COPY
from ranbox_gui.space.groups import Groups
from ranbox_gui.space.reference import build_reference, required
from ranbox_gui.space.space import Space, build_space, rebuild_space, select
from ranbox_gui.tables.labels import signal_rows
from ranbox_gui.tables.table import Table


def _sparseness_warning(rows: int, dims: int) -> list[str]:
    supported = int(math.log2(rows))
    if dims <= supported:
        return []
    return [
        f"Warning: {dims} columns per box are too many for {rows:,} rows. A box over half of each column "
        f"expects under one row, so chance dominates. Use at most {supported}."
    ]


def _gauge_for(
    table: Table, space: Space, options: Options, reference: Table | None, monitor: Monitor
) -> Gauge:
    labelled, second = signal_rows(table), None
    if options.background == "reference":
        second = build_reference(space, required(reference, "background"), monitor)
    return Gauge(table, space, options.seed, None if labelled is None else labelled[space.rows], second)


def revive(record: Record, monitor: Monitor) -> Result:
    if isinstance(record, Result):
        return record
    space = rebuild_space(select(record.table, monitor), record.recipe, record.options.cells, monitor)
    gauge = _gauge_for(record.table, space, record.options, record.reference, monitor)
    if any(box.yardstick.unusual for finding in record.findings for box in (finding, *finding.members)):
        gauge.oddest(0, monitor)
    return Result(**vars(record), gauge=gauge)


def _preprocessing_notices(gauge: Gauge, options: Options) -> list[str]:
    notices = list(gauge.reference.notices if gauge.reference else ())
    if options.method == "auto" and gauge.space.cvr:
        aside = listed(f"{each.column} (like {each.partner})" for each in gauge.space.cvr.removed)
        notices.append(f"Set aside as near copies, with a rank correlation above {NEAR_COPY}: {aside}.")
    return notices


def _prepared(table: Table, options: Options, reference: Table | None, monitor: Monitor) -> Running:
    check_memory(table, options, reference)
    selection = select(table, monitor)
    dims = options.dims_for(len(selection.names))
    monitor.checkpoint("Preparing the search")
    load_kernels()
    began = time.perf_counter()
    space = build_space(
        selection,
        options.cvr,
        options.pca,
        options.cells,
        monitor,
        options.method == "auto",
        options.thread_count,
    )
    gauge = _gauge_for(table, space, options, reference, monitor)
    warning = _sparseness_warning(space.size, dims) if options.method != "auto" else []
    notices = (*selection.notices, *_preprocessing_notices(gauge, options), *warning)
    blank = Result(
        (), (), 0.0, 0, False, notices, options, table, reference, space.recipe, {}, {}, None, gauge
    )
    return Running(blank, dims, monitor, began)


def best_scores(
    table: Table, options: Options, reference: Table | None, monitor: Monitor, groups: Groups | None = None
) -> dict[str, float]:
    """The `best_scores` of the same search, without the work of making findings.

    Pseudo-data may have no groups of columns, so it is searched across the real table's `groups`, if any.
    """
    if options.holdout:
        table, _, reference, _ = holdout.halves(table, select(table, monitor), options, reference)
    running = _prepared(table, options, reference, monitor)
    running.gauge.groups = groups
    running.run(makes_findings=False)
    return running.best_scores()


def _held_out(table: Table, options: Options, reference: Table | None, monitor: Monitor) -> Result:
    """Boxes from one half, tested on the other, and shown with their counts in the whole table."""
    selection = select(table, monitor)
    searched, other, searched_reference, other_reference = holdout.halves(
        table, selection, options, reference
    )
    half = run_search(searched, replace(options, holdout=None), monitor, reference=searched_reference)
    if not half.complete:
        raise Cancelled
    record = replace(
        half.without_index(), options=replace(options, scheduler=None), table=table, reference=reference
    )
    whole = revive(record, monitor)
    testing = replace(
        options, method="ranbox", background="reference" if options.holdout == "reference" else "volume"
    )
    space = rebuild_space(select(other, monitor, keep_constant=True), half.recipe, options.cells, monitor)
    checked = holdout.checked(whole, _gauge_for(other, space, testing, other_reference, monitor))
    return replace(checked, notices=(*selection.notices, *half.notices, holdout.NOTICE))


def run_search(
    table: Table,
    options: Options,
    monitor: Monitor | None = None,
    on_partial: Callable[[Result], None] | None = None,
    reference: Table | None = None,
) -> Result:
    """Cancelled while scanning, it returns what it has found. Before that, it raises `Cancelled`."""
    monitor, options = monitor or Monitor(), options.effective()
    if options.holdout:
        return _held_out(table, options, reference, monitor)
    # A result never holds the address: a saved one must not lead whoever opens it to a cluster.
    running = _prepared(table, replace(options, scheduler=None), reference, monitor)
    with open_workers(options.scheduler, 1, monitor) as workers, suppress(Cancelled):
        running.run(on_partial, workers if isinstance(workers, Cluster) else None)
        return running.result(True)
    return running.result(False)
