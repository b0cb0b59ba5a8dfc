"""Finds the groups of rows that lie apart from the bulk, each as a short rule."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.unusual import Unusual
from ranbox_gui.methods.describing import descriptions
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.methods.shortening import shortened
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.landscape import Landscape
from ranbox_gui.space.mixture import Mixtures
from ranbox_gui.space.placing import fitted
from ranbox_gui.space.space import Space

Cuts = tuple[Cut, ...]
_STREAM = 8


@dataclass(eq=False)
class Group:
    """Two things set a group apart, and no one ranking serves both."""

    rows: np.ndarray
    landscape: Landscape
    mixtures: Mixtures
    cuts: Cuts = ()
    target: np.ndarray | None = None
    """The rows that its cuts were fitted to."""

    @cached_property
    def mask(self) -> np.ndarray:
        return np.isin(np.arange(len(self.landscape.weight)), self.rows, kind="table")

    @cached_property
    def size(self) -> float:
        return float(self.landscape.weight[self.rows].sum())

    @cached_property
    def gap(self) -> float:
        return self.landscape.gap(self.rows)

    @cached_property
    def separation(self) -> float:
        return self.mixtures.separation(self.rows) + 0.5

    @property
    def _enough(self) -> float:
        """By the rows that were looked at: one that stands for a hundred is still a single stray."""
        return len(self.rows) ** 2 / (len(self.rows) ** 2 + tuning.HANDFUL**2)

    @cached_property
    def as_crowd(self) -> float:
        """Many odd rows, that are odd in the same way."""
        return self._enough * float(
            self.landscape.mean_oddness(self.rows) * (self.size * self.separation) ** tuning.SIZE_POWER
        )

    @cached_property
    def as_island(self) -> float:
        """Rows that are close to one another, and far from all others."""
        return float(self.gap * self.separation**tuning.SEPARATION_POWER * self._enough)

    def shares_rows_with(self, other: "Group", share: float) -> bool:
        shared = other.mask[self.rows].sum()
        return bool(shared >= share * math.sqrt(len(self.rows) * len(other.rows)))


def _in_turns(groups: list[Group], most: int, same: float) -> list[Group]:
    """Islands and crowds alternate. An island leads, if the best has a plain gap."""
    chosen: list[Group] = []
    crowds_lead = bool(groups) and max(groups, key=lambda each: each.as_island).gap < tuning.PLAIN_GAP
    while len(chosen) < most and groups:
        is_crowds_turn = (len(chosen) + crowds_lead) % 2
        best = max(groups, key=lambda each: each.as_crowd if is_crowds_turn else each.as_island)
        if len(chosen) > 1:
            # Among many columns distances blur a gap that a single direction shows.
            furthest = max(groups, key=lambda each: each.separation * (len(each.rows) > tuning.HANDFUL / 2))
            best = furthest if furthest.separation > 2 * max(each.separation for each in chosen) else best
        # Of those with largely its rows, the best by both merits stands for it.
        akin = [each for each in groups if each.shares_rows_with(best, same)]
        chosen.append(max(akin, key=lambda each: each.as_island * max(each.as_crowd, 0.1)))
        groups = [each for each in groups if not each.shares_rows_with(chosen[-1], same)]
    return chosen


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

    def _group(self, rows: np.ndarray, cuts: Cuts = (), target: np.ndarray | None = None) -> Group:
        return Group(rows, self._landscape, self._mixtures, cuts, target)

    def _inside(self, cuts: Cuts) -> np.ndarray:
        return self._space.unpack(self._space.bitset(cuts))

    def _proposed(self) -> list[Group]:
        oddest = [self._group(rows) for rows in self._landscape.oddest()]
        groups = [self._group(rows) for rows in self._landscape.groups(self._monitor)]
        best = sorted(groups, key=lambda each: -each.as_crowd)[: 2 * tuning.SHORT_LIST]
        for core in [*oddest[:3], *best]:
            self._monitor.checkpoint("Looking for groups set apart")
            if cluster := self._mixtures.complete(core.mask):
                groups.append(self._group(cluster.rows))
        return [*oddest, *_in_turns(groups, tuning.DESCRIBED_GROUPS - len(oddest), tuning.PART)]

    def _agreement(self, target: np.ndarray, cuts: Cuts) -> float:
        """Half their F1."""
        held = self._weight * self._inside(cuts)
        return float(held[target].sum() / (held.sum() + self._weight[target].sum()))

    def _described(self) -> list[Group]:
        found: dict[Cuts, Group] = {}
        for group in self._proposed():
            for on_grid in self._describe(group.rows)[:1]:
                # A row raises F1 if its chance of being one of the group is above half of that.
                cuts = fitted(
                    self._space, on_grid, self._weight * (group.mask - self._agreement(group.rows, on_grid))
                )
                found.setdefault(cuts, self._group(np.flatnonzero(self._inside(cuts)), cuts, group.rows))
        most = tuning.LARGEST_CLUSTER_SHARE * self._weight.sum()
        possible = [each for each in found.values() if 0 < each.size <= most]
        return [each for each in possible if len(each.rows) >= tuning.FEWEST_IN_CLUSTER] or possible

    def short_rule(self, group: Group) -> Cuts:
        target = group.rows if group.target is None else group.target
        return shortened(group.cuts, self._space, partial(self._agreement, target), tuning.TERM_COST)

    def groups(self) -> list[Group]:
        return _in_turns(self._described(), tuning.MOST_ANSWERS, tuning.SAME_ROWS)
