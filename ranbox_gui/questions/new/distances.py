"""Distances from rows to their nearest landmarks, in four ways of measuring.

No one distance suits every table: ranks tame long tails, and values keep gaps. Each is also taken with the correlations
removed, which shows the rows that break them. The scales are fitted to both sides together, and so favour neither.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ranbox_gui.methods.batches import on_threads
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.space.features import LEAST_VARIANCE, normal_scores

T = TypeVar("T")
WAYS = 4
_KNOTS = 256
"""A column's normal scores are interpolated between so many of its values."""
_BLOCK_ROWS, _BLOCK_DISTANCES = 2048, 250_000


class _Scale:
    """Takes one column's values to normal scores and to standard deviations."""

    def __init__(self, sample: np.ndarray) -> None:
        ascending = np.sort(sample).astype(float)
        scores = normal_scores(ascending)
        # The knots are evenly spaced in score, and so close together in the tails.
        knots = np.unique(
            np.searchsorted(scores, np.linspace(scores[0], scores[-1], _KNOTS)).clip(0, len(scores) - 1)
        )
        # Dividing first keeps the squares of very large or small values within range.
        self._unit = float(np.abs(ascending).max()) or 1.0
        values = ascending / self._unit
        self._values, self._scores = values[knots], (scores[knots] - scores.mean()) / (scores.std() or 1.0)
        self._mean, self._spread = values.mean(), values.std() or 1.0

    def __call__(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = values / self._unit
        # A row beyond the sample may be so far out that its square would not fit in single precision.
        return np.interp(values, self._values, self._scores), ((values - self._mean) / self._spread).clip(
            -1e6, 1e6
        )


class Distances:
    def __init__(self, sample: Sequence[np.ndarray]) -> None:
        """`sample` has some rows of both sides, as columns of finite numbers."""
        self._scales = [_Scale(each) for each in sample]
        self._turns = []
        for points in self._scaled(sample):
            spreads, axes = np.linalg.eigh(np.atleast_2d(np.cov(points.T)))
            self._turns.append((axes / np.sqrt(np.maximum(spreads, 0) + LEAST_VARIANCE)).astype(np.float32))

    def _scaled(self, columns: Sequence[np.ndarray]) -> np.ndarray:
        scaled = np.empty((2, len(columns), len(columns[0])), np.float32)
        for place, (scale, values) in enumerate(zip(self._scales, columns, strict=True)):
            scaled[:, place] = scale(values)
        return scaled.transpose(0, 2, 1)

    def _points(self, columns: Sequence[np.ndarray]) -> list[np.ndarray]:
        scaled = zip(self._scaled(columns), self._turns, strict=True)
        return [each for points, turn in scaled for each in (points, points @ turn)]

    def to_landmarks(
        self,
        columns: Sequence[np.ndarray],
        landmarks: np.ndarray,
        accounts: np.ndarray | None,
        reduced: Callable[[np.ndarray, np.ndarray], T],
        executor: Executor,
    ) -> list[list[T]]:
        """For each way of measuring, what `reduced` makes of a few rows at a time.

        It gets two parts of their squared distances: one as (rows, landmarks), and one to add for each row. The
        first is infinite for a row itself and for those of its account.
        The landmarks are places among the rows, in order.
        """
        # With a 1 after each row's coordinates, a single product gives all but the row's own square.
        targets = [
            np.c_[-2 * points, np.einsum("ij,ij->i", points, points)].T.copy()
            for points in self._points([each[landmarks] for each in columns])
        ]
        step = max(_BLOCK_DISTANCES // len(landmarks), 1)

        def block(first: int) -> list[list[T]]:
            executor.monitor.checkpoint("Measuring distances", first / len(columns[0]))
            found: list[list[T]] = [[] for _ in targets]
            for way, points in enumerate(
                self._points([each[first : first + _BLOCK_ROWS] for each in columns])
            ):
                own_squares, extended = (
                    np.einsum("ij,ij->i", points, points),
                    np.c_[points, np.ones(len(points), np.float32)],
                )
                for start in range(0, len(points), step):
                    parts, begin = extended[start : start + step] @ targets[way], first + start
                    own = np.arange(*np.searchsorted(landmarks, [begin, begin + len(parts)]))
                    parts[landmarks[own] - begin, own] = np.inf
                    if accounts is not None:
                        parts[accounts[begin : begin + len(parts), None] == accounts[landmarks]] = np.inf
                    found[way].append(reduced(parts, own_squares[start : start + step]))
            return found

        blocks = on_threads(block, range(0, len(columns[0]), _BLOCK_ROWS), executor.threads)
        return [[each for found in blocks for each in found[way]] for way in range(WAYS)]
