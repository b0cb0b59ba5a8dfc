"""Ranks rows by how easily an isolation forest sets them apart, in their original units."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels.layout import DEPTH, NODES
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.selection import Selection
from ranbox_gui.tuning import FOREST_TREES

_CHUNK_ROWS = 2000


def path_lengths(
    values: Sequence[np.ndarray], seed: int, monitor: Monitor, trees: int = FOREST_TREES
) -> np.ndarray:
    """Each row's mean over the trees. Odd rows have short paths."""
    size, rng = len(values[0]), np.random.default_rng(seed)
    samples = np.array([rng.choice(size, min(size, 2**DEPTH), replace=False) for _ in range(trees)])
    sampled = np.stack([column[samples] for column in values], axis=1)
    columns, (splits, lengths) = np.zeros((trees, NODES), np.uint32), np.zeros((2, trees, NODES))
    for tree, key in enumerate(rng.integers(2**62, size=trees).tolist()):
        kernels.grow_tree(
            sampled[tree],
            key,
            np.zeros(samples.shape[1], np.int16),
            columns[tree],
            splits[tree],
            lengths[tree],
        )
    total = np.zeros(size)
    for start in range(0, size, _CHUNK_ROWS):
        monitor.checkpoint("Ranking unusual rows", start / size)
        chunk = np.column_stack([column[start : start + _CHUNK_ROWS] for column in values])
        kernels.add_path_lengths(chunk, columns, splits, lengths, total[start : start + _CHUNK_ROWS])
    return total / trees


def as_features(data: Selection) -> list[np.ndarray]:
    """Finite numbers for any column. A category stands for its rarity, and being blank is a column of its own."""
    features = []
    for name, values in data.columns.items():
        if name in data.categories:
            codes = np.nan_to_num(values + 1).astype(np.intp)
            features.append(-np.log(np.bincount(codes)[codes]))
            continue
        if data.mixed and not (is_finite := np.isfinite(values)).all():
            finite = values[is_finite] if is_finite.any() else np.zeros(1)
            features += [np.isnan(values).astype(float)] * (name in data.blanks)
            values = np.nan_to_num(values, nan=np.median(finite), neginf=finite.min(), posinf=finite.max())
        features.append(values)
    return features


def oddest_first(data: Selection, seed: int, monitor: Monitor) -> np.ndarray:
    return np.argsort(path_lengths(as_features(data), seed, monitor), kind="stable")
