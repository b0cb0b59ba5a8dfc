"""How promising each row is before any answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ranbox_gui.cuts.box import Box
from ranbox_gui.methods.base import SHORT_LIST
from ranbox_gui.space.features import shares_below

BEST_PROMISE = 0.72
"""That of the first row, where a yes is 1 and a no is 0. So the likes of a yes come before any odd row."""
TURN = 2
"""The findings' rows take every second rank, and the odd rows keep their own."""


@dataclass(frozen=True, eq=False)
class Lead:
    """A finding, whose rows the review may show."""

    number: int
    box: Box
    rows: np.ndarray
    """Their places in the table."""
    is_asked_for: bool
    """It answers a question that had more than the table to go by, so its rows come before the odd ones."""


def typical_first(rows: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """A typical row lies in the direction that the rows have on average."""
    return np.asarray(rows[np.argsort(-directions[rows] @ directions[rows].mean(axis=0), kind="stable")])


def ranks_in_findings(size: int, findings: Sequence[np.ndarray], is_asked_for: bool) -> np.ndarray:
    """Each row's rank among the findings' rows, from 1, or infinity. Each finding has its typical rows first.

    Findings that were asked for come whole, one after another. Others are mostly dull, so they take turns, with a
    row each.
    """
    ranks, passed = np.full(size, np.inf), 0
    for place, rows in enumerate(findings):
        own = (
            passed + np.arange(1.0, len(rows) + 1)
            if is_asked_for
            else TURN * (place + 1 + SHORT_LIST * np.arange(len(rows)))
        )
        ranks[rows], passed = np.minimum(ranks[rows], own), passed + len(rows)
    return ranks


def promise(paths: np.ndarray, in_findings: np.ndarray, is_asked_for: bool) -> np.ndarray:
    """It falls slowly with a row's rank, to 0 for the last. `paths` has the path lengths of an isolation forest."""
    ahead = np.isfinite(in_findings).sum() if is_asked_for else 0
    ranks = np.minimum(shares_below(paths) * len(paths) + 0.5 + ahead, in_findings)
    return np.asarray(
        BEST_PROMISE * np.sqrt(np.maximum(1 - np.log(ranks) / np.log(len(paths)), 0)), np.float32
    )
