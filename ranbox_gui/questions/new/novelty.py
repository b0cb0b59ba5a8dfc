"""How far each row lies from its nearest neighbour in a reference."""

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import (
    LEAST_VARIANCE,
    distances_in_chunks,
    normal_scores,
    numeric_columns,
    shares_below,
    standardised,
)
from ranbox_gui.space.selection import Selection
from ranbox_gui.streams import stream

TRUSTED_SIGMAS, LEAST_TRUST = (2.5, 4.0), 0.25
"""Where far rows are in no more excess than chance gives, novelty counts for this share. Or it would hide the bulk."""
_MOST_LANDMARKS, _MOST_DISTANCES = 3000, 150_000_000
"""Distances are to a sample of the reference. The second bounds their cost on long tables."""
_BLOCK_ROWS = 20_000


def _whiten(points: np.ndarray, landmarks: np.ndarray) -> None:
    """Makes the reference round, in place, which shows the rows that break its correlations."""
    spreads, axes = np.linalg.eigh(np.atleast_2d(np.cov(points[landmarks].T)))
    turn = (axes / np.sqrt(np.maximum(spreads, 0) + LEAST_VARIANCE)).astype(np.float32)
    for block in np.array_split(points, len(points) // _BLOCK_ROWS + 1):
        block[:] = block @ turn


def _to_nearest(
    points: np.ndarray, landmarks: np.ndarray, accounts: np.ndarray | None, monitor: Monitor
) -> np.ndarray:
    """The squared distance from each row to the nearest landmark that is neither itself nor of its account."""
    nearest = []
    for start, squares in distances_in_chunks(points, points[landmarks], monitor):
        own = np.flatnonzero((landmarks >= start) & (landmarks < start + len(squares)))
        squares[landmarks[own] - start, own] = np.inf
        if accounts is not None:
            squares[accounts[start : start + len(squares), None] == accounts[landmarks]] = np.inf
        nearest.append(squares.min(axis=1))
    # Rounding hides the last bits, in which linear algebra libraries differ.
    return np.concatenate(nearest).round(3)


def _surprise(distances: np.ndarray) -> np.ndarray:
    """Minus the logarithm of the share of rows that lie further."""
    return np.asarray(-np.log1p(-shares_below(distances)))


def _excess(surprise: np.ndarray, signed: np.ndarray, shuffled: np.ndarray) -> float:
    """The most standard deviations by which the table outweighs the reference among the furthest rows."""
    furthest = shuffled[np.argsort(-surprise[shuffled], kind="stable")][: max(len(shuffled) // 20, 20)]
    return float((np.cumsum(signed[furthest]) / np.sqrt(np.arange(1, len(furthest) + 1))).max())


def _signed_weights(data: Selection, reference: Selection) -> np.ndarray:
    """The table's are positive and the reference's negative. Together they have a mean of 0 and a variance of 1."""
    sides = [np.ones(each.size) if each.weights is None else each.weights for each in (data, reference)]
    own, other = (each / np.abs(each).max() for each in sides)
    signed = np.r_[own / own.sum(), -other / other.sum()]
    return np.asarray(signed / signed.std())


def novelty(data: Selection, reference: Selection, monitor: Monitor) -> tuple[np.ndarray, float]:
    """For each row, minus the logarithm of the share of rows that lie further out; and the trust in that.

    No one distance suits every table: ranks tame long tails, and values keep gaps. The reference's own rows are a
    control, so each distance counts by the excess that it shows.
    """
    both, rng = data.followed_by(reference), stream(0, "novelty")
    count = min(reference.size, _MOST_LANDMARKS, max(_MOST_DISTANCES // both.size, _MOST_LANDMARKS // 10))
    landmarks = data.size + rng.choice(reference.size, count, replace=False)
    has_accounts = data.accounts is not None and reference.accounts is not None
    accounts = np.r_[data.accounts, reference.accounts] if has_accounts else None
    columns, surprises = numeric_columns(both), []
    points = np.empty((both.size, len(columns)), np.float32)
    for scaled in (map(normal_scores, columns), columns):
        for place, values in enumerate(scaled):
            points[:, place] = standardised(values)
        surprises.append(_surprise(_to_nearest(points, landmarks, accounts, monitor)))
        _whiten(points, landmarks)
        surprises.append(_surprise(_to_nearest(points, landmarks, accounts, monitor)))
    shuffled, signed = rng.permutation(both.size), _signed_weights(data, reference)
    excesses = np.array([_excess(each, signed, shuffled) for each in surprises])
    trust = float(np.interp(excesses.max(), TRUSTED_SIGMAS, (LEAST_TRUST, 1)))
    return _surprise(np.exp(excesses - excesses.max()) @ surprises)[: data.size], trust
