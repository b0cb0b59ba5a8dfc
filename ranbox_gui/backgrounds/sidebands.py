"""The paper's local background: the rows just outside a box."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ranbox_gui.backgrounds.base import Counts, Region
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.space import Cells, Space, count_bits

SIDEBAND_NOISE = 0.1
"""Sidebands change with every cut, even one that stops no row. Pruning may raise them by this share of a box."""


def outer_cells(space: Space, cuts: Sequence[Cut], dims: int) -> list[Cells]:
    """The box together with its sidebands, which double its volume if it has only intervals.

    A category has no neighbours, so all the others are its sidebands. Blanks are nobody's.
    """
    growth, outer = 0.5 * (2 ** (1 / max(dims, 1)) - 1), []
    for cut in filter(space.searches, cuts):
        column, start, end, bits = space.cells(cut)
        reach = int(growth * (end - start) + 0.5)
        low, high = max(start - reach, 0), min(end + reach, space.ordered[column])
        # Equal values are never split, so each edge moves on to the end of its tie.
        to_whole = space.index.to_whole[column]
        if cut.values:
            bits |= space.every_extra(column) >> 1
        outer.append((column, low + int(to_whole[low]), high + int(to_whole[high]), bits))
    return outer


class Sidebands(Volume):
    name, title, against = "sidebands", "Sidebands around it", "its surroundings"
    # Sidebands move with the box, so there is no histogram of them to grow against.
    grows_by = Volume.name

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        return Sides(self.space.index, self.space.index, layout.SIDEBANDS, None, self.blanks.are_linked)

    def count(self, objective: Objective, region: Region) -> Counts:
        space, outer = self.space, outer_cells(self.space, region.cuts, region.dims)
        fixed = [cut for cut in region.cuts if not space.searches(cut)]
        around = reduce(np.bitwise_and, (space.cell_bits(*cells) for cells in outer), space.bitset(fixed))
        n_out, inside = count_bits(around) - region.n_in, self.share(region.cuts)
        if self.has_hole or space.sample.blanks:
            whole = self.share([*space.cuts(cells for cells in outer if space.held(*cells)), *fixed])
        else:
            whole = space.volume(fixed) * math.prod(space.held(*cells) / space.size for cells in outer)
        if not n_out or whole <= inside:
            return replace(super().count(objective, region), fields={"background": Volume.name})
        tau = inside / (whole - inside)
        return Counts(region.n_in, n_out, tau, tau * n_out)

    def survives_pruning(self, box: Box, pruned: Box) -> bool:
        return pruned.n_expected - box.n_expected <= SIDEBAND_NOISE * box.n_in

    @classmethod
    def explanation(cls, box: Box) -> str:
        if box.background == cls.name:
            return super().explanation(box)
        return (
            "Its sidebands, a thin shell around it, are empty: any rows that fail a cut lie further out. "
            "So it is compared with independent columns."
        )
