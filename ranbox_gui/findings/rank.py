"""Puts the findings of several searches, whose scores cannot be compared, on shelves and in one order."""

from collections.abc import Sequence
from dataclasses import replace

from ranbox_gui import tuning
from ranbox_gui.backgrounds.guide import evidence, guide, implied, truest_guide
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.findings.finish import Found
from ranbox_gui.findings.fold import alike, as_finding, fold, in_turns
from ranbox_gui.findings.reported import reported
from ranbox_gui.methods.best_boxes import best_of
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.methods.shortening import without_strays
from ranbox_gui.space.boxes import APART, RELATION, WITHIN, Box, Objective
from ranbox_gui.space.placing import at_least, rounded
from ranbox_gui.space.relations import Relation
from ranbox_gui.space.space import Space, count_bits


def _roughly_shelved(scorer: Scorer, box: Box) -> Box:
    """A box is a relation if related columns explain why it is dense. They do not explain why rows are odd."""
    own = truest_guide(scorer, box)
    box = replace(box, shelf=box.shelf or WITHIN, guide=own)
    is_dense = box.shelf == WITHIN and box.n_in > guide(scorer, box, scorer.space.size * box.volume).most_rows
    is_explained = is_dense and box.n_in < tuning.EXPLAINED * own.expected
    is_odd = box.apart is not None and box.apart.rarity <= tuning.LARGEST_APART
    is_implied = implied(scorer, box) and not box.stands_out and not is_odd
    return replace(box, shelf=RELATION) if is_explained or is_implied else box


def shelved(scorer: Scorer, box: Box) -> Box:
    return reported(scorer, _roughly_shelved(scorer, box))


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
    cuts = short.cuts if box.apart else without_strays(short.cuts, scorer.space)
    made = scorer.like(box, rounded(scorer.space, cuts))
    made = made if made.volume <= max_volume else box
    return _roughly_shelved(scorer, replace(made, shelf=box.shelf, apart=box.apart, members=box.members))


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


def _is_cluster(space: Space, box: Box) -> bool:
    """A piece of a ridge can be as dense, but has more of an excess around it than in it."""
    if not (box.guide and box.stands_out and box.n_in >= tuning.TIGHT * box.guide.expected):
        return False
    doubled = [at_least(space, cut, min(2 * space.width(cut), 1.0)) for cut in box.cuts]
    return count_bits(space.bitset(doubled)) - space.size * space.volume(doubled) < 2 * box.n_in


def _as_one(group: list[Box]) -> Box:
    """Shown as the first of its boxes that is beyond chance."""
    return as_finding(sorted(group, key=lambda box: not box.stands_out))


def _is_flood(space: Space, box: Box) -> bool:
    return space.design_effect(box.cuts) >= tuning.FEWEST_IN_CLUSTER


def ranked(scorer: Scorer, found: Sequence[Found], max_volume: float) -> list[Box]:
    """The first two shelves take turns, and of the first five findings those beyond the rough guide come first."""
    lists = {each.search: [_readable(scorer, box, max_volume) for box in each.findings] for each in found}
    apart, related = (
        [box for each in lists.values() for box in each if box.shelf == s] for s in (APART, RELATION)
    )
    within = {search: [box for box in each if box.shelf == WITHIN] for search, each in lists.items()}
    reserves = [
        box
        for search, each in within.items()
        if search.is_reserve
        for box in each[:1]
        if _is_cluster(scorer.space, box)
    ]
    reserves.sort(key=lambda box: -evidence(scorer, box))
    others = [each for search, each in within.items() if each and not search.is_reserve]
    clumps = reserves[1:] + in_turns(sorted(others, key=lambda each: not background_of(each[0]).is_trusted))
    # The best reserve has a turn of its own, or it would push the second clump out of the first five.
    listed = list(map(_as_one, alike(scorer.space, in_turns([apart, reserves[:1], clumps]))))
    first, rest = listed[: tuning.SHORT_LIST], listed[tuning.SHORT_LIST :]
    # A flood from one account, or of equal rows, never passes the guide. That is no reason to list it later.
    first.sort(key=lambda box: not (box.stands_out or (box.apart and _is_flood(scorer.space, box))))
    return [*(reported(scorer, box) for box in (*first, *rest)), *fold(scorer.space, related)]
