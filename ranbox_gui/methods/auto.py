"""The automatic search: several that complement one another, since none wins on every table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.groups import Groups, largest_groups
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.methods.base import Method, Remarks, Scan, Search
from ranbox_gui.methods.grow import Grow
from ranbox_gui.methods.outliers import Outliers
from ranbox_gui.methods.pair_grow import PairGrow
from ranbox_gui.methods.peaks import peak_notices
from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.settings import setting
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.selection import Selection
from ranbox_gui.tuning import (
    CLIMBS,
    CLUMP_SHARE,
    DESCRIPTIONS,
    EFFORTS,
    GROWTHS,
    MOST_RESTARTS,
    PAIR_STARTS,
    PROPOSING_ROWS,
    SIMULATED_PER_ROW,
    trials_for,
)

_NAMED = 6
# Saved runs may name searches that no longer run.
SEARCH_TITLES = {
    "sideband-climb": "the sideband climb",
    "volume-climb": "the volume climb",
    "outliers": "the outlier search",
    "volume-grow": "volume growth",
    "correlated-excess": "excess growth",
    "correlated-grow": "correlated growth",
    "group-grow": "growth across groups",
    "pair-grow": "growth from pairs",
}


@dataclass(frozen=True, kw_only=True)
class Auto(Method):
    name, title, question = "auto", "Automatic", "What stands out?"
    shared_options, is_ensemble, has_shelves, simulations = frozenset(), True, True, 2
    effort: str = setting(
        "normal",
        "Effort",
        "Each step makes four times as many tries. Raise it when findings change with the seed.",
        choices={"quick": "Quick", "normal": "Normal", "thorough": "Thorough"},
    )

    def hints(self, data: Selection, monitor: Monitor) -> tuple[str, ...]:
        return peak_notices(data, monitor)

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        relations = scorer.relations(executor.monitor)
        related = "; ".join(map(str, relations[:_NAMED])) + f"; and {len(relations) - _NAMED} more" * (
            len(relations) > _NAMED
        )
        notices = (f"Related columns, which are no discovery: {related}.",) * bool(relations)
        return Remarks(relations=relations, notices=notices)

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple[Search, ...]:
        space, columns = scorer.space, len(scorer.space.names)
        effort, is_long = EFFORTS[self.effort], space.size > PROPOSING_ROWS

        def sized(dims: int, trials: int, chosen_columns: int = 2, rows: int = 1) -> dict[str, Any]:
            trials = min(trials, MOST_RESTARTS * math.comb(columns, min(chosen_columns, columns)))
            return {"dims": min(dims, columns), "trials": trials_for(effort * trials, rows)}

        # No box may cut on both sides of a relation, and either may matter.
        relations = scorer.relations(monitor)
        choices = ({each.column for each in relations}, {name for each in relations for name in each.sources})
        left_out = [
            tuple(sorted(names)) for names in choices[: 1 + bool(relations)] if len(names) < columns - 1
        ]
        # A climb takes as much longer as a simulation has more rows.
        climbs = CLIMBS // (SIMULATED_PER_ROW if scorer.fit(Volume, monitor).is_simulated else 1)
        clumps = Objective(Correlated.name, regulariser=CLUMP_SHARE * min(space.size, PROPOSING_ROWS))

        def search(name: str, method: Method, towards: Objective, is_reserve: bool = False) -> Search:
            if is_long:
                sample = 0 if isinstance(method, PairGrow) else PROPOSING_ROWS
                towards = replace(
                    towards, most_searched=sample, most_simulated=SIMULATED_PER_ROW * PROPOSING_ROWS
                )
            scans = (Scan(method, replace(towards, left_out=each)) for each in left_out[: 2 - is_reserve])
            return Search(name, tuple(scans), is_reserve=is_reserve)

        from_pairs = PairGrow(dims=min(6, columns), trials=round(effort * PAIR_STARTS))
        searches = [
            search("volume-grow", Grow(**sized(5, GROWTHS // 2)), Objective(Volume.name)),
            replace(Outliers(**sized(6, DESCRIPTIONS)).plan(scorer, objective, monitor)[0], cost=3.0),
            search("correlated-grow", Grow(**sized(6, GROWTHS // 5)), clumps, True),
            search("pair-grow", from_pairs, Objective(Volume.name), True),
        ]
        # It is all kernel, and so comes when the work aside has ended and left it every core.
        climb = RanBox(seeding="centre", **sized(6, climbs, 6))
        searches.append(search("volume-climb", climb, Objective(Volume.name, "zpl"), True))
        is_plain, correlation = (
            np.isin(space.names, space.sample.plain),
            scorer.fit(Correlated, monitor).copula.correlation,
        )
        if groups := largest_groups(space.names, correlation * np.outer(is_plain, is_plain)):
            # Its Z_PL takes in what it can, so widening has nothing to add.
            across = Objective(Groups.name, "zpl", groups=groups)
            searches.append(
                Search(
                    "group-grow",
                    (Scan(Grow(**sized(6, GROWTHS, rows=space.size)), across),),
                    4.0,
                    may_widen=False,
                )
            )
        return tuple(search for search in searches if search.scans)
