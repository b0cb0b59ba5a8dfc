"""Shortens a rule one step at a time, by the cuts, edges and categories that add too little."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.space.space import Space

TERM_COST = 0.01
"""Each term of a rule must add this share to its merit, since a long list can fit noise."""
IDLE_CUT = 0.05
"""Cuts are idle if, without all of them, the box would gain at most this share of rows, found or expected."""
_MOST_NAMED = 12

Steps = Callable[[Cuts], Iterable[Cuts]]
"""Gives the simpler rules that may take a rule's place, the best first."""


def shortened(cuts: Cuts, steps: Steps, will_do: Callable[[Cuts], bool] = lambda _: True) -> Cuts:
    """Takes the best step that will do, for as long as there is one."""
    while simpler := next(filter(will_do, steps(cuts)), None):
        cuts = simpler
    return cuts


def _terms(cut: Cut) -> int:
    """Counts the edges, the categories that are named, and blanks beside an interval."""
    return max(cut.edges + int(cut.missing and cut.edges > 0) + len(cut.named), 1)


def _simpler(cut: Cut, space: Space) -> Iterator[Cuts]:
    """What a cut can become by losing a term. The first is no cut at all."""
    yield ()
    if cut.missing:
        yield (Cut(cut.column, values=(), missing=True),)
    if cut.missing and cut.values is None:
        yield (replace(cut, missing=False),)
    if cut.edges == 2:
        yield (replace(cut, low=None),)
        yield (replace(cut, high=None),)
    if 1 < len(cut.named) <= _MOST_NAMED:
        every = space.sample.categories.get(cut.column, ())
        for category in cut.named:
            passes = set(cut.values or ()) ^ {category}
            passing, failing = [c for c in every if c in passes], [c for c in every if c not in passes]
            yield (Cut.among(cut.column, passing, failing, cut.missing),)


def unearned_terms(space: Space, merit: Callable[[Cuts], float], price: float = TERM_COST) -> Steps:
    """Steps that drop a term which adds less than the share `price` to a rule's merit."""

    def value(rule: Cuts) -> float:
        return merit(rule) / (1 + price) ** sum(map(_terms, rule))

    def steps(cuts: Cuts) -> list[Cuts]:
        rules = [
            (*cuts[:n], *less, *cuts[n + 1 :]) for n, cut in enumerate(cuts) for less in _simpler(cut, space)
        ]
        values, bar = {rule: value(rule) for rule in rules if rule}, value(cuts)
        return sorted((rule for rule in values if values[rule] > bar), key=lambda rule: -values[rule])

    return steps


def term_price(rows: int) -> float:
    """The price of a term in F1. Some term always fits a stray row or two, which is much of a small group."""
    return max(TERM_COST, 1 / max(rows, 1))


def _idle_cuts(space: Space, box: Box, fewest_cuts: int) -> Steps:
    """Steps that drop a whole cut, as long as the rule stays close to the box."""

    def steps(cuts: Cuts) -> list[Cuts]:
        if len(cuts) <= fewest_cuts:
            return []
        fails = ~np.array([space.bitset([cut]) for cut in cuts])
        fails_so_far = np.bitwise_or.accumulate(fails)
        fails_none = ~fails_so_far[-1]
        fails_at_most_one = ~np.bitwise_or.reduce(fails[1:] & fails_so_far[:-1])
        # Without a cut, the box holds the rows that fail none, and those that fail only that one.
        gains = np.bitwise_count(fails_none | (fails & fails_at_most_one)).sum(axis=1, dtype=float) - box.n_in
        if fewest_cuts > 1:
            widths = [space.width(cut) for cut in cuts]
            volumes = np.array([math.prod(widths[:n] + widths[n + 1 :]) for n in range(len(cuts))])
            gains = np.maximum(gains, space.size * (volumes - box.volume))
        idlest_first = np.argsort(gains, kind="stable").tolist()
        return [cuts[:n] + cuts[n + 1 :] for n in idlest_first if gains[n] <= IDLE_CUT * box.n_in]

    return steps


def pruned(scorer: Scorer, box: Box, max_volume: float, keeps: Callable[[Box], bool] = lambda _: True) -> Box:
    """The box without its idle cuts, as far as `keeps` holds of what is left."""
    background, measured = scorer.background(box.objective), {box.cuts: box}

    def will_do(cuts: Cuts) -> bool:
        wider = measured[cuts] = scorer.recut(box, cuts)
        is_small = wider.volume <= max(max_volume, box.volume)
        return is_small and background.survives_pruning(box, wider) and keeps(wider)

    return measured[shortened(box.cuts, _idle_cuts(scorer.space, box, background.fewest_cuts), will_do)]
