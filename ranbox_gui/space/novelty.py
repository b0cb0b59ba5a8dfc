"""How far each row lies from every row of a reference."""

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import (
    nearest_distances,
    normal_scores,
    numeric_columns,
    shares_below,
    standardised,
)
from ranbox_gui.space.selection import Selection
from ranbox_gui.tuning import (
    FEWEST_IN_CATEGORY,
    LEAST_NOVELTY_WORTH,
    LEAST_VARIANCE,
    MOST_DISTANCES,
    MOST_LANDMARKS,
    NOVELTY_SIGMAS,
)

_BLOCK_ROWS = 20_000


def _never_seen(data: Selection, reference: Selection, name: str) -> np.ndarray:
    """For both sets' rows: by how many rows their category passes a few, if the reference lacks it."""
    own, other = (np.nan_to_num(each.columns[name] + 1).astype(np.intp) for each in (data, reference))
    counts, known = (
        np.bincount(codes, minlength=len(reference.categories[name]) + 1) for codes in (own, other)
    )
    return np.asarray(
        (np.maximum(counts + 1 - FEWEST_IN_CATEGORY, 0) * (known == 0))[np.r_[own, other]], np.float32
    )


def _decorrelate(points: np.ndarray, reference_from: int) -> None:
    """In place, so that the reference is round, which shows rows that break its correlations."""
    spreads, axes = np.linalg.eigh(np.atleast_2d(np.cov(points[reference_from:][:MOST_LANDMARKS].T)))
    turn = (axes / np.sqrt(np.maximum(spreads, 0) + LEAST_VARIANCE)).astype(np.float32)
    for block in np.array_split(points, len(points) // _BLOCK_ROWS + 1):
        block[:] = block @ turn


def _excess(surprise: np.ndarray, own_rows: int, order: np.ndarray) -> float:
    """In standard deviations: the most by which the table's rows outnumber the reference's among the furthest."""
    furthest = order[np.argsort(-surprise[order], kind="stable")][: max(len(order) // 20, 20)]
    counts, share = np.arange(1, len(furthest) + 1), own_rows / len(order)
    return float(
        ((np.cumsum(furthest < own_rows) - counts * share) / np.sqrt(counts * share * (1 - share))).max()
    )


def _surprise(distances: np.ndarray) -> np.ndarray:
    return np.asarray(-np.log1p(-shares_below(distances)))


def novelty(data: Selection, reference: Selection, seed: int, monitor: Monitor) -> tuple[np.ndarray, float]:
    """For each row, minus the logarithm of the share of rows that are further from the reference; and its worth.

    No one distance suits every table: ranks tame long tails, and values keep gaps. The reference's own rows are a
    control, so each distance counts by the excess that it shows. The worth, at most 1, grows with it.
    """
    both = data.followed_by(reference)
    count = min(reference.size, MOST_LANDMARKS, max(MOST_DISTANCES // both.size, MOST_LANDMARKS // 10))
    rng, columns = np.random.default_rng(seed), numeric_columns(both)
    landmarks, order = (
        data.size + rng.choice(reference.size, count, replace=False),
        rng.permutation(both.size),
    )
    unseen = [_never_seen(data, reference, name) for name in data.names if name in data.categories]
    surprises, points = [], np.empty((both.size, len(columns) + len(unseen)), np.float32)
    for place, values in enumerate(unseen, len(columns)):
        points[:, place] = values
    for scaled in (map(normal_scores, columns), columns):
        for place, values in enumerate(scaled):
            points[:, place] = standardised(values)
        surprises.append(_surprise(nearest_distances(points, landmarks, monitor)))
        _decorrelate(points[:, : len(columns)], data.size)
        surprises.append(_surprise(nearest_distances(points, landmarks, monitor)))
    excesses = np.array([_excess(each, data.size, order) for each in surprises])
    worth = float(np.interp(excesses.max(), NOVELTY_SIGMAS, (LEAST_NOVELTY_WORTH, 1)))
    return _surprise(np.exp(excesses - excesses.max()) @ surprises)[: data.size], worth
