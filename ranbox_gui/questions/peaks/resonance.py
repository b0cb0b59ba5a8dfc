"""The search for a peak in one column that may show only within cuts on the others."""

from dataclasses import replace

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import SHORT_LIST
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.questions.peaks.chosen_rows import ChosenRows
from ranbox_gui.questions.peaks.hunt import Hunt, are_alike
from ranbox_gui.questions.peaks.resonant import CHANCE_EVIDENCE, Resonant
from ranbox_gui.questions.peaks.scan import find_peaks
from ranbox_gui.space.selection import select
from ranbox_gui.tables.column import Kind, Role
from ranbox_gui.tables.table import Table

FEWEST_ROWS, FEWEST_VALUES = 100, 5
"""With fewer, no window has a sideband on each side."""
IDLE_EVIDENCE = 2.0
"""A cut that adds less evidence than this has probably only dodged a few of the sidebands' rows."""


def resonance_rows(table: Table, along: str, monitor: Monitor) -> ChosenRows:
    """The scanned column is searched even if it was not ticked."""
    column = table.column(along)
    if column.is_category or column.kind is Kind.TEXT:
        raise InputError(f"A resonance lies along a column of numbers or dates, and {along!r} is not one.")
    if column.role in (Role.LABEL, Role.WEIGHT, Role.ACCOUNT):
        raise InputError(f"{along!r} is the {column.role}, so it cannot be scanned for a resonance.")
    table = table.with_roles({along: Role.SEARCH})
    if len(table.searched) < 2:
        raise InputError(
            f"A resonance needs other columns to cut on, besides {along!r}. Choose at least one."
        )
    data = select(table, monitor, fewest_columns=1)
    values = data.columns.get(along, np.zeros(data.size))
    values = values[np.isfinite(values)]
    if len(values) < FEWEST_ROWS or len(np.unique(values)) < FEWEST_VALUES:
        raise InputError(
            f"A resonance needs at least {FEWEST_ROWS} rows with a value of {along!r}, and {FEWEST_VALUES} "
            f"different values. There are {len(values):,} and {len(np.unique(values)):,}."
        )
    return replace(ChosenRows.of(data), along=along, hole=None)


def find_resonances(scorer: Scorer, objective: Objective, monitor: Monitor) -> list[tuple[float, Box]]:
    """The best few distinct boxes with their evidence, best first. A clear peak may have no cuts at all."""
    space, background = scorer.space, scorer.fit(Resonant)
    along, found = background.along, []

    def offer(cuts: tuple[Cut, ...]) -> None:
        box = scorer.measure(cuts, objective)
        evidence = background.evidence(box)
        # Every spectrum has faint bumps, which would crowd the boxes out of a short list.
        if box.score > 0 and (len(cuts) > 1 or evidence > CHANCE_EVIDENCE):
            found.append((evidence, box))
            found.sort(key=lambda each: -each[0])

    for peak in find_peaks(background.spectrum(along, ()), SHORT_LIST):
        offer((Cut.between(along, peak.low, peak.high, along in space.dates),))
    if names := background.columns(objective):
        for promise, cuts in Hunt(background.lineup(along), names).boxes(monitor):
            offer(cuts)
            # A box seldom ends far above its first score, so those that follow would not be listed.
            if len(found) >= SHORT_LIST and promise < found[SHORT_LIST - 1][0]:
                break
    distinct: list[tuple[float, Box]] = []
    for evidence, box in found:
        rows = space.rows_in(box.cuts)
        if not any(are_alike(rows, space.rows_in(other.cuts)) for _, other in distinct):
            distinct.append((evidence, box))
        if len(distinct) == SHORT_LIST:
            break
    return distinct


def without_idle_cuts(scorer: Scorer, box: Box) -> Box:
    """A finding that is easier to read. It keeps its window and one more cut, and stays beyond chance if it was."""
    evidence = scorer.fit(Resonant).evidence
    own = evidence(box)
    least = max(own - IDLE_EVIDENCE, CHANCE_EVIDENCE if own > CHANCE_EVIDENCE else -np.inf)
    while len(box.cuts) > 2:
        shorter = (scorer.recut(box, [cut for cut in box.cuts if cut is not idle]) for idle in box.cuts[1:])
        if evidence(best := max(shorter, key=evidence)) <= least:
            break
        box = best
    return box


def set_aside_notices(background: Resonant) -> tuple[str, ...]:
    aside, along, notices = background.set_aside, background.along, []
    if carving := (*aside.determining, *aside.entangled):
        notices.append(
            f"Set aside as largely determining {along}, alone or with others: {listed(carving, 12)}. "
            "A cut on such a column makes a peak of its own."
        )
    if aside.following:
        notices.append(f"Set aside as following from {along}: {listed(aside.following, 12)}.")
    if len(aside.names) == len(background.space.names) - 1:
        notices.append(f"No column is left to cut on, so {along} was only scanned as a whole.")
    return tuple(notices)
