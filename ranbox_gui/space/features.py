"""Rows as points, for the steps that need distances or a classifier."""

from collections.abc import Iterator

import numpy as np
import scipy

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import sort_order
from ranbox_gui.space.selection import Selection
from ranbox_gui.tuning import MOST_INDICATORS

_CHUNK_DISTANCES = 250_000


def numeric_columns(data: Selection, wanted: np.ndarray | None = None) -> list[np.ndarray]:
    """Finite numbers. Being blank is a yes/no column, and so is each frequent category, or `wanted` row's."""
    columns = []
    for name, values in data.columns.items():
        if name in data.categories:
            codes = np.nan_to_num(values + 1).astype(np.intp)
            counts = np.bincount(codes)
            named = {*np.argsort(-counts, kind="stable")[:MOST_INDICATORS].tolist()}
            named |= set() if wanted is None else {*codes[wanted[:MOST_INDICATORS]].tolist()}
            columns += [codes == code for code in sorted(named) if counts[code]]
            continue
        if data.mixed and not (is_finite := np.isfinite(values)).all():
            finite = values[is_finite] if is_finite.any() else np.zeros(1)
            columns += [np.isnan(values)] * (name in data.blanks)
            values = np.nan_to_num(values, nan=np.median(finite), neginf=finite.min(), posinf=finite.max())
        columns.append(values)
    return columns


def standardised(values: np.ndarray) -> np.ndarray:
    # Dividing first keeps the squares of very large or small values within range.
    values = values / float(np.abs(values).max() or 1.0)
    return np.asarray(((values - values.mean()) / (values.std() or 1.0)).astype(np.float32))


def shares_below(values: np.ndarray) -> np.ndarray:
    """Mid-ranks, between 0 and 1."""
    order, tied = sort_order(np.asarray(values, np.float64))
    starts = np.flatnonzero(np.r_[True, ~tied])
    lengths, shares = np.diff(starts, append=len(values)), np.empty(len(values))
    shares[order] = np.repeat(starts + lengths / 2, lengths) / len(values)
    return shares


def normal_scores(values: np.ndarray) -> np.ndarray:
    return np.asarray(scipy.special.ndtri(shares_below(values)).astype(np.float32))


def squared_distances(
    points: np.ndarray, landmarks: np.ndarray, monitor: Monitor
) -> Iterator[tuple[int, np.ndarray]]:
    """From each of (rows, columns) to the rows numbered `landmarks`, less its own squared length. In chunks."""
    chosen, step = points[landmarks], max(_CHUNK_DISTANCES // len(landmarks), 1)
    lengths, scaled = (chosen**2).sum(axis=1), -2 * chosen.T
    for start in range(0, len(points), step):
        monitor.checkpoint("Measuring distances", start / len(points))
        squares = points[start : start + step] @ scaled
        squares += lengths
        yield start, squares


def hide_own(squares: np.ndarray, start: int, landmarks: np.ndarray) -> np.ndarray:
    """In a chunk of `squared_distances`, so that no landmark is its own neighbour."""
    own = np.flatnonzero((landmarks >= start) & (landmarks < start + len(squares)))
    squares[landmarks[own] - start, own] = np.inf
    return squares


def nearest_distances(points: np.ndarray, landmarks: np.ndarray, monitor: Monitor) -> np.ndarray:
    """Squared, from each row to the nearest of the `landmarks` other than itself."""
    distances = np.empty(len(points))
    for start, squares in squared_distances(points, landmarks, monitor):
        end = start + len(squares)
        nearest = hide_own(squares, start, landmarks).min(axis=1)
        distances[start:end] = nearest + (points[start:end] ** 2).sum(axis=1)
    # Rounding hides the last bits, in which linear algebra libraries differ.
    return distances.round(3)
