"""Ward's clustering tree, by following nearest neighbours until two are each other's (Benzécri; Juan).

SciPy's holds the GIL throughout, which stalls the window and the other searches.
"""

import math

import numpy as np

from ranbox_gui.kernels.jit import entry


@entry
def join_clusters(
    distances: np.ndarray, sizes: np.ndarray, chain: np.ndarray, joined: np.ndarray, costs: np.ndarray
) -> None:
    """Uses up `distances`, of which it reads the upper triangle, and `sizes`, which start at 1.

    Each step fills a row of `joined` with two places. The cluster that they make takes the second.
    """
    count, length, first = len(sizes), 0, 0
    for row in range(count):
        distances[row, row] = math.inf
        for other in range(row):
            distances[row, other] = distances[other, row]
    for step in range(count - 1):
        if length == 0:
            while sizes[first] == 0:
                first += 1
            chain[0], length = first, 1
        while True:
            # A tie goes to the link before, so that the chain cannot run in a circle.
            last, before = chain[length - 1], chain[length - 1 - (length > 1)]
            nearest, cost = before, distances[last, before]
            for other in range(count):
                if distances[last, other] < cost and sizes[other] > 0:
                    nearest, cost = other, distances[last, other]
            if nearest == before:
                break
            chain[length] = nearest
            length += 1
        gone, kept = min(last, before), max(last, before)
        joined[step, 0], joined[step, 1], costs[step] = gone, kept, cost
        gone_size, kept_size = sizes[gone], sizes[kept]
        sizes[gone], sizes[kept], length = 0, gone_size + kept_size, length - 2
        for other in range(count):
            size = sizes[other]
            if size > 0 and other != kept:
                share = 1 / (gone_size + kept_size + size)
                to_gone, to_kept = distances[gone, other], distances[kept, other]
                distances[kept, other] = distances[other, kept] = math.sqrt(
                    (size + gone_size) * share * to_gone * to_gone
                    + (size + kept_size) * share * to_kept * to_kept
                    - size * share * cost * cost
                )
