"""Turns a set of rows into the box that agrees best with it."""

import numpy as np

from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.kernels import layout
from ranbox_gui.methods.kernel_settings import USUAL_DIMS, Climb
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.space.space import Space

DESCRIBED_CUT_COST = 0.02
"""Each cut must raise F1 by this share. One that adds less fits the strays of a set of rows, and not its shape."""
DESCRIBING_STARTS = 12
"""Every start lies among the rows, so a few find their best box."""


class Target:
    """The rows that a box should hold."""

    def __init__(self, space: Space, belief: np.ndarray, weight: np.ndarray | None = None) -> None:
        """For every row, `belief` is how far it belongs, from 0 to 1, and `weight` is what it counts for."""
        self.space, self._weight = space, weight
        self._wanted = belief if weight is None else belief * weight
        self._rows, self._total = np.flatnonzero(self._wanted), float(self._wanted.sum())

    @classmethod
    def of_rows(cls, space: Space, rows: np.ndarray, weight: np.ndarray | None = None) -> "Target":
        return cls(space, np.isin(np.arange(space.size), rows, kind="table"), weight)

    def f1(self, cuts: Cuts) -> float:
        """The harmonic mean of a box's precision and recall."""
        inside = self.space.rows_in(cuts)
        held = len(inside) if self._weight is None else self._weight[inside].sum()
        return float(2 * self._wanted[inside].sum() / (held + self._total))

    def boxes(
        self,
        seed: int,
        executor: Executor,
        cut_cost: float = DESCRIBED_CUT_COST,
        limits: Climb | None = None,
        starts: int = DESCRIBING_STARTS,
        room: float | None = None,
        start: Cuts = (),
    ) -> list[Cuts]:
        """Distinct boxes that agree well with the rows, the best first.

        They maximise wanted rows / (all rows + `room`). That is F1 by default, and more room gives wider boxes.
        With a `start`, the one box that grows from those cuts is returned.
        """
        space, limits = self.space, limits or Climb()
        own, every = space.index_some(self._rows), space.index
        if self._wanted.dtype != bool:
            own = own._replace(weight=self._wanted[self._rows])
        if self._weight is not None:
            every = every._replace(weight=self._weight)
        # With this regulariser, the kernel's ratio is in proportion to the one above.
        regulariser = self._total * (self._total if room is None else room) / layout.total_weight(every)
        objective, merits = Objective("", "ratio", regulariser, cut_cost=cut_cost), {}
        dims = min(limits.dims or USUAL_DIMS, len(space.names))
        begun = space.on_grid(start, dims) if start else None
        job = GrowJob(layout.Sides(own, every, layout.SHARE), objective, limits, seed, begun)
        for batch in executor.local.run(job, begun.columns if begun else random_starts(starts, dims)):
            for place in np.flatnonzero(batch.scores > 0).tolist():
                cells = batch.key(space, place)
                merits[cells] = batch.scores[place] / (1 + cut_cost) ** len(cells)
        executor.monitor.checkpoint("Describing the rows")
        return [space.cuts(cells) for cells in sorted(merits, key=lambda cells: -merits[cells]) if cells]
