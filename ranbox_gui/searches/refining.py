"""Improves single boxes: by resuming a search from them, and by dropping cuts that add almost nothing."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.boxes import Box, Cut, Yardstick
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.ranking import Ranking
from ranbox_gui.searches.scanning import Batch, climb_in, grow_from
from ranbox_gui.space.space import count_bits

_SIDEBAND_NOISE = 0.1
IDLE_CUT = 0.05
"""Cuts are idle if, without all of them, the box would gain at most this share of rows, found or expected."""


def options_for(yardstick: Yardstick, options: Options) -> Options:
    """With the score that kernels should maximise."""
    return replace(options, statistic=yardstick.statistic, regulariser=max(yardstick.regulariser, 0.001))


def on_grid(gauge: Gauge, cuts: Sequence[Cut], dims: int) -> tuple[np.ndarray, np.ndarray]:
    """A kernel's (1, dims) columns and (1, dims, 2) edges for the nearest box on the grid."""
    columns, edges = np.full((1, dims), layout.UNUSED), np.zeros((1, dims, 2), np.int64)
    for slot, (column, start, end) in enumerate(gauge.spans(cuts)):
        low = min(gauge.space.nearest_edge(column, start), gauge.space.index.position.shape[1] - 2)
        columns[0, slot], edges[0, slot] = column, (low, max(gauge.space.nearest_edge(column, end), low + 1))
    return columns, edges


def best_of(gauge: Gauge, like: Box, batches: Iterable[Batch]) -> Box | None:
    """The batches' best box, measured as `like` was."""
    ranking = Ranking(gauge, like.yardstick, like.search, 1)
    for batch in batches:
        ranking.add(batch)
    return next((replace(box, trial=None, raw_score=None) for box in ranking.boxes()), None)


def grown(
    gauge: Gauge, box: Box, towards: Yardstick, dims: int, options: Options, monitor: Monitor
) -> Box | None:
    columns, edges = on_grid(gauge, box.cuts, dims)
    return best_of(
        gauge,
        box,
        grow_from(gauge.sides(towards, monitor), options_for(towards, options), columns, monitor, edges),
    )


def _climbed(gauge: Gauge, box: Box, options: Options, monitor: Monitor) -> Box | None:
    cut = {each.column for each in box.cuts}
    cuts = [*box.cuts, *(Cut(name, None, None) for name in box.subspace if name not in cut)]
    columns, edges = on_grid(gauge, cuts, len(cuts))
    sides = gauge.sides(box.yardstick, monitor)
    return best_of(
        gauge, box, climb_in(sides, options_for(box.yardstick, options), columns, 0, monitor, edges)
    )


def refined(gauge: Gauge, box: Box, dims: int, options: Options, monitor: Monitor) -> Box:
    """The best of the box itself and what growing and climbing make of it, with up to `dims` cuts."""
    # Sidebands move with the box, so growing goes by volume, and a climb then settles the edges.
    towards = (
        replace(box.yardstick, background="volume")
        if box.yardstick.background == "sidebands"
        else box.yardstick
    )
    starts = [box, grown(gauge, box, towards, max(dims, len(box.cuts)), options, monitor)]
    found = [each for each in starts if each is not None]
    if not box.yardstick.unusual:
        found += filter(None, [_climbed(gauge, each, options, monitor) for each in found if each.subspace])
    return max(found, key=lambda each: each.score - 1e-9 * (each is not box))


def pruned(gauge: Gauge, box: Box) -> Box:
    # One column alone is flat by construction, unless it is compared with other rows.
    fewest = 1 if box.yardstick.background in ("reference", "unusual") else 2
    passing = {cut: gauge.bitset([cut]) for cut in box.cuts}
    widths = {cut: gauge.volume(gauge.spans([cut])) for cut in box.cuts}

    def gain_without(cut: Cut) -> float:
        others = [each for each in passing if each != cut]
        rows = count_bits(np.bitwise_and.reduce([passing[each] for each in others])) - box.n_in
        by_volume = gauge.space.size * (math.prod(map(widths.__getitem__, others)) - box.volume)
        return rows if fewest == 1 else max(rows, by_volume)

    def keeps_its_excess(wider: Box) -> bool:
        # Sidebands change with every cut, also with one that stops no row.
        return (
            box.yardstick.background != "sidebands"
            or wider.n_expected - box.n_expected <= _SIDEBAND_NOISE * box.n_in
        )

    simplest = box
    while len(passing) > fewest:
        gains = {cut: gain for cut in passing if (gain := gain_without(cut)) <= IDLE_CUT * box.n_in}
        fewer = ([each for each in passing if each != cut] for cut in sorted(gains, key=gains.__getitem__))
        measured = (gauge.measure(cuts, box.yardstick, box.search, box.subspace) for cuts in fewer)
        if (wider := next(filter(keeps_its_excess, measured), None)) is None:
            break
        simplest, passing = wider, {cut: passing[cut] for cut in wider.cuts}
    return simplest
