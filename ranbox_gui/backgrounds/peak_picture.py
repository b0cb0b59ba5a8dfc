"""What a background that scans a column can show of a peak."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class PeakPicture:
    """Places along the column are the numbers that a search sees."""

    column: str
    window: tuple[float, float]
    edges: np.ndarray
    counts: np.ndarray
    """For each bin, the rows that pass the box's other cuts."""
    expected: np.ndarray
    places: np.ndarray
    local_z: np.ndarray
    """The significance of an excess, with the same cuts, in a window as wide around each of the places."""
