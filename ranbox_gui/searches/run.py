"""The search that the window, the command line and Python programs all call."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ranbox_gui.errors import Cancelled, InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.searches.boxes import Box
from ranbox_gui.searches.findings import findings_of, merge
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.plans import AUTO_POOL, RESERVES, Search, plan
from ranbox_gui.searches.ranking import Ranking, best_first
from ranbox_gui.searches.refining import refined
from ranbox_gui.searches.result import Histogram, Record, Result
from ranbox_gui.searches.warmup import load_kernels
from ranbox_gui.searches.widening import Widener
from ranbox_gui.space.cvr import NEAR_COPY
from ranbox_gui.space.reference import build_reference
from ranbox_gui.space.space import Space, build_space, rebuild_space, select
from ranbox_gui.tables.labels import signal_rows
from ranbox_gui.tables.table import Table

PARTIAL_SECONDS = 0.25
_FINDINGS_A_SEARCH = 5
_PARTIAL_POOL = 50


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
        if reference is None:
            raise InputError("The reference background needs a second table. Choose one (--reference FILE).")
        second = build_reference(space, reference, monitor)
    return Gauge(table, space, options.seed, None if labelled is None else labelled[space.rows], second)


def revive(record: Record, monitor: Monitor) -> Result:
    if isinstance(record, Result):
        return record
    space = rebuild_space(select(record.table, monitor), record.recipe, record.options.cells, monitor)
    gauge = _gauge_for(record.table, space, record.options, record.reference, monitor)
    if any(box.yardstick.unusual for finding in record.findings for box in (finding, *finding.members)):
        gauge.oddest(0, monitor)
    return Result(**vars(record), gauge=gauge)


def _histogram(scores: list[np.ndarray]) -> Histogram:
    every = np.concatenate(scores)
    counts, edges = np.histogram(every[np.isfinite(every)].round(6), 40)
    return edges.tolist(), counts.tolist()


def _preprocessing_notices(gauge: Gauge, options: Options) -> list[str]:
    notices = list(gauge.reference.notices if gauge.reference else ())
    if options.method == "auto" and gauge.space.cvr:
        aside = listed(f"{each.column} (like {each.partner})" for each in gauge.space.cvr.removed)
        notices.append(f"Set aside as near copies, with a rank correlation above {NEAR_COPY}: {aside}.")
    return notices


@dataclass(eq=False)
class _Outcome:
    """Of one search, so far."""

    rankings: list[Ranking] = field(default_factory=list)
    scores: list[np.ndarray] = field(default_factory=list)
    final: tuple[list[Box], list[Box]] | None = None


class _Run:
    def __init__(self, blank: Result, dims: int, monitor: Monitor, began: float) -> None:
        self._blank, self._monitor, self._began, self._dims = blank, monitor, began, dims
        self._gauge, self._options = blank.gauge, blank.options
        self._is_auto = blank.options.method == "auto"
        self._outcomes: dict[str, _Outcome] = {}
        widens = self._options.widen or self._options.method in ("auto", "outliers")
        self._widener = Widener(blank.gauge, blank.options, monitor) if widens else None

    def _boxes_and_findings(self, outcome: _Outcome, is_final: bool) -> tuple[list[Box], list[Box]]:
        gauge, options = self._gauge, self._options
        scans = [
            ranking.boxes(None if is_final or not self._is_auto else _PARTIAL_POOL)
            for ranking in outcome.rankings
        ]
        if is_final and options.polish:
            self._monitor.report("Polishing")
            distinct: dict[object, Box] = {}
            for box in best_first(
                [refined(gauge, box, self._dims, options, self._monitor) for box in scans[0]]
            ):
                distinct.setdefault(box.cuts, box)
            scans = [list(distinct.values())]
        most = _FINDINGS_A_SEARCH if self._is_auto else options.max_boxes
        findings = findings_of(gauge, scans, most, self._widener if is_final else None)
        return best_first([box for boxes in scans for box in boxes])[: options.max_boxes], findings

    def result(self, complete: bool) -> Result:
        so_far = {
            name: each.final or self._boxes_and_findings(each, False) for name, each in self._outcomes.items()
        }
        boxes, findings = next(iter(so_far.values()), ([], []))
        if self._is_auto:
            lists = {name: found for name, (_, found) in so_far.items()}
            reserves = [lists.pop(name, []) for name in RESERVES]
            boxes = findings = merge(self._gauge, list(lists.values()), reserves, self._options.max_boxes)
        scores = {name: _histogram(each.scores) for name, each in self._outcomes.items() if each.scores}
        return replace(
            self._blank,
            boxes=tuple(boxes),
            findings=tuple(findings),
            seconds=time.perf_counter() - self._began,
            subspaces=sum(len(batch) for each in self._outcomes.values() for batch in each.scores),
            complete=complete,
            scores=scores,
        )

    def run(self, searches: list[Search], on_partial: Callable[[Result], None] | None) -> None:
        """Raises `Cancelled` if it is stopped, and `result` then gives what was found."""
        monitor, total, spent = self._monitor, sum(search.cost for search in searches), 0.0
        began, next_partial = time.perf_counter(), 0.0
        for search in searches:
            outcome = self._outcomes[search.name] = _Outcome()
            for scan in search.scans:
                pool = AUTO_POOL if self._is_auto else self._options.max_boxes
                outcome.rankings.append(Ranking(self._gauge, scan.yardstick, search.name, pool))
                share, done = search.cost / len(search.scans) / total, 0.0
                for batch, done in scan.batches(self._gauge, monitor):
                    outcome.rankings[-1].add(batch)
                    outcome.scores.append(batch.scores)
                    fraction, elapsed = spent + share * done, time.perf_counter() - began
                    settled = fraction > 0 and elapsed > PARTIAL_SECONDS
                    monitor.report(
                        "Searching", fraction, elapsed * (1 - fraction) / fraction if settled else None
                    )
                    if on_partial is not None and elapsed >= next_partial and not monitor.cancelled:
                        on_partial(self.result(False))
                        # Showing progress may take a tenth of the time at most.
                        after = time.perf_counter() - began
                        next_partial = after + max(PARTIAL_SECONDS, 9 * (after - elapsed))
                if done < 1:
                    raise Cancelled
                spent += share
            outcome.final = self._boxes_and_findings(outcome, True)
            monitor.checkpoint("Searching", spent)


def run_search(
    table: Table,
    options: Options,
    monitor: Monitor | None = None,
    on_partial: Callable[[Result], None] | None = None,
    reference: Table | None = None,
) -> Result:
    """Cancelled while scanning, it returns what it has found. Before that, it raises `Cancelled`."""
    monitor, options = monitor or Monitor(), options.effective()
    selection = select(table, monitor)
    dims = options.dims_for(len(selection.names))
    monitor.checkpoint("Preparing the search")
    load_kernels()

    began = time.perf_counter()
    space = build_space(selection, options.cvr, options.pca, options.cells, monitor, options.method == "auto")
    gauge = _gauge_for(table, space, options, reference, monitor)
    warning = _sparseness_warning(gauge.space.size, dims) if options.method != "auto" else []
    notices = (*selection.notices, *_preprocessing_notices(gauge, options), *warning)
    blank = Result((), (), 0.0, 0, False, notices, options, table, reference, space.recipe, {}, gauge)
    run = _Run(blank, dims, monitor, began)
    monitor.report("Searching", 0.0)
    with suppress(Cancelled):
        run.run(plan(options, dims, gauge.space), on_partial)
        return run.result(True)
    return run.result(False)
