"""Puts the findings of several searches, whose scores cannot be compared, on shelves and in one order.

A group is "set apart" from the bulk, or "dense within" it, or a mere "relation" between columns. Every finding is
judged against the columns' correlations. A rough guide to chance serves while the findings are weighed. Those that
are listed are then judged again, against a simulation of all the links between categories and other columns.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.guide import evidence, guide, implied, truest_guide, with_links
from ranbox_gui.backgrounds.links.linked import Linked
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import APART, RELATION, WITHIN, Box, Objective
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.findings.fold import FEWEST_IN_CLUSTER, TIGHT, alike, as_finding, fold, in_turns
from ranbox_gui.findings.shorten import IDLE_CUT, shortened, term_price, unearned_terms
from ranbox_gui.methods.base import SHORT_LIST, Method, Search
from ranbox_gui.methods.best_boxes import best_of
from ranbox_gui.methods.describing import DESCRIBING_STARTS, Target
from ranbox_gui.methods.kernel_settings import PROPOSING_ROWS, Climb
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.questions.stands_out.admitting import with_blanks_admitted
from ranbox_gui.questions.stands_out.apartness import RARE_SHARE, Apartness
from ranbox_gui.questions.stands_out.coherence import are_alike_beyond_links
from ranbox_gui.space.placing import at_least, rounded
from ranbox_gui.space.space import Space

EXPLAINED = 1.5
"""A dense box with less than this many times the rows that the correlations predict only shows those."""
SHORTENING_KEEPS = 0.8
"""A shorter rule must keep this share of a box's purity, or else of its evidence."""
ODD_BEHAVIOUR, _MOST_ODD_BEHAVIOURS = "behaviour-outliers", 2
"""This search's name, and how many of its groups are listed. Further ones are the same tails cut in other places."""


def _shelved(scorer: Scorer, box: Box) -> Box:
    """The box with its rough guide. It is a relation if related columns explain why it is dense."""
    rough = truest_guide(scorer, box)
    box = replace(box, shelf=box.shelf or WITHIN, guide=rough)
    by_volume = guide(scorer, box, scorer.space.size * box.volume)
    if box.shelf == WITHIN and by_volume.most_rows < box.n_in < EXPLAINED * rough.expected:
        return replace(box, shelf=RELATION)
    # Related columns do not explain why rows are odd.
    is_odd = isinstance(box.reason, Apartness) and box.reason.rarity <= RARE_SHARE
    if implied(scorer, box) and not box.stands_out and not is_odd:
        return replace(box, shelf=RELATION)
    return box


def _with_links(scorer: Scorer, box: Box) -> Box:
    """A shelved box with the guide that is reported."""
    if box.guide is None or box.shelf == RELATION:
        return box
    reported, reason = with_links(scorer, box, box.guide), box.reason
    rests_on_likeness = (
        box.stands_out and box.n_in <= reported.most_rows and scorer.space.sample.can_have_links
    )
    if isinstance(reason, Apartness) and rests_on_likeness and (simulated := scorer.fit(Linked).rows):
        reason = replace(reason, are_alike=are_alike_beyond_links(scorer, box, simulated))
    return replace(box, guide=reported, reason=reason)


def _earning_cuts(scorer: Scorer, box: Box) -> Cuts:
    """A dense box's cuts, without those that do not earn their price in evidence."""
    whole = evidence(scorer, box)

    def steps(cuts: Cuts) -> list[Cuts]:
        if len(cuts) <= 2 or whole <= 0:
            return []
        now, better = scorer.recut(box, cuts), {}
        for fewer in (scorer.recut(box, cuts[:n] + cuts[n + 1 :]) for n in range(len(cuts))):
            value = evidence(scorer, fewer)
            gains = value >= evidence(scorer, now) and now.n_in >= SHORTENING_KEEPS * fewer.n_in
            is_idle = value >= SHORTENING_KEEPS * whole and fewer.n_in <= (1 + IDLE_CUT) * box.n_in
            if gains or is_idle:
                better[fewer.cuts] = value
        return sorted(better, key=lambda rule: -better[rule])

    return shortened(box.cuts, steps)


def without_strays(space: Space, cuts: Cuts) -> Cuts:
    """The rule without the categories, or the values beside blanks, that only let in a stray row or two."""
    if not any(cut.missing or cut.values for cut in cuts):
        return cuts
    steps = unearned_terms(space, Target(space, space.inside(cuts)).f1, term_price(space.count(cuts)))
    # A wider box would expect more rows, and could lose its evidence.
    return shortened(cuts, steps, lambda rule: space.volume(rule) <= space.volume(cuts))


