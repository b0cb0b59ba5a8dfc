"""Groups a column's sorted values into the finest cells that its rounding leaves meaningful."""

import math
from typing import NamedTuple

import numpy as np

SAME_VALUE = 1e-9
"""Values closer than this share of the interquartile range differ only by arithmetic, as 0.1 + 0.2 and 0.3."""
CLEAR_HEAPS = (3.0, 0.25, 3)
"""Values 3σ above their neighbours are rounding if a quarter, and 3 at least, lie one step apart."""
FAINT_HEAPS = (1.2, 0.5, 6)
"""Chance leaves many values 1.2σ above their neighbours, so more of those must keep the step."""


class Cells(NamedTuple):
    """Cell i reaches from `bounds[i]` to `bounds[i + 1]` and holds the sorted rows from `ranks[i]` on."""

    bounds: np.ndarray
    ranks: np.ndarray


def rounding_cells(ordered: np.ndarray) -> Cells:
    """One cell per distinct value, or per round number where the rows heap up at those."""
    rows = len(ordered)
    if rows == 0 or ordered[0] == ordered[-1]:
        return Cells(np.repeat(ordered[:1], 2) if rows else np.zeros(2), np.array([0, rows]))
    is_new = np.ones(rows + 1, bool)
    is_new[1:-1] = np.diff(ordered) > SAME_VALUE * (ordered[3 * rows // 4] - ordered[rows // 4])
    ranks = np.flatnonzero(is_new)
    centres = ordered if len(ranks) > rows else ordered[ranks[:-1]]
    bounds = np.empty(len(ranks))
    bounds[1:-1] = (centres[1:] + centres[:-1]) / 2
    bounds[0], bounds[-1] = 2 * centres[0] - bounds[1], 2 * centres[-1] - bounds[-2]
    # Heaps nest: among the multiples of 10, those of 100 stand out again.
    while len(centres) < rows:
        counts = np.diff(ranks)
        heaps = _regular_heaps(centres, counts, *CLEAR_HEAPS) or _regular_heaps(centres, counts, *FAINT_HEAPS)
        heaps = heaps or _round_heaps(centres, counts)
        if heaps is None:
            break
        origin, last, step = heaps
        near = (centres > origin - 2.501 * step) & (centres < last + 2.499 * step)
        rounded = centres.copy()
        # A grid value halfway between two heaps must always go the same way.
        rounded[near] = origin + step * np.floor((centres[near] - origin) / step + 0.501)
        kept = np.flatnonzero(np.r_[True, np.diff(rounded) != 0, True])
        if len(kept) == len(ranks):
            break
        centres, near, bounds, ranks = rounded[kept[:-1]], near[kept[:-1]], bounds[kept], ranks[kept]
        between = near[1:] & near[:-1]
        bounds[1:-1][between] = ((centres[1:] + centres[:-1]) / 2)[between]
    return Cells(bounds, ranks)


def _regular_heaps(
    centres: np.ndarray, counts: np.ndarray, sigmas: float, share: float, fewest: int
) -> tuple[float, float, float] | None:
    """The first and last of a series of evenly spaced heaps, and its step."""
    repeated = np.flatnonzero(counts[2:-2] > 2) + 2
    # The lesser of two neighbours, since heaps can be adjacent, as 9.99 and 10.00 are.
    usual = np.maximum(
        np.minimum(counts[repeated - 2], counts[repeated - 1]),
        np.minimum(counts[repeated + 1], counts[repeated + 2]),
    )
    heaps = repeated[counts[repeated] > usual + sigmas * np.sqrt(2 * usual)]
    if len(heaps) <= fewest:
        return None
    # Up to three series may interleave, as prices that end in .49, .95 and .99 do.
    lower = np.concatenate([heaps[:-skip] for skip in (1, 2, 3)])
    upper = np.concatenate([heaps[skip:] for skip in (1, 2, 3)])
    steps = centres[upper] - centres[lower]
    ascending = np.sort(steps)
    repeats = np.searchsorted(ascending, ascending * 1.001, "right") - np.arange(len(steps))
    if repeats.max() < max(fewest, share * len(heaps)):
        return None
    commonest = ascending[np.argmax(repeats >= 0.8 * repeats.max())]
    series = (steps >= commonest) & (steps <= commonest * 1.001)
    step = float(steps[series].mean())
    tallest = centres[lower[series][np.argmax(counts[lower[series]])]]
    # The series goes on into the tails, where a heap is too small to be noticed alone.
    offsets = (centres[repeated] - tallest) / step
    on_step = centres[repeated][np.abs(offsets - np.round(offsets)) < 0.01]
    return float(on_step[0]), float(on_step[-1]), step


def _round_heaps(centres: np.ndarray, counts: np.ndarray) -> tuple[float, float, float] | None:
    """A series of heaps that are too few to show their step, if the tallest is a round number and so are others."""
    sigmas = CLEAR_HEAPS[0]
    repeated = np.flatnonzero(counts[1:-1] > 2) + 1
    if len(repeated) < 3:
        return None
    usual = (counts[repeated - 1] + counts[repeated + 1]) / 2
    tallest = repeated[np.argmax((counts[repeated] - usual) / np.sqrt(usual))]
    places, inner, beside = centres[1:-1], counts[1:-1], (counts[2:] + counts[:-2]) / 2
    decade = 10.0 ** np.floor(np.log10(abs(centres[tallest]) or 1))
    for step in decade * np.array([0.01, 0.05, 0.1, 0.5, 1, 5]):
        if abs(math.remainder(centres[tallest], step)) > 1e-6 * step:
            continue
        on_step = np.abs((places + step / 2) % step - step / 2) < 1e-6 * step
        others = on_step & (places != centres[tallest])
        chance, seen = beside[others].sum(), inner[others].sum()
        if (inner[others] > 2 * beside[others]).sum() >= 2 and seen > chance + sigmas * math.sqrt(
            1.5 * chance
        ):
            return float(places[on_step][0]), float(places[on_step][-1]), float(step)
    return None
