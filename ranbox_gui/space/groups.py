"""Two groups of columns that have little to do with each other, such as two jets or two sensors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.space import Space

RELATED = 0.3
"""Columns whose correlation is above this belong to one group."""
_FEWEST_COLUMNS, _LEAST_SHARE = 3, 0.25


@dataclass(frozen=True)
class Groups:
    first: frozenset[str]
    second: frozenset[str]

    def columns(self, names: Sequence[str]) -> tuple[int, ...]:
        return tuple(n for n, name in enumerate(names) if name in self.first | self.second)

    def mismatched_cells(
        self, space: Space, copies: int, rng: np.random.Generator, monitor: Monitor
    ) -> Iterator[np.ndarray]:
        """Each column's cells, with every row's second group taken from another row.

        That keeps all the structure within each group, however curved, and none between them.
        """
        partners = np.concatenate([rng.permutation(space.size) for _ in range(copies)])
        for name, cells in zip(space.names, space.index.cell.T, strict=True):
            monitor.checkpoint("Mismatching the column groups")
            yield np.ascontiguousarray(cells)[partners] if name in self.second else np.tile(cells, copies)


def largest_groups(names: Sequence[str], correlation: np.ndarray) -> Groups | None:
    """None unless the columns fall apart into groups, two of which are a good part of the table."""
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(np.abs(correlation) > RELATED, directed=False)
    groups = sorted((frozenset(compress(names, labels == n)) for n in range(count)), key=len, reverse=True)
    is_large = count > 1 and len(groups[1]) >= max(_FEWEST_COLUMNS, _LEAST_SHARE * len(correlation))
    return Groups(*groups[:2]) if is_large else None
