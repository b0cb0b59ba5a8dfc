"""The rows in the order of the scanned column, and what the sidebands of a window predict for any cuts."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.edges import readable_edge
from ranbox_gui.kernels.peak_layout import LEFT, RIGHT, WINDOW
from ranbox_gui.questions.peaks.excess import bands_around, excess, has_sidebands, sizes_of
from ranbox_gui.questions.peaks.spectrum import finite_in_order
from ranbox_gui.questions.peaks.trends import STEPS, Trend, normal_scores
from ranbox_gui.space.selection import Selection
from ranbox_gui.streams import stream


class Judgement(NamedTuple):
    n_in: int
    n_expected: float
    z: float
    """The local significance of an excess, for independent rows. It is 0 without one."""


class Lineup:
    """The rows that have a value in the scanned column. Here, a row's number is its place in that order."""

    def __init__(self, data: Selection, along: str, seed: int) -> None:
        rng = stream(seed, "equal values")
        # The file's order may follow another column, which must not look like a trend among equal values.
        shuffled = rng.permutation(data.size)
        self.data, self.along, self._seed = data, along, seed
        self.rows = shuffled[finite_in_order(data.columns[along][shuffled])]
        """Their places in `data`."""
        self.values, self.size = data.columns[along][self.rows], len(self.rows)
        self.bounds = np.unique(np.r_[0, np.flatnonzero(self.values[1:] != self.values[:-1]) + 1, self.size])
        self.ranks = np.repeat((self.bounds[1:] + self.bounds[:-1] - 1) / 2, np.diff(self.bounds))
        self.scores = normal_scores(self.ranks, self.size)
        end = float(np.abs(self.scores).max(initial=1.0))
        self._places = np.linspace(-end, end, STEPS)
        self.steps = np.rint((self.scores + end) / (2 * end) * (STEPS - 1)).astype(np.intp)
        self._trends: dict[str, Trend | None] = {}

    def column(self, name: str) -> np.ndarray:
        return np.asarray(self.data.columns[name][self.rows])

    def trend(self, name: str) -> Trend | None:
        """It is None for a column that cannot move: categories, or one that is not searched."""
        if name not in self._trends:
            is_numeric = name in self.data.columns and name not in self.data.categories
            can_move = is_numeric and np.isfinite(values := self.column(name)).any()
            luck = stream(self._seed, f"equal values of {name}").permutation(self.size)
            self._trends[name] = Trend(values, self.steps, self._places, luck) if can_move else None
        return self._trends[name]

    def span(self, low: float | None, high: float | None) -> tuple[int, int]:
        """The start and stop of the rows in an inclusive window."""
        start = 0 if low is None else int(np.searchsorted(self.values, low))
        stop = self.size if high is None else int(np.searchsorted(self.values, high, "right"))
        return start, max(start, stop)

    def bands(self, low: float | None, high: float | None) -> np.ndarray:
        start, stop = self.span(low, high)
        return np.asarray(bands_around(self.bounds, np.array([start]), np.array([stop]))[0])

    def window(self, bands: np.ndarray) -> Cut:
        start, stop = bands[WINDOW]
        return interval(self.along, self.values, start, stop, self.along in self.data.dates)

    @staticmethod
    def beside(bands: np.ndarray) -> np.ndarray:
        """The rows of both sidebands, the left one first."""
        return np.r_[np.arange(*bands[LEFT]), np.arange(*bands[RIGHT])]

    def targets(self, start: int, stop: int, count: int) -> np.ndarray:
        """Steps for so many rows that move in among those from `start` to `stop`, spread as those are."""
        return np.asarray(
            self.steps[start + (_evenly(2 ** count.bit_length())[:count] * (stop - start)).astype(np.intp)]
        )

    def passing(self, cuts: Sequence[Cut], rows: np.ndarray, steps: np.ndarray | None = None) -> np.ndarray:
        """The places among `rows` of those that pass the cuts, as they are or once they have moved to `steps`."""
        kept = np.arange(len(rows))
        for cut in cuts:
            if steps is not None and (trend := self.trend(cut.column)):
                kept = kept[cut.admits(trend.moved(rows[kept], steps[kept]))]
            else:
                kept = kept[self.data.mask(cut, self.rows[rows[kept]])]
        return kept

    def judge(self, cuts: Sequence[Cut], bands: np.ndarray) -> Judgement:
        """Judges cuts on the other columns in a window. One that lacks a sideband expects what it holds.

        Moving rows can blur what stays put, such as a fixed price. So the sidebands must show the excess
        both as they are, and when they have moved into the window.
        """
        n_in = len(self.passing(cuts, np.arange(*bands[WINDOW])))
        if not has_sidebands(bands):
            return Judgement(n_in, float(n_in), 0.0)
        sizes, beside = sizes_of(bands), self.beside(bands)
        found = []
        for steps in (self.targets(bands[WINDOW, 0], bands[WINDOW, 1], len(beside)), None):
            passed = self.passing(cuts, beside, steps)
            left = np.searchsorted(passed, sizes[LEFT])
            found.append(excess(np.array([left, n_in, len(passed) - left]), sizes))
        gain, expected = min(found, key=lambda each: float(each.gain))
        return Judgement(n_in, float(expected), math.sqrt(2 * gain))


@cache
def _evenly(count: int) -> np.ndarray:
    """Numbers from 0 to 1, of which any run is spread evenly: the multiples of the golden ratio."""
    return np.asarray(np.arange(count) * (math.sqrt(5) - 1) / 2 % 1)


def interval(name: str, ordered: np.ndarray, start: int, stop: int, is_date: bool) -> Cut:
    """The cut that takes just the sorted values from `start` to `stop`. At an end of the column it is open."""
    low = readable_edge(float(ordered[start]), float(ordered[start - 1])) if start else None
    high = readable_edge(float(ordered[stop - 1]), float(ordered[stop])) if stop < len(ordered) else None
    return Cut.between(name, low, high, is_date)
