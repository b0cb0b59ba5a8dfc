"""Correlated variable removal: drop the columns that leave the smallest largest correlation."""

from dataclasses import dataclass

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import build_index
from ranbox_gui.tables.table import Table

NEAR_COPY = 0.95
"""Above this rank correlation two columns, such as a flux and its magnitude, draw every box to themselves."""
_DISPLAY_ROWS = 50_000
_CHUNK_VALUES = 2_000_000
_FIRST_TIME_LIMIT = 0.1
_OPTIMAL, _OUT_OF_TIME = 0, 1


@dataclass(frozen=True)
class Removal:
    column: str
    partner: str
    """The kept column that it is most correlated with."""
    correlation: float


@dataclass(frozen=True)
class CvrReport:
    removed: tuple[Removal, ...]
    largest_before: float
    largest_after: float


def rank_correlation(rank: np.ndarray, monitor: Monitor) -> np.ndarray:
    """Spearman's matrix, from an index's ranks (columns, rows). A constant column correlates with none."""
    columns, rows = rank.shape
    products, step = np.zeros((columns, columns)), max(_CHUNK_VALUES // columns, 1)
    for start in range(0, rows, step):
        monitor.checkpoint("Measuring correlations", start / rows)
        centred = rank[:, start : start + step].astype(np.float64) - rows / 2
        products += centred @ centred.T
    spread = np.sqrt(np.maximum(np.diag(products), 1e-9))
    for row, own in zip(products, spread, strict=True):
        row /= own * spread
    return np.clip(products, -1, 1, out=products)


def _cover(too_high: np.ndarray, most: int, monitor: Monitor) -> list[int] | None:
    """At most `most` columns that between them touch every marked pair, if there are such."""
    from scipy import optimize, sparse

    size, pairs = len(too_high), np.argwhere(np.triu(too_high))
    if not len(pairs):
        return []
    if len(pairs) > most * too_high.sum(axis=0).max():
        return None
    touches = sparse.coo_array(
        (np.ones(pairs.size), (np.repeat(np.arange(len(pairs)), 2), pairs.ravel())), (len(pairs), size)
    )
    constraints = [
        optimize.LinearConstraint(touches, lb=1),
        optimize.LinearConstraint(np.ones(size), ub=most),
    ]
    # The solver cannot be interrupted, so it gets a time limit that doubles between looks at Stop.
    limit = _FIRST_TIME_LIMIT
    while True:
        monitor.checkpoint("Choosing correlated columns to remove")
        found = optimize.milp(
            np.ones(size),
            constraints=constraints,
            integrality=1,
            bounds=(0, 1),
            options={"time_limit": limit},
        )
        if found.status != _OUT_OF_TIME:
            return np.flatnonzero(found.x > 0.5).tolist() if found.status == _OPTIMAL else None
        limit *= 2


def choose_removals(correlation: np.ndarray, count: int, monitor: Monitor) -> list[int]:
    """The exact optimum. For a given ceiling it is a vertex cover, so bisect on the ceiling."""
    strength = np.abs(correlation - np.diag(np.diag(correlation)))
    ceilings = np.unique(strength)
    low, high = 0, len(ceilings) - 1
    removed: list[int] = []
    while low < high:
        middle = (low + high) // 2
        cover = _cover(strength > ceilings[middle], count, monitor)
        if cover is None:
            low = middle + 1
        else:
            high, removed = middle, cover
    # Fewer may reach the same ceiling. The rest go to the most correlated survivors.
    while len(removed) < count:
        kept = np.delete(np.arange(len(strength)), removed)
        removed.append(int(kept[strength[np.ix_(kept, kept)].max(axis=0).argmax()]))
    return sorted(removed)


def near_copies(correlation: np.ndarray) -> list[int]:
    """Columns that nearly repeat an earlier one that is kept. Two columns always remain."""
    is_kept = np.zeros(len(correlation), bool)
    for column, others in enumerate(correlation):
        is_kept[column] = not is_kept[np.abs(others) > NEAR_COPY].any()
    removed: list[int] = np.flatnonzero(~is_kept).tolist()
    return removed if is_kept.sum() >= 2 else removed[1:]


def describe_removals(names: list[str], correlation: np.ndarray, removed: list[int]) -> CvrReport:
    strength = np.abs(correlation) - 2 * np.eye(len(names))
    kept = np.delete(np.arange(len(names)), removed)
    partners = kept[strength[:, kept].argmax(axis=1)]
    return CvrReport(
        tuple(Removal(names[c], names[partners[c]], float(correlation[c, partners[c]])) for c in removed),
        float(strength.max()),
        float(strength[np.ix_(kept, kept)].max()),
    )


def table_correlation(table: Table, names: list[str], rows: np.ndarray, monitor: Monitor) -> np.ndarray:
    """For display, from an even sample of the rows."""
    sample = rows[:: 1 + len(rows) // _DISPLAY_ROWS]
    values = [column.with_data(column.data.take(sample)).numbers() for column in map(table.column, names)]
    return rank_correlation(build_index(values, 4, monitor, extras=[1] * len(values)).rank, monitor)
