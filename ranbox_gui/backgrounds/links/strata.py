"""A column's values, kept apart by the levels of a factor, to be dealt out again within each."""

import numpy as np
import scipy


def _in_order(levels: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """The rows by level, and within a level by key. One sort is several times as fast as `lexsort`."""
    return np.argsort(levels * (np.ptp(keys) + 1.0) + keys)


class Strata:
    def __init__(self, values: np.ndarray, levels: np.ndarray) -> None:
        self._order = np.lexsort((values, levels))
        self._values, self._sizes = values[self._order], np.bincount(levels)
        self._starts = np.cumsum(self._sizes) - self._sizes

    def normal_scores(self) -> np.ndarray:
        """For each row, the mean of a standard normal over the ranks that its value has within its level."""
        levels = np.repeat(np.arange(len(self._sizes)), self._sizes)
        is_first = np.r_[True, (self._values[1:] != self._values[:-1]) | (levels[1:] != levels[:-1])]
        first = np.flatnonzero(is_first)
        ties, own = np.diff(np.r_[first, len(levels)]), levels[first]
        ends = (np.array([first, first + ties]) - self._starts[own]) / self._sizes[own]
        density = np.exp(-0.5 * scipy.special.ndtri(ends) ** 2) / np.sqrt(2 * np.pi)
        scores = np.empty(len(levels))
        scores[self._order] = np.repeat((density[0] - density[1]) / (ends[1] - ends[0]), ties)
        return scores

    def arranged(self, levels: np.ndarray, keys: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each level's own values in the order of the keys, spread evenly if it now has more or fewer rows.

        A level that had no values takes those of the largest.
        """
        levels = np.where(np.isin(levels, np.flatnonzero(self._sizes)), levels, self._sizes.argmax())
        order, sizes = _in_order(levels, keys), np.bincount(levels, minlength=len(self._sizes))
        own = levels[order]
        ranks = np.arange(len(own)) - (np.cumsum(sizes) - sizes)[own]
        offsets = rng.integers(np.maximum(self._sizes, 1))
        drawn = np.empty(len(own))
        drawn[order] = self._values[
            self._starts[own] + (ranks * self._sizes[own] + offsets[own]) // sizes[own]
        ]
        return drawn
