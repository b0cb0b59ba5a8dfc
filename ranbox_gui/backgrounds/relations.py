"""Columns that others determine, such as a time's hour, a vector's angle or a code's name.

Rows that are neighbours in the determining columns then have nearly the same value, whatever the function.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.space.copula import sort_order
from ranbox_gui.space.space import Space
from ranbox_gui.streams import stream

DETERMINED = 0.15
"""A column follows from others if neighbours in those differ by less than this share of its usual difference."""
LINKED = 0.8
"""Below this share, a column at least goes with a category. No rare group lowers the difference so far."""
RELATION_ROWS, RELATION_SUSPECTS = 4096, 5
"""Pairs are tried on a sample, among the few columns that say most about a column singly."""
_MOST_STEPS = 30_000_000
"""This bounds the time on wide tables, where each column is then judged by fewer steps between neighbours."""
_SURE_STEPS = 50
"""With fewer steps, chance names the suspects. One suspect is then tried on all the rows, and pairs not at all."""


@dataclass(frozen=True)
class Relation:
    column: str
    sources: tuple[str, ...]

    @property
    def columns(self) -> frozenset[str]:
        return frozenset((self.column, *self.sources))

    def __str__(self) -> str:
        return f"{self.column} follows from {listed(self.sources)}"


class _Ranks:
    """The ranks of some rows in random order, so that a sorted file makes no neighbours of its own."""

    def __init__(self, space: Space, seed: int) -> None:
        rows = stream(seed, "relations").choice(space.size, min(space.size, RELATION_ROWS), replace=False)
        self.is_category = np.isin(space.names, list(space.sample.categories))
        self.values = space.index.rank[:, rows] / np.float32(space.size)
        for place, name in enumerate(space.names):
            own = space.column(name)[rows]
            if self.is_category[place]:
                self.values[place] = np.nan_to_num(own, nan=-1)
            else:
                self.values[place, np.isnan(own)] = 1.0
        self._orders = [sort_order(each.astype(float))[0].astype(np.intp) for each in self.values]
        scale = np.where(self.is_category, 1, math.sqrt(len(rows) / 3))
        strips = np.floor(self.values * scale[:, None]).astype(np.int64)
        self._strips = strips.astype(np.uint8 if strips.max() < 255 else np.uint16)  # Bytes sort fastest.
        self._by_row = np.ascontiguousarray(self.values.T)
        self._usual = self._steps(np.arange(len(rows) - 1), np.arange(1, len(rows)))
        self._stride = max(len(rows) * len(self.values) ** 2 // _MOST_STEPS, 1)
        self.is_rough = self._stride > 1 and len(rows) < _SURE_STEPS * self._stride

    def _steps(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """Codes differ by one at least and ranks by one at most, so one formula serves both."""
        steps = self._by_row.take(before, axis=0)
        steps -= self._by_row.take(after, axis=0)
        return np.asarray(np.minimum(np.abs(steps, out=steps), 1, out=steps).mean(axis=0))

    def along(self, source: int) -> np.ndarray:
        """How much each column differs between neighbours in one, as a share of its usual difference."""
        order = self._orders[source]
        some = np.arange(0, len(order) - 1, self._stride)
        before, after = order[some], order[some + 1]
        usual = self._usual if len(some) == len(order) - 1 else self._steps(before, np.roll(before[::-1], 1))
        if self.is_category[source]:
            # Categories have no order, so a step from one to the next says nothing. A lone row still counts.
            codes = self.values[source].astype(np.intp) + 1
            is_lone = np.bincount(codes)[codes] == 1
            counts = (codes[before] == codes[after]) | is_lone[before]
            before, after = (before[counts], after[counts]) if counts.any() else (before, after)
        return np.divide(
            self._steps(before, after), usual, out=np.ones(len(usual)), where=usual * len(before) > 2
        )

    def across(self, sources: tuple[int, ...], column: int) -> float:
        """How much one column differs between neighbours in two others, whose plane is walked strip by strip."""
        first, second = sorted(sources, key=lambda source: not self.is_category[source])
        order = self._orders[second]
        order = order[np.argsort(self._strips[first].take(order), kind="stable")]
        steps = np.minimum(np.abs(np.diff(self.values[column].take(order))), 1)
        return float(steps.mean() / self._usual[column]) if self._usual[column] * len(order) > 2 else 1.0


def follows(column: str, known: set[str], sources: Mapping[str, Sequence[str]]) -> bool:
    """Whether the other `known` columns determine it, also by way of further ones."""
    waiting, seen = [column], set(known)
    for each in waiting:
        if each not in sources:
            return False
        waiting += set(sources[each]) - seen
        seen.update(sources[each])
    return True


def _chain(found: dict[int, tuple[int, ...]], determines: np.ndarray) -> None:
    """Two codes of one name would be searched together without it, unless one is known to follow from the other."""
    # The second round sees the links that the first made.
    for column in 2 * sorted(found, reverse=True):
        followers = defaultdict(list)
        for each in sorted(found.keys() - {column}):
            followers[found[each][0]].append(each)
        reached = [*found[column]]
        for each in reached:
            reached += followers[each]
        found[column] = (next(each for each in reversed(reached) if determines[each, column]),)


@dataclass(frozen=True, eq=False)
class Dependences:
    relations: tuple[Relation, ...]
    spreads: Mapping[tuple[str, str], float]
    """For a column of categories and another that goes with it: its spread within one, as a share of the usual."""


def find_dependences(space: Space, seed: int, monitor: Monitor) -> Dependences:
    """Where columns determine one another, the last is said to follow from the others."""
    ranks, names, found = _Ranks(space, seed), space.names, dict[int, tuple[int, ...]]()
    roughness = np.ones((len(names), len(names)), np.float32)
    for source in range(len(names)):
        monitor.checkpoint("Looking for related columns")
        roughness[source] = ranks.along(source)

    def suspects(column: int, most: int) -> list[int]:
        own = roughness[:, column].copy()
        own[[column, *found]] = np.inf
        closest = [int(own.argmin())] if most == 1 else np.argsort(own, kind="stable")[:most].tolist()
        return [each for each in closest if own[each] < np.inf]

    def is_confirmed(source: int, column: int) -> bool:
        is_sure = not ranks.is_rough or ranks.is_category[source]
        return bool(is_sure or ranks.across((source, source), column) < DETERMINED)

    for column in reversed(range(len(names))):
        for source in suspects(column, 1):
            if roughness[source, column] < DETERMINED and is_confirmed(source, column):
                found[column] = (source,)
    _chain(found, roughness < DETERMINED)
    for column in (
        [] if ranks.is_rough else [each for each in reversed(range(len(names))) if each not in found]
    ):
        monitor.checkpoint("Looking for related columns")
        tried = combinations(sorted(suspects(column, RELATION_SUSPECTS)), 2)
        pairs = {pair: ranks.across(pair, column) for pair in tried}
        if pairs and pairs[best := min(pairs, key=pairs.__getitem__)] < DETERMINED:
            found[column] = best
    is_linked = (roughness < LINKED) & ranks.is_category[:, None]
    relations = (Relation(names[c], tuple(names[s] for s in found[c])) for c in sorted(found))
    return Dependences(
        # What behaviour columns follow from is known, and `ties.py` allows for it.
        tuple(each for each in relations if each.columns.isdisjoint(space.sample.behaviour)),
        {(names[s], names[c]): float(roughness[s, c]) for s, c in np.argwhere(is_linked).tolist()},
    )
