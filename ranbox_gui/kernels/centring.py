"""The paper's Algorithm 0. It is apart from the other seeds, which take ten times as long to compile."""

import numpy as np

from ranbox_gui.kernels.jit import entry, inner


@inner
def hold_rows(position: np.ndarray, columns: np.ndarray, box: np.ndarray) -> None:
    """Widen intervals that ties leave empty. No single move gets out of two of those."""
    cells = position.shape[1] - 1
    for slot in range(len(columns)):
        below = position[columns[slot]]
        if below[cells] == 0:
            box[slot, 0] = box[slot, 1] = 0
        while below[cells] and below[box[slot, 0]] == below[box[slot, 1]]:
            box[slot, 0], box[slot, 1] = max(box[slot, 0] - 1, 0), min(box[slot, 1] + 1, cells)


@entry
def centre_boxes(position: np.ndarray, volume: float, subspaces: np.ndarray, boxes: np.ndarray) -> None:
    dims, cells = subspaces.shape[1], position.shape[1] - 1
    margin = min(int((1 - volume ** (1 / dims)) / 2 * cells + 0.5), (cells - 1) // 2)
    for trial in range(len(subspaces)):
        for slot in range(dims):
            boxes[trial, slot, 0], boxes[trial, slot, 1] = margin, cells - margin
        hold_rows(position, subspaces[trial], boxes[trial])
