"""Ward's clustering tree, by following nearest neighbours until two are each other's (Benzécri; Juan).

SciPy's holds the GIL throughout, which stalls the window and the other searches.
"""

import math

import numpy as np

from ranbox_gui.kernels.jit import entry


@entry
def join_clusters(
    squares: np.ndarray, sizes: np.ndarray, chain: np.ndarray, joined: np.ndarray, costs: np.ndarray
) -> None:
    """Uses up the squared distances, of which it reads the upper triangle, and `sizes`, which start at 1.

    Each step fills a row of `joined` with two places. The cluster that they make takes the second.
    """
    count, length, first = len(sizes), 0, 0
    for row in range(count):
        squares[row, row] = math.inf
        for other in range(row):
            squares[row, other] = squares[other, row]
    for step in range(count - 1):
        if length == 0:
            while sizes[first] == 0:
                first += 1
            chain[0], length = first, 1
        while True:
            # A tie goes to the link before, so that the chain cannot run in a circle.
            last, before = chain[length - 1], chain[length - 1 - (length > 1)]
            nearest, cost = before, squares[last, before]
            for other in range(count):
                if squares[last, other] < cost and sizes[other] > 0:
                    nearest, cost = other, squares[last, other]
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
                to_gone, to_kept = squares[gone, other], squares[kept, other]
                total = (size + gone_size) * to_gone + (size + kept_size) * to_kept - size * cost
                # Only rounding could make it nearer than both, and the chain relies on that.
                squares[kept, other] = squares[other, kept] = max(
                    total / (gone_size + kept_size + size), min(to_gone, to_kept)
                )
