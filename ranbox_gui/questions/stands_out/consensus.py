"""Several methods each suggest groups of odd rows. We list first the groups on which the best of them agree."""

from collections.abc import Sequence

import numpy as np
import scipy

from ranbox_gui.findings.fold import PART, SAME_ROWS


class Consensus:
    def __init__(self, groups: Sequence[np.ndarray], weight: np.ndarray, log_odds: np.ndarray) -> None:
        """`log_odds` says how likely each group is to be the one sought, with a column for each way of judging."""
        starts = np.cumsum([0, *map(len, groups)])
        shape = len(groups), len(weight)
        self._members = scipy.sparse.csr_array((np.ones(starts[-1]), np.concatenate(groups), starts), shape)
        self._chances = scipy.special.softmax(log_odds, axis=0).T
        shared = (self._members * weight @ self._members.T).toarray()
        sizes = shared.diagonal()
        self._agreement = 2 * shared / np.add.outer(sizes, sizes)
        overlap = shared / np.sqrt(np.outer(sizes, sizes))
        self.is_copy = overlap >= PART
        self.is_covered = (overlap >= SAME_ROWS) | (shared > SAME_ROWS * sizes[:, None])
        """Whether the first of two groups would stand out only by the second's rows."""

    def best(self, most: int, is_ruled_out: np.ndarray, first: int = 0) -> list[int]:
        """Chooses among the groups from `first` on. Each adds the most to the list's expected F1.

        The ways of judging take turns. `is_ruled_out` says which groups must go once another is listed.
        """
        chosen: list[int] = []
        is_left, reached = np.arange(len(self._agreement)) >= first, np.zeros(len(self._agreement))
        while len(chosen) < most and is_left.any():
            gains = np.maximum(self._agreement - reached, 0) @ self._chances[len(chosen) % len(self._chances)]
            # Single precision hides the last bits, in which linear algebra libraries differ.
            chosen.append(int(np.where(is_left, gains.astype(np.float32), -1).argmax()))
            is_left &= ~is_ruled_out[:, chosen[-1]]
            reached = np.maximum(reached, self._agreement[chosen[-1]])
        return chosen

    def membership(self, group: int, turn: int) -> np.ndarray:
        """How far each row belongs to a group, by those that agree with it. No one of them has the edges right."""
        agreement = np.where(self._agreement[group] > SAME_ROWS, self._agreement[group], 0)
        weights = self._chances[turn % len(self._chances)] * agreement
        return np.asarray(weights / weights.sum() @ self._members)
