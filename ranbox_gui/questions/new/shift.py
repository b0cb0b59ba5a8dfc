"""The columns in which a table as a whole differs from its reference. A shift is worth knowing, and is no discovery."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ranbox_gui.backgrounds.mismatch import deciles
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.cuts.box import SHIFT, Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.edges import roundest_edge
from ranbox_gui.cuts.facts import Reason, RunFacts
from ranbox_gui.phrases import duration, figure
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.column import Category

LEAST_SHIFT, SHIFT_SIGMAS = 0.02, 4.5
"""A column has shifted if this share of its rows has moved, and more than chance would move."""
_NEARLY, _STEPS = 0.93, 500


@dataclass(frozen=True)
class Shifts(RunFacts):
    kind = "shifts"
    columns: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return {"shifted": list(self.columns)}


@dataclass(frozen=True)
class Shift(Reason):
    kind = "shift"
    words: str
    cut: str
    share: float
    reference_share: float

    @property
    def headline(self) -> str:
        return self.words

    @property
    def sentence(self) -> str:
        return (
            f"The two sides differ most where {self.cut}: that is {self.share:.1%} of the table, "
            f"and {self.reference_share:.1%} of the reference."
        )


class _Side:
    """One column of one side, in ascending order, with weights that add up to one. Blanks come last."""

    def __init__(self, rows: Selection, name: str, places: np.ndarray) -> None:
        values = rows.columns[name][places]
        if rows.weights is None:
            self.values, weights = np.sort(values), np.ones(len(values))
        else:
            order = np.argsort(values, kind="stable")
            self.values, weights = values[order], rows.weights[places[order]] / np.abs(rows.weights).max()
        self.weights = weights / weights.sum()
        self.filled = int(np.count_nonzero(~np.isnan(self.values)))
        self._passed = np.r_[0, np.cumsum(self.weights)]

    def up_to(self, values: np.ndarray, side: Any = "right") -> np.ndarray:
        return np.asarray(self._passed[np.searchsorted(self.values, values, side)])

    def share_at(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(self.up_to(values) - self.up_to(values, "left"))

    def passing(self, cut: Cut, categories: Sequence[Category] | None = None) -> float:
        return float(self.weights[cut.admits(self.values, categories)].sum())

    def deciles(self) -> np.ndarray:
        return deciles(self.values[: self.filled], self.weights[: self.filled])


def _may_differ_by(own: _Side, other: _Side, share: float) -> bool:
    """A quick bound for a column of numbers: whether any cut on it might pass shares that differ by so much."""
    if (
        own.filled < len(own.values)
        or other.filled < len(other.values)
        or min(own.weights.min(), other.weights.min()) < 0
    ):
        return True
    steps = np.r_[-np.inf, own.values[:: len(own.values) // _STEPS + 1], np.inf]
    here, there = own.up_to(steps), other.up_to(steps)
    return bool(max((here[1:] - there[:-1]).max(), (there[1:] - here[:-1]).max()) > share)


def _widest_gap(data: Selection, name: str, own: _Side, other: _Side) -> tuple[Cut, float]:
    """The single cut whose share of the table most exceeds its share of the reference, and by how much."""
    values = np.union1d(own.values[: own.filled], other.values[: other.filled])
    more_blanks = float(own.weights[own.filled :].sum() - other.weights[other.filled :].sum())
    found = [(Cut(name, values=(), missing=True), more_blanks), (Cut(name), -more_blanks)]
    if name in data.categories and len(values):
        gaps = own.share_at(values) - other.share_at(values)
        more, fewer = (data.categories[name][int(values[place])] for place in (gaps.argmax(), gaps.argmin()))
        others = [each for each in data.categories[name] if each != fewer]
        found.append((Cut(name, values=(more,)), float(gaps.max())))
        # Where one category has lost far more than any has gained, all the others have gained.
        if -gaps.min() > 2 * gaps.max():
            found.append((Cut.among(name, others, [fewer], name in data.blanks), -float(gaps.min())))
    elif len(values) > 1:
        below = (own.up_to(values) - other.up_to(values))[:-1]
        above, is_date = -below - more_blanks, name in data.dates
        for gaps, is_low in ((above, True), (below, False)):
            # Any edge with nearly the widest gap will do, so the roundest of those around it is taken.
            best, is_narrower = int(gaps.argmax()), np.r_[gaps < _NEARLY * gaps.max(), True]
            first = best - int(np.r_[is_narrower[:best][::-1], True].argmax())
            last = best + max(int(is_narrower[best:].argmax()), 1)
            lowest, highest = values[[first, last]].tolist()
            if is_low:
                cut = Cut.between(name, roundest_edge(highest, lowest, is_date), None, is_date)
            else:
                cut = Cut.between(name, None, roundest_edge(lowest, highest, is_date), is_date)
            found.append((cut, own.passing(cut) - other.passing(cut)))
    return max(found, key=lambda each: each[1])


def _throughout(name: str, own: np.ndarray, other: np.ndarray, is_date: bool) -> str | None:
    """Words for deciles that have all moved one way, by a factor or by a step, or that have moved apart."""
    if not np.isfinite([own, other]).all():
        return None
    steps = own - other
    if not (np.sign(steps) == np.sign(steps[len(steps) // 2])).all() or not steps.any():
        spreads = np.ptp(own), np.ptp(other)
        if steps[0] * steps[-1] < 0 and min(spreads) > 0 and not 0.97 < spreads[0] / spreads[1] < 1.03:
            return f"{name} is spread {abs(spreads[0] / spreads[1] - 1):.0%} {'wider' if steps[-1] > 0 else 'narrower'}"
        return None
    step = float(np.median(steps))
    if is_date:
        return f"{name} is {duration(abs(step) / 1e6)} {'later' if step > 0 else 'earlier'} throughout"
    way = "higher" if step > 0 else "lower"
    if min(own.min(), other.min()) > 0 and np.std(steps / other) / abs(np.mean(steps / other)) < np.std(
        steps
    ) / abs(step):
        return f"{name} is {float(f'{abs(100 * np.median(steps / other)):.2g}'):g}% {way} throughout"
    return f"{name} is {figure(float(f'{abs(step):.2g}'))} {way} throughout"


def shifts(background: Reference, kept: list[np.ndarray]) -> list[tuple[Cut, Shift]]:
    """The shifted columns among the rows that two masks keep, the largest first. This is a Kolmogorov-Smirnov test."""
    data, reference, found = background.space.sample, background.rows, []
    places = [np.flatnonzero(each) for each in kept]
    for name in data.names:
        own, other = (_Side(rows, name, at) for rows, at in zip((data, reference), places, strict=True))
        noise = math.sqrt(own.weights @ own.weights + other.weights @ other.weights) / 2
        least = max(LEAST_SHIFT, SHIFT_SIGMAS * noise)
        if name not in data.categories and not _may_differ_by(own, other, least):
            continue
        cut, gap = _widest_gap(data, name, own, other)
        if gap <= least:
            continue
        if gap <= SHIFT_SIGMAS * noise * math.sqrt(
            background.design_effect(data.passing([cut]), reference.passing([cut]))
        ):
            continue
        share = own.passing(cut, data.categories.get(name))
        words = None
        if cut.edges and own.filled and other.filled:
            words = _throughout(name, own.deciles(), other.deciles(), name in data.dates)
        words = words or f"{cut} in {share:.0%} of the rows, against {share - gap:.0%}"
        found.append((cut, Shift(words, str(cut), share, share - gap)))
    return sorted(found, key=lambda each: each[1].reference_share - each[1].share)


def as_finding(box: Box, shift: Shift) -> Box:
    box = replace(box, search=SHIFT, shelf=SHIFT, reason=shift)
    return replace(box, members=(box,))
