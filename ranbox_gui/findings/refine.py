"""Improves single boxes, by resuming a search from them."""

from collections.abc import Sequence
from dataclasses import replace

from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.methods.best_boxes import best_first, best_of
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import ClimbJob, Executor, GrowJob, Job


def _resumed(
    kind: type[Job], scorer: Scorer, box: Box, towards: Objective, settings: Climb, executor: Executor
) -> Box | None:
    start = scorer.space.on_grid(box.cuts, max(settings.dims or 0, len(box.cuts)))
    job = kind(scorer.sides(towards, executor.monitor), towards, settings, scorer.seed, start)
    return best_of(scorer, box, executor.run(job, start.columns))


def grown(scorer: Scorer, box: Box, towards: Objective, settings: Climb, executor: Executor) -> Box | None:
    """The box after growing it to at most `settings.dims` cuts. It is measured as before."""
    return _resumed(GrowJob, scorer, box, towards, settings, executor)


def _climbed(scorer: Scorer, box: Box, settings: Climb, executor: Executor) -> Box | None:
    cut = {each.column for each in box.cuts}
    opened = replace(box, cuts=(*box.cuts, *(Cut.open(name) for name in box.subspace if name not in cut)))
    return _resumed(ClimbJob, scorer, opened, box.objective, replace(settings, dims=None), executor)


def refined(scorer: Scorer, box: Box, settings: Climb, executor: Executor) -> Box:
    """The best of the box itself and what growing and then climbing make of it."""
    background = background_of(box)
    found = [box]
    if wider := grown(scorer, box, background.for_growth(box.objective), settings, executor):
        found.append(wider)
    if background.can_climb:
        found += filter(None, [_climbed(scorer, each, settings, executor) for each in found if each.subspace])
    best = max(found, key=lambda each: each.score)
    return best if best.score > box.score + 1e-9 else box


def polished(scorer: Scorer, boxes: Sequence[Box], settings: Climb, executor: Executor) -> list[Box]:
    """The distinct boxes that refining makes of these, the best first."""
    executor.monitor.report("Polishing")
    distinct: dict[object, Box] = {}
    for box in best_first(refined(scorer, box, settings, executor) for box in best_first(boxes)):
        distinct.setdefault(box.cuts, replace(box, raw_score=box.score))
    return list(distinct.values())
