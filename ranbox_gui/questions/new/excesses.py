"""Chooses distinct findings among the boxes that hold more of a table's rows than of its reference's."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

import numpy as np
import scipy

from ranbox_gui.backgrounds.base import Counts
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.findings.fold import FEWEST_IN_FINDING, PART, SAME_ROWS
from ranbox_gui.findings.shorten import TERM_COST, shortened, unearned_terms
from ranbox_gui.methods.base import MOST_ANSWERS, SHORT_LIST
from ranbox_gui.methods.describing import Target
from ranbox_gui.methods.kernel_settings import PROPOSING_ROWS
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.questions.new.candidates import (
    LONG_ROWS,
    Ranked,
    among,
    from_novel_rows,
    from_random_starts,
    single_categories,
)
from ranbox_gui.questions.new.evidence import CLEAR_EVIDENCE, log_likelihood, price, reference_for
from ranbox_gui.questions.new.naming import nameable, with_round_edges
from ranbox_gui.questions.new.novelty import Novelty

LEADING, FURTHER = 8, 24
"""So many boxes of each kind of growth are weighed in a pseudo-experiment, and so many more for the findings."""
NOVELTY_CREDIT = 4.0
"""Where a few dozen rows are too few to beat chance, their distance from the reference decides, with this weight."""
VOTING_SPREAD = 5.0
"""A box with so much less evidence than the best has a third of its vote. Refitting an edge gains about as much."""
LIKELIHOOD_KEPT = 0.72
"""A finding with less of the best box's log-likelihood has spread into rows that the reference explains."""


