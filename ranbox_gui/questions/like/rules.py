"""Describes the rows that are like the known ones as a few short rules."""

from collections.abc import Iterator

import numpy as np

from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.findings.shorten import shortened, unearned_terms
from ranbox_gui.methods.base import SHORT_LIST
from ranbox_gui.methods.describing import Target
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.space.placing import rounded
from ranbox_gui.space.space import Space

LIKE_VOTES = 0.4
"""A row is alike if it has this share of the votes of the ten best rows that are not marked."""
MARKED_WEIGHT = 0.25
"""The known rows together count for this share of all those alike, on top of their own weight."""


def alike(votes: np.ndarray, marks: np.ndarray) -> np.ndarray:
    unmarked = marks == 0
    if not unmarked.any():
        return marks > 0
    bar = LIKE_VOTES * np.sort(votes[unmarked])[-10:].mean()
    return np.asarray((marks > 0) | (unmarked & (votes > bar)))


def rules(
    space: Space, votes: np.ndarray, marks: np.ndarray, seed: int, executor: Executor
) -> Iterator[Cuts]:
    """Each rule describes the alike rows that those before it have left, and holds a known row among them."""
    is_known, is_left = marks > 0, alike(votes, marks)
    for _ in range(SHORT_LIST):
        if not (known_left := is_known & is_left).any():
            return
        weight = np.where(known_left | (marks < 0), 1 + MARKED_WEIGHT * is_left.sum() / is_known.sum(), 1.0)
        target = Target(space, is_left, weight)
        cuts = next(
            (cuts for cuts in target.boxes(seed, executor) if known_left[space.inside(cuts)].any()), None
        )
        if cuts is None:
            return
        short = shortened(cuts, unearned_terms(space, target.f1))
        yield rounded(space, short)
        is_left = is_left & ~space.inside(cuts) & ~space.inside(short)
