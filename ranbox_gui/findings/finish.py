"""From the boxes of one search to its findings: fold, widen, prune, and fold again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.findings.clusters import by_separation, cluster_of
from ranbox_gui.findings.fold import fold, in_turns
from ranbox_gui.findings.prune import pruned
from ranbox_gui.findings.widen import widened
from ranbox_gui.methods.base import Search
from ranbox_gui.methods.best_boxes import best_first
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.space.boxes import Box
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.mixture import Cluster
from ranbox_gui.tuning import CORES_A_SCAN, FEWEST_IN_FINDING, WIDENED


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
    clusters: Mapping[tuple[Cut, ...], Cluster]
    """By the cuts of the core that each was fitted from."""


def findings_of(
    scorer: Scorer, search: Search, scans: Sequence[list[Box]], settings: Finishing, executor: Executor
) -> Found:
    """Each scan's boxes are in the order of their raw scores. The scans take turns."""
    if search.is_final:
        return Found(search, [replace(box, members=(box,)) for boxes in scans for box in boxes], {})
    space, limits, widens = scorer.space, settings.climb, settings.widens and search.may_widen
    each = settings.most if len(scans) == 1 else CORES_A_SCAN
    boxes = in_turns([fold(space, best_first(found[: settings.pool]), each) for found in scans])
    if widens and boxes and search.apart_first:
        cores = by_separation(scorer, boxes, limits, executor)
    else:
        fitted = [box for box in boxes[: WIDENED * widens] if not background_of(box).is_trusted]
        cores = [(box, cluster_of(scorer, box, executor.monitor)) for box in fitted]
        cores += [(box, None) for box in boxes[len(fitted) :]]

    def finished(core: Box, box: Box) -> Box:
        return replace(pruned(scorer, box, limits.max_volume), members=core.members)

    leading = [
        finished(
            core, widened(scorer, core, cluster, limits, executor) if widens and rank < WIDENED else core
        )
        for rank, (core, cluster) in enumerate(cores[: 2 * settings.most])
    ]
    first = fold(space, sorted(leading, key=lambda box: box.n_in < FEWEST_IN_FINDING), settings.most)
    # Boxes beyond the pool may join those findings or follow them, and never change them.
    further = fold(space, in_turns([best_first(found[settings.pool :]) for found in scans]))
    findings = fold(space, [*first, *(finished(box, box) for box in further)]) if further else first
    return Found(search, findings, {core.members[0].cuts: cluster for core, cluster in cores if cluster})
