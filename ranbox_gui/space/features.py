"""Rows as points, for the steps that need distances or a classifier."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import scipy

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import sort_order
from ranbox_gui.space.selection import Selection

MOST_INDICATORS = 30
"""So many categories of a column become coordinates of their own. Each costs as much as a column."""
LEAST_VARIANCE = 0.02
"""No combination of columns counts as thinner. In a thinner one, every bend would be a bump or a great distance."""
_CHUNK_DISTANCES = 250_000


def numeric_columns(data: Selection, wanted: np.ndarray | None = None) -> list[np.ndarray]:
    """The rows as columns of finite numbers.

    Being blank is a yes/no column. So is each frequent category, and that of each of the `wanted` rows.
    """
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
            if name in data.blanks:
                columns.append(np.isnan(values))
            values = np.nan_to_num(values, nan=np.median(finite), neginf=finite.min(), posinf=finite.max())
        columns.append(values)
    return columns


def standardised(values: np.ndarray) -> np.ndarray:
    # Dividing first keeps the squares of very large or small values within range.
    values = values / float(np.abs(values).max() or 1.0)
    return np.asarray(((values - values.mean()) / (values.std() or 1.0)).astype(np.float32))


def shares_below(values: np.ndarray) -> np.ndarray:
    """Each value's mid-rank, as a share between 0 and 1."""
    order, tied = sort_order(np.asarray(values, np.float64))
    shares = np.empty(len(values))
    shares[order] = _mid_shares(tied)
    return shares


def _mid_shares(tied: np.ndarray) -> np.ndarray:
    size = len(tied) + 1
    if not tied.any():
        return (np.arange(size) + 0.5) / size
    starts = np.flatnonzero(np.r_[True, ~tied])
    lengths = np.diff(starts, append=size)
    return np.asarray(np.repeat(starts + lengths / 2, lengths) / size)


@lru_cache(1)
def _scores_of_half_ranks(size: int) -> np.ndarray:
    """A mid-rank is a whole or a half, so the columns of a table share these."""
    return np.asarray(scipy.special.ndtri(np.arange(1, 2 * size) / (2 * size)).astype(np.float32))


def normal_scores(values: np.ndarray) -> np.ndarray:
    order, tied = sort_order(np.asarray(values, np.float64))
    scores, table = np.empty(len(values), np.float32), _scores_of_half_ranks(len(values))
    scores[order] = (
        table[np.rint(2 * len(values) * _mid_shares(tied)).astype(np.intp) - 1] if tied.any() else table[::2]
    )
    return scores


def squared_distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """From each of (rows, coordinates) to each of the others."""
    squares = points @ (-2 * others.T)
    squares += np.einsum("ij,ij->i", others, others)
    squares += np.einsum("ij,ij->i", points, points)[:, None]
    return np.asarray(squares)


def distances_in_chunks(
    points: np.ndarray, others: np.ndarray, monitor: Monitor
) -> Iterator[tuple[int, np.ndarray]]:
    """The `squared_distances` of a few rows at a time, with the place of the first of them."""
    step = max(_CHUNK_DISTANCES // len(others), 1)
    for start in range(0, len(points), step):
        monitor.checkpoint("Measuring distances", start / len(points))
        yield start, squared_distances(points[start : start + step], others)
