"""Two groups of columns that have little to do with each other, such as two jets or two sensors."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ranbox_gui.kernels.layout import Index
from ranbox_gui.monitor import Monitor

RELATED = 0.3
"""Columns whose correlation is above this belong to one group."""
_FEWEST_COLUMNS, _LEAST_SHARE = 3, 0.25


@dataclass(frozen=True)
class Groups:
    first: tuple[int, ...]
    second: tuple[int, ...]

    @property
    def columns(self) -> tuple[int, ...]:
        return tuple(sorted(self.first + self.second))

    def mismatched_cells(
        self, index: Index, copies: int, rng: np.random.Generator, monitor: Monitor
    ) -> Iterator[np.ndarray]:
        """Each column's cells, with every row's second group taken from another row.

        That keeps all the structure within each group, however curved, and none between them.
        """
        partners = np.concatenate([rng.permutation(len(index.cell)) for _ in range(copies)])
        for column, cells in enumerate(index.cell.T):
            monitor.checkpoint("Mismatching the column groups")
            yield np.ascontiguousarray(cells)[partners] if column in self.second else np.tile(cells, copies)


def largest_groups(correlation: np.ndarray) -> Groups | None:
    """None unless the columns fall apart into groups, two of which are a good part of the table."""
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(np.abs(correlation) > RELATED, directed=False)
    groups = sorted(
        (tuple(np.flatnonzero(labels == n).tolist()) for n in range(count)), key=len, reverse=True
    )
    is_large = count > 1 and len(groups[1]) >= max(_FEWEST_COLUMNS, _LEAST_SHARE * len(correlation))
    return Groups(*groups[:2]) if is_large else None
