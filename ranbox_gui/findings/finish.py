"""From the boxes of one search to its findings: fold, widen, prune, and fold again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ranbox_gui.backgrounds.guide import evidence
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.findings.clusters import cluster_of
from ranbox_gui.findings.fold import fold, in_turns, is_tight
from ranbox_gui.findings.prune import pruned
from ranbox_gui.findings.widen import widened
from ranbox_gui.methods.base import Search
from ranbox_gui.methods.best_boxes import best_first
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.space.boxes import Box
from ranbox_gui.tuning import FEWEST_IN_FINDING, WIDENED


@dataclass(frozen=True, kw_only=True)
class Finishing:
    pool: int
    """How many of each scan's boxes decide the first findings."""
    most: int
    """How many findings those make."""
    widens: bool = False
    polishes: bool = False
    climb: Climb = field(default_factory=Climb)
    """The limits of a finding, and how a box is refined."""


@dataclass(frozen=True, eq=False)
class Found:
    search: Search
    findings: list[Box]


def findings_of(
    scorer: Scorer, search: Search, scans: Sequence[list[Box]], settings: Finishing, executor: Executor
) -> Found:
    """Each scan's boxes are in the order of their raw scores. The scans take turns."""
    if search.is_final:
        in_order = sorted((box for boxes in scans for box in boxes), key=lambda box: box.trial or 0)
        return Found(
            search, [replace(box, members=(box,)) for box in (replace(each, trial=None) for each in in_order)]
        )
    space, limits, widens = scorer.space, settings.climb, settings.widens and search.may_widen
    boxes = in_turns([fold(space, best_first(found[: settings.pool]), settings.most) for found in scans])
    if search.is_reserve:
        boxes = sorted(
            (box for box in boxes if is_tight(space, box)), key=lambda box: -evidence(scorer, box)
        )[:1]

    def wider(core: Box) -> Box:
        cluster = None if background_of(core).is_trusted else cluster_of(scorer, core, executor.monitor)
        return widened(scorer, core, cluster, limits, executor)

    def finished(core: Box, box: Box) -> Box:
        return replace(pruned(scorer, box, limits.max_volume), members=core.members)

    leading = [
        finished(core, wider(core) if widens and rank < WIDENED else core)
        for rank, core in enumerate(boxes[: 2 * settings.most])
    ]
    first = fold(space, sorted(leading, key=lambda box: box.n_in < FEWEST_IN_FINDING), settings.most)
    # Boxes beyond the pool may join those findings or follow them, and never change them.
    further = fold(space, in_turns([best_first(found[settings.pool :]) for found in scans]))
    findings = fold(space, [*first, *(finished(box, box) for box in further)]) if further else first
    return Found(search, findings)
