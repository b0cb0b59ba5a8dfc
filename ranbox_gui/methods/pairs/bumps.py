"""Where the rows of a spot in a pair of columns bunch in others. A cluster's do, and those of chance do not."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import scipy

from ranbox_gui.backgrounds.correlated import VOLUME_SHARE
from ranbox_gui.methods.pairs.bins import Bins, Spot, excess
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import LEAST_VARIANCE

CLEAR_BUMP = 2.5
"""A bump counts from so many standard deviations. Growth mends a needless cut more easily than a missing one."""
_BLOCK_COLUMNS = 1600
"""Spots are examined in blocks with so many columns in all, which keeps their arrays in the cache."""


def _cells_in(bins: Bins, spot: Spot) -> np.ndarray:
    below, (first, second), ((left, right), (bottom, top)) = bins.index.below, spot.columns, spot.edges
    inside = (below[first, left] ^ below[first, right]) & (below[second, bottom] ^ below[second, top])
    is_inside = np.unpackbits(inside.view(np.uint8), bitorder="little").view(bool)
    return bins.index.cell.take(is_inside.nonzero()[0], axis=0)


def _counted(bins: Bins, cells: np.ndarray, spot: Spot) -> np.ndarray:
    """(columns, bins): some rows, in each column that the spot leaves free."""
    size = len(bins.usable) * (bins.count + 1)
    places = bins.of_cell.take(cells) + np.arange(0, size, bins.count + 1)
    counts = np.bincount(places.ravel(), minlength=size).reshape(len(bins.usable), -1)[:, :-1]
    counts[list(spot.columns)] = 0
    return counts


def _predicted(bins: Bins, spots: Sequence[Spot]) -> np.ndarray:
    """(spots, columns, bins): the shares of their rows, by the correlations."""
    pairs, edges = np.array([each.columns for each in spots]), np.array([each.edges for each in spots])
    position = bins.index.position
    centres = scipy.special.ndtri(position[pairs[:, :, None], edges].mean(axis=2) / position[pairs, -1])
    own, among = bins.correlation[pairs], bins.correlation[pairs[:, :, None], pairs[:, None]]
    slopes = np.linalg.solve(among + LEAST_VARIANCE * np.eye(2), own)
    means = (centres[:, :, None] * slopes).sum(axis=1)
    variances = np.maximum(1 - (slopes * own).sum(axis=1), LEAST_VARIANCE)
    scores = (scipy.special.ndtri(bins.below) - means[:, :, None]) / np.sqrt(variances)[:, :, None]
    return np.diff((1 - VOLUME_SHARE) * scipy.special.ndtr(scores) + VOLUME_SHARE * bins.below)


def _heights(bins: Bins, counts: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Each bin's bump in standard deviations. A column's ends have none, since any correlation heaps rows up there."""
    expected = (counts.sum(axis=-1, keepdims=True) * shares).reshape(-1, bins.count)
    z = excess(counts.reshape(expected.shape), expected, lambda b, x: x @ b).reshape(counts.shape)
    z[..., [0, -1]] = z[..., ~bins.usable, :] = 0
    return z


def _promise(bins: Bins, monitor: Monitor, spots: Sequence[Spot]) -> list[float]:
    monitor.checkpoint("Searching")
    counts = np.array([_counted(bins, _cells_in(bins, spot), spot) for spot in spots], float)
    highest = _heights(bins, counts, _predicted(bins, spots)).max(axis=2)
    return list(np.maximum(highest**2 / 2 - math.log(bins.count), 0).sum(axis=1))


def most_promising(
    bins: Bins, spots: Sequence[Spot], most: int, monitor: Monitor, threads: int = 1
) -> list[Spot]:
    """The spots whose bumps have the most log-likelihood, each less the price of its place."""
    step = math.ceil(_BLOCK_COLUMNS / len(bins.usable))
    blocks = (spots[start : start + step] for start in range(0, len(spots), step))
    with ThreadPoolExecutor(threads, thread_name_prefix="ranbox-search") as pool:
        promise = [each for own in pool.map(partial(_promise, bins, monitor), blocks) for each in own]
    return [spots[place] for place in np.argsort(-np.array(promise), kind="stable")[:most]]


def narrowed(bins: Bins, spot: Spot, most: int) -> Spot:
    """The spot, cut in each column where its rows have a bump. From a bare pair, growth strays into correlations."""
    cells, (shares,) = _cells_in(bins, spot), _predicted(bins, [spot])
    while len(spot.columns) < most:
        z = _heights(bins, _counted(bins, cells, spot), shares)
        if z.max() < CLEAR_BUMP:
            break
        column, place = divmod(int(z.argmax()), bins.count)
        low, high = bins.windows[place]
        spot = Spot(spot.z, (*spot.columns, column), (*spot.edges, (low, high)))
        cells = cells[(cells[:, column] >= low) & (cells[:, column] < high)]
    return spot
