"""Drops the cuts that add almost nothing to a box."""

import math

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.space.boxes import Box
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.space import count_bits
from ranbox_gui.tuning import IDLE_CUT


def pruned(scorer: Scorer, box: Box, max_volume: float) -> Box:
    space, background = scorer.space, scorer.background(box.objective)
    passing = {cut: space.bitset([cut]) for cut in box.cuts}
    widths = {cut: space.width(cut) for cut in box.cuts}

    def gain_without(cut: Cut) -> float:
        others = [each for each in passing if each != cut]
        rows = count_bits(np.bitwise_and.reduce([passing[each] for each in others])) - box.n_in
        by_volume = space.size * (math.prod(map(widths.__getitem__, others)) - box.volume)
        return rows if background.fewest_cuts == 1 else max(rows, by_volume)

    def will_do(wider: Box) -> bool:
        return wider.volume <= max(max_volume, box.volume) and background.survives_pruning(box, wider)

    simplest = box
    while len(passing) > background.fewest_cuts:
        gains = {cut: gain for cut in passing if (gain := gain_without(cut)) <= IDLE_CUT * box.n_in}
        fewer = ([each for each in passing if each != cut] for cut in sorted(gains, key=gains.__getitem__))
        if (wider := next(filter(will_do, (scorer.like(box, cuts) for cuts in fewer)), None)) is None:
            break
        simplest, passing = wider, {cut: passing[cut] for cut in wider.cuts}
    return simplest
