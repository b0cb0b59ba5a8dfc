"""How much each row is like a few known ones, by the votes of extremely randomised trees and of a tight cluster."""

import math
from dataclasses import dataclass

import numpy as np

from ranbox_gui.methods.batches import on_threads
from ranbox_gui.methods.extra_trees import FORESTS, TreePoints, grown_trees, share_of_votes
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.like.tight_cluster import TightClusters
from ranbox_gui.space.features import numeric_columns
from ranbox_gui.space.selection import Selection
from ranbox_gui.streams import stream

FOLDS = 5
"""Each forest lacks a fifth of the known rows, on which it can then be tested."""
ORDINARY_ROWS = 100
"""A forest meets so few ordinary rows that they seldom include one of those sought."""
_MOST_TAUGHT = 200
"""More known rows than this would only add time."""


@dataclass(frozen=True, eq=False)
class Likeness:
    votes: np.ndarray
    """Each row's share of the votes, from 0 to 1."""
    folds: list[tuple[np.ndarray, np.ndarray]]
    """Some known rows, and the votes of the forests that were not shown them."""


def _narrowed(
    votes: np.ndarray, chances: np.ndarray | None, shown: np.ndarray, refused: np.ndarray
) -> np.ndarray:
    """A tight cluster around the shown rows gets half of the vote, unless the user has refused as much of it."""
    if chances is None or chances[refused].sum() >= chances[shown].sum():
        return votes
    return np.asarray((chances + votes) / 2)


def account_of_each_row(data: Selection) -> np.ndarray:
    """Without accounts, each row is one of its own."""
    return np.arange(data.size) if data.accounts is None else data.accounts


def _folds(known: np.ndarray, accounts: np.ndarray) -> list[np.ndarray]:
    """The shuffled known rows in a few parts, each of whole accounts. A single account cannot be left out."""
    in_order = accounts[np.sort(np.unique(accounts, return_index=True)[1])]
    if len(in_order) == 1:
        return [known[:0]]
    return [known[np.isin(accounts, part)] for part in np.array_split(in_order, min(FOLDS, len(in_order)))]


def likeness(data: Selection, marks: np.ndarray, seed: int, monitor: Monitor, threads: int = 1) -> Likeness:
    """`marks` is 1 for a known row, -1 for one that is known to be unlike them, and otherwise 0."""
    rng = stream(seed, "likeness")
    known, refused = rng.permutation(np.flatnonzero(marks > 0)), np.flatnonzero(marks < 0)
    others, columns = np.flatnonzero(marks <= 0), numeric_columns(data, known)
    points = TreePoints(columns, monitor, threads)
    clusters = TightClusters(columns, points.scores, points.covariance)
    hidden = _folds(known, account_of_each_row(data)[known])
    *in_folds, of_all = on_threads(
        clusters.around, [*(np.setdiff1d(known, each) for each in hidden), known], threads
    )
    forests = math.ceil(FORESTS / len(hidden))
    folds, by_trees, along = [], np.zeros(data.size), np.zeros(data.size)
    for number, unseen in enumerate(hidden):
        shown, trees = np.setdiff1d(known, unseen), []
        seen = points.towards(shown)
        for _ in range(forests):
            monitor.checkpoint("Learning from the known rows", number / len(hidden))
            yes, no = (rng.permutation(each)[:_MOST_TAUGHT] for each in (shown, refused))
            ordinary = rng.choice(others, min(max(ORDINARY_ROWS, 5 * len(yes)), len(others)), replace=False)
            # Unseen rows are taken for ordinary as often as any other, or they would be easier to recover.
            mistaken = unseen[rng.random(len(unseen)) < len(ordinary) / len(others)]
            trees += grown_trees(seen, yes, np.r_[no, ordinary, mistaken], rng)
        votes = share_of_votes(trees, seen, monitor, threads)
        if len(unseen):
            folds.append((unseen, _narrowed(votes, in_folds[number], shown, refused)))
        by_trees += votes / len(hidden)
        along += seen[:, -1]
    # Fisher's direction settles ties between rows with equal votes.
    tie_break = 1e-6 * (along - along.min()) / (np.ptp(along) or 1.0)
    return Likeness(np.minimum(_narrowed(by_trees, of_all, known, refused) + tie_break, 1.0), folds)
