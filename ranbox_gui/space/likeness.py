"""How much each row is like a few known ones, by the votes of extremely randomised trees and of a tight cluster."""

from dataclasses import dataclass

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import numeric_columns
from ranbox_gui.space.knot import Knots
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.tree_points import TreePoints, forest_votes
from ranbox_gui.tuning import (
    FEWEST_OF_A_KIND,
    FOLDS,
    FORESTS,
    KNOT_VOTES,
    MOST_TAUGHT,
    ORDINARY_ROWS,
)

_STREAM = 5


@dataclass(frozen=True, eq=False)
class Likeness:
    votes: np.ndarray
    """For each row, from 0 to 1."""
    folds: list[tuple[np.ndarray, np.ndarray]]
    """Some known rows, and the votes of the forests that were not shown them."""


def _is_telling(values: np.ndarray, shown: np.ndarray) -> bool:
    """A rare category that no two known rows share would only teach the trees those rows by heart."""
    if values.dtype != bool or values.mean() * len(shown) > 1:
        return True
    return bool(values[shown].sum() >= (1 if len(shown) < FEWEST_OF_A_KIND else 2))


def _narrowed(votes: np.ndarray, knots: Knots, shown: np.ndarray, refused: np.ndarray) -> np.ndarray:
    """To the tight cluster around the shown rows, unless the user has refused as many of its rows."""
    chances = knots.around(shown)
    if chances is None or chances[refused].sum() >= chances[shown].sum():
        return votes
    return np.asarray(KNOT_VOTES * chances + (1 - KNOT_VOTES) * votes)


def account_of_each_row(data: Selection) -> np.ndarray:
    """Without accounts, each row is one of its own."""
    return np.arange(data.size) if data.accounts is None else data.accounts


def _folds(known: np.ndarray, accounts: np.ndarray) -> list[np.ndarray]:
    """The shuffled known rows in a few parts, each of whole accounts. A single account cannot be left out."""
    in_order = accounts[np.sort(np.unique(accounts, return_index=True)[1])]
    if len(in_order) == 1:
        return [known[:0]]
    return [known[np.isin(accounts, part)] for part in np.array_split(in_order, min(FOLDS, len(in_order)))]


def likeness(data: Selection, seed: int, monitor: Monitor) -> Likeness:
    assert data.known is not None
    rng = np.random.default_rng([seed, _STREAM])
    known, refused = rng.permutation(np.flatnonzero(data.known > 0)), np.flatnonzero(data.known < 0)
    others, columns = np.flatnonzero(data.known <= 0), numeric_columns(data, known)
    (unseen_rng,) = rng.spawn(1)
    points = TreePoints(columns, monitor)
    knots = Knots(columns, points.scores, points.covariance)
    hidden = _folds(known, account_of_each_row(data)[known])
    folds, leaning, by_trees = [], np.zeros(data.size), np.zeros(data.size)
    for number, unseen in enumerate(hidden):
        shown, votes, forests = np.setdiff1d(known, unseen), np.zeros(data.size), -(-FORESTS // len(hidden))
        is_used = np.array([_is_telling(each, shown) for each in columns])
        seen = points.towards(shown, is_used | ~is_used.any())
        for _ in range(forests):
            monitor.checkpoint("Learning from the known rows", number / len(hidden))
            yes, no = (rng.permutation(each)[:MOST_TAUGHT] for each in (shown, refused))
            ordinary = rng.choice(others, min(max(ORDINARY_ROWS, 5 * len(yes)), len(others)), replace=False)
            # Unseen rows are taken for ordinary as often as any other, or they would be easier to recover.
            mistaken = unseen[unseen_rng.random(len(unseen)) < len(ordinary) / len(others)]
            votes += forest_votes(seen, yes, np.r_[no, ordinary, mistaken], rng)
        folds.append((unseen, _narrowed(votes / forests, knots, shown, refused)))
        by_trees += votes / forests / len(hidden)
        leaning += seen[:, -1]
    # The direction settles ties between rows with equal votes.
    tie_break = 1e-6 * (leaning - leaning.min()) / (np.ptp(leaning) or 1.0)
    votes = np.minimum(_narrowed(by_trees, knots, known, refused) + tie_break, 1.0)
    return Likeness(votes, [fold for fold in folds if len(fold[0])])
