"""From the boxes of one search to its findings: fold, widen, prune, and fold again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

from ranbox_gui.backgrounds.guide import evidence, expected_rows, is_beyond_chance
from ranbox_gui.backgrounds.scorer import Scorer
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


def _densest(scorer: Scorer, boxes: list[Box]) -> list[Box]:
    """Of those beyond chance, if any are. By evidence alone, a real table's broad curves would always win."""

    def merit(box: Box) -> tuple[bool, float]:
        beyond = evidence(scorer, box, expected := expected_rows(scorer, box))
        return beyond > 0, box.n_in / (expected + box.objective.regulariser) if beyond > 0 else beyond

    return sorted((box for box in boxes if is_tight(scorer.space, box)), key=merit, reverse=True)[:1]


def findings_of(
    scorer: Scorer,
    search: Search,
    scans: Sequence[list[Box]],
    settings: Finishing,
    executor: Executor,
    has_shelves: bool,
) -> Found:
    """Each scan's boxes are in the order of their raw scores. The scans take turns."""
    if search.is_final:
        in_order = sorted((box for boxes in scans for box in boxes), key=lambda box: box.trial or 0)
        return Found(
            search, [replace(box, members=(box,)) for box in (replace(each, trial=None) for each in in_order)]
        )
    space, limits, widens = scorer.space, settings.climb, settings.widens and search.may_widen
    most = settings.pool if search.is_reserve else settings.most
    boxes = in_turns([fold(space, best_first(found[: settings.pool]), most) for found in scans])
    boxes = _densest(scorer, boxes) if search.is_reserve else boxes

    stands_out = partial(is_beyond_chance, scorer, has_shelves=has_shelves)

    def finished(core: Box, box: Box) -> Box:
        # Half an expected row is little to a dozen, and yet enough to make them look like chance.
        stood_out = cache(partial(stands_out, box))
        short = pruned(scorer, box, limits.max_volume, lambda wider: not stood_out() or stands_out(wider))
        return replace(short, members=core.members)

    leading = [
        finished(core, widened(scorer, core, limits, executor) if widens and rank < WIDENED else core)
        for rank, core in enumerate(boxes[: 2 * settings.most])
    ]
    first = fold(space, sorted(leading, key=lambda box: box.n_in < FEWEST_IN_FINDING), settings.most)
    # Boxes beyond the pool may join those findings or follow them, and never change them.
    further = fold(space, in_turns([best_first(found[settings.pool :]) for found in scans]))
    findings = fold(space, [*first, *(finished(box, box) for box in further)]) if further else first
    return Found(search, findings)
