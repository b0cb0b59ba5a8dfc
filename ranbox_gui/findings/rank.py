"""Puts the findings of several searches, whose scores cannot be compared, in one order."""

import math
from collections.abc import Sequence

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.findings.finish import Found
from ranbox_gui.findings.fold import alike, as_finding, in_turns, is_tight
from ranbox_gui.findings.widen import evidence
from ranbox_gui.space.boxes import Box
from ranbox_gui.tuning import SAME_ROWS, SHORT_LIST


def ranked(scorer: Scorer, found: Sequence[Found]) -> list[Box]:
    """Each search's best comes first, and then what the searches agree on most.

    The reserves are searches by Z_PL, which see the tiniest and the largest clusters, but often find mere
    correlation. Their best comes first only if it is tight, and the most surprising of all.
    """
    space, clusters = scorer.space, {cuts: c for each in found for cuts, c in each.clusters.items()}
    taking_turns = [each.findings for each in found if not each.search.is_reserve]
    reserves = [each.findings for each in found if each.search.is_reserve]

    def surprise(finding: Box) -> float:
        return max(evidence(scorer, finding), evidence(scorer, finding.members[0]))

    leaders = [each[0] for each in taking_turns if each]
    tight = [each[0] for each in reserves if each and is_tight(space, each[0])]
    best = max([*leaders, *tight], key=surprise, default=None)
    first = [box for box in tight if box is best]
    ranks = {id(box): rank for each in taking_turns for rank, box in enumerate(each, 1)}
    ranks |= {id(box): rank + (box is not best) for each in reserves for rank, box in enumerate(each, 1)}
    last = [box for box in in_turns(reserves) if box is not best]

    def standing(group: list[Box]) -> tuple[bool, float]:
        by_search = {box.search: ranks[id(box)] for box in reversed(group)}
        return ranks[id(group[0])] > 1, -sum(1 / rank for rank in by_search.values())

    def plainness(finding: Box) -> float:
        """As a box, or as the second Gaussian that it describes."""
        if cluster := clusters.get(finding.members[0].cuts):
            shared = space.unpack(space.bitset(finding.cuts))[cluster.rows].sum()
            if shared >= SAME_ROWS * math.sqrt(finding.n_in * len(cluster.rows)):
                return max(surprise(finding), cluster.evidence)
        return surprise(finding)

    groups = sorted(alike(space, [*first, *in_turns(taking_turns), *last]), key=standing)
    merged = [as_finding(group) for group in groups]
    return sorted(merged[:SHORT_LIST], key=plainness, reverse=True) + merged[SHORT_LIST:]
