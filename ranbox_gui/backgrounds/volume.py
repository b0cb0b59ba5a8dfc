"""Independent columns: a box expects the product of its widths."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from ranbox_gui.backgrounds.model import Model, Simulator
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.selection import Selection


def _shuffled(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return rng.permuted(values, axis=1)


class Volume(Model):
    name, against = "volume", "independent columns"
    title: ClassVar[str | None] = "Its volume"
    null, null_words = "independent", "independent columns"

    @classmethod
    def simulator(cls, data: Selection, objective: Objective, monitor: Monitor) -> Simulator:
        return partial(_shuffled, np.array(list(data.columns.values())))

    def probability(self, cuts: Sequence[Cut]) -> float:
        return self.fitted.volume(cuts)

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        if self.hole_can_mislead:
            return super().sides(objective, monitor)
        return Sides(self.space.index, self.space.index, layout.VOLUME)
