"""A column of categories, laid out for drawing with the most frequent first."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ranbox_gui.cuts.cut import Cut, category_text
from ranbox_gui.display.axis import BLANK, Axis, Ticks
from ranbox_gui.tables.column import Category

_NARROWEST_NAMED = 0.07


@dataclass(frozen=True, eq=False)
class Bars:
    labels: list[str]
    passing: list[bool]
    of_value: np.ndarray
    """The bar of each category, and last that of the blanks."""

    def of(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(self.of_value[np.nan_to_num(values, nan=-1).astype(np.intp)])


class CategoryAxis(Axis):
    def __init__(self, name: str, known: Sequence[Category], codes: np.ndarray) -> None:
        counts = np.bincount(codes[~np.isnan(codes)].astype(np.intp), minlength=len(known))
        by_count = np.argsort(-counts, kind="stable")
        self.categories, self.counts = [known[code] for code in by_count], counts[by_count]
        places = np.append(np.argsort(by_count), np.nan)
        super().__init__(name, places[np.nan_to_num(codes, nan=-1).astype(np.intp)])

    def place_of(self, cut: Cut, copula: bool) -> tuple[None, None]:
        return None, None

    def _ordered_ranges(self, cut: Cut) -> list[tuple[float, float]]:
        ends = np.r_[0, np.cumsum(self.counts)] / len(self.values)
        runs = np.flatnonzero(np.diff(cut.takes(self.categories), prepend=False, append=False))
        return [(start, end) for start, end in ends[runs].reshape(-1, 2).tolist()]

    def _ordered_ticks(self, cut: Cut) -> Ticks:
        """The categories that the cut names, and then any other that is wide enough."""
        shares = self.counts / len(self.values)
        middles, named = np.cumsum(shares) - shares / 2, set(cut.excluded or cut.values or ())
        shown = [n for n, each in enumerate(self.categories) if each in named][:10]
        shown += [n for n in np.flatnonzero(shares >= _NARROWEST_NAMED).tolist() if n not in shown]
        return [(float(middles[n]), category_text(self.categories[n])) for n in shown]

    def bars(self, cut: Cut, near: np.ndarray, most: int) -> Bars:
        """The bars to show: first the categories that the cut names, then those with most rows `near` the box."""
        values, named = self.values[near], set(cut.excluded or cut.values or ())
        nearby = np.bincount(values[~np.isnan(values)].astype(np.intp), minlength=len(self.categories))
        order = np.lexsort((-nearby, np.array([each not in named for each in self.categories])))
        room = max(most - 1 if self.blanks else most, 2)
        shown, others = np.split(order, [room if len(order) <= room else room - 1])
        takes = cut.takes(self.categories)
        labels, passing = [category_text(self.categories[n]) for n in shown], takes[shown].tolist()
        of_value = np.full(len(order) + 1, len(shown))
        of_value[shown] = np.arange(len(shown))
        if len(others):
            labels, passing = [*labels, f"{len(others):,} others"], [*passing, bool(takes[others].all())]
        if self.blanks:
            of_value[-1], labels, passing = len(labels), [*labels, BLANK], [*passing, cut.missing]
        return Bars(labels, passing, of_value)

    def only(self, chosen: np.ndarray, with_blanks: bool) -> Cut:
        """The cut that passes only the `categories` that `chosen` marks."""
        passing, failing = (sorted(compress(self.categories, each)) for each in (chosen, ~chosen))
        return Cut.among(self.name, passing, failing, with_blanks and self.blanks > 0)

    def spanning(self, start: float, end: float, copula: bool) -> Cut:
        middles = (np.cumsum(self.counts) - self.counts / 2) / len(self.values)
        return self.only((middles >= start) & (middles <= end), start <= (1 + self.filled_share) / 2 <= end)

    def ticked(self, cut: Cut, category: Category, passes: bool) -> Cut:
        takes = dict(zip(self.categories, cut.takes(self.categories).tolist(), strict=True)) | {
            category: passes
        }
        passing, failing = (
            sorted(each for each in takes if takes[each] == wanted) for wanted in (True, False)
        )
        if not failing and not self.blanks:
            return Cut.open(self.name)
        return Cut.among(self.name, passing, failing, cut.missing and self.blanks > 0)
