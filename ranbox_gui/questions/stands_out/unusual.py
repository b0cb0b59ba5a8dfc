"""For outlier boxes: a box's share of the oddest rows, against its share of all."""

from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.backgrounds.base import Counts, Inputs, Region
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.facts import Facts
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.methods.isolation import isolation_paths
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted


@dataclass(frozen=True)
class UnusualCount(Facts):
    kind = "unusual"
    n_unusual: int


class Unusual(Volume):
    name, title, against = "unusual", None, "the ordinary rows"
    fewest_cuts, can_climb, expects_rows = 1, False, False

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        sample = self.space.sample
        own = [name for name in sample.names if name not in sample.behaviour]
        self.columns = objective.groups[0] if objective.groups else own or sample.names
        """Those in which rows can be odd. Behaviour is a group by itself, or it would split every other group."""
        self.paths = isolation_paths(sample.only(self.columns), self.seed, monitor)
        self.oddest = np.argsort(self.paths, kind="stable")

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        return Sides(self.space.index_some(self.oddest[: objective.unusual]), self.space.index, layout.SHARE)

    def count(self, objective: Objective, region: Region) -> Counts:
        n_unusual = int(self.space.unpack(region.rows)[self.oddest[: objective.unusual]].sum())
        by_volume = super().count(objective, region).expected
        return replace(
            Counts.of_share(n_unusual, objective.unusual, region.n_in / self.space.size),
            facts=UnusualCount(n_unusual),
            fields={"n_expected": by_volume, "background": Volume.name},
        )

    @classmethod
    def symbol(cls, objective: Objective) -> str:
        return "R_odd"

    @classmethod
    def headline(cls, box: Box) -> str:
        return f"{counted(box.n_in, 'row')}, {box.n_unusual:,} of them unusual"

    @classmethod
    def briefly(cls, box: Box) -> str:
        return f"{box.n_unusual:,} odd"

    @classmethod
    def explanation(cls, box: Box) -> str:
        return f"Unusual rows are the {box.objective.unusual:,} that are easiest to tell from all the others."
