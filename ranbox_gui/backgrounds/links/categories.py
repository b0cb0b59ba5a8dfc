"""Simulates a column of categories from the factors that it goes with, by a log-linear model.

The model keeps the column's counts against each factor, but nothing that takes three columns to see.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import scipy

from ranbox_gui.backgrounds.links.scan import Factor, cross_table
from ranbox_gui.backgrounds.links.strata import Strata

_ROUNDS = 10
"""Of iterative proportional fitting, after which the counts are far nearer than their own noise."""
_MOST_CELLS = 4_000_000
"""Combinations of the factors' levels, times categories. The weakest links give way to bound the memory."""
_NEVER = 1e-9
"""Stands for a count of zero, so that a combination of levels that no real row has can still be given a category."""


def _combinations(factors: Sequence[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray]:
    """Each factor's level in the combinations that occur, and each row's combination."""
    which = first = np.zeros(len(factors[0]), np.intp)
    for levels in factors:
        _, first, which = np.unique(
            which * (levels.max() + 1) + levels, return_index=True, return_inverse=True
        )
    return [levels[first] for levels in factors], which


class LinkedCategory:
    def __init__(
        self, name: str, values: np.ndarray, parents: Sequence[Factor], levels: Mapping[Factor, np.ndarray]
    ) -> None:
        self._filled = filled = np.flatnonzero(~np.isnan(values))
        self._levels, own = levels[name, False], levels[name, False][filled]
        self._values, width = Strata(values[filled], own), int(own.max()) + 1
        sizes = [int(levels[each].max()) + 1 for each in parents]
        while len(sizes) > 1 and min(math.prod(sizes), len(own)) * width > _MOST_CELLS:
            sizes.pop()
        self._parents = parents[: len(sizes)]
        factors = [levels[each][filled] for each in self._parents]
        wanted = [cross_table(each, own, (size, width)) for each, size in zip(factors, sizes, strict=True)]
        self._odds = [np.ones(each.shape) for each in wanted]
        combined, which = _combinations(factors)
        counts, places = np.bincount(which), np.arange(len(combined[0]))
        totals = [
            scipy.sparse.csr_array((counts, (each, places)), (size, len(places)))
            for each, size in zip(combined, sizes, strict=True)
        ]
        shares = np.full((len(places), width), 1 / width)
        for _ in range(_ROUNDS):
            for odds, seen, total, each in zip(self._odds, wanted, totals, combined, strict=True):
                step = (seen + _NEVER) / (total @ shares + _NEVER)
                odds *= step
                shares *= step[each]
                shares /= shares.sum(axis=1, keepdims=True)
        self._odds[0][:, np.bincount(own) == 0] = 0

    def draw(
        self, levels: Mapping[Factor, np.ndarray], rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """The column's values and levels, given those of its parents. Its blanks stay where they are."""
        combined, which = _combinations([levels[each][self._filled] for each in self._parents])
        running = math.prod(odds[each] for odds, each in zip(self._odds, combined, strict=True))
        running = np.cumsum(running, axis=1)
        # With each combination's number added, one sorted list serves them all.
        running = running / running[:, -1:] + np.arange(len(running))[:, None]
        chosen = np.searchsorted(running.ravel(), which + rng.random(len(which)), "right") % running.shape[1]
        values, own = np.full(len(self._levels), np.nan), self._levels.copy()
        values[self._filled] = self._values.arranged(chosen, rng.random(len(chosen)), rng)
        own[self._filled] = chosen
        return values, own
