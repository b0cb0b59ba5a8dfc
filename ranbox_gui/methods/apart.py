"""Finds the groups of rows that lie apart from the bulk, each as a short rule."""

from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.unusual import Unusual
from ranbox_gui.methods.describing import descriptions
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.merits import Group, most_distinct, rarity_worth
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.methods.shortening import shortened
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.landscape import Landscape
from ranbox_gui.space.mixture import Mixtures
from ranbox_gui.space.neighbourhoods import membership
from ranbox_gui.space.placing import fitted
from ranbox_gui.space.space import Space

Cuts = tuple[Cut, ...]
_STREAM = 8


def _sampled(oddest: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Of a long table: the oddest rows and some others, and how many rows each stands for."""
    whole, rest = np.split(oddest, [tuning.PROPOSING_ROWS // 5])
    some, weight = (
        rng.choice(rest, min(len(rest), tuning.PROPOSING_ROWS - len(whole)), False),
        np.zeros(len(oddest)),
    )
    weight[whole], weight[some] = 1.0, len(rest) / max(len(some), 1)
    return np.flatnonzero(weight), weight[weight > 0]


class Apart:
    def __init__(self, scorer: Scorer, limits: Climb, trials: int, executor: Executor) -> None:
        monitor, rng = executor.monitor, np.random.default_rng([scorer.seed, _STREAM])
        unusual = scorer.fit(Unusual, monitor)
        places, self._weight = _sampled(unusual.oddest, rng)
        sample, cells = scorer.space.sample.take(places), scorer.space.index.position.shape[1] - 1
        self._space = Space(sample, index_of(sample, cells, monitor, fine_tails=True), scorer.space.recipe)
        self._landscape = Landscape(sample, unusual.paths[places], self._weight, rng, monitor)
        self._mixtures, self._monitor = Mixtures(self._space.index), monitor
        starts = -(-trials // tuning.DESCRIBED_GROUPS)
        self._describe = partial(
            descriptions,
            self._space,
            cut_cost=tuning.APART_CUT_COST,
            seed=scorer.seed,
            executor=Executor(executor.threads if starts > tuning.DESCRIBING_STARTS else 1, monitor),
            weight=self._weight if len(places) < scorer.space.size else None,
            limits=limits,
            starts=starts,
        )

    def _groups(self, sets: Sequence[np.ndarray]) -> list[Group]:
        """One for each distinct set of rows."""
        sets = list({rows.tobytes(): rows for rows in map(np.sort, sets) if len(rows)}.values())
        seclusions = self._landscape.neighbourhoods.seclusion(sets).tolist()
        return [Group(*each, self._landscape, self._mixtures) for each in zip(sets, seclusions, strict=True)]

    def _inside(self, cuts: Cuts) -> np.ndarray:
        return self._space.unpack(self._space.bitset(cuts))

    def _best_branches(self) -> list[Group]:
        """By the merits that are cheap enough for them all."""
        branches, best = self._landscape.branches(self._monitor), list[Group]()
        seclusions = self._landscape.neighbourhoods.seclusion(branches)
        shares = membership(branches, len(self._weight)) @ self._weight / self._weight.sum()
        for place in np.argsort(-seclusions - rarity_worth(shares) / 2, kind="stable").tolist():
            branch = Group(
                np.sort(branches[place]), float(seclusions[place]), self._landscape, self._mixtures
            )
            if not any(each.shares_rows_with(branch, tuning.CORE_KEPT) for each in best):
                best.append(branch)
            if len(best) == tuning.BRANCHES:
                break
        return best

    def _proposed(self) -> list[Group]:
        oddest, branches = self._groups(list(self._landscape.oddest())), self._best_branches()
        others = self._landscape.neighbourhoods.settled([each.rows for each in oddest + branches])
        for core in [*oddest[:3], *branches[: 2 * tuning.SHORT_LIST]]:
            self._monitor.checkpoint("Looking for groups set apart")
            if cluster := self._mixtures.complete(core.mask):
                others.append(cluster.rows)
        most = tuning.DESCRIBED_GROUPS - len(oddest)
        return [*oddest, *most_distinct(branches + self._groups(others), most, tuning.PART)]

    def _agreement(self, target: np.ndarray, cuts: Cuts) -> float:
        """Half their F1."""
        held = self._weight * self._inside(cuts)
        return float(held[target].sum() / (held.sum() + self._weight[target].sum()))

    def _described(self) -> list[Group]:
        found: dict[bytes, tuple[np.ndarray, Cuts, Group]] = {}
        for target in self._proposed():
            for on_grid in self._describe(target.rows)[:1]:
                # A row raises F1 if its chance of being one of the group is above half of that.
                worth = self._weight * (target.mask - self._agreement(target.rows, on_grid))
                cuts = fitted(self._space, on_grid, worth)
                if len(rows := np.flatnonzero(self._inside(cuts))):
                    found.setdefault(rows.tobytes(), (rows, cuts, target))
        groups = self._groups([rows for rows, *_ in found.values()])
        for group, (_, cuts, target) in zip(groups, found.values(), strict=True):
            # A box takes in a few bystanders, which spoil a seclusion that its group does have.
            group.seclusion = (group.seclusion + 3 * target.seclusion) / 4
            group.cuts, group.target = cuts, target.rows
        possible = [each for each in groups if each.share <= tuning.LARGEST_CLUSTER_SHARE]
        return [each for each in possible if len(each.rows) >= tuning.FEWEST_IN_CLUSTER] or possible

    def surprise(self, cuts: Cuts, ignored: Collection[str]) -> float:
        """Of the box's rows, in the columns that it does not cut on."""
        rows = np.flatnonzero(self._inside(cuts))
        return self._landscape.residuals.surprise(rows, [cut.column for cut in cuts], ignored)

    def short_rule(self, group: Group) -> Cuts:
        target = group.rows if group.target is None else group.target
        return shortened(group.cuts, self._space, partial(self._agreement, target), tuning.TERM_COST)

    def groups(self) -> list[Group]:
        return most_distinct(self._described(), tuning.MOST_ANSWERS, tuning.SAME_ROWS)
