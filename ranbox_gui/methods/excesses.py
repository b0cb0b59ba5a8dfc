"""Finds distinct boxes that hold more of a table's rows than of its reference's."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.kernels import layout
from ranbox_gui.methods.describing import descriptions
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.pair_grow import crowded_starts
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.space.boxes import Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.novelty import novelty
from ranbox_gui.space.outline import Outliner
from ranbox_gui.space.space import Space

Cuts = tuple[Cut, ...]
EXCESS = Objective(Reference.name, "zpl", cut_cost=tuning.NEW_CUT_COST)


def price(cuts: Cuts, columns: int) -> float:
    """Of having chosen these columns, edges and categories, in log-likelihood."""
    choices = sum(
        sum(edge is not None for edge in cut.numbers) + len(cut.excluded or cut.values or ()) for cut in cuts
    )
    return len(cuts) * math.log(columns) / 2 + tuning.EDGE_COST * choices


def _grown(
    scorer: Scorer, sides: layout.Sides, starts: Sequence[layout.Boxes], trials: int, executor: Executor
) -> Iterator[Cuts]:
    """The best from random starts, and what becomes of the given ones."""
    space, found = scorer.space, {}
    dims, job = min(tuning.MOST_CUTS, len(space.names)), GrowJob(sides, EXCESS, Climb(), scorer.seed)
    for batch in executor.run(job, random_starts(trials, dims)):
        for place in np.flatnonzero(batch.scores > 0).tolist():
            found[batch.key(space, place)] = batch.scores[place] ** 2 / 2
    best = sorted(found, key=lambda key: tuning.NEW_CUT_COST * len(key) - found[key])[: tuning.AUTO_POOL]
    yield from map(space.cuts, best)
    if starts:
        given = layout.Boxes(*map(np.concatenate, zip(*starts, strict=True)))
        for batch in replace(job, starts=given).run(given.columns, 0, executor.threads, executor.monitor):
            yield from (batch.cuts(space, place) for place in range(len(batch.scores)))
    executor.monitor.checkpoint("Searching")


def among(sides: layout.Sides, kept: list[np.ndarray]) -> layout.Sides:
    own, others = (
        side._replace(weight=is_kept * (side.weight if len(side.weight) else 1.0))
        for side, is_kept in zip(sides[:2], kept, strict=True)
    )
    return layout.Sides(own, others, layout.SAMPLE)


def is_clear(z: float, cuts: Cuts, space: Space, prices: int = 1) -> bool:
    return z**2 / 2 > prices * price(cuts, len(space.names)) + tuning.CLEAR_EVIDENCE


class Excesses:
    def __init__(self, scorer: Scorer, trials: int, executor: Executor) -> None:
        self._scorer, self._trials, self._executor = scorer, trials, executor
        self._space = space = scorer.space
        monitor, seed = executor.monitor, scorer.seed
        self._background = scorer.fit(Reference, monitor)
        self._sides, reference = self._background.sides(EXCESS, monitor), self._background.rows
        self._surprise, self._worth = novelty(space.sample, reference, seed, monitor)
        self._free = [np.ones(space.size, bool), np.ones(reference.size, bool)]
        self._by_account = True
        self._members: dict[Cuts, tuple[np.ndarray, np.ndarray]] = {}
        sizes = (max(round(share * space.size), tuning.FEWEST_NOVEL) for share in tuning.NOVEL_SHARES)
        furthest = np.argsort(-self._surprise, kind="stable")
        described = self._described(furthest, (min(n, space.size // 4) for n in sizes), tuning.NOVEL_CUT_COST)
        dims = min(tuning.MOST_CUTS, len(space.names))
        starts = [space.on_grid(cuts, dims) for cuts in described]
        if space.size > tuning.PROPOSING_ROWS:
            # A random start seldom holds enough of a cluster that is so small a share of the rows.
            starts.append(crowded_starts(scorer, tuning.PAIR_STARTS, dims, executor))
        self._add([*described, *_grown(scorer, self._sides, starts, trials, executor)])

    def _add(self, candidates: Iterable[Cuts]) -> None:
        for cuts in candidates:
            if cuts and cuts not in self._members:
                own = np.flatnonzero(self._space.unpack(self._space.bitset(cuts)))
                self._members[cuts] = own, self._background.rows.passing(cuts)

    def _rows(self, cuts: Cuts) -> np.ndarray:
        return self._members[cuts][0]

    def _unclaimed(self, cuts: Cuts) -> list[np.ndarray]:
        return [rows[free[rows]] for rows, free in zip(self._members[cuts], self._free, strict=True)]

    def _significance(self, cuts: Cuts) -> float:
        own, others = self._unclaimed(cuts)
        return self._background.significance(own, others, self._by_account)

    def _evidence(self, cuts: Cuts) -> float:
        own, others = self._unclaimed(cuts)
        z = self._background.significance(own, others, self._by_account)
        if z <= 0 or len(own) < max(tuning.FEWEST_IN_FINDING, tuning.SAME_ROWS * len(self._rows(cuts))):
            return -math.inf
        credit = self._worth * math.log(len(own)) * (float(self._surprise[own].mean()) - 1)
        # Far rows are no news where the reference has as many.
        credit *= tuning.NOVELTY_CREDIT * self._background.excess_share(own, others, self._by_account)
        return z**2 / 2 - price(cuts, len(self._space.names)) + credit

    def candidates(self) -> dict[Cuts, float]:
        """With their evidence, among the rows that no finding holds yet."""
        self._executor.monitor.checkpoint("Searching")
        return {cuts: value for cuts in self._members if (value := self._evidence(cuts)) > -math.inf}

    @property
    def has_clear(self) -> bool:
        """Known before the slow work of making findings."""
        return any(is_clear(max(self._significance(cuts), 0), cuts, self._space) for cuts in self._members)

    @cached_property
    def _outliner(self) -> Outliner:
        return Outliner(self._space.sample, self._background.rows, self._scorer.seed, self._executor.monitor)

    def _described(self, order: np.ndarray, sizes: Iterable[int], cut_cost: float) -> list[Cuts]:
        """Boxes for the first so many of these rows."""
        local, seed = Executor(self._executor.threads, self._executor.monitor), self._scorer.seed
        described = (
            descriptions(self._space, order[:size], cut_cost, seed, local) for size in sorted(set(sizes))
        )
        return [cuts for each in described for cuts in each]

    def _agreed_on(self, values: Mapping[Cuts, float], outlines: bool) -> Cuts:
        """The best box fits noise at its edges. So the good ones vote on its rows, and the best F1 wins."""
        best, size = max(values, key=values.__getitem__), self._space.size
        in_best, votes = np.isin(np.arange(size), self._rows(best)), np.zeros(size)
        akin = [
            cuts
            for cuts in values
            if in_best[self._rows(cuts)].sum() >= tuning.AKIN * min(len(self._rows(c)) for c in (cuts, best))
        ]
        shares = np.exp((np.array([values[cuts] for cuts in akin]) - values[best]) / tuning.VOTING_SPREAD)
        for cuts, share in zip(akin, shares / shares.sum(), strict=True):
            votes[self._rows(cuts)] += share
        leaning = self._free[0] * self._surprise ** (self._worth / 2)
        if outlines:
            votes += self._outliner.votes(votes * leaning, self._executor.monitor)
        votes *= leaning / (1 + outlines)
        total = votes.sum()
        if outlines:
            order = np.argsort(-votes, kind="stable")
            wanted = int(np.argmax(np.cumsum(votes[order]) / (np.arange(1, size + 1) + total))) + 1
            sizes = (min(round(step * wanted), size // 2) for step in tuning.OUTLINE_SIZES)
            self._add(fresh := self._described(order, sizes, tuning.TERM_COST))
            akin += [cuts for cuts in fresh if self._evidence(cuts) > -math.inf]

        def agreement(cuts: Cuts) -> float:
            own = self._rows(cuts)
            return float(votes[own].sum() / (len(own) + total) / (1 + tuning.TERM_COST) ** len(cuts))

        least = tuning.SIGNIFICANCE_KEPT * self._significance(best)
        kept = (cuts for cuts in akin if self._significance(cuts) >= least)
        return max(kept, key=lambda cuts: (agreement(cuts), self._evidence(cuts)))

    def _flood(self) -> Cuts | None:
        """The best box if every row counts for itself, provided that it is then clear.

        A flood of rows from one account, or of equal rows, is no discovery. It must be seen all the same.
        """
        self._by_account = False
        values = self.candidates()
        cuts = self._agreed_on(values, outlines=True) if values and self._is_best_clear(values) else None
        self._by_account = True
        return cuts

    def _is_best_clear(self, values: Mapping[Cuts, float]) -> bool:
        best = max(values, key=values.__getitem__)
        return is_clear(self._significance(best), best, self._space)

    def __iter__(self) -> Iterator[tuple[Cuts, float]]:
        """Each finding has the evidence of the best box that it was made from, but no more than those before it.

        Where rows share accounts, the largest flood follows the findings that are clear.
        """
        follows_clear, ceiling, may_flood = True, math.inf, self._space.sample.accounts is not None
        for number in range(tuning.MOST_ANSWERS):
            if not (values := self.candidates()):
                return
            ceiling, flood = min(ceiling, max(values.values())), None
            if may_flood and not self._is_best_clear(values):
                may_flood, flood = False, self._flood()
            cuts = flood or self._agreed_on(values, follows_clear)
            yield cuts, min(self._evidence(cuts), ceiling) if flood else ceiling
            own, others = self._members[cuts]
            self._free[0][own] = self._free[1][others] = False
            z = self._background.significance(own, others, by_account=not flood)
            follows_clear = number < tuning.SHORT_LIST and is_clear(z, cuts, self._space, prices=2)
            # Every start runs to a strong excess, so a weaker one shows only once that is out of the way.
            if follows_clear and all(free.any() for free in self._free):
                rest = among(self._sides, self._free)
                self._add(_grown(self._scorer, rest, (), self._trials // 2, self._executor))
