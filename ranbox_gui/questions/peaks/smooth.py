"""For a peak in one column: the smooth spectrum on its two sides."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from statistics import NormalDist

import numpy as np

from ranbox_gui.backgrounds.base import Background, Counts, HeldOut, Inputs, PseudoData, Region
from ranbox_gui.backgrounds.peak_picture import PeakPicture
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.errors import InputError
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.peaks.chosen_rows import ChosenRows
from ranbox_gui.questions.peaks.simulating import smooth_simulator
from ranbox_gui.questions.peaks.spectrum import Spectrum
from ranbox_gui.space.selection import Selection

_REMEMBERED_SPECTRA = 8
_STEPS_A_WINDOW, _MOST_STEPS = 4, 200
"""The local p-value is drawn at so many places in a window's width, and at most so many on each side of the peak."""


def sliding(ordered: np.ndarray, low: float, high: float) -> np.ndarray:
    """The steps by which a window is moved along a column's sorted values. One of them is 0."""
    distinct = np.unique(ordered)
    if high <= low or np.count_nonzero((distinct >= low) & (distinct <= high)) < _STEPS_A_WINDOW:
        # A window of a few rounded values moves from one to the next.
        own = min(int(np.searchsorted(distinct, low)), len(distinct) - 1)
        return np.asarray(distinct[max(own - _MOST_STEPS, 0) : own + _MOST_STEPS + 1] - distinct[own])
    steps = np.arange(-_MOST_STEPS, _MOST_STEPS + 1) * (high - low) / _STEPS_A_WINDOW
    first, last = np.quantile(ordered, [0.001, 0.999])
    return np.asarray(steps[(steps == 0) | ((low + steps >= first) & (high + steps <= last))])


def moved(low: float, high: float, step: float) -> tuple[float, float]:
    """A moved window is a hair wider, so that arithmetic loses no rounded value at its edges."""
    hair = 1e-9 * abs(step)
    return low + step - hair, high + step + hair


def _smoothed(
    like: Selection,
    accounts: np.ndarray | None,
    simulators: Sequence[Callable[[np.random.Generator], np.ndarray]],
    rng: np.random.Generator,
) -> tuple[Selection, None]:
    return replace(like.with_values([simulate(rng) for simulate in simulators]), accounts=accounts), None


class Smooth(Background):
    """A box's first interval is its window. Any other cut chooses the rows whose spectrum that is."""

    name, against = "smooth", "the smooth spectrum around it"
    null, null_words = "smooth", "a smooth spectrum"
    fewest_cuts, can_climb, has_peak_pictures = 1, False, True

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        self.spectrum = lru_cache(_REMEMBERED_SPECTRA)(self._spectrum)

    def _spectrum(self, column: str, others: tuple[Cut, ...] = ()) -> Spectrum:
        rows = self.space.inside(others) if others else slice(None)
        accounts = self.space.sample.accounts
        return Spectrum(self.space.column(column)[rows], None if accounts is None else accounts[rows])

    def _window(self, cuts: Sequence[Cut]) -> tuple[Cut, Spectrum] | None:
        window = next(
            (c for c in cuts if self.space.searches(c) and c.values is None and not c.missing), None
        )
        if window is None:
            return None
        return (window, self.spectrum(window.column, tuple(c for c in cuts if c is not window)))

    def _measure(self, cuts: Sequence[Cut], n_in: int) -> tuple[float, float]:
        found = self._window(cuts)
        return found[1].measure(*found[0].numbers)[1:] if found else (float(n_in), 0.0)

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        raise InputError(
            "A peak's window is already the best that the scan found. Drag its edges to change it."
        )

    def count(self, objective: Objective, region: Region) -> Counts:
        expected, z = self._measure(region.cuts, region.n_in)
        return Counts(region.n_in, 0.0, 0.0, expected, fields={"score": z})

    def curve(self, cuts: Sequence[Cut], column: str) -> tuple[np.ndarray, np.ndarray] | None:
        found = self._window(cuts)
        if found is None or found[0].column != column or None in found[0].numbers:
            return None
        return found[1].background(*found[0].numbers)

    def peak_picture(self, cuts: Sequence[Cut], monitor: Monitor) -> PeakPicture | None:
        if (found := self._window(cuts)) is None or len(found[1].values) < 2:
            return None
        (low, high), spectrum = found[0].numbers, found[1]
        if low is None or high is None:
            return None
        edges, expected = spectrum.background(low, high)
        steps, scores = sliding(spectrum.values, low, high), []
        for step in steps:
            monitor.checkpoint("Drawing")
            scores.append(max(spectrum.measure(*moved(low, high, step))[2], 0.0))
        counts = np.histogram(spectrum.values, edges)[0]
        places = low / 2 + high / 2 + steps
        return PeakPicture(found[0].column, (low, high), edges, counts, expected, places, np.array(scores))

    @classmethod
    def pseudo_data(
        cls, data: Selection, reference: Selection | None, objective: Objective, monitor: Monitor
    ) -> PseudoData:
        data = ChosenRows.of(data).as_scanned()
        simulators = [smooth_simulator(values, data.accounts) for values in data.columns.values()]
        return partial(_smoothed, data.take(np.arange(0)).detached(), data.accounts, simulators)

    def test(self, cuts: Sequence[Cut]) -> HeldOut:
        n_in = len(self.space.sample.passing(cuts))
        expected, z = self._measure(cuts, n_in)
        return HeldOut(n_in, expected, NormalDist().cdf(-z))

    @classmethod
    def symbol(cls, objective: Objective) -> str:
        return "local z"
