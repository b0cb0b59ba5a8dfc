"""What behaviour would be if the rows' times were shuffled, which keeps each account's rows and the busy hours."""

import math
from dataclasses import replace

import numpy as np

from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.behaviour import recomputed

_SHUFFLED_ROWS, _MOST_SHUFFLES = 50_000, 10
"""A short table is shuffled several times, so that a small expected count is not all noise."""
_BURST_SIZES = (1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0)


def bursts(data: Selection) -> list[Cuts]:
    """Rules for the rows that follow many others of their account within a window."""
    columns = data.table.searched if data.table else []
    counts = [c.name for c in columns if c.behaviour and c.behaviour.seconds and c.name in data.columns]
    return [
        (Cut(name, size),) for name in counts for size in _BURST_SIZES if np.any(data.columns[name] >= size)
    ]


class ShuffledTimes:
    def __init__(self, data: Selection, rng: np.random.Generator, monitor: Monitor) -> None:
        """Simulated rows have no table, and so get no shuffles."""
        self._shuffles: list[Selection] = []
        if (table := data.table) is None or (time := table.time) is None:
            return
        for _ in range(min(math.ceil(_SHUFFLED_ROWS / data.size), _MOST_SHUFFLES)):
            order = np.arange(table.rows)
            order[data.rows] = rng.permutation(data.rows)
            columns = tuple(c.with_data(c.data.take(order)) if c is time else c for c in table.columns)
            shuffled = recomputed(replace(table, columns=columns), monitor)
            self._shuffles.append(replace(data, columns={}, table=shuffled))

    def expected(self, cuts: Cuts) -> float | None:
        """The rows that pass these cuts on behaviour columns, raised by the count's standard error."""
        if not self._shuffles:
            return None
        count = sum(len(each.passing(cuts)) for each in self._shuffles) + 1
        return (count + math.sqrt(count)) / len(self._shuffles)
