"""Which rows count which among their nearest. A group is secluded if no row outside it counts its rows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from ranbox_gui.tuning import REFITS, SECLUSION_PRIOR

_BLOCK = 64
"""The votes of so many groups are counted at once, which bounds the memory."""


def membership(groups: Sequence[np.ndarray], size: int) -> scipy.sparse.csr_array:
    """(groups, places): 1 at the places of each group."""
    starts = np.cumsum([0, *map(len, groups)])
    places = np.concatenate([np.zeros(0, np.intp), *groups])
    return scipy.sparse.csr_array((np.ones(len(places)), places, starts), (len(groups), size))


class Neighbourhoods:
    """Each voter shares its vote among its nearest rows, so that the average row gets one vote."""

    def __init__(
        self,
        near: Sequence[scipy.sparse.csr_array],
        voters: np.ndarray,
        stands_for: np.ndarray,
        weight: np.ndarray,
    ) -> None:
        """`near` is (rows, voters) for each measure of distance. Voters and rows stand for so many rows each."""
        shares = sum(each * (stands_for / np.maximum(weight @ each, 1) / len(near)) for each in near)
        received = scipy.sparse.csr_array(shares * weight[:, None])
        self._given, self._total = received.T.tocsr(), received.sum(axis=1)
        self._voters, self._weight = voters, weight

    def seclusion(self, groups: Sequence[np.ndarray]) -> np.ndarray:
        """Minus the logarithm of the votes that a group gets from outside, for each of its rows."""
        members = membership(groups, len(self._weight))
        blocks = (members[start : start + _BLOCK] for start in range(0, len(groups), _BLOCK))
        own = np.concatenate(
            [
                np.zeros(0),
                *((each[:, self._voters] @ self._given).multiply(each).sum(axis=1) for each in blocks),
            ]
        )
        outside, size = np.maximum(members @ self._total - own, 0), members @ self._weight
        prior = SECLUSION_PRIOR * size / np.maximum(np.diff(members.indptr), 1)
        return np.asarray(np.log((size + prior + 1e-9) / (outside + prior + 1e-9)))

    def settled(self, groups: Sequence[np.ndarray]) -> list[np.ndarray]:
        """A row belongs to a group that gives it most of its votes. One without votes stays where it is."""
        members = membership(groups, len(self._weight))
        unvoted = scipy.sparse.csr_array(members * (self._total == 0))
        for _ in range(REFITS):
            votes = members[:, self._voters] @ self._given
            votes.data = (2 * votes.data > self._total[votes.indices]).astype(float)
            members = votes + unvoted
            members.eliminate_zeros()
        members.sort_indices()
        return np.split(members.indices.astype(np.intp), members.indptr[1:-1])[: len(groups)]
