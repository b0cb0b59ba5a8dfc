"""Seeds and climbs a batch of subspaces."""

import numpy as np

from ranbox_gui.kernels.climb import climb
from ranbox_gui.kernels.draws import draw
from ranbox_gui.kernels.jit import entry
from ranbox_gui.kernels.layout import ClimbSpace, Index, Rules, SeedSpace
from ranbox_gui.kernels.seeding import seed_box
from ranbox_gui.kernels.simd import is_raised


@entry
def scan_subspaces(
    index: Index, reference: Index, rules: Rules, seeding: SeedSpace, climbing: ClimbSpace,
    subspaces: np.ndarray, seed: int, first_trial: int, boxes: np.ndarray, measures: np.ndarray,
    stop: np.ndarray,
) -> int:  # fmt: skip
    """Fill in a box and its measures for each subspace. Returns how many were done before `stop`."""
    for place in range(len(subspaces)):
        if is_raised(stop):
            return place
        key = draw(draw(seed, 0), first_trial + place)
        columns, box = subspaces[place], boxes[place]
        seed_box(index, rules, seeding, columns, draw(key, 0), box, stop)
        climb(index, reference, rules, climbing, columns, draw(key, 1), box, measures[place], stop)
        if is_raised(stop):
            return place
    return len(subspaces)
