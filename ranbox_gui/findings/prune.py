"""Drops the cuts that add almost nothing to a box."""

import math
from collections.abc import Callable

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.space.boxes import Box
from ranbox_gui.space.cuts import Cut
from ranbox_gui.tuning import IDLE_CUT


def pruned(scorer: Scorer, box: Box, max_volume: float, keeps: Callable[[Box], bool] = lambda _: True) -> Box:
    """Only as far as `keeps` holds of what is left."""
    space, background = scorer.space, scorer.background(box.objective)

    def idle(cuts: tuple[Cut, ...]) -> list[int]:
        """The places of those that may go, the idlest first."""
        failing, widths = ~np.array([space.bitset([cut]) for cut in cuts]), [space.width(cut) for cut in cuts]
        so_far = np.bitwise_or.accumulate(failing)
        at_most_once = ~np.bitwise_or.reduce(failing[1:] & so_far[:-1])
        # Without a cut, the box holds the rows that fail none, and those that fail only that one.
        gains = np.bitwise_count(at_most_once & (failing | ~so_far[-1])).sum(axis=1, dtype=float) - box.n_in
        if background.fewest_cuts > 1:
            volumes = np.array([math.prod(widths[:n] + widths[n + 1 :]) for n in range(len(cuts))])
            gains = np.maximum(gains, space.size * (volumes - box.volume))
        return [n for n in np.argsort(gains, kind="stable").tolist() if gains[n] <= IDLE_CUT * box.n_in]

    def will_do(wider: Box) -> bool:
        return (
            wider.volume <= max(max_volume, box.volume)
            and background.survives_pruning(box, wider)
            and keeps(wider)
        )

    simplest = box
    while len(cuts := simplest.cuts) > background.fewest_cuts:
        fewer = (scorer.like(box, cuts[:n] + cuts[n + 1 :]) for n in idle(cuts))
        if (wider := next(filter(will_do, fewer), None)) is None:
            break
        simplest = wider
    return simplest
