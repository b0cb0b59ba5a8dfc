"""Puts the findings of several searches, whose scores cannot be compared, on shelves and in one order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.backgrounds.guide import evidence, expected_rows, guide, implied
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.findings.finish import Found
from ranbox_gui.findings.fold import alike, as_finding, fold, in_turns
from ranbox_gui.methods.best_boxes import best_of
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.space.boxes import APART, RELATION, WITHIN, Box, Objective
from ranbox_gui.space.placing import rounded
from ranbox_gui.space.relations import Relation


def shelved(scorer: Scorer, box: Box) -> Box:
    """A box is a relation if it is far denser than its volume, and the related columns explain that."""
    expected = expected_rows(scorer, box)
    box = replace(box, shelf=box.shelf or WITHIN, guide=guide(scorer, box, expected))
    is_dense = box.shelf == WITHIN and box.n_in > guide(scorer, box, scorer.space.size * box.volume).most_rows
    is_explained = is_dense and box.n_in < tuning.EXPLAINED * expected
    return (
        replace(box, shelf=RELATION) if is_explained or (implied(scorer, box) and not box.stands_out) else box
    )


def _readable(scorer: Scorer, box: Box, max_volume: float = 1.0) -> Box:
    """Without the cuts that do not earn their price, and with round edges."""
    short, whole = box, evidence(scorer, box)

    def will_do(fewer: Box) -> bool:
        """It has more evidence, or much of it and nearly the same rows."""
        value, is_idle = evidence(scorer, fewer), fewer.n_in <= (1 + tuning.IDLE_CUT) * box.n_in
        is_better = value >= evidence(scorer, short) and fewer.n_in * tuning.CORE_KEPT <= short.n_in
        return is_better or (is_idle and value >= tuning.CORE_KEPT * whole)

    while box.apart is None and len(short.cuts) > 2 and whole > 0:
        shorter = (scorer.like(box, [each for each in short.cuts if each != cut]) for cut in short.cuts)
        if (
            best := max(filter(will_do, shorter), key=lambda each: evidence(scorer, each), default=None)
        ) is None:
            break
        short = best
    made = scorer.like(box, rounded(scorer.space, short.cuts))
    made = made if made.volume <= max_volume else box
    return shelved(scorer, replace(made, shelf=box.shelf, apart=box.apart, members=box.members))


def _relation_box(scorer: Scorer, relation: Relation, executor: Executor) -> Box | None:
    """One that shows it. No check counts it, since it belongs to no search."""
    plain, others = (
        Objective(Volume.name, "zpl", most_searched=tuning.PROPOSING_ROWS),
        tuple(n for n in scorer.space.names if n not in relation.columns),
    )
    job = GrowJob(
        scorer.sides(replace(plain, left_out=others), executor.monitor), plain, Climb(), scorer.seed
    )
    batches = executor.run(job, random_starts(tuning.DESCRIBING_STARTS, len(relation.columns)))
    box = best_of(scorer, scorer.measure((), plain, RELATION), batches)
    return box and _readable(scorer, replace(box, shelf=RELATION, members=(box,)))


def relation_boxes(scorer: Scorer, executor: Executor) -> list[Box]:
    relations = scorer.relations(executor.monitor)[: tuning.SHORT_LIST]
    return list(filter(None, (_relation_box(scorer, each, executor) for each in relations)))


def _is_tight(box: Box) -> bool:
    return bool(box.guide and box.stands_out and box.n_in >= tuning.TIGHT * box.guide.expected)


def _is_blurred(box: Box) -> bool:
    return box.apart is not None and box.apart.gap < tuning.PLAIN_GAP


def _without_fragments(scorer: Scorer, boxes: list[Box]) -> list[Box]:
    """A group gives its place to a cluster that holds most of it, if that is about as distinct."""
    space = scorer.space
    clusters = [(box, space.bitset(box.cuts)) for box in boxes if box.apart is None and box.stands_out]

    def separation(box: Box) -> float:
        return scorer.mixtures.separation(np.flatnonzero(space.unpack(space.bitset(box.cuts))))

    def is_whole(cluster: Box, part: Box) -> bool:
        """The tip of a tail lies much further out than the tail, but a small part of a separate cluster does not."""
        if _is_blurred(part) and _is_tight(cluster) and cluster.n_in < tuning.TIGHT * part.n_in:
            return True
        is_larger = part.n_in / tuning.SAME_ROWS**2 < cluster.n_in <= tuning.LARGEST_APART * space.size
        return is_larger and separation(cluster) > tuning.CORE_KEPT * separation(part)

    def whole(box: Box) -> Box:
        for cluster, rows in clusters if box.apart else ():
            shared = np.bitwise_count(rows & space.bitset(box.cuts)).sum()
            if shared > tuning.SAME_ROWS * box.n_in and box.n_in < cluster.n_in and is_whole(cluster, box):
                return cluster
        return box

    return list({id(box): box for box in map(whole, boxes)}.values())


def _as_one(scorer: Scorer, group: list[Box]) -> Box:
    """A box with more evidence says better where a group ends, if it is tight or the leader is in doubt."""
    in_doubt = _is_blurred(group[0]) or not group[0].stands_out
    rivals = (box for box in group if _is_tight(box) or (in_doubt and box.stands_out))
    if group[0].apart is None and not in_doubt:
        # Groups set apart are chosen to be rare, so one that follows a cluster is a part of it.
        rivals = (box for box in rivals if box.apart is None)
    best = max([group[0], *rivals], key=lambda box: evidence(scorer, box))
    made = as_finding([best, *(box for box in group if box is not best)])
    return replace(made, shelf=group[0].shelf, apart=group[0].apart)


def _convincing_first(boxes: list[Box], among: int) -> list[Box]:
    return [*sorted(boxes[:among], key=lambda box: not box.stands_out), *boxes[among:]]


def ranked(scorer: Scorer, found: Sequence[Found], max_volume: float) -> list[Box]:
    """The first two shelves take turns, and of the first five findings those that stand out come first."""
    lists = {each.search: [_readable(scorer, box, max_volume) for box in each.findings] for each in found}
    apart = [box for each in lists.values() for box in each if box.shelf == APART]
    within = {search: [box for box in each if box.shelf == WITHIN] for search, each in lists.items()}
    reserves = [
        box for search, each in within.items() if search.is_reserve for box in each[:1] if _is_tight(box)
    ]
    turns = [
        _convincing_first(apart, tuning.SHORT_LIST - 1),
        *(each for search, each in within.items() if not search.is_reserve),
    ]
    order = in_turns(turns)
    order = _without_fragments(scorer, [*order[:1], *reserves, *order[1:]])
    listed = [_as_one(scorer, group) for group in alike(scorer.space, order)]
    related = [box for each in lists.values() for box in each if box.shelf == RELATION]
    return [*_convincing_first(listed, tuning.SHORT_LIST), *fold(scorer.space, related)]
