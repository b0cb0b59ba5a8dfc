"""For a resonance: the share of the rows that pass the same cuts on both sides of its window."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ranbox_gui.backgrounds.base import Inputs, PseudoData
from ranbox_gui.backgrounds.peak_picture import PeakPicture
from ranbox_gui.cuts.box import Box, Guide, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.errors import InputError
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.kernels.peak_layout import LEFT, RIGHT, WINDOW
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.peaks.chosen_rows import ChosenRows
from ranbox_gui.questions.peaks.determining import SetAside, set_aside
from ranbox_gui.questions.peaks.excess import has_sidebands, sizes_of
from ranbox_gui.questions.peaks.hunt import cut_price, window_price
from ranbox_gui.questions.peaks.lineup import Lineup
from ranbox_gui.questions.peaks.scan import chance_z
from ranbox_gui.questions.peaks.simulating import smooth_simulator
from ranbox_gui.questions.peaks.smooth import Smooth, moved, sliding
from ranbox_gui.questions.peaks.spectrum import finite_in_order
from ranbox_gui.space.selection import Selection

CHANCE_EVIDENCE = 7.0
"""The best box of about one table in a hundred without a peak has this much log-likelihood beyond its price."""
SHUFFLED_SHARE = 0.2
"""Pseudo-data moves each row by about this share of the rows, which spreads a peak out and keeps slow changes."""
_BINS_A_WINDOW, _DRAWN_WIDTHS, _MOST_MOVED = 4, 4, 100_000
"""The spectrum is drawn in so many bins for each width of the window, over so many widths on each side."""


@dataclass(frozen=True, eq=False)
class _Shuffler:
    """Draws a smooth scanned column, and gives each row the other columns of one from some way off, moved to it."""

    lineup: Lineup
    simulate: Callable[[np.random.Generator], np.ndarray]

    def __call__(self, rng: np.random.Generator) -> tuple[Selection, None]:
        lineup, data, drawn = self.lineup, self.lineup.data, self.simulate(rng)
        wandered = np.arange(lineup.size) / lineup.size + rng.normal(0, SHUFFLED_SHARE, lineup.size)
        donors, places = np.argsort(1 - np.abs(1 - np.abs(wandered))), finite_in_order(drawn)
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

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        self.along = _scanned(self.space.sample)
        self.lineup = Lineup(self.space.sample, self.along, self.seed)

    @cached_property
    def set_aside(self) -> SetAside:
        """Behaviour columns that are made from the scanned one follow from it, however loosely."""
        tied = self.space.sample.tied_to(self.along)
        others = [name for name in self.space.names if name != self.along]
        found = set_aside(self.lineup, [name for name in others if name not in tied])
        return found._replace(following=(*found.following, *(name for name in others if name in tied)))

    def columns(self, objective: Objective) -> list[str]:
        """Those that may be cut on."""
        return [name for name in self.space.names if name not in (self.along, *objective.left_out)]

    def _parts(self, cuts: Sequence[Cut]) -> tuple[Cut | None, list[Cut]]:
        window = next(
            (c for c in cuts if c.column == self.along and c.values is None and not c.missing), None
        )
        return window, [cut for cut in cuts if cut is not window and not cut.is_open]

    def _measure(self, cuts: Sequence[Cut], n_in: int) -> tuple[float, float]:
        window, others = self._parts(cuts)
        if window is None:
            return float(n_in), 0.0
        if not others:
            return super()._measure([window], n_in)
        judged = self.lineup.judge(others, self.lineup.bands(*window.numbers))
        return judged.n_expected, judged.z / math.sqrt(self.space.design_effect(cuts))

    def _price(self, box: Box) -> float:
        """The log-likelihood that noise gains from the freedom to choose such a window and such cuts."""
        window, others = self._parts(box.cuts)
        if window is None or not others:
            return chance_z(self.spectrum(self.along, ()), len(self.space.names)) ** 2 / 2 - CHANCE_EVIDENCE
        rows = sizes_of(self.lineup.bands(*window.numbers))[WINDOW]
        columns, categories = max(len(self.columns(box.objective)), 1), self.space.sample.categories
        prices = (cut_price(cut, columns, len(categories.get(cut.column, ()))) for cut in others)
        return float(window_price(rows, self.lineup.size)) + sum(prices)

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

    def _spectrum_after(self, cuts: Sequence[Cut]) -> tuple[np.ndarray, np.ndarray] | None:
        """Bins over the window and its sidebands, and the rows that the sidebands' own predict in each."""
        (window, others), lineup = self._parts(cuts), self.lineup
        if window is None or not has_sidebands(bands := lineup.bands(*window.numbers)):
            return None
        edges = self._edges(bands)
        ranks, beside = np.searchsorted(lineup.values, edges), lineup.beside(bands)
        beside = beside[:: -(-len(beside) // _MOST_MOVED)]
        expected = np.zeros(len(edges) - 1)
        for number in np.flatnonzero(np.diff(ranks)):
            start, stop = ranks[number : number + 2]
            passed = lineup.passing(others, beside, lineup.targets(start, stop, len(beside)))
            expected[number] = (stop - start) * len(passed) / len(beside)
        # The window keeps the total that it was judged by.
        inside = (ranks[:-1] >= bands[WINDOW, 0]) & (ranks[1:] <= bands[WINDOW, 1])
        shape = expected[inside] if expected[inside].any() else np.diff(ranks)[inside]
        expected[inside] = lineup.judge(others, bands).n_expected * shape / shape.sum()
        return edges, expected

    def _edges(self, bands: np.ndarray) -> np.ndarray:
        """Equal bins that fit the window exactly. A window of a few rounded values is one bin."""
        values, (start, stop) = self.lineup.values, bands[WINDOW]
        low, high = (
            max(values[place - 1] / 2 + values[place] / 2, np.nextafter(values[place - 1], np.inf))
            for place in (start, stop)
        )
        distinct = len(np.unique(values[start:stop]))
        dividing = (each for each in range(_BINS_A_WINDOW + 1, 0, -1) if distinct % each == 0)
        bins = _BINS_A_WINDOW if distinct > 10 * _BINS_A_WINDOW else next(dividing)
        steps = np.arange(1, _DRAWN_WIDTHS * bins + 1) * (high - low) / bins
        below, above = low - steps, high + steps
        below = below[: 1 + np.count_nonzero(below > values[bands[LEFT, 0]])]
        above = above[: 1 + np.count_nonzero(above <= values[bands[RIGHT, 1] - 1])]
        return np.unique(np.r_[below, np.linspace(low, high, bins + 1), above])

    def curve(self, cuts: Sequence[Cut], column: str) -> tuple[np.ndarray, np.ndarray] | None:
        if column != self.along:
            return None
        return self._spectrum_after(cuts) if self._parts(cuts)[1] else super().curve(cuts, column)

    def peak_picture(self, cuts: Sequence[Cut], monitor: Monitor) -> PeakPicture | None:
        (window, others), lineup = self._parts(cuts), self.lineup
        if window is None or not others:
            return super().peak_picture([window], monitor) if window else None
        (low, high), drawn = window.numbers, self._spectrum_after(cuts)
        if low is None or high is None or drawn is None:
            return None
        steps, scores = sliding(lineup.values, low, high), []
        for step in steps:
            monitor.checkpoint("Drawing")
            there = Cut(self.along, *moved(low, high, step))
            scores.append(self._measure([there, *others], 0)[1])
        passing = lineup.values[lineup.passing(others, np.arange(lineup.size))]
        counts, places = np.diff(np.searchsorted(passing, drawn[0])), low / 2 + high / 2 + steps
        return PeakPicture(self.along, (low, high), drawn[0], counts, drawn[1], places, np.array(scores))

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
