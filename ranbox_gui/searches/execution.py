"""Carries out a plan."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import SHIFT, Box, scan_name
from ranbox_gui.errors import Cancelled
from ranbox_gui.findings.finish import findings_of
from ranbox_gui.findings.refine import polished
from ranbox_gui.methods.base import POOL, Method, Scan, Search
from ranbox_gui.methods.best_boxes import BestBoxes, best_first
from ranbox_gui.methods.kernel_settings import PROPOSING_ROWS
from ranbox_gui.methods.proposals import Proposals
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.plan import Plan
from ranbox_gui.searches.result import Histogram, Outcome
from ranbox_gui.searches.runtime.aside import Aside
from ranbox_gui.space.preprocessing import build_space
from ranbox_gui.space.selection import Selection

RESERVE_POOL = 20
"""A reserve search lists one finding, and needs few boxes to choose it from."""
PARTIAL_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class _Scanned:
    """One scan's trials so far."""

    name: str
    best: BestBoxes
    scores: list[np.ndarray] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _Searched:
    search: Search
    boxes: list[Box]
    findings: list[Box]
    scores: np.ndarray
    best_scores: Mapping[str, float]


def _proposals(scan: Scan, scorer: Scorer, executor: Executor) -> Iterator[tuple[Proposals, float]]:
    done = 0.0
    for batch, done in scan.method.propose(scorer, scan.objective, executor):
        yield batch, done
    if done < 1 and executor.monitor.cancelled:
        raise Cancelled


def _all_proposals(scan: Scan, scorer: Scorer, monitor: Monitor) -> list[tuple[Proposals, float]]:
    return list(_proposals(scan, scorer, Executor(1, monitor)))


def _pool_size(plan: Plan, search: Search) -> int:
    if search.is_reserve:
        return RESERVE_POOL
    return max(plan.finishing.pool, plan.listed) if len(plan.searches) == 1 else plan.finishing.pool


def _by_account(scorer: Scorer, box: Box) -> Box:
    """A kernel takes every row for independent. Checks compare the score that the box's accounts are worth."""
    effect, objective = scorer.space.design_effect(box.cuts), box.objective
    score = box.score if box.raw_score is None else box.raw_score
    if objective.statistic == "zpl":
        return replace(box, raw_score=score / effect**0.5)
    # The ratio of rows / effect to expected / effect + regulariser.
    room = box.n_expected + objective.regulariser
    return replace(box, raw_score=score * room / (room + (effect - 1) * objective.regulariser))


def _needs_accounts(scan: Scan, scorer: Scorer) -> bool:
    return scorer.space.sample.accounts is not None and not scan.method.scores_by_account


def _conclude(
    plan: Plan, search: Search, scorer: Scorer, scans: Sequence[_Scanned], executor: Executor, is_final: bool
) -> _Searched:
    """Before the end, it leaves out whatever is slow."""
    settings = plan.finishing if is_final else replace(plan.finishing, widens=False, polishes=False)
    pools = [scan.best.boxes(None if is_final else POOL) for scan in scans]
    scores = [np.concatenate([np.zeros(0), *scan.scores]) for scan in scans]
    best = {scan.name: float(each.max(initial=0.0)) for scan, each in zip(scans, scores, strict=True)}
    if settings.polishes:
        (scan,), (pool,) = scans, pools
        better = polished(scorer, pool[: settings.pool], settings.climb, executor)
        best[scan.name] = max([best[scan.name], *(box.score for box in better)])
        pools = [better + [box for box in pool[settings.pool :] if all(box.cuts != b.cuts for b in better)]]
        settings = replace(settings, pool=len(better))
    for place in range(len(scans)):
        if _needs_accounts(search.scans[place], scorer):
            pools[place] = [_by_account(scorer, box) for box in pools[place]]
            best[scans[place].name] = max((box.raw_score or 0.0 for box in pools[place]), default=0.0)
    boxes = best_first(box for pool in pools for box in pool[: plan.listed])[: plan.listed]
    findings = findings_of(scorer, search, pools, settings, executor)
    return _Searched(search, boxes, findings, np.concatenate([np.zeros(0), *scores]), best)


def _histogram(scores: np.ndarray) -> Histogram:
    counts, edges = np.histogram(scores[np.isfinite(scores)].round(6), 40)
    return edges.tolist(), counts.tolist()


