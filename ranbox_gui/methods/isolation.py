"""An isolation forest (Liu, Ting and Zhou, 2008), on the rows in their original units.

Each tree splits the rows at random. An odd row is alone after few splits, so a short path means odd.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels.layout import DEPTH, NODES
from ranbox_gui.methods.kernel_settings import trials_for
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import numeric_columns
from ranbox_gui.space.selection import Selection

FOREST_TREES = 200
"""Twice the usual number of trees steadies the order of the oddest rows."""
_CHUNK_ROWS = 1000


def _walks(
    values: Sequence[np.ndarray], rng: np.random.Generator, monitor: Monitor, trees: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Grows a forest. Then for a few rows at a time, it gives their summed path lengths and their last nodes."""
    size = len(values[0])
    samples = np.array([rng.choice(size, min(size, 2**DEPTH), replace=False) for _ in range(trees)])
    rows, places = np.unique(samples.ravel(), return_inverse=True)
    sampled = np.stack([column[rows] for column in values], dtype=float)
    columns, (splits, lengths) = np.zeros((trees, NODES), np.uint32), np.zeros((2, trees, NODES))
    for tree, key in enumerate(rng.integers(2**62, size=trees).tolist()):
        chosen = places.reshape(trees, -1)[tree]
        if len(rows) < 2 * len(chosen):
            # A short table is not copied for each tree. Its other rows are put in no node.
            own, node_of = sampled, np.full(len(rows), -1, np.int16)
            node_of[chosen] = 0
        else:
            own, node_of = sampled.take(chosen, axis=1), np.zeros(len(chosen), np.int16)
        kernels.grow_tree(own, key, node_of, columns[tree], splits[tree], lengths[tree])
    ends = np.zeros((trees, _CHUNK_ROWS), np.uint32)
    for start in range(0, size, _CHUNK_ROWS):
        monitor.checkpoint("Ranking unusual rows", start / size)
        chunk = np.stack([column[start : start + _CHUNK_ROWS] for column in values], axis=1, dtype=float)
        total = np.zeros(len(chunk))
        kernels.add_path_lengths(chunk, columns, splits, lengths, ends, total)
        yield total, ends[:, : len(chunk)]


def path_lengths(
    values: Sequence[np.ndarray], seed: int, monitor: Monitor, trees: int = FOREST_TREES
) -> np.ndarray:
    """Each row's mean path length over the trees."""
    walks = _walks(values, np.random.default_rng(seed), monitor, trees)
    return np.concatenate([total for total, _ in walks]) / trees


def forest_leaves(
    values: Sequence[np.ndarray], rng: np.random.Generator, monitor: Monitor, trees: int
) -> np.ndarray:
    """The leaf of each row, as (trees, rows). A leaf's bits, from the highest, are the turns that lead to it."""
    walks = _walks(values, rng, monitor, trees)
    return np.concatenate([(ends - NODES // 2).astype(np.uint8) for _, ends in walks], axis=1)


def outlier_scores(paths: np.ndarray) -> np.ndarray:
    """Liu, Ting and Zhou's score, from 0 to 1. An ordinary row has about a half or less, and higher is odder."""
    grown_on = min(len(paths), 2**DEPTH)
    usual = 2 * (np.log(grown_on - 1) + np.euler_gamma - (grown_on - 1) / grown_on)
    return np.asarray(2 ** (-paths / usual))


def isolation_paths(data: Selection, seed: int, monitor: Monitor) -> np.ndarray:
    """Categories have no order to split in, so each stands for its rarity."""
    features = numeric_columns(data.only([name for name in data.names if name not in data.categories]))
    for name in filter(data.categories.__contains__, data.names):
        codes = np.nan_to_num(data.columns[name] + 1).astype(np.intp)
        features.append(-np.log(np.bincount(codes)[codes]))
    return path_lengths(features, seed, monitor, trials_for(FOREST_TREES, data.size))
