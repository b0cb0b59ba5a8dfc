"""For a few known rows: a box's share of them, against its share of all rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ranbox_gui.backgrounds.base import Background, Counts, HeldOut, Inputs, PseudoData, Region
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.facts import Facts
from ranbox_gui.cuts.rule_set import RuleSet
from ranbox_gui.errors import InputError
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted
from ranbox_gui.questions.like.kinds import Kind, kinds
from ranbox_gui.questions.like.recovery import Recovery, Tally
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import count_bits

_PEERS = 20
"""An account's marks move to one of about so many that are nearest to it in size, which keeps their number."""


@dataclass(frozen=True)
class KnownCount(Facts):
    kind = "known"
    n_known: int


def _moved_by_account(marks: np.ndarray, accounts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each account takes the marks of a random peer, on the same share of its rows."""
    _, which, sizes = np.unique(accounts, return_inverse=True, return_counts=True)
    count = len(sizes)
    by_size = np.lexsort((rng.random(count), sizes))
    peers = np.arange(count) * max(count // _PEERS, 1) // count
    giver = np.empty(count, np.intp)
    giver[by_size] = by_size[np.lexsort((rng.random(count), peers))]
    shares = np.array([np.bincount(which, marks == mark) / sizes for mark in (1, -1)])[:, giver]
    known, refused = np.maximum(np.round(shares * sizes), shares > 0)
    order, turn = np.lexsort((rng.random(len(marks)), which)), np.empty(len(marks), np.intp)
    turn[order] = np.arange(len(marks)) - (np.cumsum(sizes) - sizes)[which[order]]
    return np.select([turn < known[which], turn < (known + refused)[which]], [1, -1]).astype(marks.dtype)


def _known_at_random(data: Selection, rng: np.random.Generator) -> tuple[Selection, None]:
    assert data.known is not None
    if data.accounts is None:
        return replace(data, known=rng.permutation(data.known)), None
    return replace(data, known=_moved_by_account(data.known, data.accounts, rng)), None


class Known(Background):
    name, against = "known", "all the other rows"
    null, null_words = "random", "known rows picked at random"
    beyond_null = "if the known rows had been picked at random, a rule would seldom fit them this well"
    fewest_cuts, can_climb, expects_rows = 1, False, False

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        assert self.space.sample.known is not None
        self.marks = self.space.sample.known
        self._bits, self._count = self.space.pack(self.marks > 0), int((self.marks > 0).sum())
        if not self._count:
            raise InputError("A held-out check needs known rows in both halves. Give more of them.")
        self._kinds: list[Kind] = []
        self.recovery: Recovery | None = None
        """Kept here by the search, which may need it twice."""
        self.rule_set: RuleSet | None = None
        """Left here by a search with many known rows, for its remarks."""

    def kinds(self, monitor: Monitor, threads: int = 1) -> list[Kind]:
        self._kinds = self._kinds or kinds(self.space.sample, self.seed, monitor, threads)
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
        return replace(counts, facts=KnownCount(n_known))

    @classmethod
    def pseudo_data(
        cls, data: Selection, reference: Selection | None, objective: Objective, monitor: Monitor
    ) -> PseudoData:
        return partial(_known_at_random, data.detached())

    def test(self, cuts: Sequence[Cut]) -> HeldOut:
        """Tests how many of this half's known rows the box holds. Those of one account count as one."""
        from scipy.stats import hypergeom

        rows, size = self.space.bitset(cuts), self.space.size
        n_in, n_known = count_bits(rows), count_bits(rows & self._bits)
        if (accounts := self.space.sample.accounts) is None:
            p = float(hypergeom.sf(n_known - 1, size, self._count, n_in))
        else:
            p = Tally.of(self.space.unpack(rows), self.marks > 0, accounts).p()
        return HeldOut(n_known, self._count * n_in / size, p)

    @classmethod
    def headline(cls, box: Box) -> str:
        return f"{counted(box.n_in, 'row')}, {box.n_known:,} of them known"

    @classmethod
    def briefly(cls, box: Box) -> str:
        return f"{box.n_known:,} known"

    @classmethod
    def explanation(cls, box: Box) -> str:
        return "A rule for the known rows and those most like them."
