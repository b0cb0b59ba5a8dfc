"""Better places for the edges of cuts, in original units."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.edges import roundest_edge
from ranbox_gui.space.space import Space

_LEEWAY = 0.05
"""An edge may move by this share of its cut's rows, to reach a round number."""


def _is_interval(space: Space, cut: Cut) -> bool:
    return cut.values is None and space.searches(cut) and cut.column not in space.sample.categories


def edge_places(space: Space, cut: Cut) -> Iterator[tuple[np.ndarray, int, bool]]:
    """The column's rows in order, the position of an edge, and whether it is the lower one."""
    if _is_interval(space, cut):
        column, start, end = space.span(cut)
        order = space.index.order[column, : space.ordered[column]]
        yield from ((order, at, at == start) for at in (start, end) if 0 < at < len(order) and start < end)


def rounded_cut(space: Space, cut: Cut, is_candidate: np.ndarray, leeway: float = _LEEWAY) -> Cut:
    """The cut with round edges, which let the same ones of the candidate rows pass."""
    edges, is_date = list(cut.numbers), cut.column in space.dates
    for order, at, is_low in edge_places(space, cut):
        (_, start, end), values = space.span(cut), space.column(cut.column)
        inner, outer = (order[at:end], order[:at][::-1]) if is_low else (order[start:at][::-1], order[at:])
        # The edge may pass a few rows that other cuts stop anyway.
        reach = int(leeway * (end - start)) + 1
        inside, outside = (
            float(values[rows[np.argmax(np.r_[is_candidate[rows[: min(reach, len(rows)) - 1]], True])]])
            for rows in (inner, outer)
        )
        edges[0 if is_low else 1] = roundest_edge(inside, outside, is_date)
    is_same = edges == list(cut.numbers) or cut.low == cut.high
    return cut if is_same else Cut.between(cut.column, edges[0], edges[1], is_date, cut.missing)


def _as_equality(space: Space, cut: Cut) -> Cut:
    for order, at, is_low in edge_places(space, cut):
        first, before, after, last = space.column(cut.column)[order[[0, at - 1, at, -1]]].tolist()
        if (first, last) == (before, after) and math.isfinite(value := last if is_low else first):
            return Cut.between(cut.column, value, value, cut.column in space.dates, cut.missing)
    return cut


def with_equalities(space: Space, cuts: Iterable[Cut]) -> tuple[Cut, ...]:
    """In a column of two values, `flag = 1` is plainer than `flag ≥ 1`."""
    return tuple(_as_equality(space, cut) for cut in cuts)


def rounded(space: Space, cuts: Iterable[Cut]) -> tuple[Cut, ...]:
    """Each edge at the roundest number nearby that leaves the box its rows."""
    made = list(cuts)
    for place, cut in enumerate(made):
        made[place] = rounded_cut(space, cut, space.inside(made[:place] + made[place + 1 :]))
    return with_equalities(space, made)


def at_least(space: Space, cut: Cut, share: float) -> Cut:
    """An interval widened about its middle to hold that share of its column."""
    if not _is_interval(space, cut):
        return cut
    column, start, end = space.span(cut)
    if (wanted := int(share * space.ordered[column])) <= end - start:
        return cut
    start = min(max((start + end - wanted) // 2, 0), space.ordered[column] - wanted)
    low, high = space.values[column][space.index.order[column, [start, start + wanted - 1]]].tolist()
    return Cut.between(cut.column, low, high, cut.column in space.dates, cut.missing)
