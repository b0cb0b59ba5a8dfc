"""Whether a few known rows are of one kind, or of several that have nothing in common."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ranbox_gui.findings.fold import FEWEST_IN_FINDING
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.like.likeness import Likeness, account_of_each_row, likeness
from ranbox_gui.questions.like.splits import FEWEST_TO_TEST, PARTS
from ranbox_gui.space.selection import Selection
from ranbox_gui.streams import stream

FEWEST_KNOWN, FEWEST_ACCOUNTS = PARTS * FEWEST_TO_TEST, 10
"""With fewer known rows, or fewer accounts among them, none can be spared to test the rules on."""
STRANGER_SHARE = 0.05
"""Known rows are of another kind if more than this share of the table gets as many votes as they do."""
TELLING = 2.0
"""A column counts only as far as minus the logarithm of its chance is above this, which most columns reach by luck."""
_STARTS, _SWAPS = 12, 3


@dataclass(frozen=True, eq=False)
class Kind:
    marks: np.ndarray
    """The marks of every row, without those of the known rows of other kinds."""
    likeness: Likeness


def are_many(data: Selection) -> bool:
    assert data.known is not None
    accounts = account_of_each_row(data)[data.known > 0]
    return len(accounts) >= FEWEST_KNOWN and len(np.unique(accounts)) >= FEWEST_ACCOUNTS


def _closeness(data: Selection, known: np.ndarray) -> Callable[[tuple[bool, ...]], float]:
    """Minus the logarithm of the chance that some of the rows lie so close, summed over the telling columns."""
    ends = np.empty((2, len(known), len(data.names)))
    for place, values in enumerate(data.columns.values()):
        ascending = np.sort(values)
        ends[:, :, place] = [
            ascending.searchsorted(values[known], side) / data.size for side in ("left", "right")
        ]
    is_category = np.array([name in data.categories for name in data.names])

    @cache
    def closeness(chosen: tuple[bool, ...]) -> float:
        (low, high), count = np.sort(ends[:, np.array(chosen)], axis=1), sum(chosen)
        span, is_first = high[-1] - low[0], np.diff(low, axis=0, prepend=-1) > 0
        as_interval = -(count - 1) * np.log(span) - np.log(count - (count - 1) * span)
        as_set = -(count - is_first.sum(axis=0)) * np.log(((high - low) * is_first).sum(axis=0))
        return float(np.maximum(np.where(is_category, as_set, as_interval) - TELLING, 0).sum())

    return closeness


def _halves(data: Selection, known: np.ndarray, seed: int) -> np.ndarray | None:
    """The split that brings the rows closest together, if that is worth the choice."""
    closeness, rng, count = _closeness(data, known), stream(seed, "kinds"), len(known)

    def merit(side: np.ndarray) -> float:
        if min(side.sum(), (~side).sum()) < FEWEST_IN_FINDING:
            return -np.inf
        return closeness(tuple(side)) + closeness(tuple(~side))

    def climbed(side: np.ndarray) -> np.ndarray:
        flips = np.eye(count, dtype=bool)
        swaps = [
            flips[a] | flips[b]
            for a in np.flatnonzero(side)
            for b in rng.permutation(np.flatnonzero(~side))[:_SWAPS]
        ]
        moves = [*flips, *swaps]
        best = max((side ^ move for move in moves), key=merit)
        return climbed(best) if merit(best) > merit(side) else side

    best = max((climbed(rng.permutation(count) < count // 2) for _ in range(_STARTS)), key=merit)
    return best if merit(best) > closeness((True,) * count) + count * np.log(2) else None


def _learned(data: Selection, marks: np.ndarray, seed: int, monitor: Monitor, threads: int) -> Kind:
    return Kind(marks, likeness(data, marks, seed, monitor, threads))


def _is_stranger(kind: Kind, other: Kind) -> bool:
    votes = kind.likeness.votes
    return bool((votes >= np.median(votes[other.marks > 0])).mean() > STRANGER_SHARE)


def _divided(data: Selection, marks: np.ndarray, seed: int, monitor: Monitor, threads: int) -> list[Kind]:
    """The kinds, if there are several. Related columns flatter any split, so neither half may predict the other."""
    known = np.flatnonzero(marks > 0)
    # The rows of one account lie close in any case, so one of them stands for it.
    _, first, account = np.unique(account_of_each_row(data)[known], return_index=True, return_inverse=True)
    if len(first) < 2 * FEWEST_IN_FINDING or (side := _halves(data, known[first], seed)) is None:
        return []
    side = side[account]
    one, other = (
        _learned(data, np.where(np.isin(np.arange(data.size), rest), 0, marks), seed, monitor, threads)
        for rest in (known[side], known[~side])
    )
    if not (_is_stranger(one, other) and _is_stranger(other, one)):
        return []
    return [
        each for kind in (one, other) for each in _divided(data, kind.marks, seed, monitor, threads) or [kind]
    ]


def kinds(data: Selection, seed: int, monitor: Monitor, threads: int = 1) -> list[Kind]:
    assert data.known is not None
    # Many known rows get a set of rules, which tells their kinds apart itself.
    divided = [] if are_many(data) else _divided(data, data.known, seed, monitor, threads)
    return divided or [_learned(data, data.known, seed, monitor, threads)]
