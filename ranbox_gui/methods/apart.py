"""Finds the groups of rows that lie apart from the bulk, each as a short rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.unusual import Unusual
from ranbox_gui.methods.describing import descriptions
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.merits import Group, most_distinct, rarity_worth
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.methods.shortening import shortened, term_price
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.landscape import STAGE, Landscape

Cuts = tuple[Cut, ...]


@dataclass(eq=False)
class Described(Group):
    cuts: Cuts
    target: Group
    """The group that its cuts were fitted to."""


class Apart:
    def __init__(self, scorer: Scorer, limits: Climb, trials: int, executor: Executor) -> None:
        self._monitor, starts = executor.monitor, -(-trials // tuning.DESCRIBED_GROUPS)
        unusual = scorer.fit(Unusual, self._monitor)
        self.landscape = Landscape(scorer.space, unusual.paths, unusual.oddest, scorer.seed, self._monitor)
        self._space, self._weight = self.landscape.space, self.landscape.weight
        self._describe = partial(
            descriptions,
            self._space,
            cut_cost=tuning.APART_CUT_COST,
            seed=scorer.seed,
            executor=Executor(executor.threads if starts > tuning.DESCRIBING_STARTS else 1, self._monitor),
            weight=self._weight if self._space.size < scorer.space.size else None,
            limits=limits,
            starts=starts,
        )

    def _groups(self, sets: Sequence[np.ndarray]) -> list[Group]:
        seclusions = self.landscape.neighbourhoods.seclusion(sets).tolist()
        return [Group(self.landscape, *each) for each in zip(sets, seclusions, strict=True) if len(each[0])]

    def _best_branches(self) -> list[Group]:
        """By the merits that are cheap enough for them all."""
        branches, best = self._groups(self.landscape.branches(self._monitor)), list[Group]()
        worths = rarity_worth(np.array([self.landscape.share(each.rows) for each in branches]))
        merits = worths + tuning.SECLUSION_POWERS[1] * np.array([each.seclusion for each in branches])
        for place in np.argsort(-merits, kind="stable").tolist():
            if not any(each.shares_rows_with(branches[place], tuning.CORE_KEPT) for each in best):
                best.append(branches[place])
            if len(best) == tuning.BRANCHES:
                break
        return best

    def _proposed(self) -> list[Group]:
        oddest, branches = self._groups(list(self.landscape.oddest())), self._best_branches()
        others = self.landscape.neighbourhoods.settled([each.rows for each in oddest + branches])
        for core in branches[: tuning.COMPLETED_BRANCHES]:
            self._monitor.checkpoint(STAGE)
            if (cluster := self.landscape.mixtures.complete(core.mask)) is not None:
                others.append(cluster)
        return most_distinct(
            oddest + branches + self._groups(others), tuning.DESCRIBED_GROUPS, Group.is_copy_of
        )

    def _agreement(self, target: Group, cuts: Cuts) -> float:
        """Half their F1."""
        held = self._weight * self.landscape.inside(cuts)
        return float(held[target.rows].sum() / (held.sum() + self._weight[target.rows].sum()))

    def _described(self) -> Iterator[Described]:
        for target in self._proposed():
            for cuts in self._describe(np.sort(target.rows))[:1]:
                if len(rows := np.flatnonzero(self.landscape.inside(cuts))):
                    # A box takes in a few bystanders, which would spoil a seclusion that its group does have.
                    yield Described(self.landscape, rows, target.seclusion, cuts, target)

    def short_rule(self, group: Described) -> Cuts:
        agreement = partial(self._agreement, group.target)
        return shortened(group.cuts, self._space, agreement, term_price(len(group.rows)))

    def groups(self) -> list[Described]:
        described = list(self._described())
        possible = [
            each for each in described if self.landscape.share(each.rows) <= tuning.LARGEST_CLUSTER_SHARE
        ]
        crowds = [each for each in possible if len(each.rows) >= tuning.FEWEST_IN_CLUSTER]
        return most_distinct(crowds or possible, tuning.MOST_ANSWERS, Group.is_echo_of)
