"""For a few known rows: a box's share of them, against its share of all rows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ranbox_gui.backgrounds.base import Background, Counts, HeldOut, Inputs, PseudoData, Region
from ranbox_gui.errors import InputError
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.kinds import Kind, kinds
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import count_bits


def _known_at_random(data: Selection, rng: np.random.Generator) -> tuple[Selection, None]:
    assert data.known is not None
    return replace(data, known=rng.permutation(data.known)), None


class Known(Background):
    name, against = "known", "all the other rows"
    null, null_words = "random", "known rows picked at random"
    fewest_cuts, can_climb, expects_rows = 1, False, False

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        assert self.space.sample.known is not None
        self.marks = self.space.sample.known
        self._bits, self._count = self.space.pack(self.marks > 0), int((self.marks > 0).sum())
        if not self._count:
            raise InputError("A held-out check needs known rows in both halves. Give more of them.")
        self._kinds: list[Kind] = []

    def kinds(self, monitor: Monitor) -> list[Kind]:
        self._kinds = self._kinds or kinds(self.space.sample, self.seed, monitor)
        return self._kinds

    def row_scores(self, monitor: Monitor) -> np.ndarray:
        return np.asarray(np.max([kind.likeness.votes for kind in self.kinds(monitor)], axis=0))

    @cached_property
    def _known_index(self) -> layout.Index:
        return self.space.index_some(np.flatnonzero(self.marks > 0))

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        return Sides(self._known_index, self.space.index, layout.SHARE)

    def count(self, objective: Objective, region: Region) -> Counts:
        n_known = count_bits(region.rows & self._bits)
        counts = Counts.of_share(n_known, self._count, region.n_in / self.space.size)
        return replace(counts, facts={"n_known": n_known})

    @classmethod
    def pseudo_data(cls, data: Selection, reference: Selection | None, monitor: Monitor) -> PseudoData:
        return partial(_known_at_random, data.detached())

    def test(self, cuts: Sequence[Cut]) -> HeldOut:
        """Of the known rows in this half."""
        from scipy.stats import hypergeom

        rows, size = self.space.bitset(cuts), self.space.size
        n_in, n_known = count_bits(rows), count_bits(rows & self._bits)
        return HeldOut(
            n_known, self._count * n_in / size, float(hypergeom.sf(n_known - 1, size, self._count, n_in))
        )

    @classmethod
    def headline(cls, box: Box) -> str:
        return f"{counted(box.n_in, 'row')}, {box.n_known:,} of them known"

    @classmethod
    def briefly(cls, box: Box) -> str:
        return f"{box.n_known:,} known"

    @classmethod
    def explanation(cls, box: Box) -> str:
        return "A rule for the known rows and those most like them."
