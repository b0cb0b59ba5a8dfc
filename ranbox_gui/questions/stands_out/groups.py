"""Two groups of columns that have little to do with each other, such as two jets or two sensors.

Giving each row the second group of another keeps all the structure within a group, however curved, and none
between them.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import compress

import numpy as np

from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.blanks import shuffled
from ranbox_gui.backgrounds.gaussian_copula import GaussianCopula
from ranbox_gui.backgrounds.model import Model, Simulator, simulated_rows
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import ColumnGroups, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.kernels.layout import Index, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import index_cells
from ranbox_gui.space.selection import Selection

RELATED = 0.3
"""Columns whose correlation is above this belong to one group."""
FEWEST_IN_GROUP, LEAST_GROUP_SHARE = 3, 0.25
"""Smaller groups are chance neighbours, and searching across them only takes places in the list."""


def largest_groups(
    names: Sequence[str], correlation: np.ndarray, apart: Collection[str] = ()
) -> ColumnGroups:
    """The two largest groups of related columns, if each is a good part of the table. Those `apart` join none."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    is_related = (correlation > RELATED) | (correlation < -RELATED)
    places = [place for place, name in enumerate(names) if name in apart]
    is_related[places] = is_related[:, places] = False
    count, labels = connected_components(csr_array(is_related), directed=False)
    largest = np.argsort(-np.bincount(labels), kind="stable")[:2]
    groups = [tuple(compress(names, labels == label)) for label in largest]
    is_large = count > 1 and len(groups[1]) >= max(FEWEST_IN_GROUP, LEAST_GROUP_SHARE * len(correlation))
    return tuple(groups) if is_large else ()


def _mismatched(values: np.ndarray, groups: Sequence[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    drawn = shuffled(values, rng)
    for group in groups:
        drawn[group] = values[group][:, rng.permutation(values.shape[1])]
    return drawn


class Groups(Model):
    name, against = "groups", "unrelated groups of columns"
    null, null_words = Volume.null, Volume.null_words
    is_trusted, simulations = True, 1

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        # A box saved in format 1 does not name its groups.
        self.groups = objective.groups or largest_groups(
            self.space.names, GaussianCopula(self.space.index, monitor).correlation
        )

    @classmethod
    def simulator(cls, data: Selection, objective: Objective, monitor: Monitor) -> Simulator:
        groups = [np.isin(data.names, group) for group in objective.groups]
        return partial(_mismatched, np.array(list(data.columns.values())), groups)

    def _mismatched_cells(self, copies: int, monitor: Monitor) -> Iterator[np.ndarray]:
        space, rng = self.space, np.random.default_rng(self.seed)
        partners = np.concatenate([rng.permutation(space.size) for _ in range(copies)])
        second = set(self.groups[1])
        for name, cells in zip(space.names, space.index.cell.T, strict=True):
            monitor.checkpoint("Mismatching the column groups")
            yield np.ascontiguousarray(cells)[partners] if name in second else np.tile(cells, copies)

    def _simulate(self, objective: Objective, monitor: Monitor) -> Index:
        copies = simulated_rows(self.space.size) // self.space.size
        return index_cells(
            self.space.index, copies * self.space.size, self._mismatched_cells(copies, monitor)
        )

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        grouped = {name for group in self.groups for name in group}
        usable = (n for n, name in enumerate(self.space.names) if name in grouped)
        return super().sides(objective, monitor)._replace(usable=tuple(usable))

    def probability(self, cuts: Sequence[Cut]) -> float:
        """The chance of passing if the groups, and every other column, had nothing to do with one another."""
        parts = [[cut for cut in cuts if cut.column in group] for group in self.groups]
        others = [cut for cut in cuts if not any(cut in part for part in parts)]
        shares = (self.fitted.count(part) / self.fitted.size for part in parts)
        return self.volume(others) * math.prod(shares)
