"""Widens a box from a cluster's core while the excess lasts."""

from dataclasses import replace

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.guide import evidence
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.findings.clusters import STAGE, describe
from ranbox_gui.findings.prune import pruned
from ranbox_gui.findings.refine import grown
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.mixture import Cluster
from ranbox_gui.space.space import count_bits
from ranbox_gui.tuning import CHANCE_MARGIN, CORE_KEPT, LEAST_EXCESS, LEAST_OF_PEAK, MOST_CUTS

_EXCESS = Objective(Correlated.name, "zpl")


def _has_excess(scorer: Scorer, box: Box) -> bool:
    return scorer.background(box.objective).has_excess(box)


def _clump(scorer: Scorer, core: Box, towards: Objective, limits: Climb, executor: Executor) -> Box | None:
    """Z_PL takes in rows for as long as they raise it, where a ratio stops at the densest part."""
    space, dims = scorer.space, limits.dims or max(len(core.cuts), MOST_CUTS)
    settings = replace(limits, dims=min(dims, len(space.names)))
    wider = grown(scorer, pruned(scorer, core, limits.max_volume), towards, settings, executor)
    if wider is None or wider.n_in <= core.n_in or not _has_excess(scorer, wider):
        return None
    kept = count_bits(space.bitset(core.cuts) & space.bitset(wider.cuts))
    before, after = (scorer.measure(box.cuts, towards) for box in (core, wider))
    lasts = after.n_in / after.n_expected >= LEAST_OF_PEAK * before.n_in / before.n_expected
    return wider if kept >= CORE_KEPT * core.n_in and lasts else None


def _released(scorer: Scorer, box: Box, max_volume: float) -> Box:
    """Without the cuts beyond which the rows are still well in excess of the correlations."""
    now = scorer.measure(box.cuts, _EXCESS)

    def excess(wider: Box) -> float:
        return (wider.n_in - now.n_in) / (max(wider.n_expected - now.n_expected, 0) + 1)

    while len(now.cuts) > 2:
        best = max((scorer.like(now, [c for c in now.cuts if c != cut]) for cut in now.cuts), key=excess)
        remeasured = scorer.measure(best.cuts, box.objective, box.search)
        if excess(best) < LEAST_EXCESS or best.volume > max_volume or not _has_excess(scorer, remeasured):
            break
        now, box = best, remeasured
    return box


def widened(scorer: Scorer, core: Box, cluster: Cluster | None, limits: Climb, executor: Executor) -> Box:
    """A cluster either lies apart, as a second Gaussian, or is a clump within the bulk.

    Both have a likelihood ratio against the same Gaussian copula, so the better explanation is used.
    """
    executor.monitor.checkpoint(STAGE)
    if background_of(core).is_trusted:
        return _clump(scorer, core, replace(core.objective, statistic="zpl"), limits, executor) or core
    clump = _clump(scorer, core, replace(_EXCESS, left_out=core.objective.left_out), limits, executor)
    box = clump if clump and evidence(scorer, clump) > max(evidence(scorer, core), -CHANCE_MARGIN) else core
    if (
        cluster
        and cluster.evidence > evidence(scorer, box)
        and (described := describe(scorer, cluster.rows, core, limits, executor))
    ):
        return described
    return _released(scorer, box, limits.max_volume) if box is clump or core.objective == _EXCESS else core
