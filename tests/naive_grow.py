"""The grow kernel's slow twin: masks over every row, and a look at every interval."""

import numpy as np

from tests import naive


class Grow:
    """`cell` and `second` are (rows, columns) of grid cells. `kind` is volume, sample or share."""

    def __init__(self, cell, second, kind, options, usable=None):
        self.usable = usable or range(cell.shape[1])
        self.cell, self.second, self.kind, self.options = cell, second, kind, options
        self.widths = [
            np.bincount(c, minlength=options.cells) / len(c) for c in (second if kind == "share" else cell).T
        ]

    def inside(self, cell, box):
        rows = np.ones(len(cell), bool)
        for column, (low, high) in box.items():
            rows &= (cell[:, column] >= low) & (cell[:, column] < high)
        return rows

    def volume(self, box):
        return np.prod([self.widths[column][low:high].sum() for column, (low, high) in box.items()])

    def judge(self, box):
        """The score, N_in, N_exp, and how many rows one more unit of the background must bring."""
        rows, n_in = len(self.cell), int(self.inside(self.cell, box).sum())
        against = self.volume(box) if self.kind == "volume" else int(self.inside(self.second, box).sum())
        unit = rows if self.kind == "volume" else rows / len(self.second)
        expected = unit * (against + (self.kind == "sample"))
        if self.kind != "sample" and not 0 < expected < rows:
            return -np.inf, n_in, expected, unit
        if self.options.statistic == "ratio":
            score = n_in / (expected + self.options.regulariser)
            price = max(score, 1)
        elif self.kind == "sample":
            score, ratio = naive.z_pl(n_in, against, unit), max(n_in / (unit * (against + 0.5)), 1.001)
            price = np.log((1 + unit * ratio) / (1 + unit)) / (
                unit * np.log((1 + unit) * ratio / (1 + unit * ratio))
            )
        else:
            score, ratio = (
                naive.z_pl(n_in, rows - n_in, expected / (rows - expected)),
                max(n_in / expected, 1.001),
            )
            price = (ratio - 1) / np.log(ratio)
        return (
            score if self.volume(box) <= self.options.max_volume + 1e-9 else -np.inf,
            n_in,
            expected,
            price * unit,
        )

    def refit(self, box, column):
        """The box with the best interval on one column, if that is better."""
        others, cells = {c: i for c, i in box.items() if c != column}, self.options.cells
        found = np.bincount(self.cell[self.inside(self.cell, others), column], minlength=cells)
        against = self.widths[column] * self.volume(others)
        if self.kind != "volume":
            against = np.bincount(self.second[self.inside(self.second, others), column], minlength=cells)
        for _ in range(6):
            score, _, _, price = self.judge(box)
            total = np.r_[0, np.cumsum(found - price * against)]
            gains = np.triu(total - total[:, None])
            high = (gains.max(axis=0) > gains.max() - 1e-9).argmax()
            low = np.flatnonzero(gains[:, high] > gains.max() - 1e-9)[-1]
            trial = box | {column: (int(low), int(high))}
            if gains.max() <= 1e-9 or self.judge(trial)[0] <= score + 1e-9:
                break
            box = trial
        return box

    def start(self, trial, dims):
        key, available = naive.draw(naive.draw(self.options.seed, 1), trial), len(self.usable)
        row, reach, box = (
            int(naive.uniform(naive.draw(key, 0)) * len(self.cell)),
            int(0.12 * self.options.cells),
            {},
        )
        for slot, largest in enumerate(range(available - min(3, dims), available)):
            column = self.usable[int(naive.uniform(naive.draw(key, 1 + slot)) * (largest + 1))]
            column = self.usable[largest] if column in box else column
            box[column] = (
                max(self.cell[row, column] - reach, 0),
                min(self.cell[row, column] + reach + 1, self.options.cells),
            )
        return box

    def run(self, trial, dims):
        box = self.start(trial, dims)
        for _ in range(30):
            before = box
            for column in before:
                box = self.refit(box, column)
            if len(box) < dims:
                for wider in [self.refit(box, c) for c in self.usable if c not in box]:
                    box = wider if self.judge(wider)[0] > self.judge(box)[0] + 1e-9 else box
            if box == before:
                break
        return box
