"""The arrays with which boxes are grown in a window against its sidebands. Importing this does not import numba."""

from typing import NamedTuple

import numpy as np

LEFT, WINDOW, RIGHT = range(3)
"""A window's three bands. Each is a start and a stop among the sorted rows."""
COLUMN, LOW, HIGH = range(3)
"""A cut takes the cells of a column from LOW up to, and without, HIGH. An empty slot has the column UNUSED."""


class PeakGrid(NamedTuple):
    """Rows in the order of the scanned column, with the other columns in cells."""

    cell: np.ndarray
    """uint8 (rows, columns). A column's ordered cells come first, then those that can only be taken one at a time."""
    below: np.ndarray
    """uint64 (edges, words): bitset of the rows below each edge."""
    first: np.ndarray
    """int64 (columns + 1): where each column's edges begin. Its last cell can never be taken."""
    ordered: np.ndarray
    """int64 (columns): how many of its cells have an order."""
    x_log_x: np.ndarray
    """float64 (rows + 2 * unseen + 1)"""


class PeakTerms(NamedTuple):
    """What a box's score is made of."""

    edge_price: float
    interval_price: float
    single_prices: np.ndarray
    """float64 (columns): the price of a cut that takes one unordered cell."""
    disagreement: float
    """The weight of the evidence that the two sidebands differ."""
    allowance: float
    """The share by which the sidebands' prediction may be off."""
    unseen: int
    """So many rows are added to each sideband's count."""


class PeakSpace(NamedTuple):
    counts: np.ndarray
    """int64 (3, edges): for each band, the rows below each edge."""
    promise: np.ndarray
    """float64 (edges): the gain of the starting cut that begins at each edge."""
    paid: np.ndarray
    """float64 (slots): the price of each cut."""
    logs: np.ndarray
    """float64 (4, 3): for each comparison, the logarithms of the two exposures' shares, and their ratio."""


def peak_space(grid: PeakGrid, slots: int) -> PeakSpace:
    edges = len(grid.below)
    return PeakSpace(np.zeros((3, edges), np.int64), np.zeros(edges), np.zeros(slots), np.zeros((4, 3)))


def peak_grid(
    cells: list[np.ndarray], ordered: list[int], singles: list[int], x_log_x: np.ndarray
) -> PeakGrid:
    """Each column has so many ordered cells, then so many single ones, then one for the rest."""
    rows, first = len(cells[0]), np.r_[0, np.cumsum(np.add(ordered, singles) + 2)].astype(np.int64)
    below = np.zeros((first[-1], 8 * -(-rows // 64)), np.uint8)
    cell = np.empty((rows, len(cells)), np.uint8)
    for column, values in enumerate(cells):
        cell[:, column] = small = values.astype(np.uint8)
        for edge in range(1, first[column + 1] - first[column]):
            below[first[column] + edge, : -(-rows // 8)] = np.packbits(small < edge, bitorder="little")
    return PeakGrid(cell, below.view(np.uint64), first, np.array(ordered, np.int64), x_log_x)
