"""Why a group of rows is listed as set apart, in figures and in words."""

import math
from dataclasses import dataclass

from ranbox_gui.cuts.facts import Reason
from ranbox_gui.phrases import counted, listed

RARE_SHARE = 0.1
"""A larger share of the table is a population of its own, and not odd."""
_PLAIN_GAP, _PLAIN_SECLUSION = 1.2, 3
"""Groups in a smooth cloud reach these, so less is not worth a mention."""


@dataclass(frozen=True)
class Apartness(Reason):
    kind = "apart"
    gap: float
    """How many times further its rows are from any others than from one another."""
    rarity: float
    """The share of the table that an isolation forest finds odder than its typical row."""
    seclusion: float | None = None
    """One over its conductance: how many times more seldom than usual other rows have its rows as neighbours."""
    are_alike: bool = False
    """Whether its rows are alike beyond chance in the columns that it does not cut on."""
    beyond_gap: str | None = None
    """A column in which an empty stretch parts its rows from the rest."""
    at_random_times: float | None = None
    """For a box of behaviour that is beyond chance: about how many rows it would hold if the times were shuffled."""

    @property
    def headline(self) -> str:
        return "set apart from the rest"

    @property
    def sentence(self) -> str:
        if self.at_random_times is not None:
            rows = counted(math.ceil(self.at_random_times), "row")
            return f"If the times were shuffled among the rows, no more than about {rows} would behave like this."
        ways = []
        if self.beyond_gap is not None:
            ways.append(f"lie beyond a gap in {self.beyond_gap}")
        if self.gap >= _PLAIN_GAP:
            ways.append(f"are {self.gap:.1f} times further from other rows than from one another")
        if self.rarity <= RARE_SHARE:
            percent = float(f"{100 * self.rarity:.1g}")
            ways.append(f"are typically among the oddest {percent:g}% of the table")
        if not ways and (self.seclusion or 0) >= _PLAIN_SECLUSION:
            ways.append(
                f"keep to themselves: other rows have them as neighbours {self.seclusion:.0f} times less often"
            )
        if not ways:
            return "Its rows are more like one another than like the rest, but no gap parts them."
        return f"Its rows {listed(ways)}."

    @property
    def beyond_chance(self) -> str | None:
        if self.at_random_times is not None:
            return "rows with such timing"
        if self.are_alike:
            return "rows that are so alike in other columns too"
        return None if self.beyond_gap is None else "rows beyond such a gap"

    @property
    def can_be_checked(self) -> bool:
        return self.beyond_gap is None and self.at_random_times is None
