"""The box that a climb starts from, by the paper's Algorithms 1 and 2."""

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.kernels.centring import hold_rows
from ranbox_gui.kernels.density import densest_row
from ranbox_gui.kernels.draws import draw, trial_key
from ranbox_gui.kernels.jit import unvectorised_entry
from ranbox_gui.kernels.layout import Index, Rules, SeedSpace
from ranbox_gui.kernels.neighbours import cluster_rows
from ranbox_gui.kernels.points import gather_ranks
from ranbox_gui.kernels.screening import SHARPEST
from ranbox_gui.kernels.simd import is_raised


@unvectorised_entry
def seed_boxes(
    index: Index, rules: Rules, work: SeedSpace, subspaces: np.ndarray, seed: int, first_trial: int,
    boxes: np.ndarray, stop: np.ndarray,
) -> None:  # fmt: skip
    for trial in range(len(subspaces)):
        if is_raised(stop):
            return
        columns, box, key = subspaces[trial], boxes[trial], draw(trial_key(seed, first_trial + trial), 0)
        dims, cells, rows = len(columns), index.position.shape[1] - 1, index.rank.shape[1]
        gather_ranks(index, work, columns, key)
        if rules.seeding == layout.NEIGHBOURS:
            count = cluster_rows(work, rows, stop)
            for slot in range(dims):
                low, high = cells, 0
                for place in range(count):
                    cell = int(2 * work.rank[slot, int(work.rows[place])]) * cells // (2 * rows)
                    low, high = min(low, cell), max(high, cell + 1)
                box[slot, 0], box[slot, 1] = low, high
        else:
            exact, is_broad = rules.seeding == layout.KDE_EXACT, max(dims, 2) <= SHARPEST * rules.kde_width**2
            row = densest_row(work, rows, rows * rules.kde_width, exact, is_broad, key, stop)
            side = max(int(2 * rules.kde_half_side * cells + 0.5), 1)
            for slot in range(dims):
                low = int((work.rank[slot, row] / rows - rules.kde_half_side) * cells + 0.5)
                box[slot, 0] = min(max(low, 0), cells - side)
                box[slot, 1] = box[slot, 0] + side
        hold_rows(index.position, columns, box)
