"""What the columns' correlations alone predict, by a Gaussian copula."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import ClassVar

import numpy as np

from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.blanks import in_order_of
from ranbox_gui.backgrounds.gaussian_copula import GaussianCopula
from ranbox_gui.backgrounds.model import Model, Simulator
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.kernels.layout import Index
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Span

VOLUME_SHARE = 0.1
"""So much of the expectation comes from the volume, since no fit should be trusted to call a corner empty."""
_FIT_CELLS, _REMEMBERED = 100, 4096


def _reordered(
    values: np.ndarray, ascending: np.ndarray, copula: GaussianCopula, rng: np.random.Generator
) -> np.ndarray:
    """Each column keeps exactly its values, and takes its order from the copula."""
    return np.array(list(map(in_order_of, values, copula.draw_normal(values.shape[1], rng), ascending)))


def _integral(copula: GaussianCopula, rows: Sequence[int], *spans: Span) -> float:
    bounds = np.array([(start / rows[column], end / rows[column]) for column, start, end in spans])
    return copula.probability([span[0] for span in spans], bounds)


class Correlated(Model):
    name, against = "correlated", "what the correlations predict"
    title: ClassVar[str | None] = "The correlations"
    null, null_words = "correlated", "the fitted correlations"
    simulations = 1

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        self.copula = GaussianCopula(self.fitted.index, monitor)
        self._integral = lru_cache(_REMEMBERED)(partial(_integral, self.copula, self.fitted.ordered))

    @classmethod
    def simulator(cls, data: Selection, objective: Objective, monitor: Monitor) -> Simulator:
        values = np.array(list(data.columns.values()))
        return partial(
            _reordered, values, np.sort(values), GaussianCopula(index_of(data, _FIT_CELLS, monitor), monitor)
        )

    def _simulate(self, objective: Objective, monitor: Monitor) -> Index:
        rows, rng = self._rows_for(objective), np.random.default_rng(self.seed)
        return self._index_cells(rows, rng, self.copula.draw_cells(rows, rng, monitor))

    def _by_copula(self, cuts: Sequence[Cut]) -> float:
        """Categories have no order to be correlated in, and are independent of everything."""
        ordered = [cut for cut in cuts if cut.column not in self.fitted.sample.categories]
        if not ordered or not self.volume(cuts):
            return self.volume(cuts)
        return self.volume(cut for cut in cuts if cut not in ordered) * self._integral(
            *self.fitted.spans(ordered)
        )

    def probability(self, cuts: Sequence[Cut]) -> float:
        return (1 - VOLUME_SHARE) * self._by_copula(cuts) + VOLUME_SHARE * self.volume(cuts)

    def lift_between(self, parts: Sequence[Sequence[Cut]]) -> float:
        """How many times more rows pass all of these sets of cuts than if the sets were unrelated."""
        together = self._by_copula([cut for part in parts for cut in part])
        return together / max(math.prod(map(self._by_copula, parts)), 1e-300)

    def tested_share(self, cuts: Sequence[Cut]) -> float:
        """Mixing in the volume must not lower the bar where the correlations predict more."""
        return max(self.share(cuts, self._by_copula), self.share(cuts))
