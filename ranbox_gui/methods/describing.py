"""Turns a set of rows into the box that agrees best with it."""

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.space.boxes import Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.space import Space
from ranbox_gui.tuning import DESCRIBED_CUTS, DESCRIBING_STARTS


def descriptions(
    space: Space,
    rows: np.ndarray,
    cut_cost: float,
    seed: int,
    executor: Executor,
    weight: np.ndarray | None = None,
    limits: Climb | None = None,
    starts: int = DESCRIBING_STARTS,
    belief: np.ndarray | None = None,
) -> list[tuple[Cut, ...]]:
    """Distinct boxes, the best first. Each cut must raise F1 by the share `cut_cost`.

    `weight` is for every row of the table. `belief` is how far each of `rows` belongs, if not wholly.
    """
    target, among = space.index_some(rows), space.index
    if weight is not None:
        target, among = target._replace(weight=weight[rows]), among._replace(weight=weight)
    if belief is not None:
        target = target._replace(weight=belief if weight is None else belief * weight[rows])
    own, every = layout.total_weight(target), layout.total_weight(among)
    # With this regulariser, the ratio is in proportion to the F1 of a box's rows against the target's.
    agreement, limits = Objective("", "ratio", own**2 / every, cut_cost=cut_cost), limits or Climb()
    job, found = GrowJob(layout.Sides(target, among, layout.SHARE), agreement, limits, seed), {}
    for batch in executor.run(
        job, random_starts(starts, min(limits.dims or DESCRIBED_CUTS, len(space.names)))
    ):
        for place in np.flatnonzero(batch.scores > 0).tolist():
            key = batch.key(space, place)
            found[key] = batch.scores[place] / (1 + cut_cost) ** len(key)
    executor.monitor.checkpoint("Describing the rows")
    return [space.cuts(key) for key in sorted(found, key=lambda key: -found[key]) if key]
