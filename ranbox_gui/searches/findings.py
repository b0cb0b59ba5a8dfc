"""Folds boxes that hold largely the same rows into findings, and merges the findings of several searches."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ranbox_gui.searches.boxes import Box
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.refining import pruned
from ranbox_gui.searches.widening import WIDENED, Widener, evidence
from ranbox_gui.space.space import count_bits

SAME_ROWS = 0.5
"""Two boxes are one finding if they share this much of their sizes' geometric mean."""
SHORT_LIST = 5
_TIGHT = 10
"""A box with this many times the rows that its volume predicts is a cluster, and no mere correlation."""
_CORES_A_SCAN = 12


def fold(gauge: Gauge, boxes: Iterable[Box], most: int) -> list[Box]:
    """Each box joins the first earlier finding with largely its rows, or else starts one."""
    groups: list[tuple[Box, np.ndarray, list[Box]]] = []
    for box in boxes:
        rows = gauge.bitset(box.cuts)
        for leader, its_rows, members in groups:
            if count_bits(rows & its_rows) >= SAME_ROWS * math.sqrt(box.n_in * leader.n_in):
                members += box.members or (box,)
                break
        else:
            if len(groups) < most:
                groups.append((box, rows, list(box.members or (box,))))
    return [replace(leader, members=tuple(members)) for leader, _, members in groups]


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
    return fold(gauge, finished, most)


def _in_turns(lists: Iterable[list[Box]]) -> list[Box]:
    return list(filter(None, itertools.chain.from_iterable(itertools.zip_longest(*lists))))


def merge(
    gauge: Gauge, taking_turns: Sequence[list[Box]], reserves: Sequence[list[Box]], most: int
) -> list[Box]:
    """The searches take turns, since their scores cannot be compared.

    The `reserves` are from searches by Z_PL, which see the tiniest and the largest clusters, but often
    find mere correlation. They come last, unless one's best is tight, and the most surprising of all.
    """

    def surprise(finding: Box) -> float:
        return max(evidence(gauge, finding), evidence(gauge, finding.members[0]))

    def is_tight(core: Box) -> bool:
        return core.n_in >= _TIGHT * gauge.space.size * core.volume

    tight = [each[0] for each in reserves if each and is_tight(each[0].members[0])]
    best = max([*(each[0] for each in taking_turns if each), *tight], key=surprise, default=None)
    first = [box for box in tight if box is best]
    last = [box for box in _in_turns(reserves) if box is not best]
    merged = fold(gauge, [*first, *_in_turns(taking_turns), *last], most)
    return sorted(merged[:SHORT_LIST], key=surprise, reverse=True) + merged[SHORT_LIST:]
