"""For a resonance: the share of the rows that pass the same cuts on both sides of its window."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ranbox_gui.backgrounds.base import Inputs, PseudoData
from ranbox_gui.cuts.box import Box, Guide, Objective
from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.errors import InputError
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.kernels.peak_layout import WINDOW
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.peaks.chosen_rows import ChosenRows
from ranbox_gui.questions.peaks.determining import SetAside, set_aside
from ranbox_gui.questions.peaks.excess import sizes_of
from ranbox_gui.questions.peaks.hunt import cut_price
from ranbox_gui.questions.peaks.lineup import Lineup
from ranbox_gui.questions.peaks.scan import chance_z
from ranbox_gui.questions.peaks.simulating import smooth_simulator
from ranbox_gui.questions.peaks.smooth import Smooth
from ranbox_gui.questions.peaks.spectrum import finite_in_order
from ranbox_gui.questions.peaks.windows import shuffled_nearby, window_price
from ranbox_gui.space.selection import Selection

CHANCE_EVIDENCE = 13.0
"""The best box of about one table in a hundred without a peak has this much log-likelihood beyond its price."""


@dataclass(frozen=True, eq=False)
class _Shuffler:
    """Draws a smooth scanned column, and gives each row the other columns of one from some way off, moved to it."""

    lineup: Lineup
    simulate: Callable[[np.random.Generator], np.ndarray]

    def __call__(self, rng: np.random.Generator) -> tuple[Selection, None]:
        lineup, data, drawn = self.lineup, self.lineup.data, self.simulate(rng)
        donors, places = shuffled_nearby(lineup.size, rng), finite_in_order(drawn)
        if drawn[places[0]] == drawn[places[-1]]:
            drawn, places = data.columns[lineup.along], lineup.rows
        columns = {name: values.copy() for name, values in data.columns.items()}
        for name, values in columns.items():
            trend = None if name == lineup.along else lineup.trend(name)
            values[places] = trend.moved(donors, lineup.steps) if trend else lineup.column(name)[donors]
        columns[lineup.along] = drawn
        return replace(data.with_values(list(columns.values())), accounts=data.accounts), None


class Resonant(Smooth):
    """A box's cut on the scanned column is its window. With no other cut, it is judged as any peak is."""

    name, against = "resonant", "the sidebands of its window"
    null, null_words = "trends", "smooth trends along the scanned column"
    beyond_null = "no smooth trend along the scanned column gives such a peak, after any cuts"

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        self.along = _scanned(self.space.sample)

    @cached_property
    def set_aside(self) -> SetAside:
        """Behaviour columns that are made from the scanned one follow from it, however loosely."""
        tied = self.space.sample.tied_to(self.along)
        others = [name for name in self.space.names if name != self.along]
        found = set_aside(self.lineup(self.along), [name for name in others if name not in tied])
        return found._replace(following=(*found.following, *(name for name in others if name in tied)))

    def columns(self, objective: Objective) -> list[str]:
        """Those that may be cut on."""
        return [name for name in self.space.names if name not in (self.along, *objective.left_out)]

    def _can_be_window(self, cut: Cut) -> bool:
        return cut.column == self.along and super()._can_be_window(cut)

    def _is_by_share(self, window: Cut, others: Cuts) -> bool:
        return bool(others)

    def _price(self, box: Box) -> float:
        """The log-likelihood that noise gains from the freedom to choose such a window and such cuts."""
        window, others = self._parts(box.cuts)
        if window is None or not others:
            return chance_z(self.spectrum(self.along, ()), len(self.space.names)) ** 2 / 2 - CHANCE_EVIDENCE
        lineup = self.lineup(self.along)
        rows = sizes_of(lineup.bands(*window.numbers))[WINDOW]
        columns, categories = max(len(self.columns(box.objective)), 1), self.space.sample.categories
        prices = (cut_price(cut, columns, len(categories.get(cut.column, ()))) for cut in others)
        return float(window_price(rows, lineup.size)) + sum(prices)

    def evidence(self, box: Box) -> float:
        """Its log-likelihood beyond its price, by which boxes are ranked and pseudo-experiments are compared."""
        return max(box.score, 0.0) ** 2 / 2 - self._price(box)

    def guide(self, box: Box) -> Guide:
        needed = math.sqrt(2 * (self._price(box) + CHANCE_EVIDENCE))
        # A significance grows about as the square root of the count does, and for a known background twice as fast.
        root = math.sqrt(box.n_expected)
        slope = (
            (math.sqrt(box.n_in) - root) / box.score if box.score > 0 and box.n_in > box.n_expected else 1.0
        )
        return Guide(box.n_expected, int((root + slope * needed) ** 2))

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        raise InputError(
            "A resonance's cuts are already the best that the search found. Drag them to change it."
        )

    @classmethod
    def pseudo_data(
        cls, data: Selection, reference: Selection | None, objective: Objective, monitor: Monitor
    ) -> PseudoData:
        lineup = Lineup(data.detached(), _scanned(data), 0)
        for name in data.names:
            monitor.checkpoint("Preparing the pseudo-experiments")
            lineup.trend(name)
        return _Shuffler(lineup, smooth_simulator(data.columns[lineup.along], data.accounts))

    @classmethod
    def explanation(cls, box: Box) -> str:
        if len(box.cuts) < 2:
            return Smooth.explanation(box)
        return (
            "It is compared with the share of the rows that pass the same cuts on both sides of its window."
        )


def _scanned(data: Selection) -> str:
    along = ChosenRows.of(data).along
    if along is None or along not in data.columns:
        raise InputError(f"A resonance needs {along or 'a column'} to vary in the rows that are searched.")
    return along