class Excesses:
    """The candidate boxes, each judged by those of its rows that no finding has claimed yet."""

    def __init__(
        self, scorer: Scorer, objective: Objective, trials: int, executor: Executor, uses_novelty: bool = True
    ) -> None:
        self._scorer, self._trials, self._executor = scorer, trials, executor
        self._space, self._background = scorer.space, reference_for(scorer, objective, executor.monitor)
        data, reference = self._space.sample, self._background.rows
        aligned = self._background.mismatch.aligned(data)
        self._far = Novelty(aligned, reference, executor.local) if uses_novelty else None
        self._novelty: np.ndarray = self._far.of_rows if self._far else np.ones(data.size)
        trust = self._far.trust if self._far else 0.0
        # A long table has many boxes of far rows in its tails, and some of them lack reference rows by luck.
        self._novelty_credit = NOVELTY_CREDIT * trust * min(PROPOSING_ROWS / data.size, 1) ** 0.5
        self._sides, self._sampled = self._background.sampled_sides(LONG_ROWS, executor.monitor)
        self._is_free = [np.ones(self._space.size, bool), np.ones(reference.size, bool)]
        self._rows: dict[Cuts, tuple[np.ndarray, np.ndarray]] = {}
        """Each box's rows in the table, and in the reference."""
        self._weighed: dict[tuple[Cuts, bool], tuple[Counts, float]] = {}
        self._candidates: dict[Cuts, None] = {}
        self._ranked = from_novel_rows(scorer, self._sides, self._novelty, executor) if uses_novelty else []
        self._ranked += from_random_starts(scorer, self._sides, range(trials), executor)
        self._add_best(self._ranked, LEADING)
        self._add(single_categories(data, reference))
        self.statistic = self.best()[1]
        """The evidence of the best leading box. This is what a check compares, and no finding is credited with more."""

    def _add_best(self, ranked: Iterable[Ranked], count: int) -> None:
        self._add(cuts for each in ranked for cuts in islice(each, count))

    def _add(self, boxes: Iterable[Cuts]) -> list[Cuts]:
        named = (each for cuts in dict.fromkeys(boxes) for each in nameable(self._background, cuts))
        added = dict.fromkeys(filter(None, named))
        self._candidates |= added
        return list(added)

    def _rows_of(self, cuts: Cuts) -> tuple[np.ndarray, np.ndarray]:
        if cuts not in self._rows:
            self._rows[cuts] = self._space.rows_in(cuts), self._background.rows_in(cuts)
        return self._rows[cuts]

    def _free_rows(self, cuts: Cuts) -> list[np.ndarray]:
        return [rows[is_free[rows]] for rows, is_free in zip(self._rows_of(cuts), self._is_free, strict=True)]

    def _weigh(self, cuts: Cuts, by_account: bool) -> tuple[Counts, float]:
        """A box's counts, and its evidence: its log-likelihood beyond its price, with a credit for novel rows."""
        own, others = self._free_rows(cuts)
        counts = self._background.counts(cuts, own, others, by_account)
        gain = log_likelihood(counts.n_on, counts)
        if not gain or len(own) < max(FEWEST_IN_FINDING, SAME_ROWS * len(self._rows_of(cuts)[0])):
            return counts, -math.inf
        # An ordinary row has a novelty of 1. Far rows are no news where the reference may well have as many.
        explained = counts.expected * (1 + self._background.uncertainty(cuts)) / counts.n_on
        credit = (
            math.log(max(min(len(own), counts.n_on), 1))
            * (float(self._novelty[own].mean()) - 1)
            * max(1 - explained, 0.0)
        )
        return counts, gain - price(cuts, self._space) + self._novelty_credit * credit

    def _remembered(self, cuts: Cuts, by_account: bool) -> tuple[Counts, float]:
        if (known := self._weighed.get((cuts, by_account))) is None:
            known = self._weighed[cuts, by_account] = self._weigh(cuts, by_account)
        return known

    def _counts(self, cuts: Cuts, by_account: bool) -> Counts:
        return self._remembered(cuts, by_account)[0]

    def _evidence(self, cuts: Cuts, by_account: bool = True) -> float:
        return self._remembered(cuts, by_account)[1]

    def _log_likelihood(self, cuts: Cuts, by_account: bool = True, ratio: float = 1.0) -> float:
        counts = self._counts(cuts, by_account)
        return log_likelihood(counts.n_on, counts, ratio)

    def _is_clear(self, cuts: Cuts, by_account: bool = True, ratio: float = 1.0) -> bool:
        return self._log_likelihood(cuts, by_account, ratio) > price(cuts, self._space) + CLEAR_EVIDENCE

    def best(self, by_account: bool = True) -> tuple[Cuts, float]:
        """The candidate with the most evidence, and that evidence. It has no cuts if none is left."""
        self._executor.monitor.checkpoint("Searching")
        weighed = ((cuts, self._evidence(cuts, by_account)) for cuts in self._candidates)
        return max([((), -math.inf), *weighed], key=lambda each: each[1])

    @property
    def has_clear(self) -> bool:
        return any(map(self._is_clear, self._candidates))

    def is_novel(self, cuts: Cuts) -> bool:
        """Whether a box is beyond chance by how far its rows lie from the reference. One account's rows never are."""
        are_independent = self._background.design_effect(*self._free_rows(cuts)) < 1.25
        is_clear = are_independent and self._evidence(cuts) > CLEAR_EVIDENCE
        return is_clear and self._far is not None and self._far.is_in_excess(self._is_free[0])

    def _sharpest(self, broad: Cuts, by_account: bool) -> Cuts:
        """A small part of a box takes its place if it is a clear excess even over the box's own level."""
        inside, counts, parts = self._space.inside(broad), self._counts(broad, by_account), []
        ratio, largest = max(counts.n_on / counts.expected, 1.0), inside.sum() / 3
        for cuts in self._candidates:
            own = self._rows_of(cuts)[0]
            if (
                len(own) < largest
                and inside[own].sum() >= PART * len(own)
                and self._is_clear(cuts, by_account, ratio)
            ):
                parts.append(cuts)
        sharp = max(parts, key=partial(self._evidence, by_account=by_account), default=broad)
        return sharp if self._evidence(sharp, by_account) > -math.inf else broad

    def _agreed_on(self, best: Cuts, by_account: bool) -> Cuts:
        """The best box fits noise at its edges. So the boxes that overlap it vote on its rows, by their evidence."""
        weigh, in_best = partial(self._evidence, by_account=by_account), self._space.inside(best)
        akin, most = [], weigh(best)
        for cuts in self._candidates:
            own = self._rows_of(cuts)[0]
            if 10 * in_best[own].sum() >= min(len(own), len(self._rows_of(best)[0])) and weigh(cuts) <= most:
                akin.append(cuts)
        votes = np.zeros(self._space.size)
        for cuts, share in zip(
            akin, scipy.special.softmax([weigh(c) / VOTING_SPREAD for c in akin]), strict=True
        ):
            votes[self._free_rows(cuts)[0]] += share
        target = Target(self._space, np.where(votes > TERM_COST, votes, 0))
        if most > CLEAR_EVIDENCE:
            akin += self._add(target.boxes(self._scorer.seed, self._executor, TERM_COST))
        least = LIKELIHOOD_KEPT * self._log_likelihood(best, by_account)
        kept = (
            cuts
            for cuts in akin
            if self._log_likelihood(cuts, by_account) >= least and weigh(cuts) > -math.inf
        )
        chosen = max(kept, key=lambda cuts: (target.f1(cuts) / (1 + TERM_COST) ** len(cuts), weigh(cuts)))
        return shortened(
            chosen, unearned_terms(self._space, target.f1), lambda cuts: weigh(cuts) >= weigh(chosen)
        )

    def _claim(self, cuts: Cuts, searches_again: bool) -> None:
        """Every start runs to a strong excess, so a weaker one shows only in a search without that."""
        were_free = [each.copy() for each in self._is_free]
        for is_free, rows in zip(self._is_free, self._rows_of(cuts), strict=True):
            is_free[rows] = False
        own, others = (before != now for before, now in zip(were_free, self._is_free, strict=True))
        for other, by_account in list(self._weighed):
            in_table, in_reference = self._rows[other]
            if own[in_table].any() or others[in_reference].any():
                del self._weighed[other, by_account]
        if searches_again and all(is_free.any() for is_free in self._is_free):
            rest = among(self._sides, [self._is_free[0], self._is_free[1][self._sampled]])
            self._add_best(
                from_random_starts(self._scorer, rest, range(self._trials), self._executor), 2 * LEADING
            )

    def __iter__(self) -> Iterator[tuple[Cuts, float]]:
        """The findings, each with the evidence of its best box, but no more than those before it have.

        A flood of rows from one account, or of equal rows, is no discovery, and must be seen all the same. So after the
        findings that are clear, every other turn goes to a box that is clear if each row counts for itself.
        """
        more = range(self._trials, 2 * self._trials)
        self._ranked += from_random_starts(self._scorer, self._sides, more, self._executor)
        self._add_best(self._ranked, FURTHER)
        ceiling, by_account, has_accounts = self.statistic, True, self._space.sample.accounts is not None
        for number in range(MOST_ANSWERS):
            may_flood = has_accounts and by_account
            cuts, by_account = self.best()[0], True
            if not cuts:
                return
            if may_flood and not self._is_clear(cuts):
                flood = self.best(by_account=False)[0]
                if flood and self._is_clear(flood, by_account=False):
                    cuts, by_account = flood, False
            cuts = self._sharpest(cuts, by_account)
            evidence = min(self._evidence(cuts), ceiling)
            ceiling = evidence if by_account else ceiling
            cuts = self._agreed_on(cuts, by_account)
            cuts = with_round_edges(self._space, cuts, partial(self._log_likelihood, by_account=by_account))
            yield cuts, evidence
            self._claim(cuts, number < SHORT_LIST and self._is_clear(cuts, by_account))