def _outcome(
    method: Method,
    plan: Plan,
    scorer: Scorer,
    searched: Sequence[_Searched],
    executor: Executor,
    complete: bool,
) -> Outcome:
    findings = method.listed(scorer, {each.search: each.findings for each in searched}, plan.finishing.climb)
    if complete:
        findings += method.appended(scorer, findings, executor)
    # Shifts come last, and a short list must not hide them.
    boxes = findings = [box for n, box in enumerate(findings) if n < plan.listed or box.shelf == SHIFT]
    if not any(search.is_final for search in plan.searches):
        boxes = [box for each in searched for box in each.boxes]
    return Outcome(
        boxes=tuple(boxes),
        findings=tuple(findings),
        subspaces=sum(each.search.scans[0].method.tries(len(each.scores)) for each in searched),
        complete=complete,
        scores={each.search.name: _histogram(each.scores) for each in searched if len(each.scores)},
        best_scores={scan: score for each in searched for scan, score in each.best_scores.items()},
    )


def carry_out(
    method: Method,
    plan: Plan,
    scorer: Scorer,
    executor: Executor,
    on_partial: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """If it is stopped, it returns what it has found."""
    monitor, local = executor.monitor, executor.local
    total, spent = sum(search.cost for search in plan.searches), 0.0
    began, next_partial = time.perf_counter(), 0.0
    searched: list[_Searched] = []
    scans: list[_Scanned] = []

    def so_far() -> Outcome:
        under_way = [_conclude(plan, search, scorer, scans, local, False)] if scans else []
        return _outcome(method, plan, scorer, searched + under_way, local, False)

    has_thread = len(plan.searches) > 1 and executor.threads > 1
    with suppress(Cancelled), Aside(monitor, has_thread) as aside:
        monitor.report("Searching", 0.0)
        ahead = {
            scan: aside.start(partial(_all_proposals, scan, scorer))
            for search in plan.searches
            for scan in search.scans
            if search.is_final and has_thread
        }
        for search in sorted(plan.searches, key=lambda each: each.is_final):
            for scan in search.scans:
                best = BestBoxes(scorer, scan.objective, search.name, _pool_size(plan, search))
                scans.append(_Scanned(scan_name(search.name, scan.objective), best))
                share = search.cost / len(search.scans) / total
                # On a long table the work aside ends last, unless it has a core to itself.
                yields = aside.is_busy and scorer.space.size > PROPOSING_ROWS
                others = replace(executor, threads=executor.threads - 1) if yields else executor
                for batch, done in ahead[scan]() if scan in ahead else _proposals(scan, scorer, others):
                    best.add(batch)
                    scans[-1].scores.append(batch.scores)
                    fraction, elapsed = spent + share * done, time.perf_counter() - began
                    settled = fraction > 0 and elapsed > PARTIAL_SECONDS
                    monitor.report(
                        "Searching", fraction, elapsed * (1 - fraction) / fraction if settled else None
                    )
                    if on_partial is not None and elapsed >= next_partial and not monitor.cancelled:
                        on_partial(so_far())
                        # Showing progress may take a tenth of the time at most.
                        after = time.perf_counter() - began
                        next_partial = after + max(PARTIAL_SECONDS, 9 * (after - elapsed))
                spent += share
            searched.append(_conclude(plan, search, scorer, scans, local, True))
            scans = []
            monitor.checkpoint("Searching", spent)
        return _outcome(method, plan, scorer, searched, local, True)
    return so_far()


def _best_of_pool(plan: Plan, search: Search, scan: Scan, scorer: Scorer, executor: Executor) -> float:
    """For a score that the kernels do not give: that of a polished box, or of one weighed by its accounts."""
    pool, scores = BestBoxes(scorer, scan.objective, search.name, _pool_size(plan, search)), [0.0]
    for batch, _ in _proposals(scan, scorer, executor):
        scores.append(float(batch.scores.max(initial=0.0)))
        pool.add(batch)
    boxes, better = pool.boxes(), []
    if plan.finishing.polishes:
        better = polished(scorer, boxes[: plan.finishing.pool], plan.finishing.climb, executor)
    if _needs_accounts(scan, scorer):
        return max((_by_account(scorer, box).raw_score or 0.0 for box in [*boxes, *better]), default=0.0)
    return max([*scores, *(box.score for box in better)])


def best_scores(
    plan: Plan, data: Selection, reference: Selection | None, executor: Executor
) -> dict[str, float]:
    """Each scan's best score when the plan is run on these rows, without the work of making findings."""
    space = build_space(data.varying(), plan.preprocessing, executor.monitor, executor.threads)
    scorer, best = Scorer(Inputs(space, plan.seed, reference)), {}
    for search in plan.searches:
        for scan in search.scans:
            best[scan_name(search.name, scan.objective)] = (
                _best_of_pool(plan, search, scan, scorer, executor)
                if plan.finishing.polishes or _needs_accounts(scan, scorer)
                else scan.method.best_score(scorer, scan.objective, executor)
            )
            if executor.monitor.cancelled:
                raise Cancelled
    return best
