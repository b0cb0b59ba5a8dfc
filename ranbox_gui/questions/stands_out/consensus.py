"""Several methods each suggest groups of odd rows. We list first the groups on which the best of them agree."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ranbox_gui.findings.fold import PART, SAME_ROWS
from ranbox_gui.questions.stands_out.neighbours import members_of

WHOLE_CONDUCTANCE = 3
"""A part's neighbours are the rest of its cluster. So it gives way to a whole with so many times less conductance."""
CUT_OFF = 0.03
"""Below this conductance a group is wholly cut off, and a lower one only says that it is larger."""


class Candidate(NamedTuple):
    rows: np.ndarray
    conductance: float
    log_odds: np.ndarray
    """How likely it is to be the group sought, by each way of judging."""


class Consensus:
    def __init__(self, candidates: Sequence[Candidate], weight: np.ndarray) -> None:
        self._members = members_of([each.rows for each in candidates], len(weight))
        self._conductance = np.array([each.conductance for each in candidates])
        self._chances = scipy.special.softmax([each.log_odds for each in candidates], axis=0).T
        shared = (self._members * weight @ self._members.T).toarray()
        sizes = shared.diagonal()
        self._agreement = 2 * shared / np.add.outer(sizes, sizes)
        overlap = shared / np.sqrt(np.outer(sizes, sizes))
        self.is_copy = overlap >= PART
        lies_in = shared > SAME_ROWS * sizes[:, None]
        is_more_open = self._conductance[:, None] > WHOLE_CONDUCTANCE * np.maximum(self._conductance, CUT_OFF)
        self._is_part = lies_in & (sizes[:, None] < sizes) & is_more_open
        self.is_covered = (overlap >= SAME_ROWS) | lies_in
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
            best = int(np.where(is_left, gains.astype(np.float32), -1).argmax())
            wholes = np.flatnonzero(self._is_part[best] & is_left).tolist()
            chosen.append(min(wholes, key=lambda whole: self._conductance[whole], default=best))
            is_left[best] = False
            is_left &= ~is_ruled_out[:, chosen[-1]]
            reached = np.maximum(reached, self._agreement[chosen[-1]])
        return chosen

    def membership(self, group: int, turn: int) -> np.ndarray:
        """How far each row belongs to a group, by those that agree with it. No one of them has the edges right."""
        # Its parts are rarer, and so likelier, and would shrink it to their size again.
        agrees = (self._agreement[group] > SAME_ROWS) & ~self._is_part[:, group]
        agreement = np.where(agrees, self._agreement[group], 0)
        weights = self._chances[turn % len(self._chances)] * agreement
        return np.asarray(weights / weights.sum() @ self._members)
