"""Independent columns: a box expects the product of its widths."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from ranbox_gui.backgrounds.blanks import shuffled
from ranbox_gui.backgrounds.model import Model, Simulator
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Index, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.selection import Selection


class Volume(Model):
    name, against = "volume", "independent columns"
    title: ClassVar[str | None] = "Its volume"
    null, null_words = "independent", "independent columns"

    @classmethod
    def simulator(cls, data: Selection, objective: Objective, monitor: Monitor) -> Simulator:
        return partial(shuffled, np.array(list(data.columns.values())))

    def probability(self, cuts: Sequence[Cut]) -> float:
        return self.volume(cuts)

    def _simulate(self, objective: Objective, monitor: Monitor) -> Index:
        return self._index_cells(
            self._rows_for(objective), np.random.default_rng(self.seed), [None] * len(self.space.names)
        )

    @property
    def is_simulated(self) -> bool:
        """Whether kernels need simulated rows, because a product of widths would be wrong."""
        return self.hole_can_mislead or self.blanks.are_linked

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        if self.is_simulated:
            return super().sides(objective, monitor)
        return Sides(self.space.index, self.space.index, layout.VOLUME)
