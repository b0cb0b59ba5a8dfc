"""Empty stretches in one column. The copula erases them, so no search for density can see one."""

import math

import numpy as np

from ranbox_gui.backgrounds.guide import CHANCE_MARGIN
from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.space.placing import edge_places
from ranbox_gui.space.space import Space

GAP_REACH = 4
"""An edge may pass one in so many of a box's rows to reach a gap. It parts them off if they are one in so many."""
_STEPS = 20


def _steps(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.abs(np.diff(values))
    return np.asarray(steps[np.isfinite(steps) & (steps > 0)][:_STEPS])


def _first_steps(space: Space, column: str, rows: np.ndarray) -> np.ndarray:
    """The first few steps between distinct values. An account's rows lie close in any case, so it counts once."""
    count, accounts = _STEPS + 1, space.sample.accounts
    while True:
        some = rows[:count]
        if accounts is not None:
            some = some[np.sort(np.unique(accounts[some], return_index=True)[1])]
        if len(steps := _steps(space.column(column)[some])) == _STEPS or count >= len(rows):
            return steps
        count *= 8


def gap_evidence(space: Space, cut: Cut) -> float:
    """Minus the logarithm of the chance that a smooth column has such a gap, given the steps on its two sides."""
    best, values = 0.0, space.column(cut.column)
    for order, at, _ in edge_places(space, cut):
        sides = [
            steps
            for rows in (order[:at][::-1], order[at:])
            if len(steps := _first_steps(space, cut.column, rows))
        ]
        if sides and len(gap := _steps(values[order[at - 1 : at + 1]])):
            best = max(best, min(len(each) * math.log1p(gap[0] / each.sum()) for each in sides))
    return best


def _at_gap(space: Space, cut: Cut, reach: int, bar: float) -> Cut | None:
    """The cut with an edge moved by up to so many rows into a gap, if there is one with more evidence than `bar`."""
    values = space.column(cut.column)
    for order, at, is_low in edge_places(space, cut):
        near, edges = values[order[max(at - reach - 1, 0) : at + reach + 1]], list(cut.numbers)
        near = near[np.isfinite(near)]
        if len(near) > 1:
            widest = int(np.diff(near / 2).argmax())
            edges[0 if is_low else 1] = float(near[widest + 1 if is_low else widest])
            moved = Cut.between(cut.column, edges[0], edges[1], cut.column in space.dates, cut.missing)
            if gap_evidence(space, moved) > bar:
                return moved
    return None


def into_gaps(space: Space, cuts: Cuts) -> tuple[Cuts, str | None]:
    """Moves each edge that is near a clear gap into it. It also names a column whose gap parts off these rows."""
    bar, rows = math.log(space.size * len(space.names)) + CHANCE_MARGIN, space.count(cuts)
    moved = [_at_gap(space, cut, rows // GAP_REACH, bar) for cut in cuts]
    parting = (cut.column for cut in moved if cut and space.count([cut]) <= GAP_REACH * rows)
    return tuple(new or cut for new, cut in zip(moved, cuts, strict=True)), next(parting, None)
