"""Chooses the spots that growth starts from."""

import numpy as np

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.kernels import layout
from ranbox_gui.methods.kernel_settings import trials_for
from ranbox_gui.methods.pairs.bins import Bins
from ranbox_gui.methods.pairs.bumps import most_promising, narrowed
from ranbox_gui.methods.pairs.spots import PairScan
from ranbox_gui.methods.scanning import Executor, random_starts

PAIR_STARTS, SPOTS_A_START = 16, 32
"""Most of the spots that show as much as a tiny cluster are chance, so many are examined for each start."""


def crowded_starts(
    scorer: Scorer, most: int, dims: int, executor: Executor, left_out: tuple[str, ...] = ()
) -> layout.Boxes:
    space, monitor = scorer.space, executor.monitor
    usable = (space.index.position[:, -1] > 0) & ~np.isin(space.names, left_out)
    bins = Bins(space.index, scorer.fit(Correlated, monitor).copula.correlation, usable)
    crowded = PairScan(bins).spots(
        trials_for(SPOTS_A_START * most, space.size, most), executor.threads, monitor
    )
    # In a real table every spot has bumps elsewhere, and only its own sharpness tells.
    spots = crowded[: most // 2]
    spots += most_promising(bins, crowded[most // 2 :], most - most // 2, monitor, executor.threads)
    starts = layout.new_boxes(space.index, random_starts(len(spots), dims))
    for place, (_, columns, edges) in enumerate(narrowed(bins, spot, dims) for spot in spots):
        starts.columns[place, : len(columns)], starts.edges[place, : len(columns)] = columns, edges
    return starts
