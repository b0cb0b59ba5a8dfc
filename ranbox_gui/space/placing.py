"""The edges of cuts, in original units: the gaps that they lie in, and better places for them."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.edges import roundest_edge
from ranbox_gui.space.space import Space

_STEPS, _LEEWAY = 20, 0.05


def _is_interval(space: Space, cut: Cut) -> bool:
    return cut.values is None and space.searches(cut) and cut.column not in space.sample.categories


def _edges(space: Space, cut: Cut) -> Iterator[tuple[np.ndarray, int, bool]]:
    """The column's rows in order, the position of an edge, and whether it is the lower one."""
    if _is_interval(space, cut):
        column, start, end = space.span(cut)
        order = space.index.order[column, : space.ordered[column]]
        yield from ((order, at, at == start) for at in (start, end) if 0 < at < len(order) and start < end)


def _steps(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.abs(np.diff(values))
    return np.asarray(steps[np.isfinite(steps) & (steps > 0)][:_STEPS])


def _first_steps(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Only ties make it look beyond the first few rows."""
    count = _STEPS + 1
    while len(steps := _steps(values[rows[:count]])) < _STEPS and count < len(rows):
        count *= 8
    return steps


def gap_evidence(space: Space, cut: Cut) -> float:
    """Minus the logarithm of the chance that a smooth column has such a gap, given the steps on its two sides."""
    best, values = 0.0, space.column(cut.column)
    for order, at, _ in _edges(space, cut):
        sides = [steps for rows in (order[:at][::-1], order[at:]) if len(steps := _first_steps(values, rows))]
        if sides and len(gap := _steps(values[order[at - 1 : at + 1]])):
            best = max(best, min(len(each) * math.log1p(gap[0] / each.sum()) for each in sides))
    return best


def at_gap(space: Space, cut: Cut, reach: int, bar: float) -> Cut | None:
    """With an edge moved by up to so many rows into a gap, if there is one with more evidence than `bar`."""
    values = space.column(cut.column)
    for order, at, is_low in _edges(space, cut):
        near, edges = values[order[max(at - reach - 1, 0) : at + reach + 1]], list(cut.numbers)
        near = near[np.isfinite(near)]
        if len(near) > 1:
            edges[not is_low] = float(near[int(np.diff(near / 2).argmax()) + is_low])
            moved = Cut.between(cut.column, edges[0], edges[1], cut.column in space.dates, cut.missing)
            if gap_evidence(space, moved) > bar:
                return moved
    return None


def _rounded(space: Space, cut: Cut, is_candidate: np.ndarray) -> Cut:
    edges, is_date = list(cut.numbers), cut.column in space.dates
    for order, at, is_low in _edges(space, cut):
        (_, start, end), values = space.span(cut), space.column(cut.column)
        inner, outer = (order[at:end], order[:at][::-1]) if is_low else (order[start:at][::-1], order[at:])
        # The edge may pass a few rows that other cuts stop anyway.
        reach = int(_LEEWAY * (end - start)) + 1
        inside, outside = (
            float(values[rows[np.argmax(np.r_[is_candidate[rows[: min(reach, len(rows)) - 1]], True])]])
            for rows in (inner, outer)
        )
        edges[not is_low] = roundest_edge(inside, outside, is_date)
    is_same = edges == list(cut.numbers) or cut.low == cut.high
    return cut if is_same else Cut.between(cut.column, edges[0], edges[1], is_date, cut.missing)


def _as_equality(space: Space, cut: Cut) -> Cut:
    for order, at, is_low in _edges(space, cut):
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
        made[place] = _rounded(space, cut, space.unpack(space.bitset(made[:place] + made[place + 1 :])))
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
