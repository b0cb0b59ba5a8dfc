"""How much each row is like a few known ones, by the votes of extremely randomised trees."""

from dataclasses import dataclass

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import normal_scores, numeric_columns, standardised
from ranbox_gui.space.selection import Selection
from ranbox_gui.tuning import (
    DIRECTION_RIDGE,
    FEWEST_OF_A_KIND,
    FOLDS,
    FORESTS,
    MOST_TAUGHT,
    ORDINARY_ROWS,
    TREES_A_FOREST,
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


def likeness(data: Selection, seed: int, monitor: Monitor) -> Likeness:
    """The trees see each column as normal scores and as standard deviations, and the known rows' direction."""
    from sklearn.ensemble import ExtraTreesClassifier

    assert data.known is not None
    rng = np.random.default_rng([seed, _STREAM])
    known, refused = rng.permutation(np.flatnonzero(data.known > 0)), np.flatnonzero(data.known < 0)
    others, columns = np.flatnonzero(data.known <= 0), numeric_columns(data, known)
    width, copies = len(columns), max(len(columns) // 3, 1)
    points = np.empty((data.size, 2 * width + copies), np.float32)
    for place, values in enumerate(columns):
        monitor.checkpoint("Learning from the known rows")
        points[:, place], points[:, width + place] = normal_scores(values), np.arcsinh(standardised(values))
    scores = points[:, :width]
    scores -= scores.mean(axis=0, dtype=np.float64).astype(np.float32)
    covariance = (scores.T @ scores).astype(float) / data.size + DIRECTION_RIDGE * np.eye(width)
    hidden = np.array_split(known, min(FOLDS, len(known))) if len(known) > 1 else [known[:0]]
    folds, leaning = [], np.zeros(data.size)
    for number, unseen in enumerate(hidden):
        shown, votes, forests = np.setdiff1d(known, unseen), np.zeros(data.size), -(-FORESTS // len(hidden))
        is_used, direction = (
            np.array([_is_telling(each, shown) for each in columns]),
            np.zeros(width, np.float32),
        )
        is_used |= ~is_used.any()
        direction[is_used] = np.linalg.solve(
            covariance[is_used][:, is_used], scores[shown][:, is_used].mean(axis=0)
        )
        points[:, -copies:] = (scores @ direction).round(3)[:, None]
        seen = points if is_used.all() else points.compress(np.r_[is_used, is_used, [True] * copies], axis=1)
        for _ in range(forests):
            monitor.checkpoint("Learning from the known rows", number / len(hidden))
            yes, no = (rng.permutation(each)[:MOST_TAUGHT] for each in (shown, refused))
            ordinary = rng.choice(others, min(max(ORDINARY_ROWS, 5 * len(yes)), len(others)), replace=False)
            taught = np.r_[yes, no, ordinary]
            forest = ExtraTreesClassifier(TREES_A_FOREST, random_state=int(rng.integers(2**31)))
            forest.fit(seen[taught], np.arange(len(taught)) < len(yes))
            votes += sum(tree.predict(seen, check_input=False) for tree in forest.estimators_)
        folds.append((unseen, votes / (forests * TREES_A_FOREST)))
        leaning += points[:, -1]
    # The direction settles ties between rows with equal votes.
    tie_break = 1e-6 * (leaning - leaning.min()) / (np.ptp(leaning) or 1.0)
    votes = np.minimum(np.mean([votes for _, votes in folds], axis=0) + tie_break, 1.0)
    return Likeness(votes, [fold for fold in folds if len(fold[0])])
