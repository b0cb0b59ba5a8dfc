"""Liu, Ting and Zhou's isolation forest.

scikit-learn's spends most of its time in Python, holding the GIL, which pseudo-experiments cannot afford.
A tree is a full binary heap: node n has children 2n + 1 and 2n + 2, and every row walks to the last level.
"""

import math

import numpy as np

from ranbox_gui.kernels.draws import below, draw
from ranbox_gui.kernels.jit import entry
from ranbox_gui.kernels.layout import DEPTH, NODES

_TRIES = 20


@entry
def grow_tree(
    values: np.ndarray,
    key: int,
    node_of: np.ndarray,
    column: np.ndarray,
    split: np.ndarray,
    length: np.ndarray,
) -> None:
    """Grows a tree from (columns, rows) values.

    `length` gets each last-level node's path length, and starts at zero.
    """
    rows = values.shape[1]
    for node in range(NODES):
        chosen, low, high, size = 0, 0.0, 0.0, 0
        for attempt in range(_TRIES):
            chosen, low, high, size = (
                below(draw(key, (_TRIES + 1) * node + attempt), len(values)),
                math.inf,
                -math.inf,
                0,
            )
            for row in range(rows):
                if node_of[row] == node:
                    low, high, size = min(low, values[chosen, row]), max(high, values[chosen, row]), size + 1
            if high > low or size < 2:
                break
        if 2 * node + 1 >= NODES:
            # The average depth at which a search tree would have isolated the rows that are still together.
            length[node] += (
                2 * (math.log(size - 1) + np.euler_gamma - (size - 1) / size)
                if size > 2
                else max(size - 1, 0)
            )
            continue
        share = below(draw(key, (_TRIES + 1) * node + _TRIES), 2**30) / 2**30
        # A node that cannot be split sends every row left, at no cost in length.
        column[node], split[node] = chosen, (1 - share) * low + share * high if high > low else math.inf
        length[2 * node + 1] = length[2 * node + 2] = length[node] + (high > low)
        for row in range(rows):
            if node_of[row] == node:
                node_of[row] = 2 * node + 1 + (values[chosen, row] > split[node])


@entry
def add_path_lengths(
    values: np.ndarray,
    columns: np.ndarray,
    splits: np.ndarray,
    lengths: np.ndarray,
    ends: np.ndarray,
    total: np.ndarray,
) -> None:
    """Adds the path lengths of (rows, columns) values, over (trees, nodes) arrays.

    `ends` gets the node at which each row ends, as (trees, rows).
    """
    for tree in range(len(columns)):
        column, split, length, nodes = columns[tree], splits[tree], lengths[tree], ends[tree]
        for row in range(len(values)):
            nodes[row] = 0
        # All rows take a step together, so that none waits for its own last one.
        for _ in range(DEPTH):
            for row in range(len(values)):
                node = nodes[row]
                nodes[row] = (
                    np.uint32(2) * node + np.uint32(1) + np.uint32(values[row, column[node]] > split[node])
                )
        for row in range(len(values)):
            total[row] += length[nodes[row]]