def _readable(scorer: Scorer, box: Box, max_volume: float = 1.0) -> Box:
    """The box on its shelf, with a short rule and round edges. A group set apart has a short rule already."""
    cuts = box.cuts if box.reason else without_strays(scorer.space, _earning_cuts(scorer, box))
    plainer = scorer.recut(box, rounded(scorer.space, cuts))
    return _shelved(scorer, plainer if plainer.volume <= max_volume else box)


def _whole(scorer: Scorer, box: Box, max_volume: float) -> Box:
    """A dense finding with the rows that it had lost to blanks. Its core has already earned it its place."""
    if box.shelf != WITHIN or (wider := with_blanks_admitted(scorer, box)) is box:
        return box
    whole = _shelved(scorer, scorer.recut(wider, rounded(scorer.space, wider.cuts)))
    return whole if whole.shelf == WITHIN and whole.volume <= max_volume else box


def relation_boxes(scorer: Scorer, executor: Executor) -> list[Box]:
    """A box that shows each of the first few relations. No check counts these, since they belong to no search."""
    objective, boxes = Objective(Volume.name, "zpl", most_searched=PROPOSING_ROWS), []
    for relation in scorer.relations(executor.monitor)[:SHORT_LIST]:
        others = tuple(name for name in scorer.space.names if name not in relation.columns)
        sides = scorer.sides(replace(objective, left_out=others), executor.monitor)
        starts = random_starts(DESCRIBING_STARTS, len(relation.columns))
        batches = executor.run(GrowJob(sides, objective, Climb(), scorer.seed), starts)
        if box := best_of(scorer, scorer.measure((), objective, RELATION), batches):
            boxes.append(_readable(scorer, replace(box, shelf=RELATION, members=(box,))))
    return boxes


def _is_cluster(space: Space, box: Box) -> bool:
    """A piece of a ridge can be as dense as a cluster, but has more of an excess around it than in it."""
    if not (box.guide and box.stands_out and box.n_in >= TIGHT * box.guide.expected):
        return False
    doubled = [at_least(space, cut, min(2 * space.width(cut), 1.0)) for cut in box.cuts]
    return space.count(doubled) - space.size * space.volume(doubled) < 2 * box.n_in


def _clusters_and_clumps(scorer: Scorer, found: Mapping[Search, list[Box]]) -> tuple[list[Box], list[Box]]:
    """The second shelf: the tight clusters of the reserve searches, and the other searches' boxes in turns."""
    clusters, lists = [], []
    for search, boxes in found.items():
        within = [box for box in boxes if box.shelf == WITHIN]
        if search.is_reserve:
            clusters += [box for box in within[:1] if _is_cluster(scorer.space, box)]
        elif within:
            lists.append(within)
    clusters.sort(key=lambda box: -evidence(scorer, box))
    lists.sort(key=lambda boxes: not background_of(boxes[0]).is_trusted)
    return clusters, in_turns(lists)


def _deserves_the_top(space: Space, box: Box) -> bool:
    """A flood from one account, or of equal rows, never passes the guide. That is no reason to list it later."""
    is_flood = box.reason is not None and space.design_effect(box.cuts) >= FEWEST_IN_CLUSTER
    return bool(box.stands_out) or is_flood


@dataclass(frozen=True, kw_only=True)
class Shelved(Method):
    """A method whose findings go on shelves."""

    shows_scores = False

    def listed(self, scorer: Scorer, found: Mapping[Search, Sequence[Box]], limits: Climb) -> list[Box]:
        space = scorer.space
        shelved = {each: [_readable(scorer, box, limits.max_volume) for box in found[each]] for each in found}
        every = [box for boxes in shelved.values() for box in boxes]
        clusters, clumps = _clusters_and_clumps(scorer, shelved)
        # The best cluster has a turn of its own, or it would push the second clump out of the first five.
        apart = [box for box in every if box.shelf == APART and box.search != ODD_BEHAVIOUR]
        behaving = [box for box in every if box.shelf == APART and box.search == ODD_BEHAVIOUR]
        behaving.sort(key=lambda box: not box.stands_out)
        turns = in_turns([apart, clusters[:1], clusters[1:] + clumps, behaving[:_MOST_ODD_BEHAVIOURS]])
        # Boxes with largely the same rows are shown as the first of them that is beyond chance.
        findings = [
            as_finding(sorted(same, key=lambda box: not box.stands_out)) for same in alike(space, turns)
        ]
        findings[:SHORT_LIST] = sorted(
            findings[:SHORT_LIST], key=lambda box: not _deserves_the_top(space, box)
        )
        relations = fold(space, [box for box in every if box.shelf == RELATION])
        return [_with_links(scorer, _whole(scorer, box, limits.max_volume)) for box in findings] + relations

    def judged(self, scorer: Scorer, box: Box) -> Box:
        return _with_links(scorer, _shelved(scorer, box)) if box.shelf else super().judged(scorer, box)

    def objective(self, chosen: Objective) -> Objective:
        return Objective(Correlated.name, "zpl")
