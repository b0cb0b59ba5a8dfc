"""What the columns' correlations alone predict, by a Gaussian copula."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.model import Model, Simulator, simulated_rows
from ranbox_gui.kernels.layout import Index
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Objective
from ranbox_gui.space.copula import build_index, index_cells
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.gaussian_copula import GaussianCopula
from ranbox_gui.space.selection import Selection
from ranbox_gui.tuning import VOLUME_SHARE

_FIT_CELLS = 100


def _reordered(ascending: np.ndarray, copula: GaussianCopula, rng: np.random.Generator) -> np.ndarray:
    """Each column keeps exactly its values, and takes its order from the copula."""
    values, normals = np.empty_like(ascending), copula.draw_normal(ascending.shape[1], rng)
    for column, own, normal in zip(values, ascending, normals, strict=True):
        column[np.argsort(normal, kind="stable")] = own
    return values


class Correlated(Model):
    name, title, against = "correlated", "The correlations", "what the correlations predict"
    null, null_words = "correlated", "the fitted correlations"
    simulations = 1

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        self.copula = GaussianCopula(self.fitted.index, monitor)

    @classmethod
    def simulator(cls, data: Selection, objective: Objective, monitor: Monitor) -> Simulator:
        values = list(data.columns.values())
        copula = GaussianCopula(build_index(values, _FIT_CELLS, monitor), monitor)
        return partial(_reordered, np.sort(values), copula)

    def _simulate(self, objective: Objective, monitor: Monitor) -> Index:
        rows, rng = simulated_rows(self.space.size), np.random.default_rng(self.seed)
        return index_cells(self.space.index, rows, self.copula.draw_cells(rows, rng, monitor))

    def _by_copula(self, cuts: Sequence[Cut]) -> float:
        if not cuts or not self.fitted.volume(cuts):
            return self.fitted.volume(cuts)
        spans = np.array(self.fitted.spans(cuts))
        return self.copula.probability(spans[:, 0].tolist(), spans[:, 1:] / self.fitted.size)

    def probability(self, cuts: Sequence[Cut]) -> float:
        return (1 - VOLUME_SHARE) * self._by_copula(cuts) + VOLUME_SHARE * self.fitted.volume(cuts)

    def tested_share(self, cuts: Sequence[Cut]) -> float:
        """Mixing in the volume must not lower the bar where the correlations predict more."""
        return max(self.share(cuts, self._by_copula), self.share(cuts))
