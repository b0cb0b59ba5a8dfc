"""Lays a column out along a line: by its values, their logarithms, their ranks, or its categories."""

import math
from datetime import UTC, datetime
from functools import cached_property

import numpy as np

from ranbox_gui.cuts.cut import Cut, category_text
from ranbox_gui.display.axis import BLANK, Axis, Ticks
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.display.explore.ticks import date_ticks, linear_ticks, number_text, power_ticks
from ranbox_gui.errors import InputError
from ranbox_gui.tables.column import Column, Kind, from_date, to_date

Stretch = tuple[float, float]
FARTHEST = 1e300
"""Places are kept within this, so that the distance between any two is a finite number."""
_SAMPLE = 50_000
"""So many rows are enough to find the bulk."""
_MOST_CELLS = 1000
"""Whole numbers that span more than this look continuous."""


class Ruler:
    """A ruler of numbers or dates. A row's place is its value, and a blank has none."""

    def __init__(self, column: Column, axis: Axis) -> None:
        self.column, self.axis = column, axis
        self._finite = axis.ascending[np.isfinite(axis.ascending)]

    @property
    def title(self) -> str:
        return self.titled(self.column.name, self.column.unit)

    def titled(self, label: str, unit: str) -> str:
        return f"{label} [{unit}]" if unit else label

    @property
    def has_blanks(self) -> bool:
        """Whether some rows have no place."""
        return self.axis.blanks > 0

    @cached_property
    def cell(self) -> float:
        """Each of a few whole numbers fills a cell this wide, over which its rows are scattered to be seen."""
        if not len(self._finite) or self.axis.is_date or not self.axis.is_whole:
            return 0.0
        low, high = np.quantile(self._finite, [0.02, 0.98], method="nearest").clip(-FARTHEST, FARTHEST)
        return 0.99 if high - low < _MOST_CELLS and max(-low, high) < 1e12 else 0.0

    def place(self, values: np.ndarray) -> np.ndarray:
        """The places of values as the user types them."""
        return np.asarray(np.clip(values, -FARTHEST, FARTHEST))

    def value(self, place: float) -> float:
        return place

    def _scattered(self, values: np.ndarray) -> np.ndarray:
        if not self.cell:
            return values
        spread = np.random.default_rng(list(self.column.name.encode())).random(len(values))
        return np.asarray(values + self.cell * (spread - 0.5))

    def _places_of(self, values: np.ndarray) -> np.ndarray:
        return self.place(self._scattered(np.where(np.isinf(values), np.nan, values)))

    @cached_property
    def places(self) -> np.ndarray:
        """The place of every row, or NaN."""
        return self._places_of(self.axis.values)

    def places_in(self, other: Column) -> np.ndarray | None:
        """The places of another table's rows, or None if it holds another kind of value."""
        if other.kind is Kind.TEXT or (other.kind is Kind.DATE) != self.axis.is_date:
            return None
        return self._places_of(other.numbers())

    def whole(self, places: np.ndarray) -> Stretch:
        """The stretch that holds all these places."""
        if not len(places := places[~np.isnan(places)]):
            return 0.0, 1.0
        low, high = float(places.min()), float(places.max())
        if self.cell:
            ends = np.array([round(self.value(low)) - 0.5, round(self.value(high)) + 0.5])
            low, high = self.place(ends).tolist()
        return (low, high) if low < high else (low - 0.5 - abs(low) / 100, high + 0.5 + abs(high) / 100)

    def with_margin(self, stretch: Stretch) -> Stretch:
        """A little wider, so that no point is cut by the frame."""
        low, high = stretch
        return low - 0.02 * (high - low), high + 0.02 * (high - low)

    @cached_property
    def extent(self) -> Stretch:
        return self.whole(self.places)

    def bulk(self, places: np.ndarray, room: int) -> Stretch:
        """The stretch to open on. It leaves out only a long, thin tail, which would squeeze the rest into a line."""
        some = places[:: 1 + len(places) // _SAMPLE]
        if not len(some := some[~np.isnan(some)]):
            return self.whole(places)
        first, lower, upper, last = np.quantile(some, [0.03, 0.1, 0.9, 0.97]).tolist()
        low, high = min(first, lower - (upper - lower)), max(last, upper + (upper - lower))
        if high - low <= 2 * self.cell:
            return self.whole(places)
        if self.cell:
            low, high = self.whole(np.array([low, high]).clip(some.min(), some.max()))
        least, most = self.whole(places)
        short = (high - low) / 5
        return least if low - least < short else low, most if most - high < short else high

    def ticks(self, low: float, high: float, most: int) -> Ticks:
        if self.axis.is_date:
            return date_ticks(low, high, most)
        if self.column.kind is Kind.BOOLEAN:
            return [(place, text) for place, text in enumerate(("no", "yes")) if low <= place <= high]
        return linear_ticks(low, high, most, 1 if self.cell else 0) or linear_ticks(low, high, most)

    def text(self, value: float, step: float) -> str:
        """A value as the user may type it, to within a step."""
        if not self.axis.is_date:
            return number_text(value, step)
        finest = "minutes" if step > 60e6 else "seconds" if step > 1e6 else "microseconds"
        return to_date(value).isoformat(" ", finest)[: 10 if step > 3600e6 else None]

    def read(self, text: str) -> float:
        """The value that the user has typed."""
        try:
            if self.axis.is_date:
                moment = datetime.fromisoformat(text)
                return from_date(moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment)
            if math.isfinite(value := float(text.replace("−", "-"))):
                return value
        except (ValueError, OverflowError):
            pass
        wanted = (
            "a date such as 2024-03-01 or 2024-03-01 14:30" if self.axis.is_date else "a number such as -12.5"
        )
        raise InputError(f"The range of {self.column.name} needs {wanted}, and not {text!r}.")

    def cut(self, start: float, end: float) -> Cut:
        """The cut for the rows between two places. Blanks fail it."""
        cut = self.axis.moved(Cut(self.axis.name), 0, self.value(start), False)
        return self.axis.moved(cut, 1, self.value(end), False)

    def stretches(self, cut: Cut) -> list[Stretch]:
        """The places that pass a cut."""
        if cut.values is not None:
            return []
        low, high = self.axis.place_of(cut, False) if self.cell else cut.numbers
        return [
            (
                -math.inf if low is None else float(self.place(np.array(low))),
                math.inf if high is None else float(self.place(np.array(high))),
            )
        ]


class LogRuler(Ruler):
    """With zeros or negative values, it is linear near zero."""

    @cached_property
    def _near_zero(self) -> float:
        """How far the linear part reaches. It is 0 for a column that is all positive."""
        if len(self._finite) and self._finite[0] > 0:
            return 0.0
        sizes = np.abs(self._finite[:: len(self._finite) // 1000 + 1])
        return float(np.quantile(sizes[sizes > 0], 0.05)) if sizes.any() else 1.0

    def place(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            if self._near_zero:
                return np.asarray(np.arcsinh(np.clip(values / self._near_zero, -FARTHEST, FARTHEST)))
        return np.asarray(np.log(np.clip(values, 1 / FARTHEST, FARTHEST)))

    def value(self, place: float) -> float:
        if math.isinf(place):
            return place
        place = min(max(place, -math.log(FARTHEST)), math.log(FARTHEST))
        value = math.sinh(place) * self._near_zero if self._near_zero else math.exp(place)
        return min(max(value, -FARTHEST), FARTHEST)

    def read(self, text: str) -> float:
        if (value := super().read(text)) <= 0 and not self._near_zero:
            raise InputError(f"The logarithmic axis of {self.column.name} needs a number above zero.")
        return value

    def ticks(self, low: float, high: float, most: int) -> Ticks:
        low, high, ticks = self.value(low), self.value(high), Ticks()
        share = max(most // 2, 1) if low < -self._near_zero and high > self._near_zero else most
        if low <= 0 <= high:
            ticks.append((0.0, "0"))
        if high > (start := max(low, self._near_zero)):
            ticks += power_ticks(start, high, share)
        if -low > (start := max(-high, self._near_zero)):
            ticks += [(-value, f"-{text}") for value, text in power_ticks(start, -low, share)]
        if len(ticks) < min(3, most) and low < high and (low <= 0 or high < 30 * low):
            ticks = linear_ticks(low, high, most)
        return [(float(self.place(np.array(value))), text) for value, text in sorted(ticks)]


class RankRuler(Ruler):
    """The copula. A row's place is its rank from 0 to 1, among the rows that are not blank."""

    cell = 0.0

    def titled(self, label: str, unit: str) -> str:
        return f"{label} (rank)"

    def _among_filled(self, copula: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(values), np.nan, copula.astype(float) / (self.axis.filled_share or 1))

    @cached_property
    def places(self) -> np.ndarray:
        return self._among_filled(self.axis.copula, self.axis.values)

    def _places_of(self, values: np.ndarray) -> np.ndarray:
        return self._among_filled(self.axis.project(values), values)

    def bulk(self, places: np.ndarray, room: int) -> Stretch:
        return 0.0, 1.0

    def with_margin(self, stretch: Stretch) -> Stretch:
        return stretch

    @cached_property
    def extent(self) -> Stretch:
        return 0.0, 1.0

    def ticks(self, low: float, high: float, most: int) -> Ticks:
        return linear_ticks(low, high, most)

    def text(self, value: float, step: float) -> str:
        return number_text(value, step)

    def read(self, text: str) -> float:
        try:
            if 0 <= (value := float(text)) <= 1:
                return value
        except ValueError:
            pass
        raise InputError(f"A rank is a number from 0 to 1, and {text!r} is not.")

    def cut(self, start: float, end: float) -> Cut:
        start, end = (min(max(each, 0), 1) * self.axis.filled_share for each in (start, end))
        return self.axis.moved(self.axis.moved(Cut(self.axis.name), 0, start, True), 1, end, True)

    def stretches(self, cut: Cut) -> list[Stretch]:
        if cut.values is not None:
            return []
        (low, high), filled = self.axis.place_of(cut, True), self.axis.filled_share or 1
        return [(-math.inf if low is None else low / filled, math.inf if high is None else high / filled)]


class CategoryRuler(Ruler):
    """The commonest category is at 1, the next at 2, and so on. Blanks take their place among them."""

    cell = 0.8
    axis: CategoryAxis

    @property
    def has_blanks(self) -> bool:
        return False

    @cached_property
    def _blank_at(self) -> int:
        """How many categories come before the blank."""
        return int(np.sum(self.axis.counts >= self.axis.blanks))

    @property
    def count(self) -> int:
        return len(self.axis.categories) + (self.axis.blanks > 0)

    def label(self, place: int) -> str:
        if self.axis.blanks and place == self._blank_at + 1:
            return BLANK
        return category_text(self.axis.categories[place - 1 - (place > self._blank_at)])

    def _places_of(self, values: np.ndarray) -> np.ndarray:
        blank = self._blank_at + 1 if self.axis.blanks else np.nan
        places = np.where(values < 0, np.nan, values + 1 + (values >= self._blank_at))
        return self._scattered(np.where(np.isnan(values), blank, places))

    def places_in(self, other: Column) -> np.ndarray | None:
        return None if other.kind is Kind.DATE else self._places_of(other.codes(self.axis.categories))

    def bulk(self, places: np.ndarray, room: int) -> Stretch:
        """It opens on as many as there is room to name."""
        low, high = 1, max(self.count, 1)
        if self.count > room and len(places):
            low, high = round(places.min()), round(places.max())
        return low - 0.5, min(high, low + room - 1) + 0.5

    def whole(self, places: np.ndarray) -> Stretch:
        return self.bulk(places, self.count)

    def with_margin(self, stretch: Stretch) -> Stretch:
        return stretch

    def ticks(self, low: float, high: float, most: int) -> Ticks:
        first, last = max(math.ceil(low), 1), min(math.floor(high), self.count)
        step = max(math.ceil((last - first + 1) / most), 1)
        return [(place, self.label(place)) for place in range(first, last + 1, step)]

    def cut(self, start: float, end: float) -> Cut:
        places = np.arange(1, self.count + 1)
        chosen = (places >= start - self.cell / 2) & (places <= end + self.cell / 2)
        if not self.axis.blanks:
            return self.axis.only(chosen, False)
        return self.axis.only(np.delete(chosen, self._blank_at), bool(chosen[self._blank_at]))

    def stretches(self, cut: Cut) -> list[Stretch]:
        passing = cut.takes(self.axis.categories)
        if self.axis.blanks:
            passing = np.insert(passing, self._blank_at, cut.missing)
        runs = np.flatnonzero(np.diff(passing, prepend=False, append=False)) + 0.5
        return [(start, end) for start, end in runs.reshape(-1, 2).tolist()]


def ruler_for(column: Column, axis: Axis, scale: str) -> Ruler:
    if isinstance(axis, CategoryAxis):
        return CategoryRuler(column, axis)
    if scale == "copula":
        return RankRuler(column, axis)
    is_plain = scale == "original" or column.kind in (Kind.DATE, Kind.BOOLEAN)
    return Ruler(column, axis) if is_plain else LogRuler(column, axis)
