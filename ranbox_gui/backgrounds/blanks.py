"""Which columns are blank together. Every model keeps these patterns, so they are never a discovery."""

from collections.abc import Callable, Sequence

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.space.selection import Selection

LINKED_BLANKS = 4.0
"""Two columns' blanks go together if their overlap is this many standard deviations from chance."""


def _distinct(rows: np.ndarray, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    packed = np.ascontiguousarray(np.packbits(rows, axis=1))
    _, first, which = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    return rows[first], np.bincount(which, weights)


class BlankPatterns:
    def __init__(self, data: Selection) -> None:
        self._places = {name: n for n, name in enumerate(name for name in data.names if name in data.blanks)}
        self.are_linked = False
        if not self._places:
            return
        self._patterns, counts = _distinct(np.column_stack([np.isnan(data.columns[n]) for n in self._places]))
        self._shares = counts / data.size
        self._blank = self._shares @ self._patterns
        both = (self._patterns.T * self._shares) @ self._patterns - np.outer(self._blank, self._blank)
        variances = self._blank * (1 - self._blank)
        # The one row keeps two blanks that happen to share a row from counting.
        spread = np.sqrt(data.size * np.outer(variances, variances) + 1)
        self.are_linked = bool((np.abs(np.triu(both, 1)) * data.size > LINKED_BLANKS * spread).any())

    def among_filled(self, cut: Cut, width: float) -> float:
        """A cut's share of the rows that are not blank in its column."""
        if cut.column not in self._places:
            return width
        blank = float(self._blank[self._places[cut.column]])
        filled_width = width - blank if cut.missing else width
        return max(filled_width, 0.0) / (1 - blank) if blank < 1 - 1e-12 else 0.0

    def average(self, cuts: Sequence[Cut], probability: Callable[[Sequence[Cut]], float]) -> float:
        """`probability` takes the cuts on the columns that a row has values in."""
        own = [cut for cut in cuts if cut.column in self._places]
        if not own:
            return probability(cuts)
        patterns = self._patterns[:, [self._places[cut.column] for cut in own]]
        can_pass = np.where(patterns, [cut.missing for cut in own], [cut.values != () for cut in own]).all(
            axis=1
        )
        total = 0.0
        for pattern, share in zip(*_distinct(patterns[can_pass], self._shares[can_pass]), strict=True):
            blank = {cut.column for cut, is_blank in zip(own, pattern, strict=True) if is_blank}
            total += share * probability([cut for cut in cuts if cut.column not in blank])
        return float(total)


def in_order_of(values: np.ndarray, keys: np.ndarray, ascending: np.ndarray) -> np.ndarray:
    """A column's own values, in the order of some keys. Its blanks stay where they are."""
    filled, drawn = np.flatnonzero(~np.isnan(values)), values.copy()
    drawn[filled[np.argsort(keys[filled], kind="stable")]] = ascending[: len(filled)]
    return drawn


def shuffled(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Shuffles each column of (columns, rows) on its own. Blanks stay where they are."""
    drawn = rng.permuted(values, axis=1)
    for own, column in zip(values, drawn, strict=True):
        if (is_blank := np.isnan(own)).any():
            column[~is_blank], column[is_blank] = column[~np.isnan(column)], np.nan
    return drawn
