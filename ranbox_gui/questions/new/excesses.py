"""Chooses distinct findings among the boxes that hold more of a table's rows than of its reference's."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import scipy

from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.findings.fold import FEWEST_IN_FINDING, SAME_ROWS
from ranbox_gui.findings.shorten import TERM_COST
from ranbox_gui.kernels import layout
from ranbox_gui.methods.base import MOST_ANSWERS, SHORT_LIST
from ranbox_gui.methods.describing import Target
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.questions.new.candidates import EXCESS, from_novel_rows, from_random_starts
from ranbox_gui.questions.new.novelty import novelty
from ranbox_gui.space.space import Space

EDGE_COST = 2.0
"""Each edge or named category costs a box this much log-likelihood."""
CLEAR_EVIDENCE = 12.0
"""The best box between two samples of one table seldom has this much log-likelihood beyond its price."""
NOVELTY_CREDIT = 4.0
"""Where a few dozen rows are too few to beat chance, their distance from the reference decides, with this weight."""
VOTING_SPREAD = 5.0
"""A box with so much less evidence than the best has a third of its vote. Refitting an edge gains about as much."""
SIGNIFICANCE_KEPT = 0.85
"""A finding with less of the best box's Z has spread into rows that the reference explains."""


def price(cuts: Cuts, space: Space) -> float:
    """The log-likelihood that noise gains from the freedom to choose these columns, edges and categories."""
    terms = sum(cut.edges + len(cut.named) for cut in cuts)
    return len(cuts) * math.log(len(space.names)) / 2 + EDGE_COST * terms


def is_clear(z: float, cuts: Cuts, space: Space, prices: int = 1) -> bool:
    return z**2 / 2 > prices * price(cuts, space) + CLEAR_EVIDENCE


def among(sides: layout.Sides, kept: list[np.ndarray]) -> layout.Sides:
    """The same sides, in which only the rows that the two masks keep have any weight."""
    own, others = (
        side._replace(weight=np.where(is_kept, side.weight if len(side.weight) else 1.0, 0.0))
        for side, is_kept in zip(sides[:2], kept, strict=True)
    )
    return layout.Sides(own, others, layout.SAMPLE)


