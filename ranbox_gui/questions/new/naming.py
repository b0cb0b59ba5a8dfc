"""Makes a box one thing that a person can name: no long lists, and round edges."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.space.placing import rounded
from ranbox_gui.space.space import Space
from ranbox_gui.tables.limits import FEW_CATEGORIES

MOST_NAMED = 3
"""In a column of many names, such as merchants, a longer list is a collection of unrelated news."""
ROUNDING_LOSS, ROUNDING_MOVES = 0.5, 0.02
"""Rounding may cost the log-likelihood of one standard deviation, and move this share of a box's rows."""


def _commonest(space: Space, cuts: Cuts, column: str) -> list[Cut]:
    """A cut for each of the few categories that hold most of a box's rows."""
    codes, known = space.column(column)[space.rows_in(cuts)], space.sample.categories[column]
    counts = np.bincount(codes[~np.isnan(codes)].astype(np.intp))
    return [
        Cut(column, values=(known[n],)) for n in np.argsort(-counts, kind="stable")[:MOST_NAMED] if counts[n]
    ]


def _is_one_thing(reference: Reference, cut: Cut, others: Cuts) -> bool:
    """Several names are one thing if they are few, and each is usual but for the box's other cuts."""
    singles = (Cut(cut.column, values=(name,)) for name in cut.named)
    return len(cut.named) <= MOST_NAMED and all(
        len(reference.rows_in([each])) > 2 * len(reference.rows_in([each, *others])) + 2 for each in singles
    )


def nameable(reference: Reference, cuts: Cuts) -> Iterator[Cuts]:
    """The box itself, or what can be made of it if it lists many names."""
    space = reference.space
    for place, cut in enumerate(cuts):
        if len(cut.named) < 2 or len(space.sample.categories.get(cut.column, ())) <= FEW_CATEGORIES:
            continue
        before, after = cuts[:place], cuts[place + 1 :]
        if _is_one_thing(reference, cut, (*before, *after)):
            continue
        singles = _commonest(space, cuts, cut.column)
        names = [name for each in singles for name in each.named]
        lists = [
            Cut(cut.column, values=tuple(names[:count]))
            for count in range(2, min(len(names) + 1, len(cut.named)))
        ]
        yield from nameable(reference, (*before, *after))
        for shorter in (*singles, *lists):
            yield from nameable(reference, (*before, shorter, *after))
        return
    yield cuts


def _rounder(edge: float) -> Iterator[float]:
    """The nearest multiples of ever finer steps, from one significant digit to four."""
    power = math.floor(math.log10(abs(edge))) if edge else 0
    for digits in range(1, 5):
        for step in (10.0 ** (power + 1 - digits), 10.0 ** (power + 1 - digits) / 2):
            yield float(f"{round(edge / step) * step:.6g}")


def with_round_edges(space: Space, cuts: Cuts, log_likelihood: Callable[[Cuts], float]) -> Cuts:
    """Each edge at the roundest number that the data cannot tell from the best one."""
    inside, least = space.inside(cuts), log_likelihood(cuts) * (1 - ROUNDING_MOVES) - ROUNDING_LOSS

    def will_do(rule: Cuts) -> bool:
        return (space.inside(rule) != inside).sum() <= ROUNDING_MOVES * inside.sum() and log_likelihood(
            rule
        ) >= least

    for place in range(len(cuts)):
        for side in ("low", "high"):
            edge = getattr(cuts[place], side)
            if isinstance(edge, float) and cuts[place].low != cuts[place].high:
                moved = (replace(cuts[place], **{side: each}) for each in _rounder(edge))  # type: ignore[arg-type]
                cuts = next(
                    filter(will_do, ((*cuts[:place], cut, *cuts[place + 1 :]) for cut in moved)), cuts
                )
    # That leaves dates, and edges among values that differ only in their later digits.
    return plainer if will_do(plainer := rounded(space, cuts)) else cuts
