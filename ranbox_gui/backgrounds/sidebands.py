"""The paper's local background: the rows just outside a box."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ranbox_gui.backgrounds.base import Counts, Region
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.space import Space, Span, count_bits
from ranbox_gui.tuning import SIDEBAND_NOISE


def outer_spans(space: Space, cuts: Sequence[Cut], dims: int) -> list[Span]:
    """The box together with its sidebands, which double its volume."""
    growth, whole, size = 0.5 * (2 ** (1 / max(dims, 1)) - 1), space.index.whole, space.size
    reaching = ((c, start, end, int(growth * (end - start) + 0.5)) for c, start, end in space.spans(cuts))
    return [(c, int(whole[c, max(s - r, 0)]), int(whole[c, min(e + r, size)])) for c, s, e, r in reaching]


class Sidebands(Volume):
    name, title, against = "sidebands", "Sidebands around it", "its surroundings"
    # Sidebands move with the box, so there is no histogram of them to grow against.
    grows_by = Volume.name

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        return Sides(self.space.index, self.space.index, layout.SIDEBANDS)

    def count(self, objective: Objective, region: Region) -> Counts:
        space, outer = self.space, outer_spans(self.space, region.cuts, region.dims)
        fixed = [cut for cut in region.cuts if not space.searches(cut)]
        around = reduce(np.bitwise_and, (space.span_bits(*span) for span in outer), space.bitset(fixed))
        n_out, inside = count_bits(around) - region.n_in, self.share(region.cuts)
        if self.has_hole:
            whole = self.share([*space.cuts(span for span in outer if span[1] < span[2]), *fixed])
        else:
            whole = space.volume(fixed) * math.prod((end - start) / space.size for _, start, end in outer)
        if not n_out or whole <= inside:
            return replace(super().count(objective, region), facts={"background": Volume.name})
        tau = inside / (whole - inside)
        return Counts(region.n_in, n_out, tau, tau * n_out)

    def survives_pruning(self, box: Box, pruned: Box) -> bool:
        return pruned.n_expected - box.n_expected <= SIDEBAND_NOISE * box.n_in

    @classmethod
    def explanation(cls, box: Box) -> str:
        if box.background == cls.name:
            return super().explanation(box)
        return "No row lies just outside it, so it is compared with independent columns."
