"""From the boxes of one search to its findings: fold, widen, prune, and fold again."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from ranbox_gui.backgrounds.guide import evidence, exceeds_own_null, expected_rows
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box
from ranbox_gui.findings.fold import FEWEST_IN_FINDING, fold, in_turns, is_tight
from ranbox_gui.findings.shorten import pruned
from ranbox_gui.findings.widen import widened
from ranbox_gui.methods.base import Finishing, Search
from ranbox_gui.methods.best_boxes import best_first
from ranbox_gui.methods.scanning import Executor

WIDENED = 4
"""Only so many of a search's findings are widened, since each costs as much as a hundred tries."""


def _densest(scorer: Scorer, boxes: list[Box]) -> list[Box]:
    """The densest tight box that is beyond chance, or else the one that is nearest to it.

    By evidence alone, a real table's broad curves would always win.
    """

    def merit(box: Box) -> tuple[bool, float]:
        expected = expected_rows(scorer, box)
        if (beyond := evidence(scorer, box, expected)) > 0:
            return True, box.n_in / (expected + box.objective.regulariser)
        return False, beyond

    return sorted((box for box in boxes if is_tight(scorer.space, box)), key=merit, reverse=True)[:1]


def _pruned(scorer: Scorer, box: Box, settings: Finishing) -> Box:
    """Half an expected row is little to a dozen, yet can make them look like chance. Pruning must not do that."""

    def is_beyond_chance(each: Box) -> bool:
        return evidence(scorer, each) > 0 if settings.by_correlations else exceeds_own_null(scorer, each)

    was_beyond_chance = cache(lambda: is_beyond_chance(box))
    return pruned(
        scorer,
        box,
        settings.climb.max_volume,
        lambda wider: not was_beyond_chance() or is_beyond_chance(wider),
    )


def findings_of(
    scorer: Scorer, search: Search, scans: Sequence[list[Box]], settings: Finishing, executor: Executor
) -> list[Box]:
    """Each scan's boxes come in the order of their raw scores. The scans take turns."""
    if search.is_final:
        in_order = sorted((box for boxes in scans for box in boxes), key=lambda box: box.trial or 0)
        unnumbered = (replace(box, trial=None) for box in in_order)
        return [replace(box, members=(box,)) for box in unnumbered]
    space, most = scorer.space, settings.pool if search.is_reserve else settings.most
    cores = in_turns(fold(space, best_first(boxes[: settings.pool]), most) for boxes in scans)
    if search.is_reserve:
        cores = _densest(scorer, cores)
    leading = []
    for rank, core in enumerate(cores[: 2 * settings.most]):
        may_widen = settings.widens and search.may_widen and rank < WIDENED
        box = widened(scorer, core, settings.climb, executor) if may_widen else core
        leading.append(replace(_pruned(scorer, box, settings), members=core.members))
    first = fold(space, sorted(leading, key=lambda box: box.n_in < FEWEST_IN_FINDING), settings.most)
    # Boxes beyond the pool may join those findings or follow them, and never change them.
    further = fold(space, in_turns(best_first(boxes[settings.pool :]) for boxes in scans))
    if not further:
        return first
    return fold(space, [*first, *(_pruned(scorer, box, settings) for box in further)])
