"""A second table without signal, such as a simulation or last month's data."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.backgrounds.base import Background, Counts, HeldOut, Inputs, PseudoData, Region
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Index, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.selection import Selection, complete_rows
from ranbox_gui.space.space import count_bits


def _split_anew(
    pooled: np.ndarray, like: Selection, rows: int, rng: np.random.Generator
) -> tuple[Selection, Selection]:
    """If both tables have one source, any split of their rows is as likely as the real one."""
    order = rng.permutation(pooled.shape[1])
    return like.with_values(pooled[:, order[:rows]]), like.with_values(pooled[:, order[rows:]])


class Reference(Background):
    name, title, against = "reference", "A reference table", "the reference table"
    null, null_words = "reference", "the reference table"
    needs_reference, is_trusted, fewest_cuts = True, True, 1

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        assert inputs.reference is not None
        recipe = self.space.recipe
        self.rows = complete_rows(inputs.reference.only(recipe.columns)).projected(recipe.pca, monitor)
        self.notices = self.rows.notices
        self._index: Index | None = None

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        self._index = self._index or self.space.index_others(self.rows, monitor)
        return Sides(self.space.index, self._index, layout.SAMPLE)

    def count(self, objective: Objective, region: Region) -> Counts:
        n_out, tau = len(self.rows.passing(region.cuts)), self.space.size / self.rows.size
        return Counts(region.n_in, n_out, tau, kernels.sample_expectation(n_out, tau))

    @classmethod
    def pseudo_data(cls, data: Selection, reference: Selection | None, monitor: Monitor) -> PseudoData:
        assert reference is not None
        pooled = np.hstack([list(each.columns.values()) for each in (data, reference)])
        return partial(_split_anew, pooled, data.take(np.arange(0)).detached(), data.size)

    def test(self, cuts: Sequence[Cut]) -> HeldOut:
        """Fisher's exact test."""
        from scipy.stats import hypergeom

        size, count, others = (
            self.space.size,
            count_bits(self.space.bitset(cuts)),
            len(self.rows.passing(cuts)),
        )
        chance = hypergeom.sf(count - 1, size + self.rows.size, count + others, size)
        return HeldOut(count, others * size / self.rows.size, float(chance))
