"""How distinct a group of rows is, and which groups to list."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.space.landscape import Landscape


def rarity_worth(share: np.ndarray | float) -> np.ndarray:
    """The larger a group, the likelier that the user knows of it. As a logarithm."""
    return np.asarray(-tuning.RARITY_POWER * np.log1p((share / tuning.LARGEST_APART) ** 2))


@dataclass(eq=False)
class Group:
    """Its merits are logarithms."""

    landscape: Landscape
    rows: np.ndarray
    seclusion: float

    @cached_property
    def mask(self) -> np.ndarray:
        mask = np.zeros(len(self.landscape.weight), bool)
        mask[self.rows] = True
        return mask

    @cached_property
    def _worth(self) -> float:
        # A handful is judged by the rows that were looked at: one that stands for a hundred is still one stray.
        enough = -math.log1p((tuning.HANDFUL / len(self.rows)) ** 2)
        separation = math.log(self.landscape.mixtures.separation(self.rows) + 0.5)
        return separation + enough + float(rarity_worth(self.landscape.share(self.rows)))

    @property
    def as_secluded(self) -> float:
        return self._worth + tuning.SECLUSION_POWERS[1] * self.seclusion

    @cached_property
    def as_remote(self) -> float:
        distance = math.log(self.landscape.distance(self.rows) + 1e-3)
        return self._worth + distance + tuning.SECLUSION_POWERS[0] * self.seclusion

    def shares_rows_with(self, other: "Group", share: float) -> bool:
        shared = int(np.count_nonzero(other.mask[self.rows]))
        return shared >= share * math.sqrt(len(self.rows) * len(other.rows))

    def is_copy_of(self, other: "Group") -> bool:
        return self.shares_rows_with(other, tuning.PART)

    def _lies_in(self, other: "Group") -> bool:
        return bool(other.mask[self.rows].mean() > tuning.SAME_ROWS)

    def is_echo_of(self, other: "Group") -> bool:
        """It would stand out by the other's rows alone."""
        return self._lies_in(other) or self.shares_rows_with(other, tuning.SAME_ROWS)

    def is_part_of(self, other: "Group") -> bool:
        """A part's neighbours are the rest of its cluster, so the whole is far more secluded."""
        is_whole = other.seclusion > self.seclusion + math.log(tuning.WHOLE_SECLUSION)
        return is_whole and len(other.rows) > len(self.rows) and self._lies_in(other)


G = TypeVar("G", bound=Group)


def most_distinct(groups: list[G], most: int, repeats: Callable[[Group, Group], bool]) -> list[G]:
    """The most remote and the most secluded take turns. Each ousts any other that `repeats` it."""
    chosen: list[G] = []
    while len(chosen) < most and groups:
        best = max(groups, key=lambda each: each.as_secluded if len(chosen) % 2 else each.as_remote)
        chosen.append(max(filter(best.is_part_of, groups), key=lambda each: each.seclusion, default=best))
        groups = [each for each in groups if each is not best and not repeats(each, chosen[-1])]
    return chosen
