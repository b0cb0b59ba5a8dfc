"""Which groups to list. Any candidate may be the one sought, so each votes for those that agree with it."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy

from ranbox_gui import tuning
from ranbox_gui.space.landscape import Landscape
from ranbox_gui.space.neighbourhoods import membership

Repeats = Callable[[np.ndarray], np.ndarray]
"""From what each two candidates share, whether the first is left out once the second is listed."""


def rarity_worth(share: np.ndarray | float) -> np.ndarray:
    """The larger a group, the likelier that the user knows of it. As a logarithm."""
    return np.asarray(-tuning.RARITY_POWER * np.log1p((share / tuning.LARGEST_APART) ** 2))


def _overlaps(shared: np.ndarray) -> np.ndarray:
    return np.asarray(shared / np.sqrt(np.outer(shared.diagonal(), shared.diagonal())))


def _lies_in(shared: np.ndarray) -> np.ndarray:
    return np.asarray(shared > tuning.SAME_ROWS * shared.diagonal()[:, None])


def copies(shared: np.ndarray) -> np.ndarray:
    return _overlaps(shared) >= tuning.PART


def echoes(shared: np.ndarray) -> np.ndarray:
    """Such a group would stand out by the other's rows alone."""
    return np.asarray(_lies_in(shared) | (_overlaps(shared) >= tuning.SAME_ROWS))


class Ballot:
    """The votes are counted in two ways: by how remote each voter is, and by how secluded."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape
        self.candidates: list[np.ndarray] = []
        self._merits: list[tuple[float, float]] = []
        self.seclusion = np.zeros(0)

    def _merits_of(self, rows: np.ndarray, seclusion: float) -> tuple[float, float]:
        """As logarithms."""
        landscape = self._landscape
        # A handful is judged by the rows that were looked at: one that stands for a hundred is still one stray.
        enough = -math.log1p((tuning.HANDFUL / len(rows)) ** 2)
        separation = math.log(landscape.discriminant.separation(rows) + 0.5)
        worth = separation + enough + float(rarity_worth(landscape.share(rows)))
        distance = math.log(landscape.distance(rows) + 1e-3)
        return worth + distance + tuning.REMOTE_SECLUSION * seclusion, worth + seclusion

    def add(self, candidates: Sequence[np.ndarray], seclusion: Sequence[float]) -> range:
        """Returns their places. None may be empty."""
        first = len(self.candidates)
        self.candidates += candidates
        self._merits += map(self._merits_of, candidates, seclusion)
        self.seclusion = np.r_[self.seclusion, seclusion]
        self._votes = scipy.special.softmax(tuning.VOTE_POWER * np.transpose(self._merits), axis=1)
        self._members = membership(self.candidates, len(self._landscape.weight))
        self._shared = (self._members * self._landscape.weight @ self._members.T).toarray()
        self._sizes = self._shared.diagonal()
        self._agreement = 2 * self._shared / np.add.outer(self._sizes, self._sizes)
        self._wholes = self._parts_and_wholes()
        return range(first, len(self.candidates))

    def _parts_and_wholes(self) -> np.ndarray:
        """A part's neighbours are the rest of its cluster, so the whole is far more secluded."""
        is_more_secluded = self.seclusion > self.seclusion[:, None] + math.log(tuning.WHOLE_SECLUSION)
        return np.asarray(_lies_in(self._shared) & (self._sizes > self._sizes[:, None]) & is_more_secluded)

    def elected(self, places: range, most: int, repeats: Repeats) -> list[int]:
        """Each adds the most to the F1 that the voters get from their best so far. The two counts take turns."""
        is_repeat, chosen = repeats(self._shared), list[int]()
        is_left, reached = np.isin(range(len(self._sizes)), places), np.zeros(len(self._sizes))
        while len(chosen) < most and is_left.any():
            gains = np.maximum(self._agreement - reached, 0) @ self._votes[len(chosen) % 2]
            # Rounding hides the last bits, in which linear algebra libraries differ.
            best = int(np.where(is_left, gains.astype(np.float32), -1).argmax())
            is_left[best] = False
            holders = np.flatnonzero(self._wholes[best] & is_left).tolist()
            chosen.append(max(holders, key=self.seclusion.__getitem__, default=best))
            is_left &= ~is_repeat[:, chosen[-1]]
            reached = np.maximum(reached, self._agreement[chosen[-1]])
        return chosen

    def belief(self, place: int, turn: int) -> np.ndarray:
        """For each row, its share of the votes for a candidate. No one voter has the edges right."""
        agreement = self._agreement[place]
        # Its parts, which are rarer and so have more votes, would shrink it to their size again.
        votes = self._votes[turn % 2] * agreement * (agreement > tuning.SAME_ROWS) * ~self._wholes[:, place]
        return np.asarray(votes / votes.sum() @ self._members)