class Excesses:
    """The candidate boxes, each judged by those of its rows that no finding has claimed yet."""

    def __init__(self, scorer: Scorer, trials: int, executor: Executor) -> None:
        self._scorer, self._trials, self._executor = scorer, trials, executor
        self._space, self._background = scorer.space, scorer.fit(Reference, executor.monitor)
        self._sides = self._background.sides(EXCESS, executor.monitor)
        self._novelty, self._trust = novelty(
            self._space.sample, self._background.rows, scorer.seed, executor.monitor
        )
        self._is_free = [np.ones(self._space.size, bool), np.ones(self._background.rows.size, bool)]
        self._rows: dict[Cuts, tuple[np.ndarray, np.ndarray]] = {}
        """Each candidate's rows in the table, and in the reference."""
        self._add(from_novel_rows(scorer, self._sides, self._novelty, executor))
        self._add(from_random_starts(scorer, self._sides, trials, executor))

    def _add(self, candidates: Iterable[Cuts]) -> None:
        for cuts in candidates:
            if cuts and cuts not in self._rows:
                self._rows[cuts] = self._space.rows_in(cuts), self._background.rows.passing(cuts)

    def _free_rows(self, cuts: Cuts) -> list[np.ndarray]:
        return [rows[is_free[rows]] for rows, is_free in zip(self._rows[cuts], self._is_free, strict=True)]

    def _z(self, cuts: Cuts, by_account: bool = True) -> float:
        own, others = self._free_rows(cuts)
        return max(self._background.significance(own, others, by_account), 0.0)

    def _evidence(self, cuts: Cuts, by_account: bool = True) -> float:
        """A box's log-likelihood beyond its price, with a credit for rows that lie far from the reference."""
        own, others = self._free_rows(cuts)
        z = self._background.significance(own, others, by_account)
        if z <= 0 or len(own) < max(FEWEST_IN_FINDING, SAME_ROWS * len(self._rows[cuts][0])):
            return -math.inf
        # An ordinary row has a novelty of 1. Far rows are no news where the reference has as many.
        credit = self._trust * math.log(len(own)) * (float(self._novelty[own].mean()) - 1)
        credit *= NOVELTY_CREDIT * self._background.excess_share(own, others, by_account)
        return z**2 / 2 - price(cuts, self._space) + credit

    def best(self, by_account: bool = True) -> tuple[Cuts, float]:
        """The candidate with the most evidence, and that evidence. It has no cuts if none is left."""
        self._executor.monitor.checkpoint("Searching")
        weighed = ((cuts, self._evidence(cuts, by_account)) for cuts in self._rows)
        return max([((), -math.inf), *weighed], key=lambda each: each[1])

    def _is_clear(self, cuts: Cuts, by_account: bool = True, prices: int = 1) -> bool:
        return bool(cuts) and is_clear(self._z(cuts, by_account), cuts, self._space, prices)

    @property
    def has_clear(self) -> bool:
        return any(map(self._is_clear, self._rows))

    def _agreed_on(self, best: Cuts, by_account: bool) -> Cuts:
        """The best box fits noise at its edges. So the boxes that overlap it vote on its rows, by their evidence."""
        space, in_best, votes = self._space, self._space.inside(best), np.zeros(self._space.size)
        akin = [
            cuts
            for cuts, (own, _) in self._rows.items()
            if 10 * in_best[own].sum() >= min(len(own), in_best.sum())
        ]
        shares = scipy.special.softmax([self._evidence(cuts, by_account) / VOTING_SPREAD for cuts in akin])
        for cuts, share in zip(akin, shares, strict=True):
            votes[self._free_rows(cuts)[0]] += share
        target = Target(space, np.where(votes > TERM_COST, votes, 0))
        if self._is_clear(best, by_account):
            self._add(fresh := target.boxes(self._scorer.seed, self._executor, TERM_COST))
            akin += fresh
        least = SIGNIFICANCE_KEPT * self._z(best, by_account)
        kept = (
            c for c in akin if self._z(c, by_account) >= least and self._evidence(c, by_account) > -math.inf
        )
        return max(
            kept, key=lambda c: (target.f1(c) / (1 + TERM_COST) ** len(c), self._evidence(c, by_account))
        )

    def _claim(self, cuts: Cuts, searches_again: bool) -> None:
        """Every start runs to a strong excess, so a weaker one shows only in a search without that."""
        for is_free, rows in zip(self._is_free, self._rows[cuts], strict=True):
            is_free[rows] = False
        if searches_again and all(is_free.any() for is_free in self._is_free):
            rest = among(self._sides, self._is_free)
            self._add(from_random_starts(self._scorer, rest, self._trials // 2, self._executor))

    def __iter__(self) -> Iterator[tuple[Cuts, float]]:
        """The findings, each with the evidence of its best box, but no more than those before it have.

        A flood of rows from one account, or of equal rows, is no discovery, and must be seen all the same. So the
        best box with every row counting for itself follows the findings that are clear, if it is then clear too.
        """
        ceiling, may_flood = math.inf, self._space.sample.accounts is not None
        for number in range(MOST_ANSWERS):
            (cuts, evidence), by_account = self.best(), True
            if not cuts:
                return
            ceiling = min(ceiling, evidence)
            if may_flood and not self._is_clear(cuts):
                may_flood, (flood, _) = False, self.best(by_account=False)
                if self._is_clear(flood, by_account=False):
                    cuts, by_account = flood, False
            evidence = min(self._evidence(cuts), ceiling)
            cuts = self._agreed_on(cuts, by_account)
            yield cuts, evidence
            self._claim(cuts, number < SHORT_LIST and self._is_clear(cuts, by_account, prices=2))
