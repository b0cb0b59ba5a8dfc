"""What growth should reach, by its definition: masks over every row, and a look at every interval."""

import numpy as np

from tests import naive


class Landscape:
    """`cell` and `second` are (rows, columns) of grid cells. `kind` is volume, sample or share.

    `weights` has those of both sets of rows.
    """

    def __init__(self, cell, second, kind, options, weights=None):
        self.weights = weights or (np.ones(len(cell)), np.ones(len(second)))
        self.cell, self.second, self.kind, self.options = cell, second, kind, options
        self.flat = second if kind == "share" else cell

    def inside(self, cell, box):
        rows = np.ones(len(cell), bool)
        for column, (low, high) in box.items():
            rows &= (cell[:, column] >= low) & (cell[:, column] < high)
        return rows

    def volume(self, box):
        return np.prod([self.inside(self.flat, {column: ends}).mean() for column, ends in box.items()])

    def judge(self, box):
        """The score, N_in and N_exp."""
        own, theirs = self.weights
        rows, n_in, volume = own.sum(), own @ self.inside(self.cell, box), self.volume(box)
        others, tau = theirs @ self.inside(self.second, box), rows / theirs.sum()
        expected = {"volume": rows * volume, "share": tau * others, "sample": tau * (others + 1)}[self.kind]
        if (
            volume > self.options.max_volume + 1e-9
            or not n_in
            or (self.kind != "sample" and expected >= rows)
        ):
            return -np.inf, n_in, expected
        if self.options.statistic == "ratio":
            return n_in / (expected + self.options.regulariser), n_in, expected
        if self.kind == "sample":
            return naive.z_pl(n_in, others, tau), n_in, expected
        return naive.z_pl(n_in, rows - n_in, expected / (rows - expected)), n_in, expected

    def best_score(self, box, column):
        """With any interval on one column."""
        edges = range(self.options.cells + 1)
        return max(self.judge(box | {column: (low, high)})[0] for high in edges for low in range(high))
