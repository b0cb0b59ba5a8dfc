"""The truest model of a table with nothing to find: its correlations, and the links of its categories and blanks.

It is the `correlated` null, and the guide to chance. Searches score their boxes by the correlations alone, which
can be integrated, where this has to be simulated.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.links.categories import LinkedCategory
from ranbox_gui.backgrounds.links.numbers import LinkedNumbers
from ranbox_gui.backgrounds.links.scan import Factor, factor_levels, find_links
from ranbox_gui.backgrounds.model import SIMULATED_PER_ROW, Simulator
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.selection import Selection
from ranbox_gui.streams import stream

_REMEMBERED = 256
_MOST_SIMULATED = 200_000
"""These rows are kept as values and not as an index, so they are fewer than a kernel's."""


class LinkedTable:
    """Draws the categories in turn, and then the numbers. Every row keeps its blanks."""

    def __init__(
        self,
        data: Selection,
        links: Mapping[str, Sequence[Factor]],
        levels: Mapping[Factor, np.ndarray],
        monitor: Monitor,
    ) -> None:
        self.columns = {*links, *(name for parents in links.values() for name, _ in parents)}
        """Those that take part in a link."""
        self._values, self._levels = dict(data.columns), levels
        self._categories: dict[str, LinkedCategory | None] = {}
        for name in (name for name, is_blanks in levels if not is_blanks):
            monitor.checkpoint("Fitting the links with categories")
            is_linked = name in links
            self._categories[name] = (
                LinkedCategory(name, data.columns[name], links[name], levels) if is_linked else None
            )
        numbers = {
            name: values
            for name, values in data.columns.items()
            if name not in data.categories and not np.isnan(values).all()
        }
        self._numbers = LinkedNumbers(numbers, links, levels, monitor)

    def __call__(self, rng: np.random.Generator) -> np.ndarray:
        values, levels = dict(self._values), dict(self._levels)
        for name, linked in self._categories.items():
            if linked is None:
                order, filled = np.arange(len(values[name])), np.flatnonzero(~np.isnan(values[name]))
                order[filled] = rng.permutation(filled)
                values[name], levels[name, False] = values[name][order], levels[name, False][order]
            else:
                values[name], levels[name, False] = linked.draw(levels, rng)
        return np.array(list((values | self._numbers.draw(levels, rng)).values()))


def _linked_table(data: Selection, monitor: Monitor) -> LinkedTable | None:
    levels = factor_levels(data)
    links = find_links(data, levels, monitor)
    return LinkedTable(data, links, levels, monitor) if links else None


class Linked(Correlated):
    name, title = "linked", None
    null, null_words = Correlated.null, Correlated.null_words

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        self.rows: Selection | None = None
        """Simulated rows, if the table has links."""
        if (simulate := _linked_table(self.fitted.sample, monitor)) is None:
            return
        if self._drawn is None:
            rng, copies = stream(self.seed, "links"), []
            for _ in range(min(SIMULATED_PER_ROW, math.ceil(_MOST_SIMULATED / self.space.size))):
                monitor.checkpoint("Simulating the links with categories")
                copies.append(simulate(rng))
            rows = self.space.sample.with_values(np.hstack(copies))
        else:
            rows = self._drawn[0].take(np.flatnonzero(self._drawn[1]))
        self._linked, self.rows = simulate.columns, rows
        self._passing = lru_cache(_REMEMBERED)(lambda cut: np.packbits(rows.mask(cut)))

    @classmethod
    def simulator(cls, data: Selection, objective: Objective, monitor: Monitor) -> Simulator:
        return _linked_table(data, monitor) or super().simulator(data, objective, monitor)

    def linked_share(self, cuts: Sequence[Cut]) -> float:
        """A box's share of the simulated rows, raised by its standard error. It is 0 if no link bears on the box."""
        searched = [cut for cut in cuts if self.space.searches(cut)]
        if self.rows is None or len(searched) < 2 or self._linked.isdisjoint(cut.column for cut in searched):
            return 0.0
        count = int(np.bitwise_count(np.bitwise_and.reduce([*map(self._passing, searched)])).sum())
        share = min((count + math.sqrt(count)) / self.rows.size, 1.0)
        return share * self.space.volume(cut for cut in cuts if cut not in searched)

    def tested_share(self, cuts: Sequence[Cut]) -> float:
        """A simulation cannot tell how small a small share is, so the correlations set the least."""
        return max(super().tested_share(cuts), self.linked_share(cuts))
