"""Shortens a rule by the terms that only fit noise."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.space import Space, count_bits
from ranbox_gui.tuning import TERM_COST

Cuts = tuple[Cut, ...]
_MOST_NAMED = 12


def _terms(cuts: Cuts) -> int:
    """The edges and categories that are named, and blanks beside an interval."""
    edges = [sum(edge is not None for edge in cut.numbers) for cut in cuts]
    return sum(
        max(own + bool(own and cut.missing) + len(cut.excluded or cut.values or ()), 1)
        for own, cut in zip(edges, cuts, strict=True)
    )


def _shorter(cut: Cut, space: Space) -> Iterator[Cuts]:
    yield ()
    if cut.missing:
        yield (Cut(cut.column, values=(), missing=True),)
    if cut.missing and cut.values is None:
        yield (replace(cut, missing=False),)
    if cut.low is not None and cut.high is not None:
        yield from ((replace(cut, low=None),), (replace(cut, high=None),))
    named, every = cut.excluded or cut.values or (), space.sample.categories.get(cut.column, ())
    for category in named if 1 < len(named) <= _MOST_NAMED else ():
        passing = set(cut.values or ()) ^ {category}
        failing = [each for each in every if each not in passing]
        yield (Cut.among(cut.column, [each for each in every if each in passing], failing, cut.missing),)


def shortened(cuts: Cuts, space: Space, merit: Callable[[Cuts], float], price: float) -> Cuts:
    """Each term must add the share `price` to the rule's merit."""

    def value(rule: Cuts) -> float:
        return merit(rule) / (1 + price) ** _terms(rule)

    while True:
        rules = (
            (*cuts[:n], *less, *cuts[n + 1 :]) for n, cut in enumerate(cuts) for less in _shorter(cut, space)
        )
        best = max(filter(None, rules), key=value, default=cuts)
        if value(best) <= value(cuts):
            return cuts
        cuts = best


def term_price(rows: int) -> float:
    """In F1. Some term always fits a stray row or two, which is much of a small group."""
    return max(TERM_COST, 1 / max(rows, 1))


def without_strays(cuts: Cuts, space: Space) -> Cuts:
    """Without the categories, or the values beside blanks, that only let in a stray row or two."""
    rows, volume = space.bitset(cuts), space.volume(cuts)
    count = count_bits(rows)

    def agreement(rule: Cuts) -> float:
        """A wider box would expect more rows, and could lose its evidence."""
        if space.volume(rule) > volume:
            return 0.0
        held = space.bitset(rule)
        return count_bits(held & rows) / max(count_bits(held) + count, 1)

    has_sets = any(cut.missing or cut.values for cut in cuts)
    return shortened(cuts, space, agreement, term_price(count)) if has_sets else cuts
