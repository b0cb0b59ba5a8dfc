"""Widens a box from a cluster's core while the excess lasts."""

from dataclasses import replace

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.guide import evidence, expected_rows
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.findings.clusters import STAGE, describe
from ranbox_gui.findings.prune import pruned
from ranbox_gui.findings.refine import grown
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.mixture import Cluster
from ranbox_gui.space.space import count_bits
from ranbox_gui.tuning import (
    CHANCE_MARGIN,
    COMPLETING_ROUNDS,
    CORE_KEPT,
    LEAST_EXCESS,
    LEAST_OF_PEAK,
    MOST_CUTS,
    TERM_COST,
    TIGHT,
)

_EXCESS = Objective(Correlated.name, "zpl")


def _has_excess(scorer: Scorer, box: Box) -> bool:
    return scorer.background(box.objective).has_excess(box)


def _keeps(scorer: Scorer, core: Box, wider: Box) -> bool:
    return count_bits(scorer.space.bitset([*core.cuts, *wider.cuts])) >= CORE_KEPT * core.n_in


def _clump(scorer: Scorer, core: Box, towards: Objective, limits: Climb, executor: Executor) -> Box | None:
    """Z_PL takes in rows for as long as they raise it, where a ratio stops at the densest part."""
    space, dims = scorer.space, limits.dims or max(len(core.cuts), MOST_CUTS)
    settings = replace(limits, dims=min(dims, len(space.names)))
    wider = grown(scorer, pruned(scorer, core, limits.max_volume), towards, settings, executor)
    if wider is None or wider.n_in <= core.n_in or not _has_excess(scorer, wider):
        return None
    before, after = (scorer.measure(box.cuts, towards) for box in (core, wider))
    lasts = after.n_in / after.n_expected >= LEAST_OF_PEAK * before.n_in / before.n_expected
    return wider if _keeps(scorer, core, wider) and lasts else None


def _completed(scorer: Scorer, core: Box, limits: Climb, executor: Executor) -> Box | None:
    """A tight cluster takes in rows for as long as most of them are in excess.

    On a long table a simulation has too few rows there to go by. Around so small a box, the correlations
    only scale the volume. A ratio then takes in what is denser than itself, so the regulariser sets the level.
    """
    box, size = core, scorer.space.size
    for _ in range(COMPLETING_ROUNDS):
        expected, by_volume = expected_rows(scorer, box), size * box.volume
        level = LEAST_EXCESS * expected / by_volume
        towards = Objective(Volume.name, "ratio", box.n_in / level - by_volume, cut_cost=TERM_COST)
        wider = grown(scorer, box, replace(towards, left_out=core.objective.left_out), limits, executor)
        if (
            wider is None
            or wider.n_in < LEAST_EXCESS * expected_rows(scorer, wider)
            or not _keeps(scorer, core, wider)
        ):
            break
        box = wider
    return None if box is core else box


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
    if (
        core.objective.most_simulated
        and core.n_in >= TIGHT * expected_rows(scorer, core)
        and evidence(scorer, core) > 0
    ):
        clump = _completed(
            scorer, core, replace(limits, dims=min(MOST_CUTS, len(scorer.space.names))), executor
        )
    else:
        towards = replace(
            _EXCESS, left_out=core.objective.left_out, most_simulated=core.objective.most_simulated
        )
        clump = _clump(scorer, core, towards, limits, executor)
        clump = (
            clump if clump and evidence(scorer, clump) > max(evidence(scorer, core), -CHANCE_MARGIN) else None
        )
    box = clump or core
    if (
        cluster
        and cluster.evidence > evidence(scorer, box)
        and (described := describe(scorer, cluster.rows, core, limits, executor))
    ):
        return described
    return _released(scorer, box, limits.max_volume) if box is clump or core.objective == _EXCESS else core
