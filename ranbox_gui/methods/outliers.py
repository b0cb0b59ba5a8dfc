"""Outliers: boxes grown around the rows that an isolation forest ranks oddest."""

from dataclasses import dataclass

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.unusual import Unusual
from ranbox_gui.methods.base import PREPROCESSING, Method, Scan, Search
from ranbox_gui.methods.grow import Grow
from ranbox_gui.methods.kernel_settings import Limits, trials_setting
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Objective
from ranbox_gui.tuning import FEWEST_UNUSUAL, MOST_UNUSUAL_SHARE, PURITY_FIRST, UNUSUAL_STEP, UNUSUAL_STEPS


@dataclass(frozen=True, kw_only=True)
class Outliers(Method, Limits):
    name, title = "outliers", "Outliers"
    shared_options, always_widens = PREPROCESSING, True
    trials: int = trials_setting()

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple[Search, ...]:
        rows = scorer.space.size
        ladder = (round(MOST_UNUSUAL_SHARE * rows / UNUSUAL_STEP**step) for step in range(UNUSUAL_STEPS))
        counts = sorted({min(max(count, FEWEST_UNUSUAL), rows // 4) for count in ladder})
        grow = Grow(dims=self.dims, max_volume=self.max_volume, trials=-(-self.trials // len(counts)))
        scans = (Scan(grow, Objective(Unusual.name, "ratio", PURITY_FIRST * k**2 / rows, k)) for k in counts)
        return (Search(self.name, tuple(scans), apart_first=True),)
