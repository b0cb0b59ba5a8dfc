"""How far each row lies from its nearest neighbour in a reference."""

import math
from typing import Any

import numpy as np

from ranbox_gui.methods.scanning import Executor
from ranbox_gui.questions.new.distances import Distances
from ranbox_gui.space.features import numeric_columns, shares_below
from ranbox_gui.space.selection import Selection, pool_of
from ranbox_gui.streams import sampled_places, stream

TRUSTED_SIGMAS, LEAST_TRUST = (2.5, 4.0), 0.25
"""Where far rows are in no more excess than chance gives, novelty counts for this share. Or it would hide the bulk."""
_MOST_LANDMARKS, _FEWEST_LANDMARKS, _MOST_DISTANCES = 2000, 200, 150_000_000
"""Distances are to a sample of the reference. The last bounds their cost on long tables."""
_MOST_CONTROLS = 100_000
"""So many of the reference's rows show well enough how far ordinary rows lie."""
_MOST_NEIGHBOURS, _ALL_DEALT_AWAY = 64, 1e-4
"""Pseudo-experiments remember enough neighbours of each row that all of them land in the table only this seldom."""
_MOST_REMEMBERED, _MOST_FITTED = 5_000_000, 6000


def _landmark_count(rows: int, in_reference: int) -> int:
    return min(in_reference, _MOST_LANDMARKS, max(_MOST_DISTANCES // rows, _FEWEST_LANDMARKS))


def _fitted(columns: list[np.ndarray]) -> Distances:
    return Distances([each[:: len(each) // _MOST_FITTED + 1] for each in columns])


class _Stacked:
    """Two sides' values end to end. A long table has no room for a copy of itself."""

    def __init__(self, first: np.ndarray, second: np.ndarray) -> None:
        self._first, self._second = first, second

    def __len__(self) -> int:
        return len(self._first) + len(self._second)

    def __getitem__(self, places: slice | np.ndarray) -> np.ndarray:
        """The places must be in ascending order."""
        places = np.arange(*places.indices(len(self))) if isinstance(places, slice) else places
        own, others = np.split(places, [np.searchsorted(places, len(self._first))])
        return np.concatenate([self._first[own], self._second[others - len(self._first)]])


def _columns_of_both(data: Selection, reference: Selection) -> list[Any]:
    plain = set(data.plain).intersection(reference.plain)
    others = [name for name in data.names if name not in plain]
    columns: list[Any] = [_Stacked(data.columns[n], reference.columns[n]) for n in data.names if n in plain]
    return columns + (numeric_columns(data.only(others).followed_by(reference)) if others else [])


def _to_nearest(data: Selection, reference: Selection, executor: Executor) -> np.ndarray:
    """As (ways, rows of both sides): the squared distance to the nearest of some of the reference's rows."""
    count, columns = (
        _landmark_count(data.size + reference.size, reference.size),
        _columns_of_both(data, reference),
    )
    landmarks = data.size + sampled_places(0, "novelty", reference.size, count)
    has_accounts = data.accounts is not None and reference.accounts is not None
    accounts = np.r_[data.accounts, reference.accounts] if has_accounts else None
    nearest = _fitted(columns).to_landmarks(
        columns, landmarks, accounts, lambda parts, own: parts.min(axis=1) + own, executor
    )
    return np.array([np.concatenate(each) for each in nearest])


def _neighbours(
    pooled: Selection, landmarks: int, count: int, executor: Executor
) -> tuple[np.ndarray, np.ndarray]:
    """As (ways, rows, count): the squared distances to each row's nearest landmarks in order, and their places."""
    columns = numeric_columns(pooled)
    chosen = sampled_places(0, "novelty", pooled.size, landmarks)

    def nearest(parts: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        places = np.argpartition(parts, count - 1, axis=1)[:, :count]
        places = np.take_along_axis(places, np.take_along_axis(parts, places, 1).argsort(axis=1), 1)
        return np.take_along_axis(parts, places, 1) + own[:, None], chosen[places].astype(np.int32)

    found = _fitted(columns).to_landmarks(columns, chosen, pooled.accounts, nearest, executor)
    squares, places = (
        np.array([np.concatenate([each[part] for each in way]) for way in found]) for part in (0, 1)
    )
    return squares, places


def _to_nearest_in_pool(data: Selection, reference: Selection, executor: Executor) -> np.ndarray | None:
    """The same for a pseudo-experiment, from neighbours that were found once. It is None if they would be too many."""
    if (pool := pool_of(data, reference)) is None:
        return None
    # The sides' sizes can vary from deal to deal, and what is remembered must not depend on which came first.
    share, size = pool.reference_share, pool.rows.size
    landmarks = min(round(_landmark_count(size, round(share * size)) / share), size)
    count = min(math.ceil(math.log(_ALL_DEALT_AWAY) / math.log1p(-share)), landmarks)
    if count > _MOST_NEIGHBOURS or count * size > _MOST_REMEMBERED:
        return None
    squares, places = pool.once("neighbours", lambda rows: _neighbours(rows, landmarks, count, executor))
    is_reference = np.zeros(size, bool)
    is_reference[reference.rows] = True
    is_usable = is_reference[places]
    is_usable[:, :, -1] = True
    nearest = np.take_along_axis(squares, is_usable.argmax(axis=2)[:, :, None], 2)[:, :, 0]
    return np.asarray(nearest[:, np.r_[data.rows, reference.rows]])


def _surprise(distances: np.ndarray) -> np.ndarray:
    """Minus the logarithm of the share of rows that lie further."""
    return np.asarray(-np.log1p(-shares_below(distances)))


def _excess(surprise: np.ndarray, signed: np.ndarray, shuffled: np.ndarray) -> float:
    """The most standard deviations by which the table outweighs the reference among the furthest rows."""
    count = min(max(len(shuffled) // 20, 20), len(shuffled))
    far = shuffled[surprise[shuffled] >= np.partition(surprise[shuffled], -count)[-count]]
    furthest = far[np.argsort(-surprise[far], kind="stable")][:count]
    return float((np.cumsum(signed[furthest]) / np.sqrt(np.arange(1, len(furthest) + 1))).max())


def _signed_weights(data: Selection, reference: Selection) -> np.ndarray:
    """The table's are positive and the reference's negative. Together they have a mean of 0 and a variance of 1."""
    sides = [np.ones(each.size) if each.weights is None else each.weights for each in (data, reference)]
    own, other = (each / np.abs(each).max() for each in sides)
    signed = np.r_[own / own.sum(), -other / other.sum()]
    return np.asarray(signed / signed.std())


class Novelty:
    """The reference's own rows are a control, so each way of measuring counts by the excess that it shows."""

    def __init__(self, data: Selection, reference: Selection, executor: Executor) -> None:
        if (squares := _to_nearest_in_pool(data, reference, executor)) is None:
            reference = reference.at_most(_MOST_CONTROLS)
            squares = _to_nearest(data, reference, executor)
        # Rounding hides the last bits, in which linear algebra libraries differ.
        self._surprises = [_surprise(each.round(3)).astype(np.float32) for each in squares]
        self._shuffled = stream(0, "order of ties").permutation(data.size + reference.size)
        self._signed = _signed_weights(data, reference)
        excesses = self._excesses(self._shuffled)
        self.trust = float(np.interp(excesses.max(), TRUSTED_SIGMAS, (LEAST_TRUST, 1)))
        self.of_rows = _surprise(np.exp(excesses - excesses.max()) @ self._surprises)[: data.size]
        """For each row of the table, minus the logarithm of the share of rows that lie further out."""

    def _excesses(self, rows: np.ndarray) -> np.ndarray:
        return np.array([_excess(each, self._signed, rows) for each in self._surprises])

    def is_in_excess(self, is_free: np.ndarray) -> bool:
        """Whether far rows are beyond chance among these rows, so that one true group does not vouch for others."""
        is_kept = np.r_[is_free, np.ones(len(self._signed) - len(is_free), bool)]
        return bool(self._excesses(self._shuffled[is_kept[self._shuffled]]).max() >= TRUSTED_SIGMAS[1])
