"""A peak as a physicist expects to see it: the spectrum after the cuts, its pulls, and the local p-value."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ranbox_gui.backgrounds.peak_picture import PeakPicture
from ranbox_gui.cuts.box import Box
from ranbox_gui.display import verdicts, wording
from ranbox_gui.display.axis import Ticks, round_numbers
from ranbox_gui.display.projection import unit_of
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import figure
from ranbox_gui.searches.result import Result
from ranbox_gui.tables.column import to_date

DATA, BACKGROUND, WINDOW = "Rows after the cuts", "Background", "Window"
SPECTRUM = "spectrum"
"""The kind of figure, under which its style is kept."""
COUNTED, PULL, LOCAL_P = "Rows in each bin", "Pull (σ)", "Local p-value"
CAVEAT = "The local p-value takes these cuts as given. It does not allow for the search that chose them."
_LEAST_EXPECTED = 0.1
"""A bin that expects no rows has only run out of sideband rows. Its pull is against this many."""


@dataclass(frozen=True, eq=False)
class PeakPlot:
    picture: PeakPicture
    is_date: bool
    unit: str
    headline: str
    cuts: str
    """The cuts other than the window, in words."""
    how_sure: str

    @property
    def centres(self) -> np.ndarray:
        return np.asarray(self.picture.edges[1:] / 2 + self.picture.edges[:-1] / 2)

    @property
    def errors(self) -> tuple[np.ndarray, np.ndarray]:
        """The ends of each count's 68% interval, by Garwood's method."""
        from scipy.special import gammaincinv

        counts, tail = self.picture.counts, NormalDist().cdf(-1)
        lower = np.where(counts > 0, gammaincinv(np.maximum(counts, 1), tail), 0.0)
        return lower, gammaincinv(counts + 1, 1 - tail)

    @property
    def top(self) -> float:
        return 1.08 * float(max(self.errors[1].max(), self.picture.expected.max()))

    @property
    def pulls(self) -> np.ndarray:
        """Each bin's signed Poisson deviance, which takes the background as exact."""
        counts, expected = self.picture.counts, np.maximum(self.picture.expected, _LEAST_EXPECTED)
        deviance = 2 * (counts * np.log(np.maximum(counts, 1) / expected) - counts + expected)
        return np.asarray(np.sign(counts - expected) * np.sqrt(np.maximum(deviance, 0)))

    @property
    def pull_limits(self) -> tuple[float, float]:
        return min(self.pulls.min(), -2.0) - 0.5, max(self.pulls.max(), 2.0) + 0.5

    @property
    def log_p(self) -> np.ndarray:
        return _log_p(self.picture.local_z)

    @property
    def log_p_floor(self) -> float:
        return 1.08 * float(min(self.log_p.min(), _log_p(3.2)))

    @property
    def log_p_ticks(self) -> Ticks:
        ticks = round_numbers(self.log_p_floor, 0, 6)
        return [
            (place, f"1e{place:.0f}" if place else "1") for place, _ in ticks if float(place).is_integer()
        ]

    @property
    def sigma_lines(self) -> Ticks:
        """Round significances, at their places on the axis of p-values, as far apart as their labels need."""
        highest, lines, last = max(self.picture.local_z.max(), 3.0), [], 0.0
        for sigma in range(1, int(highest) + 1):
            if (place := float(_log_p(sigma))) <= last + self.log_p_floor / 12:
                lines.append((place, f"{sigma}σ"))
                last = place
        return lines

    @property
    def scanned_ends(self) -> tuple[float, float]:
        places, edges = self.picture.places, self.picture.edges
        return (
            (float(places[0]), float(places[-1])) if len(places) > 1 else (float(edges[0]), float(edges[-1]))
        )

    def ticks(self, low: float, high: float) -> Ticks:
        if not self.is_date:
            return round_numbers(low, high, 6)
        days = (high - low) / 86_400e6
        form = "%Y-%m-%d" if days > 6 else "%m-%d %H:%M" if days > 0.01 else "%H:%M:%S"
        return [(place, to_date(place).strftime(form)) for place in np.linspace(low, high, 7)[1::2].tolist()]


def _log_p(z: np.ndarray | float) -> np.ndarray:
    from scipy.special import log_ndtr

    return np.asarray(log_ndtr(-z) / math.log(10))


def has_peak_plots(result: Result | None) -> bool:
    return result is not None and result.options.used_background.has_peak_pictures


def peak_plot(result: Result, box: Box, monitor: Monitor) -> PeakPlot:
    if not has_peak_plots(result):
        raise InputError('Only a finding of "Where does a column peak?" has a spectrum to draw.')
    if (picture := result.scorer.background(box.objective).peak_picture(box.cuts, monitor)) is None:
        raise InputError("This box has no spectrum to draw. It needs a window with rows on both sides of it.")
    others = "; ".join(str(cut) for cut in box.cuts if cut.column != picture.column)
    window = next(cut for cut in box.cuts if cut.column == picture.column)
    counts = f"{box.n_in:,} rows for {figure(box.n_expected)} expected, local {max(box.score, 0):.1f}σ"
    how_sure = verdicts.explanation(box, result)
    if box.stands_out is False and verdicts.verdict(box, result) == verdicts.UNCHECKED:
        how_sure = f"By a rough guide, that is no more than chance gives. {how_sure}"
    return PeakPlot(
        picture,
        picture.column in result.space.dates,
        unit_of(result.searched_table, picture.column),
        f"{wording.cut_title(window)}: {counts}",
        f"After the cuts: {others}" if others else "With no other cut",
        how_sure,
    )
