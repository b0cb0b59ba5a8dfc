"""Finds the groups of rows that lie apart from the bulk, each as a short rule."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.unusual import Unusual
from ranbox_gui.methods.ballot import Ballot, copies, echoes, rarity_worth
from ranbox_gui.methods.describing import descriptions
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.methods.shortening import shortened, term_price
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.landscape import Landscape

Cuts = tuple[Cut, ...]


@dataclass(frozen=True, eq=False)
class Group:
    cuts: Cuts
    rows: np.ndarray
    belief: np.ndarray
    """What its cuts were fitted to: how far each row belongs."""
    seclusion: float
    """That of its candidate. A box takes in a few bystanders, which would spoil it."""


class Apart:
    def __init__(self, scorer: Scorer, limits: Climb, trials: int, executor: Executor) -> None:
        self._monitor, starts = executor.monitor, -(-trials // tuning.GROUPS)
        unusual = scorer.fit(Unusual, self._monitor)
        self.landscape = Landscape(scorer.space, unusual.paths, unusual.oddest, scorer.seed, self._monitor)
        self._space, self._weight = self.landscape.space, self.landscape.weight
        self._seed = scorer.seed
        self._describe = partial(
            descriptions,
            self._space,
            cut_cost=tuning.DESCRIBED_CUT_COST,
            executor=Executor(executor.threads if starts > tuning.DESCRIBING_STARTS else 1, self._monitor),
            weight=self._weight if self._space.size < scorer.space.size else None,
            limits=limits,
            starts=starts,
        )

    def _best_branches(self) -> list[np.ndarray]:
        """By the merits that are cheap enough for them all."""
        branches, best = self.landscape.branches(self._monitor), list[np.ndarray]()
        worths = rarity_worth(np.array([*map(self.landscape.share, branches)]))
        merits = worths + self.landscape.neighbourhoods.seclusion(branches)
        for rows in (branches[place] for place in np.argsort(-merits, kind="stable")):
            is_member = np.bincount(rows, minlength=len(self._weight))
            if all(
                is_member[each].sum() < tuning.CORE_KEPT * (len(rows) * len(each)) ** 0.5 for each in best
            ):
                best.append(rows)
            if len(best) == tuning.GROUPS:
                break
        return best

    def _candidates(self) -> list[np.ndarray]:
        found = [*self.landscape.oddest(), *self._best_branches()]
        found += self.landscape.neighbourhoods.settled(found)
        found += self.landscape.odd_kinds() + self.landscape.odd_clusters()
        return [rows for rows in found if len(rows)]

    def _agreement(self, belief: np.ndarray, cuts: Cuts) -> float:
        """Half their F1."""
        held = self._weight * self.landscape.inside(cuts)
        return float(held @ belief / (held.sum() + self._weight @ belief))

    def short_rule(self, group: Group) -> Cuts:
        agreement = partial(self._agreement, group.belief)
        return shortened(group.cuts, self._space, agreement, term_price(len(group.rows)))

    def _described(self, ballot: Ballot, places: range) -> Iterator[Group]:
        for turn, place in enumerate(ballot.elected(places, tuning.GROUPS, copies)):
            belief = ballot.belief(place, turn)
            # A row that adds less than a cut must would only take time.
            target = np.flatnonzero(belief > tuning.DESCRIBED_CUT_COST)
            # Several targets are nearly the same rows, and with one seed would all end in the same box.
            describe, own = partial(self._describe, seed=self._seed + turn), ballot.candidates[place]
            # Growth can stray to another group that some of the voters hold too.
            found = (
                c for c in describe(target, belief=belief[target]) if self.landscape.inside(c)[own].any()
            )
            for cuts in [*islice(found, 1)] or describe(own)[:1]:
                rows = np.flatnonzero(self.landscape.inside(cuts))
                if 0 < self.landscape.share(rows) <= tuning.LARGEST_CLUSTER_SHARE:
                    yield Group(cuts, rows, belief, ballot.seclusion[place])

    def groups(self) -> list[Group]:
        ballot, candidates = Ballot(self.landscape), self._candidates()
        places = ballot.add(candidates, self.landscape.neighbourhoods.seclusion(candidates).tolist())
        distinct: dict[Cuts, Group] = {}
        for group in self._described(ballot, places):
            distinct.setdefault(group.cuts, group)
        described = list(distinct.values())
        groups = [each for each in described if len(each.rows) >= tuning.FEWEST_IN_CLUSTER] or described
        places = ballot.add([each.rows for each in groups], [each.seclusion for each in groups])
        return [groups[place - places.start] for place in ballot.elected(places, tuning.MOST_ANSWERS, echoes)]
