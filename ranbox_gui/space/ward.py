"""Ward's clustering tree, as the two nodes that each step joins."""

import numpy as np

from ranbox_gui import kernels


def ward_pairs(squares: np.ndarray) -> np.ndarray:
    """It may use up the squared distances. Points are numbered first, and then the steps, the cheapest first."""
    count = len(squares)
    # Or the kernel's chain could run out of bounds.
    assert np.isfinite(squares.max())
    joined, costs = np.zeros((count - 1, 2), np.int64), np.zeros(count - 1)
    squares = np.ascontiguousarray(squares, np.float32)
    kernels.join_clusters(squares, np.ones(count), np.zeros(count, np.int64), joined, costs)
    # Rounding could put a step before one that it builds on, so places are followed to whatever took them in.
    node_at, taken_by, pairs = list(range(count)), list(range(count)), []

    def holder(place: int) -> int:
        while taken_by[place] != place:
            place = taken_by[place]
        return place

    for node, places in enumerate(joined[np.argsort(costs, kind="stable")].tolist(), count):
        gone, kept = map(holder, places)
        pairs.append(sorted((node_at[gone], node_at[kept])))
        taken_by[gone], node_at[kept] = kept, node
    return np.array(pairs, int).reshape(-1, 2)
