"""Folds boxes that hold largely the same rows into findings, and merges the findings of several searches."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ranbox_gui.searches.boxes import Box
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.refining import pruned
from ranbox_gui.searches.widening import SAME_ROWS, WIDENED, Widener, evidence
from ranbox_gui.space.space import count_bits

_PART = 0.9
_FEWEST_ROWS = 3
SHORT_LIST = 5
_TIGHT = 10
"""A box with this many times the rows that its volume predicts is a cluster, and no mere correlation."""
_CORES_A_SCAN = 12


def _is_tight(gauge: Gauge, box: Box) -> bool:
    core = box.members[0] if box.members else box
    return core.n_in >= _TIGHT * gauge.space.size * core.volume


def _groups(gauge: Gauge, boxes: Iterable[Box], most: int) -> list[list[Box]]:
    """Each box joins the first earlier one with largely its rows, or of which it is a part, or else leads."""
    groups: list[tuple[np.ndarray, list[Box]]] = []
    for box in boxes:
        rows = gauge.bitset(box.cuts)
        for its_rows, group in groups:
            shared, leader = count_bits(rows & its_rows), group[0]
            is_part = (
                shared >= _PART * box.n_in and leader.n_in < _TIGHT * box.n_in and _is_tight(gauge, leader)
            )
            if is_part or shared >= SAME_ROWS * math.sqrt(box.n_in * leader.n_in):
                group.append(box)
                break
        else:
            if len(groups) < most:
                groups.append((rows, [box]))
    return [group for _, group in groups]


def _finding(group: list[Box]) -> Box:
    return replace(group[0], members=tuple(member for box in group for member in box.members or (box,)))


def fold(gauge: Gauge, boxes: Iterable[Box], most: int) -> list[Box]:
    return [_finding(group) for group in _groups(gauge, boxes, most)]


def findings_of(gauge: Gauge, scans: Sequence[list[Box]], most: int, widener: Widener | None) -> list[Box]:
    """Of one search. Its scans take turns, but clusters that are set further apart from the bulk come first."""
    cores = _in_turns([fold(gauge, boxes, most if len(scans) == 1 else _CORES_A_SCAN) for boxes in scans])
    if widener and cores and cores[0].yardstick.unusual:
        cores = widener.by_separation(cores)
    finished = (
        replace(
            pruned(gauge, widener.widen(core) if widener and rank < WIDENED else core), members=core.members
        )
        for rank, core in enumerate(cores[: 2 * most])
    )
    # One or two odd rows are no crowd.
    return fold(gauge, sorted(finished, key=lambda box: box.n_in < _FEWEST_ROWS), most)


def _in_turns(lists: Iterable[list[Box]]) -> list[Box]:
    return list(filter(None, itertools.chain.from_iterable(itertools.zip_longest(*lists))))


def merge(
    gauge: Gauge,
    widener: Widener,
    taking_turns: Sequence[list[Box]],
    reserves: Sequence[list[Box]],
    most: int,
) -> list[Box]:
    """Scores cannot be compared, so each search's best comes first, and then what the searches agree on most.

    The `reserves` are from searches by Z_PL, which see the tiniest and the largest clusters, but often
    find mere correlation. Their best comes first only if it is tight, and the most surprising of all.
    """

    def surprise(finding: Box) -> float:
        return max(evidence(gauge, finding), evidence(gauge, finding.members[0]))

    leaders = [each[0] for each in taking_turns if each]
    tight = [each[0] for each in reserves if each and _is_tight(gauge, each[0])]
    best = max([*leaders, *tight], key=surprise, default=None)
    first = [box for box in tight if box is best]
    ranks = {id(box): rank for each in taking_turns for rank, box in enumerate(each, 1)}
    ranks |= {id(box): rank + (box is not best) for each in reserves for rank, box in enumerate(each, 1)}
    last = [box for box in _in_turns(reserves) if box is not best]

    def standing(group: list[Box]) -> tuple[bool, float]:
        by_search = {box.search: ranks[id(box)] for box in reversed(group)}
        return ranks[id(group[0])] > 1, -sum(1 / rank for rank in by_search.values())

    groups = sorted(_groups(gauge, [*first, *_in_turns(taking_turns), *last], len(ranks)), key=standing)
    merged = [_finding(group) for group in groups[:most]]

    def plainness(finding: Box) -> float:
        apart = widener.evidence_apart(finding)
        return max(surprise(finding), apart) if apart else surprise(finding)

    return sorted(merged[:SHORT_LIST], key=plainness, reverse=True) + merged[SHORT_LIST:]
