"""Widens a box from a cluster's core while the excess lasts."""

from dataclasses import replace

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.guide import CHANCE_MARGIN, CUT_COST, evidence, expected_rows, ratio
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.findings.fold import TIGHT
from ranbox_gui.findings.refine import grown
from ranbox_gui.findings.shorten import TERM_COST, pruned
from ranbox_gui.methods.kernel_settings import MOST_CUTS, Climb
from ranbox_gui.methods.scanning import Executor

LEAST_EXCESS = 2.0
"""A widened box keeps this many times its expected rows, or it is no longer what it was found as."""
CORE_KEPT = 0.8
"""A widened box that holds less of its core has wandered to something else."""
WIDENING_ROUNDS = 3
"""Each round knows a cluster's edges better. Run to the end, a faint cluster would slide into the bulk."""


def _keeps(scorer: Scorer, core: Box, wider: Box) -> bool:
    return scorer.space.count([*core.cuts, *wider.cuts]) >= CORE_KEPT * core.n_in


def _clump(scorer: Scorer, core: Box, towards: Objective, limits: Climb, executor: Executor) -> Box | None:
    """Z_PL takes in rows for as long as they raise it, where a ratio stops at the densest part."""
    space, dims = scorer.space, limits.dims or max(len(core.cuts), MOST_CUTS)
    settings = replace(limits, dims=min(dims, len(space.names)))
    wider = grown(scorer, pruned(scorer, core, limits.max_volume), towards, settings, executor)
    if wider is None or wider.n_in <= core.n_in or not _keeps(scorer, core, wider):
        return None
    return wider if wider.n_in >= LEAST_EXCESS * wider.n_expected else None


def _completed(scorer: Scorer, core: Box, limits: Climb, executor: Executor) -> Box:
    """A tight cluster takes in rows for as long as most of them are in excess.

    On a long table a simulation has too few rows there to go by. Around so small a box, the correlations
    only scale the volume. A ratio then takes in what is denser than itself, so the regulariser sets the level.
    """
    box, size = core, scorer.space.size
    for _ in range(WIDENING_ROUNDS):
        expected, by_volume = expected_rows(scorer, box), size * box.volume
        level = LEAST_EXCESS * expected / by_volume
        towards = Objective(Volume.name, "ratio", box.n_in / level - by_volume, cut_cost=TERM_COST)
        wider = grown(scorer, box, replace(towards, left_out=core.objective.left_out), limits, executor)
        if wider is None or not _keeps(scorer, core, wider):
            break
        # Around a few rows, chance alone offers some such excess. So the new edges must pay their price.
        gain = ratio(wider.n_in - box.n_in, max(expected_rows(scorer, wider) - expected, 1e-9), size)
        if gain < CUT_COST * len(wider.cuts):
            break
        box = wider
    return box


def widened(scorer: Scorer, core: Box, limits: Climb, executor: Executor) -> Box:
    executor.monitor.checkpoint("Widening the findings")
    if background_of(core).is_trusted:
        return _clump(scorer, core, replace(core.objective, statistic="zpl"), limits, executor) or core
    own, worth = core.objective, evidence(scorer, core)
    if own.most_simulated and core.n_in >= TIGHT * expected_rows(scorer, core) and worth > 0:
        return _completed(
            scorer, core, replace(limits, dims=min(MOST_CUTS, len(scorer.space.names))), executor
        )
    towards = Objective(Correlated.name, "zpl", left_out=own.left_out, most_simulated=own.most_simulated)
    clump = _clump(scorer, core, towards, limits, executor)
    return clump if clump and evidence(scorer, clump) > max(worth, -CHANCE_MARGIN) else core
