"""The search that the window, the command line and Python programs all call."""

import math
import time
from collections.abc import Callable

from ranbox_gui.monitor import Monitor
from ranbox_gui.searches import paper
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.ranking import Ranking
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.warmup import load_kernels
from ranbox_gui.space.space import build_space, select
from ranbox_gui.tables.labels import signal_rows
from ranbox_gui.tables.table import Table

PARTIAL_SECONDS = 0.25
_METHODS = {"ranbox": paper.ranbox, "iter": paper.ranbox_iter}


def sparseness_warning(rows: int, dims: int) -> list[str]:
    supported = int(math.log2(rows))
    if dims <= supported:
        return []
    return [
        f"Warning: {dims} columns per box are too many for {rows:,} rows. A box over half of each column "
        f"expects under one row, so chance dominates. Use at most {supported}."
    ]


def run_search(
    table: Table,
    options: Options,
    monitor: Monitor | None = None,
    on_partial: Callable[[Result], None] | None = None,
) -> Result:
    """Cancelled while scanning, it returns what it has found. Before that, it raises `Cancelled`."""
    monitor = monitor or Monitor()
    selection = select(table, monitor)
    dims = options.dims_for(len(selection.names))
    labelled = signal_rows(table)
    signal = None if labelled is None else labelled[selection.rows]
    notices = (*selection.notices, *sparseness_warning(len(selection.rows), dims))
    monitor.checkpoint("Preparing the search")
    load_kernels()

    began = time.perf_counter()
    space = build_space(selection, options.cvr, options.pca, options.cells, monitor)
    ranking, subspaces, fraction = Ranking(space, options, signal), 0, 0.0

    def result(complete: bool) -> Result:
        boxes, findings, seconds = ranking.boxes(), ranking.findings(), time.perf_counter() - began
        return Result(boxes, findings, seconds, subspaces, complete, notices, options, table, space, signal)

    monitor.report("Searching", 0.0)
    scan_began, next_partial = time.perf_counter(), 0.0
    for batch, fraction in _METHODS[options.method](space.index, options, dims, monitor):
        ranking.add(batch)
        subspaces += len(batch.columns)
        elapsed = time.perf_counter() - scan_began
        settled = fraction > 0 and elapsed > PARTIAL_SECONDS
        monitor.report("Searching", fraction, elapsed * (1 - fraction) / fraction if settled else None)
        if on_partial is not None and elapsed >= next_partial and not monitor.cancelled:
            on_partial(result(False))
            next_partial = time.perf_counter() - scan_began + PARTIAL_SECONDS
    return result(fraction >= 1)
