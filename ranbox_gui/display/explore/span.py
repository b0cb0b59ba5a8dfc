"""The stretch of a column that is on show, and the way between its rows and the plot's frame."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.axis import BLANK, Ticks
from ranbox_gui.display.explore.rulers import CategoryRuler, RankRuler, Ruler, Stretch
from ranbox_gui.display.explore.view import Ends

BAND = (0.94, 1.0)
"""The part of the frame in which blanks are drawn, when they are."""
_BESIDE_BAND = 0.89
_FINEST = 1e-12
"""A narrower stretch, as a share of its values, would show only their rounding."""
_WIDEST = 4
"""The wheel zooms out to so many times the whole column."""


@dataclass(frozen=True, eq=False)
class Span:
    """A share is a position in the frame, from 0 at the low end to 1, whether or not the axis is flipped."""

    ruler: Ruler
    low: float
    high: float
    whole: Stretch
    """The places of all the rows that could be shown."""
    has_band: bool = False

    @property
    def reach(self) -> float:
        """The share of the frame that holds values."""
        return _BESIDE_BAND if self.has_band else 1.0

    @property
    def ends(self) -> tuple[float, float]:
        return self.ruler.value(self.low), self.ruler.value(self.high)

    def with_ends(self, ends: Ends) -> "Span":
        """An end that is None stays, unless the other has passed it."""
        low, high = (None if end is None else float(self.ruler.place(np.array(end))) for end in ends)
        width = self.high - self.low
        if low is None:
            low = self.low if high is None or high > self.low else high - width
        if high is None:
            high = self.high if self.high > low else low + width
        return replace(self, low=low, high=max(high, low + max(abs(low) * _FINEST, 1e-300)))

    def holds(self, places: np.ndarray) -> np.ndarray:
        inside = (places >= self.low) & (places <= self.high)
        return np.asarray(inside | np.isnan(places) if self.has_band else inside)

    def shares(self, places: np.ndarray) -> np.ndarray:
        """The shares of places that it holds. Blanks are scattered over their band."""
        shares = places - self.low
        shares *= self.reach / (self.high - self.low)
        if self.has_band:
            is_blank = np.isnan(places)
            shares[is_blank] = np.random.default_rng(list(self.ruler.title.encode())).uniform(
                *BAND, is_blank.sum()
            )
        return np.asarray(shares)

    def share(self, place: float) -> float:
        return (place - self.low) / (self.high - self.low) * self.reach

    def place(self, share: float) -> float:
        return self.low + share / self.reach * (self.high - self.low)

    def moved(self, about: float, factor: float, shift: float = 0.0) -> "Span":
        """The span made `factor` times as wide about a share, and then shifted by a share of the frame."""
        width, fixed = self.high - self.low, self.place(min(max(about, 0), self.reach))
        least = (
            1.0 if self.ruler.cell and type(self.ruler) in (Ruler, CategoryRuler) else abs(fixed) * _FINEST
        )
        most = max(_WIDEST * (self.whole[1] - self.whole[0]), width)
        wanted = min(max(width * factor, least, 1e-200), most)
        low = fixed - (fixed - self.low) * (wanted / width) + shift * wanted / self.reach
        if isinstance(self.ruler, CategoryRuler | RankRuler):
            first, last = (0.5, self.ruler.count + 0.5) if isinstance(self.ruler, CategoryRuler) else (0, 1)
            wanted = min(wanted, last - first)
            low = min(max(low, first), last - wanted)
        return replace(self, low=low, high=low + wanted)

    def part(self, start: float, end: float) -> "Span":
        """The span of a stretch of the frame."""
        factor = max(end - start, 0.01) / self.reach
        return self.moved(0, factor, start / factor)

    def ticks(self, most: int) -> Ticks:
        ticks = [(self.share(place), text) for place, text in self.ruler.ticks(self.low, self.high, most)]
        return [*ticks, (sum(BAND) / 2, BLANK)] if self.has_band else ticks

    def end_texts(self) -> list[str]:
        low, high = self.ends
        step = (high - low) / 100 or 1.0
        return [
            self.ruler.text(end, min(step, abs(end) / 10) if 0 < low < step else step) for end in (low, high)
        ]

    def text_at(self, share: float) -> str:
        """What lies at a position, for a tooltip."""
        ruler, place = self.ruler, self.place(share)
        if share > self.reach:
            return BLANK
        if isinstance(ruler, CategoryRuler):
            return ruler.label(min(max(round(place), 1), ruler.count))
        step = 1 if ruler.cell else ruler.value(self.place(share + 0.002)) - ruler.value(place)
        return ruler.text(ruler.value(place), step or 1)

    def cut(self, start: float, end: float, is_zoomed: bool) -> Cut:
        """The cut for a stretch of the frame. Unless it is zoomed, a stretch that leaves the frame is open there."""
        name, has_blanks = self.ruler.axis.name, self.has_band and end >= sum(BAND) / 2
        if has_blanks and start >= self.reach:
            return Cut(name, values=(), missing=True)
        opens = not (is_zoomed or isinstance(self.ruler, CategoryRuler))
        low = -math.inf if opens and start <= 0 else self.place(max(start, 0))
        high = math.inf if opens and end >= self.reach else self.place(min(end, self.reach))
        cut = self.ruler.cut(low, high)
        return replace(cut, missing=True) if has_blanks else cut

    def stretches(self, cut: Cut) -> list[Stretch]:
        """The shares that pass a cut. An edge that is out of sight lies just outside the frame."""
        shares = [(self.share(low), self.share(high)) for low, high in self.ruler.stretches(cut)]
        last = self.reach if self.has_band else 1.02
        found = [
            (max(low, -0.02), min(high, last)) for low, high in shares if high >= 0 and low <= self.reach
        ]
        return [*found, BAND] if self.has_band and cut.missing else found
