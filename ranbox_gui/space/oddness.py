"""Ranks rows by how easily an isolation forest sets them apart, in their original units."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.monitor import Monitor

TREES = 200
_CHUNK_ROWS = 20_000
_STAGE = "Ranking unusual rows"


def _scaled(values: Sequence[np.ndarray], rows: np.ndarray | slice, ranges: np.ndarray) -> np.ndarray:
    """The trees work in single precision, which large values would overflow, or round together."""
    return np.column_stack(
        [
            (v[rows] / 2 - low / 2) / (high / 2 - low / 2)
            for v, (low, high) in zip(values, ranges, strict=True)
        ]
    ).astype(np.float32)


def oddest_first(values: Sequence[np.ndarray], seed: int, monitor: Monitor) -> np.ndarray:
    monitor.checkpoint(_STAGE)
    from sklearn.ensemble import IsolationForest

    size, ranges = len(values[0]), np.array([(each.min(), each.max()) for each in values])
    # Each tree sees only 256 rows, so a sample of the table serves as well as all of it.
    sample = np.random.default_rng(seed).permutation(size)[:_CHUNK_ROWS]
    forest = IsolationForest(n_estimators=TREES, random_state=seed).fit(_scaled(values, sample, ranges))
    scores = []
    for start in range(0, size, _CHUNK_ROWS):
        monitor.checkpoint(_STAGE, start / size)
        scores.append(forest.score_samples(_scaled(values, slice(start, start + _CHUNK_ROWS), ranges)))
    return np.argsort(np.concatenate(scores), kind="stable")
