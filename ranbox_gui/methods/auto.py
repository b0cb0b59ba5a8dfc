"""The automatic search: several that complement one another, since none wins on every table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.groups import Groups, largest_groups
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.sidebands import Sidebands
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.methods.base import Method, Remarks, Scan, Search
from ranbox_gui.methods.grow import Grow
from ranbox_gui.methods.outliers import Outliers
from ranbox_gui.methods.peaks import peak_notices
from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.settings import setting
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.tuning import (
    EFFORTS,
    MOST_RESTARTS,
    SIMULATED_PER_ROW,
    trials_for,
)

SEARCH_TITLES = {
    "sideband-climb": "the sideband climb",
    "volume-climb": "the volume climb",
    "outliers": "the outlier search",
    "volume-grow": "volume growth",
    "correlated-excess": "excess growth",
    "correlated-grow": "correlated growth",
    "group-grow": "growth across groups",
}


@dataclass(frozen=True, kw_only=True)
class Auto(Method):
    name, title, question = "auto", "Automatic", "What stands out?"
    shared_options, is_ensemble, always_widens, simulations = frozenset(), True, True, 2
    effort: str = setting(
        "normal",
        "Effort",
        "Each step makes four times as many tries. Raise it when findings change with the seed.",
        choices={"quick": "Quick", "normal": "Normal", "thorough": "Thorough"},
    )

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        return Remarks(notices=peak_notices(scorer.space.sample, executor.monitor))

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple[Search, ...]:
        space, columns = scorer.space, len(scorer.space.names)

        def sized(dims: int, trials: int, chosen_columns: int = 2) -> dict[str, Any]:
            trials = min(trials, MOST_RESTARTS * math.comb(columns, min(chosen_columns, columns)))
            return {
                "dims": min(dims, columns),
                "trials": trials_for(EFFORTS[self.effort] * trials, space.size),
            }

        def search(name: str, method: Method, towards: Objective, **traits: Any) -> Search:
            return Search(name, (Scan(method, towards),), **traits)

        # A climb takes as much longer as a simulation has more rows.
        climbs = 4000 // (SIMULATED_PER_ROW if scorer.fit(Volume, monitor).is_simulated else 1)
        central = RanBox(seeding="centre", **sized(6, climbs, 6))
        searches = [
            search("sideband-climb", RanBox(**sized(10, 3000, 10)), Objective(Sidebands.name), cost=4.0),
            search("volume-climb", central, Objective(Volume.name, "zpl"), is_reserve=True),
            replace(Outliers(**sized(6, 1500)).plan(scorer, objective, monitor)[0], cost=3.0),
            search("volume-grow", Grow(**sized(5, 1000)), Objective(Volume.name)),
            search("correlated-grow", Grow(**sized(8, 1000)), Objective(Correlated.name)),
            search(
                "correlated-excess", Grow(**sized(6, 200)), Objective(Correlated.name, "zpl"), is_reserve=True
            ),
        ]
        is_plain, correlation = (
            np.isin(space.names, space.sample.plain),
            scorer.fit(Correlated, monitor).copula.correlation,
        )
        if groups := largest_groups(space.names, correlation * np.outer(is_plain, is_plain)):
            # Its Z_PL takes in what it can, so widening has nothing to add.
            across = Objective(Groups.name, "zpl", groups=groups)
            searches.append(search("group-grow", Grow(**sized(6, 1500)), across, may_widen=False))
        return tuple(searches)
