"""Folds boxes that hold largely the same rows into one finding."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ranbox_gui.cuts.box import Box
from ranbox_gui.space.space import Space

T = TypeVar("T")
SAME_ROWS = 0.5
"""Two sets of rows are one finding if they share this much of their sizes' geometric mean."""
PART = 0.9
"""A box with this share of its rows inside a cluster is a part of it."""
TIGHT = 10
"""A box with this many times the rows that its volume predicts is a cluster, and no mere correlation."""
FEWEST_IN_FINDING = 3
"""One or two odd rows are no crowd."""
FEWEST_IN_CLUSTER, LARGEST_CLUSTER_SHARE = 5, 1 / 3
"""Fewer rows have no shape of their own, and more are the bulk itself."""


def is_tight(space: Space, box: Box) -> bool:
    core = box.members[0] if box.members else box
    return core.n_in >= TIGHT * space.size * core.volume


def alike(space: Space, boxes: Iterable[Box], most: float = math.inf) -> list[list[Box]]:
    """Each box joins the first earlier one with largely its rows, or of which it is a part, or else leads."""
    groups: list[list[Box]] = []
    leaders = np.empty((0, len(space.index.every)), np.uint64)
    for box in boxes:
        rows = space.bitset(box.cuts)
        for group, shared in zip(groups, np.bitwise_count(leaders & rows).sum(axis=1).tolist(), strict=True):
            leader = group[0]
            is_part = shared >= PART * box.n_in and leader.n_in < TIGHT * box.n_in and is_tight(space, leader)
            if is_part or shared >= SAME_ROWS * math.sqrt(box.n_in * leader.n_in):
                group.append(box)
                break
        else:
            if len(groups) < most:
                groups.append([box])
                leaders = np.vstack([leaders, rows])
    return groups


def as_finding(group: list[Box]) -> Box:
    return replace(group[0], members=tuple(member for box in group for member in box.members or (box,)))


def fold(space: Space, boxes: Iterable[Box], most: float = math.inf) -> list[Box]:
    return [as_finding(group) for group in alike(space, boxes, most)]


def in_turns(lists: Iterable[Iterable[T]]) -> list[T]:
    """The first of each list, then the second of each, and so on."""
    return [each for turn in itertools.zip_longest(*lists) for each in turn if each is not None]
