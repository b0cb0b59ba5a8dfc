"""How distinct a group of rows is, and which groups to list."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.landscape import Distances, Landscape
from ranbox_gui.space.mixture import Mixtures


def rarity_worth(share: np.ndarray | float) -> np.ndarray:
    """The larger a group, the likelier that the user knows of it. As a logarithm."""
    return np.asarray(-tuning.RARITY_POWER * np.log1p((share / tuning.LARGEST_APART) ** 2))


@dataclass(eq=False)
class Group:
    """Its merits are logarithms."""

    rows: np.ndarray
    seclusion: float
    landscape: Landscape
    mixtures: Mixtures
    cuts: tuple[Cut, ...] = ()
    target: np.ndarray | None = None
    """The rows that its cuts were fitted to."""

    @cached_property
    def mask(self) -> np.ndarray:
        mask = np.zeros(len(self.landscape.weight), bool)
        mask[self.rows] = True
        return mask

    @cached_property
    def share(self) -> float:
        return float(self.landscape.weight[self.rows].sum() / self.landscape.weight.sum())

    @cached_property
    def distances(self) -> Distances:
        return self.landscape.distances(self.rows)

    @cached_property
    def _oddness(self) -> float:
        return math.log(max(self.landscape.mean_oddness(self.rows), 0) + 0.1)

    @cached_property
    def _separation(self) -> float:
        return math.log(self.mixtures.separation(self.rows) + 0.5)

    @property
    def _enough(self) -> float:
        """By the rows that were looked at: one that stands for a hundred is still a single stray."""
        return -math.log1p((tuning.HANDFUL / len(self.rows)) ** 2)

    @cached_property
    def _worth(self) -> float:
        return self._separation + 1.5 * self._enough + float(rarity_worth(self.share))

    @property
    def as_secluded(self) -> float:
        return self._worth + tuning.SECLUSION_POWER * self.seclusion

    @cached_property
    def as_remote(self) -> float:
        gap, far = (math.log(each + 1e-3) for each in self.distances)
        factors = gap, max(gap, math.log(tuning.WIDE_GAP)), far, self.seclusion, self._oddness
        return self._worth + float(np.dot(tuning.REMOTENESS_POWERS, factors))

    @property
    def as_crowd(self) -> float:
        """Many odd rows, that are odd in the same way."""
        return self._oddness + self._enough + tuning.SIZE_POWER * (math.log(self.share) + self._separation)

    def shares_rows_with(self, other: "Group", share: float) -> bool:
        shared = int(np.count_nonzero(other.mask[self.rows]))
        return shared >= share * math.sqrt(len(self.rows) * len(other.rows))


def most_distinct(groups: list[Group], most: int, same: float) -> list[Group]:
    """The most remote and the most secluded take turns. Each ousts those that share `same` of its rows."""
    chosen: list[Group] = []
    while len(chosen) < most and groups:
        best = max(groups, key=lambda each: each.as_secluded if len(chosen) % 2 else each.as_remote)
        if best.cuts and best.distances.gap < tuning.PLAIN_GAP:
            # No gap says where it ends, and its merits alone would keep only its tip.
            akin = (each for each in groups if each.shares_rows_with(best, same))
            best = max(akin, key=lambda each: each.as_crowd)
        chosen.append(best)
        groups = [each for each in groups if not each.shares_rows_with(best, same)]
    return chosen
