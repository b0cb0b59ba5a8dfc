"""For a peak in one column: the smooth spectrum on its two sides."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from statistics import NormalDist

import numpy as np

from ranbox_gui.backgrounds.base import Background, Counts, HeldOut, Inputs, PseudoData, Region
from ranbox_gui.backgrounds.peak_picture import PeakPicture
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.errors import InputError
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.peaks.after_cuts import background_after, slid_windows
from ranbox_gui.questions.peaks.chosen_rows import ChosenRows
from ranbox_gui.questions.peaks.lineup import Lineup
from ranbox_gui.questions.peaks.simulating import smooth_simulator
from ranbox_gui.questions.peaks.spectrum import Spectrum
from ranbox_gui.questions.peaks.windows import best_window, shuffled_nearby
from ranbox_gui.space.selection import Selection

_REMEMBERED_SPECTRA = 8


def _smoothed(
    like: Selection,
    accounts: np.ndarray | None,
    simulators: Sequence[Callable[[np.random.Generator], np.ndarray]],
    shares: Sequence[tuple[np.ndarray, np.ndarray]],
    rng: np.random.Generator,
) -> tuple[Selection, None]:
    """`shares` are each column's bounds, and a mask in its order of the rows that pass the other columns' cuts."""
    drawn = replace(like.with_values([simulate(rng) for simulate in simulators]), accounts=accounts)
    if not shares:
        return drawn, None
    found = (
        best_window(bounds, np.flatnonzero(passes[shuffled_nearby(len(passes), rng)]), 0, len(passes))
        for bounds, passes in shares
    )
    gain = max((each[1] for each in found if each), default=0.0)
    return replace(ChosenRows.of(drawn), share_z=math.sqrt(2 * gain)), None


class Smooth(Background):
    """A box's first interval is its window. Any other cut chooses the rows whose spectrum that is.

    A finding's rows may be nearly all peak, with no spectrum of their own around it. So where the rows that fail its
    cuts are at hand, their share of all the rows can show a peak too, as it does for a resonance.
    """

    name, against = "smooth", "the smooth spectrum around it"
    null, null_words = "smooth", "a smooth spectrum"
    fewest_cuts, can_climb, has_peak_pictures = 1, False, True

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        self.spectrum = lru_cache(_REMEMBERED_SPECTRA)(self._spectrum)
        self.lineup = lru_cache(_REMEMBERED_SPECTRA)(partial(Lineup, self.space.sample, seed=self.seed))

    def _spectrum(self, column: str, others: Cuts = ()) -> Spectrum:
        rows = self.space.inside(others) if others else slice(None)
        accounts = self.space.sample.accounts
        return Spectrum(self.space.column(column)[rows], None if accounts is None else accounts[rows])

    def _can_be_window(self, cut: Cut) -> bool:
        return self.space.searches(cut) and cut.values is None and not cut.missing

    def _parts(self, cuts: Sequence[Cut]) -> tuple[Cut | None, Cuts]:
        window = next(filter(self._can_be_window, cuts), None)
        return window, tuple(cut for cut in cuts if cut is not window and not cut.is_open)

    def _judged(self, window: Cut, others: Cuts, by_share: bool) -> tuple[float, float]:
        """The rows expected and the local z."""
        if not by_share:
            return self.spectrum(window.column, others).measure(*window.numbers)[1:]
        lineup = self.lineup(window.column)
        judged = lineup.judge(others, lineup.bands(*window.numbers))
        return judged.n_expected, judged.z / math.sqrt(self.space.design_effect([window, *others]))

    def _is_by_share(self, window: Cut, others: Cuts) -> bool:
        if not others or not ChosenRows.of(self.space.sample).cuts:
            return False
        return self._judged(window, others, True)[1] > max(self._judged(window, others, False)[1], 0)

    def _measure(self, cuts: Sequence[Cut], n_in: int) -> tuple[float, float]:
        window, others = self._parts(cuts)
        return (
            self._judged(window, others, self._is_by_share(window, others)) if window else (float(n_in), 0.0)
        )

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        raise InputError(
            "A peak's window is already the best that the scan found. Drag its edges to change it."
        )

    def count(self, objective: Objective, region: Region) -> Counts:
        expected, z = self._measure(region.cuts, region.n_in)
        return Counts(region.n_in, 0.0, 0.0, expected, fields={"score": z})

    def curve(self, cuts: Sequence[Cut], column: str) -> tuple[np.ndarray, np.ndarray] | None:
        window, others = self._parts(cuts)
        if window is None or window.column != column or None in window.numbers:
            return None
        if self._is_by_share(window, others):
            return background_after(self.lineup(column), window, others)
        return self.spectrum(column, others).background(*window.numbers)

    def peak_picture(self, cuts: Sequence[Cut], monitor: Monitor) -> PeakPicture | None:
        window, others = self._parts(cuts)
        if window is None:
            return None
        name, (low, high) = window.column, window.numbers
        passing = self.spectrum(name, others).values
        if low is None or high is None or not len(passing) or (drawn := self.curve(cuts, name)) is None:
            return None
        by_share, scores = self._is_by_share(window, others), []
        slid = slid_windows(self.lineup(name).values if by_share else passing, low, high)
        for start, end in slid.tolist():
            monitor.checkpoint("Drawing")
            scores.append(max(self._judged(Cut(name, start, end), others, by_share)[1], 0.0))
        counts = np.diff(np.searchsorted(passing, drawn[0]))
        return PeakPicture(
            name, (low, high), drawn[0], counts, drawn[1], (slid / 2).sum(axis=1), np.array(scores)
        )

    @classmethod
    def pseudo_data(
        cls, data: Selection, reference: Selection | None, objective: Objective, monitor: Monitor
    ) -> PseudoData:
        chosen, shares = ChosenRows.of(data), []
        for name in filter(chosen.cuts_beside, chosen.names):
            lineup = Lineup(chosen, name, 0)
            shares.append((lineup.bounds, np.isin(lineup.rows, chosen.passing(chosen.cuts_beside(name)))))
        data = chosen.as_scanned()
        simulators = [smooth_simulator(values, data.accounts) for values in data.columns.values()]
        return partial(_smoothed, data.take(np.arange(0)).detached(), data.accounts, simulators, shares)

    def test(self, cuts: Sequence[Cut]) -> HeldOut:
        n_in = len(self.space.sample.passing(cuts))
        expected, z = self._measure(cuts, n_in)
        return HeldOut(n_in, expected, NormalDist().cdf(-z))

    @classmethod
    def symbol(cls, objective: Objective) -> str:
        return "local z"
