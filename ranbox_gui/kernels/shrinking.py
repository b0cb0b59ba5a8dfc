"""Shrinks a starting box that is over the largest volume, from which no single move may lead to one within it."""

import numpy as np

from ranbox_gui.kernels.jit import entry, inner
from ranbox_gui.kernels.layout import MIN_GAIN, UNUSED, Index

_ROWS_TRIED = 1024


@inner
def shrink_around(
    position: np.ndarray, cells: np.ndarray, columns: np.ndarray, box: np.ndarray, max_volume: float
) -> bool:
    """Trim the widest interval towards a row's `cells` until the box fits. False if it cannot."""
    while True:
        volume, widest, most = 1.0, -1, 0.0
        for slot in range(len(columns)):
            if columns[slot] != UNUSED:
                below = position[columns[slot]]
                width = (below[box[slot, 1]] - below[box[slot, 0]]) / below[-1]
                volume *= width
                if box[slot, 1] - box[slot, 0] > 1 and width > most:
                    widest, most = slot, width
        if volume <= max_volume + MIN_GAIN or widest < 0:
            return volume <= max_volume + MIN_GAIN
        if 2 * cells[columns[widest]] + 1 >= box[widest, 0] + box[widest, 1]:
            box[widest, 0] += 1
        else:
            box[widest, 1] -= 1


@entry
def shrink_boxes(index: Index, subspaces: np.ndarray, boxes: np.ndarray, max_volume: float) -> None:
    """Each around a row near its middle, so that it does not end up empty."""
    rows = len(index.cell)
    for trial in range(len(subspaces)):
        columns, box, nearest, least = subspaces[trial], boxes[trial], 0, np.inf
        for row in range(0, rows, 1 + rows // _ROWS_TRIED):
            distance, smallest = 0.0, 1.0
            for slot in range(len(columns)):
                cell, below = index.cell[row, columns[slot]], index.position[columns[slot]]
                distance += (2 * cell + 1 - box[slot, 0] - box[slot, 1]) ** 2
                smallest *= (below[cell + 1] - below[cell]) / rows
            if distance < least and smallest <= max_volume + MIN_GAIN:
                nearest, least = row, distance
        for slot in range(len(columns)):
            cell = index.cell[nearest, columns[slot]]
            box[slot, 0], box[slot, 1] = min(box[slot, 0], cell), max(box[slot, 1], cell + 1)
        shrink_around(index.position, index.cell[nearest], columns, box, max_volume)
