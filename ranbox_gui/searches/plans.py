"""Which scans each method runs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from ranbox_gui.monitor import Monitor
from ranbox_gui.searches import paper
from ranbox_gui.searches.boxes import Yardstick
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.refining import options_for
from ranbox_gui.searches.scanning import Batch, grow_from, random_starts
from ranbox_gui.space.space import Space

RESERVES = ("volume-climb", "correlated-excess")
AUTO_POOL = 150
_EFFORTS = {"quick": 0.25, "normal": 1.0, "thorough": 4.0}
_FULL_EFFORT_ROWS = 50_000
_FEWEST_UNUSUAL, _MOST_UNUSUAL_SHARE, _UNUSUAL_STEP, _MOST_STEPS = 15, 0.05, 2.5, 6
_PURITY_FIRST = 0.3
"""Below 1, outlier boxes favour purity over coverage, and so split the odd rows into their groups."""


@dataclass(frozen=True)
class Scan:
    """One kernel's run. The options give its method, trials and seeding."""

    options: Options
    dims: int
    yardstick: Yardstick

    def batches(self, gauge: Gauge, monitor: Monitor) -> Iterator[tuple[Batch, float]]:
        sides, options = gauge.sides(self.yardstick, monitor), options_for(self.yardstick, self.options)
        if options.method in ("ranbox", "iter"):
            method = paper.ranbox if options.method == "ranbox" else paper.ranbox_iter
            yield from method(sides, options, self.dims, monitor)
            return
        for batch in grow_from(sides, options, random_starts(options.trials, self.dims), monitor):
            yield batch, (batch.first_trial + len(batch.columns)) / options.trials


@dataclass(frozen=True)
class Search:
    name: str
    scans: list[Scan]
    cost: float = 1.0
    """Its rough share of the time, for the progress bar."""


def _unusual_counts(rows: int) -> list[int]:
    """No one rate of outliers suits every table, so they form a ladder down from a twentieth of the rows."""
    ladder = (round(_MOST_UNUSUAL_SHARE * rows / _UNUSUAL_STEP**step) for step in range(_MOST_STEPS))
    return sorted({min(max(count, _FEWEST_UNUSUAL), rows // 4) for count in ladder})


def _scans(options: Options, dims: int, rows: int) -> list[Scan]:
    if options.method != "outliers":
        return [Scan(options, dims, Yardstick(options.background, options.statistic, options.regulariser))]
    counts = _unusual_counts(rows)
    each = replace(options, trials=-(-options.trials // len(counts)))
    return [Scan(each, dims, Yardstick("unusual", "ratio", _PURITY_FIRST * k**2 / rows, k)) for k in counts]


def plan(options: Options, dims: int, space: Space) -> list[Search]:
    if options.method != "auto":
        return [Search(options.method, _scans(options, dims, space.size))]
    # Many rows make a cluster plain in fewer tries, and keep the time bounded.
    effort = _EFFORTS[options.effort] * min(1.0, _FULL_EFFORT_ROWS / space.size)

    def search(
        name: str, cost: float, method: str, most: int, trials: int, background: str, **more: Any
    ) -> Search:
        chosen = replace(
            options, method=method, trials=max(round(effort * trials), 20), background=background, **more
        )
        return Search(name, _scans(chosen, min(most, len(space.names)), space.size), cost)

    return [
        search("sideband-climb", 4, "ranbox", 10, 3000, "sidebands"),
        search("volume-climb", 1, "ranbox", 6, 4000, "volume", statistic="zpl", seeding="centre"),
        search("outliers", 3, "outliers", 6, 1500, "volume"),
        search("volume-grow", 1, "grow", 5, 1000, "volume"),
        search("correlated-grow", 1, "grow", 8, 1000, "correlated"),
        search("correlated-excess", 1, "grow", 6, 200, "correlated", statistic="zpl"),
    ]
