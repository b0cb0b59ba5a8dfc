"""Shrinks a starting box that is over the largest volume, from which no single move may lead to one within it."""

import numpy as np

from ranbox_gui.kernels import sets
from ranbox_gui.kernels.jit import inlined, inner, unvectorised_entry
from ranbox_gui.kernels.layout import MIN_GAIN, UNUSED, Boxes, Index

_ROWS_TRIED = 1024


@inlined
def rows_held(index: Index, box: Boxes, slot: int) -> int:
    column = box.columns[slot]
    ordered = index.position[column, box.edges[slot, 1]] - index.position[column, box.edges[slot, 0]]
    return int(ordered + sets.rows_in_set(index, column, box.extras[slot]))


@inner
def around_row(index: Index, box: Boxes, slot: int, cell: int) -> None:
    """Make a cut hold a row's cell, and no other category. A rare one cannot be named, so then all pass."""
    cells, count = index.position.shape[1] - 1, sets.extras_of(index, box.columns[slot])
    is_rare = count > 1 and cell - cells == count - 2
    sets.fill(box.extras[slot], count * is_rare)
    if cell < cells:
        box.edges[slot, 0], box.edges[slot, 1] = (
            min(box.edges[slot, 0], cell),
            max(box.edges[slot, 1], cell + 1),
        )
        return
    box.edges[slot, 0] = box.edges[slot, 1] = 0
    if not is_rare:
        sets.flip(box.extras[slot], cell - cells)


@inner
def shrink_around(index: Index, row: np.ndarray, box: Boxes, max_volume: float) -> bool:
    """Trim the widest interval towards a row's cells until the box fits. False if it cannot."""
    edges = box.edges
    while True:
        volume, widest, most = 1.0, -1, 0.0
        for slot in range(len(box.columns)):
            if box.columns[slot] != UNUSED:
                width = rows_held(index, box, slot) / len(index.cell)
                volume *= width
                if edges[slot, 1] - edges[slot, 0] > 1 and width > most:
                    widest, most = slot, width
        if volume <= max_volume + MIN_GAIN or widest < 0:
            return volume <= max_volume + MIN_GAIN
        if 2 * row[box.columns[widest]] + 1 >= edges[widest, 0] + edges[widest, 1]:
            edges[widest, 0] += 1
        else:
            edges[widest, 1] -= 1


@unvectorised_entry
def shrink_boxes(index: Index, boxes: Boxes, max_volume: float) -> None:
    """Each around a row near its middle, so that it does not end up empty."""
    rows, cells = len(index.cell), index.position.shape[1] - 1
    for trial in range(len(boxes.columns)):
        box, nearest, least = Boxes(boxes.columns[trial], boxes.edges[trial], boxes.extras[trial]), 0, np.inf
        for row in range(0, rows, 1 + rows // _ROWS_TRIED):
            distance, smallest = 0.0, 1.0
            for slot, column in enumerate(box.columns):
                cell = np.int64(index.cell[row, column])
                if cell < cells:
                    offset = 2 * cell + 1 - box.edges[slot, 0] - box.edges[slot, 1]
                    distance += offset * offset
                    smallest *= (index.position[column, cell + 1] - index.position[column, cell]) / rows
                else:
                    smallest *= index.extra_rows[index.extra_start[column] + cell - cells] / rows
            if distance < least and smallest <= max_volume + MIN_GAIN:
                nearest, least = row, distance
        for slot, column in enumerate(box.columns):
            around_row(index, box, slot, np.int64(index.cell[nearest, column]))  # type: ignore[arg-type]
        shrink_around(index, index.cell[nearest], box, max_volume)
