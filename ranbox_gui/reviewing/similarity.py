"""How alike two rows are, as a kernel that is the sum of three parts.

- Rows are alike if the trees of an isolation forest keep them together, and the more so the fewer other rows are with
  them. This is a mass-based similarity (Ting and others, 2016), and suits outliers and categories.
- Rows are alike if they lie in one direction from the middle of the table, once its correlations are taken out. This
  sees a small shift in many columns, which no single split does.
- Rows are alike if they share an account, a finding, or a category that is too rare to be a column of the forest.
"""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.kernels.layout import DEPTH
from ranbox_gui.methods.isolation import forest_leaves
from ranbox_gui.methods.kernel_settings import PROPOSING_ROWS
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import LEAST_VARIANCE, MOST_INDICATORS, normal_scores, numeric_columns
from ranbox_gui.space.selection import Selection
from ranbox_gui.streams import stream

TREES = 128
"""Each costs a byte for every row. Twice as many find no more."""
OF_FOREST, OF_DIRECTION, OF_GROUP = 0.65, 0.35, 0.2
"""The weights of the three parts."""
NO_GROUP = 0
_LEAVES = 2**DEPTH
_SHARED_STEPS = np.array([DEPTH - each.bit_length() for each in range(_LEAVES)], np.uint8)
"""How far down two rows go together, by the exclusive or of their leaves."""
_CHUNK_ROWS = 2048


def _rare_categories(data: Selection) -> list[np.ndarray]:
    groups = []
    for name in filter(data.categories.__contains__, data.names):
        codes = np.nan_to_num(data.columns[name] + 1).astype(np.intp)
        frequent = np.argsort(-np.bincount(codes), kind="stable")[:MOST_INDICATORS]
        if not (is_frequent := np.isin(codes, frequent)).all():
            groups.append(np.where(is_frequent, NO_GROUP, codes + 1))
    return groups


def _whitened(columns: Sequence[np.ndarray], monitor: Monitor) -> np.ndarray:
    """The rows as points without correlations. Two categories are as far apart as two typical values."""
    points = np.empty((len(columns[0]), len(columns)), np.float32)
    for place, values in enumerate(columns):
        monitor.checkpoint("Preparing the review", place / len(columns))
        scores = 2.0 * values if values.dtype == bool else normal_scores(values)
        points[:, place] = scores - scores.mean(dtype=float)
    some = points[:: len(points) // PROPOSING_ROWS + 1].astype(float)
    _, spreads, axes = np.linalg.svd(some / np.sqrt(len(some)), full_matrices=False)
    return np.asarray(points @ (axes.T / np.sqrt(spreads**2 + LEAST_VARIANCE)).astype(np.float32))


def _alignment(directions: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The eighth power of (1 + cosine) / 2, which halves at an angle of 33 degrees."""
    alike = directions @ (others.T / 2)
    alike += 0.5
    for _ in range(3):
        alike *= alike
    return np.asarray(alike)


class Similarity:
    def __init__(self, data: Selection, seed: int, monitor: Monitor) -> None:
        columns = numeric_columns(data)
        self._leaves = forest_leaves(columns, stream(seed, "similarity"), monitor, TREES)
        counts = np.array([np.bincount(each, minlength=_LEAVES) for each in self._leaves])
        rarity = [
            np.sqrt(data.size / np.maximum(counts.reshape(TREES, 2**steps, -1).sum(axis=2), 1)) - 1
            for steps in range(DEPTH + 1)
        ]
        self._rarity = np.stack([np.repeat(each, _LEAVES // each.shape[1], 1) for each in rarity], 2)
        """As (tree, leaf, steps): what it is worth to share so many steps of the way to a leaf."""
        self._scale = 1 / np.sqrt(np.maximum(self._summed(self._rarity[:, :, -1], slice(None)), 1e-9))
        """This makes every row as alike to itself as any other is."""
        self.directions = _whitened(columns, monitor)
        lengths = np.sqrt(np.einsum("ij,ij->i", self.directions, self.directions))
        self.directions /= np.maximum(lengths, 1e-6)[:, None]
        self.groups = [*_rare_categories(data), *([] if data.accounts is None else [data.accounts + 1])]
        """Each has a number for every row, which it shares with those of its group."""

    def _summed(self, by_leaf: np.ndarray, rows: np.ndarray | slice) -> np.ndarray:
        """For each of the rows, the sum over the trees of its leaf's entry."""
        leaves, by_leaf = self._leaves[:, rows], by_leaf.astype(np.float32)
        total = np.zeros(leaves.shape[1], np.float32)
        for start in range(0, len(total), 16 * _CHUNK_ROWS):
            chunk = slice(start, start + 16 * _CHUNK_ROWS)
            for entries, own in zip(by_leaf, leaves[:, chunk], strict=True):
                total[chunk] += entries.take(own, mode="clip")
        return total

    def between(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        """The kernel, as (rows, others)."""
        by_forest, starts = np.zeros((len(rows), len(others))), (DEPTH + 1) * np.arange(len(rows))[:, None]
        for rarity, own, other in zip(
            self._rarity, self._leaves[:, rows], self._leaves[:, others], strict=True
        ):
            by_forest += rarity[own].take(starts + _SHARED_STEPS[own[:, None] ^ other])
        alike = OF_FOREST * by_forest * np.outer(self._scale[rows], self._scale[others])
        alike += OF_DIRECTION * _alignment(self.directions[rows], self.directions[others])
        for group in self.groups:
            alike += OF_GROUP * ((group[rows, None] == group[others]) & (group[others] != NO_GROUP))
        return np.asarray(alike)

    def weighted(self, rows: np.ndarray | slice, others: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """This is `between(rows, others) @ weights`, in one pass over the rows and without that matrix."""
        in_leaves, by_leaf = np.zeros((TREES, _LEAVES)), np.zeros((TREES, _LEAVES))
        np.add.at(
            in_leaves, (np.arange(TREES)[:, None], self._leaves[:, others]), weights * self._scale[others]
        )
        for steps in range(1, DEPTH + 1):
            in_nodes = np.repeat(in_leaves.reshape(TREES, 2**steps, -1).sum(axis=2), _LEAVES >> steps, 1)
            by_leaf += in_nodes * (self._rarity[:, :, steps] - self._rarity[:, :, steps - 1])
        total = OF_FOREST * self._summed(by_leaf, rows) * self._scale[rows]
        own, other = self.directions[rows], self.directions[others]
        of_direction = (OF_DIRECTION * weights).astype(np.float32)
        for start in range(0, len(total), _CHUNK_ROWS):
            total[start : start + _CHUNK_ROWS] += (
                _alignment(own[start : start + _CHUNK_ROWS], other) @ of_direction
            )
        for group in self.groups:
            in_groups = np.bincount(group[others], weights * (group[others] != NO_GROUP), group.max() + 1)
            total += OF_GROUP * in_groups[group[rows]]
        return np.asarray(total)
