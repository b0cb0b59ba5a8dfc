"""Runs the scans of a plan, and assembles a result from them at any moment."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ranbox_gui.errors import Cancelled
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.boxes import Box, scan_name
from ranbox_gui.searches.findings import findings_of, merge
from ranbox_gui.searches.plans import AUTO_POOL, RESERVES, plan
from ranbox_gui.searches.ranking import Ranking, best_first
from ranbox_gui.searches.refining import refined
from ranbox_gui.searches.result import Histogram, Result
from ranbox_gui.searches.widening import Widener
from ranbox_gui.searches.workers import Cluster

PARTIAL_SECONDS = 0.25
_FINDINGS_A_SEARCH = 5
_PARTIAL_POOL = 50


def _histogram(scores: list[np.ndarray]) -> Histogram:
    every = np.concatenate(scores)
    counts, edges = np.histogram(every[np.isfinite(every)].round(6), 40)
    return edges.tolist(), counts.tolist()


@dataclass(eq=False)
class _Outcome:
    """Of one search, so far."""

    rankings: list[Ranking] = field(default_factory=list)
    scores: list[np.ndarray] = field(default_factory=list)
    final: tuple[list[Box], list[Box]] | None = None


class Running:
    def __init__(self, blank: Result, dims: int, monitor: Monitor, began: float) -> None:
        self._blank, self._monitor, self._began, self._dims = blank, monitor, began, dims
        self.gauge, self._options = blank.gauge, blank.options
        self._is_auto = blank.options.method == "auto"
        self._outcomes: dict[str, _Outcome] = {}
        self._best: dict[str, float] = {}
        widens = self._options.widen or self._options.method in ("auto", "outliers")
        self._widener = Widener(blank.gauge, blank.options, monitor) if widens else None

    def _boxes_and_findings(self, outcome: _Outcome, is_final: bool) -> tuple[list[Box], list[Box]]:
        gauge, options = self.gauge, self._options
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
                distinct.setdefault(box.cuts, replace(box, raw_score=box.score))
                self._raise_best(box.scan, box.score)
            scans = [list(distinct.values())]
        most = _FINDINGS_A_SEARCH if self._is_auto else options.max_boxes
        findings = findings_of(gauge, scans, most, self._widener if is_final else None)
        return best_first([box for boxes in scans for box in boxes])[: options.max_boxes], findings

    def _raise_best(self, scan: str, score: float) -> None:
        self._best[scan] = max(self._best.get(scan, 0.0), float(score))

    def best_scores(self) -> dict[str, float]:
        return dict(self._best)

    def result(self, complete: bool) -> Result:
        so_far = {
            name: each.final or self._boxes_and_findings(each, False) for name, each in self._outcomes.items()
        }
        boxes, findings = next(iter(so_far.values()), ([], []))
        if self._is_auto and self._widener:
            lists = {name: found for name, (_, found) in so_far.items()}
            reserves = [lists.pop(name, []) for name in RESERVES]
            boxes = findings = merge(
                self.gauge, self._widener, list(lists.values()), reserves, self._options.max_boxes
            )
        scores = {name: _histogram(each.scores) for name, each in self._outcomes.items() if each.scores}
        return replace(
            self._blank,
            boxes=tuple(boxes),
            findings=tuple(findings),
            seconds=time.perf_counter() - self._began,
            subspaces=sum(len(batch) for each in self._outcomes.values() for batch in each.scores),
            complete=complete,
            scores=scores,
            best_scores=self.best_scores(),
        )

    def run(
        self,
        on_partial: Callable[[Result], None] | None = None,
        cluster: Cluster | None = None,
        makes_findings: bool = True,
    ) -> None:
        """Raises `Cancelled` if it is stopped, and `result` then gives what was found."""
        searches = plan(self._options, self._dims, self.gauge)
        self._monitor.report("Searching", 0.0)
        monitor, total, spent = self._monitor, sum(search.cost for search in searches), 0.0
        began, next_partial = time.perf_counter(), 0.0
        for search in searches:
            outcome = self._outcomes[search.name] = _Outcome()
            for scan in search.scans:
                pool = AUTO_POOL if self._is_auto else self._options.max_boxes
                outcome.rankings.append(Ranking(self.gauge, scan.yardstick, search.name, pool))
                share, done = search.cost / len(search.scans) / total, 0.0
                for batch, done in scan.batches(self.gauge, monitor, cluster):
                    if makes_findings or self._options.polish:
                        outcome.rankings[-1].add(batch)
                    self._raise_best(scan_name(search.name, scan.yardstick), batch.scores.max(initial=0.0))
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
            if makes_findings or self._options.polish:
                outcome.final = self._boxes_and_findings(outcome, True)
            monitor.checkpoint("Searching", spent)
