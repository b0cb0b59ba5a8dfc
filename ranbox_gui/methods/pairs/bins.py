"""Columns in a few coarse bins, and how far the counts in them rise above their surroundings."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ranbox_gui.kernels.layout import Index, most_extras

PAIR_BINS = 25
"""A tiny cluster shows faintly in a pair of columns, in bins of 4% of the rows."""
SPOT_BLUR, SURROUNDING_BLUR = 0.7, 2.5
"""These widths are in bins. One is as narrow as a tiny cluster, and one follows what the correlations get wrong."""
REACH = 1
"""A spot's window is its bin and so many on each side."""


class Spot(NamedTuple):
    z: float
    columns: tuple[int, ...]
    edges: tuple[tuple[int, int], ...]


@cache
def blur(bins: int, width: float) -> np.ndarray:
    weights = np.exp(-0.5 * (np.subtract.outer(np.arange(bins), np.arange(bins)) / width) ** 2)
    # Products of tinier weights are subnormal numbers, on which a processor is many times slower.
    return np.where(weights > 1e-20, weights, 0)


def excess(counts: np.ndarray, expected: np.ndarray, blurred: Callable[..., np.ndarray]) -> np.ndarray:
    """Each bin's excess in standard deviations. The surroundings correct a model that is only rough."""
    spot, around = (blur(counts.shape[-1], width) for width in (SPOT_BLUR, SURROUNDING_BLUR))
    expected = expected * (blurred(around, counts) + 1) / (blurred(around, expected) + 1)
    # Rounding hides the last bits, in which linear algebra libraries differ.
    return np.asarray(blurred(spot, counts - expected) / np.sqrt(blurred(spot**2, expected) + 1)).round(6)


class Bins:
    def __init__(self, index: Index, correlation: np.ndarray, usable: np.ndarray) -> None:
        """`usable` is a mask of the columns."""
        self.index, self.correlation, self.usable = index, correlation, usable
        cells = index.position.shape[1] - 1
        edges = np.unique(np.linspace(0, cells, PAIR_BINS + 1).astype(int))
        self.count = len(edges) - 1
        every = np.arange(cells + most_extras(index))
        self.of_cell = (np.searchsorted(edges, every, "right") - 1).astype(np.uint8)
        """Blanks and categories go to a further bin, which is not looked at."""
        self.below = index.position[:, edges] / np.maximum(index.position[:, -1:], 1)
        """(columns, edges): shares of a column's values."""
        ends = np.clip(np.add.outer(np.arange(self.count), [-REACH, REACH + 1]), 0, self.count)
        self.windows = [(low, high) for low, high in edges[ends].tolist()]
        """Each bin's window, as edges on the grid."""
        self.widths = np.diff(self.below[:, ends])[..., 0]
        """(columns, bins): the share of a column's values in each window."""
