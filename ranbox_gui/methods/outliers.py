"""Outliers: boxes for the groups of rows that lie apart from the bulk."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.backgrounds.guide import as_raw_score, evidence, price
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.unusual import Unusual
from ranbox_gui.methods.apart import Apart
from ranbox_gui.methods.base import PREPROCESSING, Method, Scan, Search, Steps
from ranbox_gui.methods.kernel_settings import Climb, Limits, trials_setting
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import APART, Box, Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.landscape import Landscape
from ranbox_gui.space.placing import at_gap
from ranbox_gui.space.space import Space, count_bits


def _hull(space: Space, name: str, rows: np.ndarray) -> Cut:
    """A cut that most of these rows pass."""
    values = space.column(name)[rows]
    if 2 * len(filled := np.sort(values[~np.isnan(values)])) <= len(values):
        return Cut(name, values=(), missing=True)
    if name in space.sample.categories:
        return Cut(
            name, values=(space.sample.categories[name][int(np.bincount(filled.astype(int)).argmax())],)
        )
    low, high = filled[[len(filled) // 20, -1 - len(filled) // 20]].tolist()
    return Cut.between(name, low, high, name in space.dates)


def hulls_of(space: Space, box: Box) -> list[Cut]:
    """Cuts that most of a box's rows pass, in the columns that it does not cut on. The narrowest come first."""
    rows, cut = (
        np.flatnonzero(space.unpack(space.bitset(box.cuts)))[:: box.n_in // 500 + 1],
        {each.column for each in box.cuts},
    )
    hulls = sorted((_hull(space, name, rows) for name in space.names if name not in cut), key=space.width)
    # A row or two fit in a hull of no width, whatever they are.
    return hulls[: tuning.MOST_CUTS] if box.n_in >= tuning.FEWEST_IN_FINDING else []


def likeness(scorer: Scorer, box: Box, weigh: Callable[[Scorer, Box], float] = evidence) -> float:
    """A short rule hides how alike its rows are. This is the evidence once it may cut on other columns too."""
    best = weigh(scorer, box)
    for hull in hulls_of(scorer.space, box):
        tighter = scorer.like(box, (*box.cuts, hull))
        if (value := weigh(scorer, tighter)) > best:
            box, best = tighter, value
    return best


def _elsewhere(scorer: Scorer, box: Box, landscape: Landscape) -> float:
    """The evidence of small shifts in many other columns, which no further cut would show."""
    related = {name for each in scorer.relations() for name in each.columns}
    rows, cut = np.flatnonzero(landscape.inside(box.cuts)), [each.column for each in box.cuts]
    surprise = landscape.residuals.surprise(rows, cut, related, scorer.space.design_effect(box.cuts))
    return surprise - price(scorer, box.cuts) - tuning.CHANCE_MARGIN


def _into_gaps(space: Space, cuts: tuple[Cut, ...]) -> tuple[tuple[Cut, ...], str | None]:
    """An edge near a clear gap belongs in it. Also a column whose gap sets apart these rows, and few others."""
    bar, rows = math.log(space.size * len(space.names)) + tuning.CHANCE_MARGIN, count_bits(space.bitset(cuts))
    moved = [at_gap(space, cut, rows // tuning.GAP_REACH, bar) for cut in cuts]
    parting = (
        cut.column for cut in moved if cut and count_bits(space.bitset([cut])) <= tuning.GAP_REACH * rows
    )
    return tuple(new or cut for new, cut in zip(moved, cuts, strict=True)), next(parting, None)


@dataclass(frozen=True, kw_only=True)
class Outliers(Method, Limits):
    name, title = "outliers", "Outliers"
    shared_options, simulations, has_shelves = PREPROCESSING, 0, True
    scores_by_account = True
    trials: int = trials_setting()

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple[Search, ...]:
        rows = scorer.space.size
        odd = max(round(tuning.UNUSUAL_SHARE * rows), 1)
        return (
            Search(
                self.name, (Scan(self, Objective(Unusual.name, "ratio", odd**2 / rows, odd)),), is_final=True
            ),
        )

    def tries(self, proposed: int) -> int:
        return self.trials if proposed else 0

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        scorer.relations(executor.monitor)
        apart = Apart(scorer, Climb(dims=self.dims, max_volume=self.max_volume), self.trials, executor)
        groups = apart.groups()
        for number, group in enumerate(groups):
            executor.monitor.checkpoint("Searching")
            rules = [_into_gaps(scorer.space, cuts) for cuts in (apart.short_rule(group), group.cuts)]
            if not (rules := [each for each in rules if 0 < scorer.space.volume(each[0]) <= self.max_volume]):
                continue
            box, beyond_gap = scorer.measure(rules[0][0], objective), rules[0][1]
            own = evidence(scorer, box)
            if (best := max(own, _elsewhere(scorer, box, apart.landscape))) < tuning.BEYOND_DOUBT:
                best = max(best, likeness(scorer, box))
            found = replace(
                apart.landscape.apartness(group.rows), are_alike=own <= 0 < best, beyond_gap=beyond_gap
            )
            box = replace(box, shelf=APART, apart=found)
            yield MeasuredBoxes([box], number, [as_raw_score(best)]), (number + 1) / len(groups)
