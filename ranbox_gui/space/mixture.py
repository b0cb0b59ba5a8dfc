"""Completes a cluster from its core, as the second of two Gaussians in the columns' normal scores."""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from ranbox_gui.kernels.layout import Index
from ranbox_gui.tuning import FEWEST_IN_CLUSTER, LARGEST_CLUSTER_SHARE, MIXTURE_ROUNDS, MOST_TIED

_RIDGE = 1e-3
_STEP, _BLOCK_SCORES = 2.0**-12, 2**17
"""Scores are kept as 16-bit multiples of a step, and unpacked in blocks that fit in the cache."""


class Mixtures:
    def __init__(self, index: Index) -> None:
        size = len(index.cell)
        largest = np.maximum(np.diff(index.position).max(axis=1), size - index.position[:, -1])
        smooth = np.flatnonzero(largest < MOST_TIED * size)
        lower = np.rint(scipy.special.ndtri(np.arange(1, size) / (2 * size)) / _STEP).astype(np.int16)
        table = np.r_[lower, np.int16(0), -lower[::-1]]
        self._scores = np.empty((len(smooth), size), np.int16)
        for scores, column in zip(self._scores, smooth, strict=True):
            table.take((2 * index.rank[column]).astype(np.int32) - 1, out=scores)
            scores -= round(scores.mean())
        products = sum((block @ block.T).astype(float) for _, block in self._blocks())
        self._covariance = products * _STEP**2 / size + _RIDGE * np.eye(len(smooth))

    def _blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        dims, size = self._scores.shape
        length = _BLOCK_SCORES // (dims + 1) + 1
        for rows in (slice(start, start + length) for start in range(0, size, length)):
            yield rows, self._scores[:, rows].astype(np.float32)

    def _direction(self, total: np.ndarray, share: float) -> tuple[np.ndarray, float]:
        shift = _STEP * total.astype(float) / (self._scores.shape[1] * share * (1 - share))
        direction = np.linalg.solve(self._covariance - share * (1 - share) * np.outer(shift, shift), shift)
        return direction, math.sqrt(max(direction @ shift, 1e-12))

    def _discriminant(self, weight: np.ndarray) -> tuple[float, float, np.ndarray]:
        """The cluster's share, its separation, and each row's distance towards it from the bulk's mean."""
        share = float(weight.mean(dtype=np.float64))
        total = np.sum([block @ weight[rows] for rows, block in self._blocks()], axis=0)
        direction, separation = self._direction(total, share)
        unit = (_STEP * direction / separation).astype(np.float32)
        return (
            share,
            separation,
            np.concatenate([unit @ block for _, block in self._blocks()]) + share * separation,
        )

    def separation(self, rows: np.ndarray) -> float:
        """Of the mean of the rows at these places from that of the others, in standard deviations."""
        size = self._scores.shape[1]
        if not len(self._scores) or len(rows) == size:
            return 0.0
        return self._direction(self._scores[:, rows].sum(axis=1), len(rows) / size)[1]

    def complete(self, core: np.ndarray) -> np.ndarray | None:
        """The rows that are likelier in the cluster than in the bulk. None if no separate cluster is there.

        It is fitted by expectation-maximisation with one shared covariance, and must pay Schwarz's penalty.
        """
        (dims, size), weight = self._scores.shape, core.astype(np.float32)
        for round_number in range(MIXTURE_ROUNDS + 1):
            if dims < 2 or not 0.5 <= weight.sum() <= size / 2:
                return None
            share, separation, along = self._discriminant(weight)
            odds = separation * (along - separation / 2) + math.log(share / (1 - share))
            if round_number < MIXTURE_ROUNDS:
                weight = scipy.special.expit(np.maximum(odds, -60))
        likelihood = float(np.sum(np.logaddexp(0, odds) - along**2 / 2, dtype=np.float64)) + size * math.log(
            1 - share
        )
        gain = likelihood + size / 2 * (1 + math.log(1 + share * (1 - share) * separation**2))
        rows = np.flatnonzero(weight > 0.5)
        is_separate = gain > dims * math.log(size) / 2
        return rows if is_separate and FEWEST_IN_CLUSTER <= len(rows) < LARGEST_CLUSTER_SHARE * size else None
