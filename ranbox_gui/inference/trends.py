"""Whether a box holds more or less of a later table than it did of the searched one.

Given how many rows it holds in the two together, an unchanged share would split them as the tables' sizes do. That
is the usual conditional test of two rates. The box was chosen for being crowded in the first table, which can only
make growth harder to show.
"""

from dataclasses import dataclass

RECURRING, GROWN, GONE = "recurring", "grown", "gone"
FALSE_ALARMS = 0.05
"""The chance that any of a list of unchanged findings is called grown."""
LEAST_GROWTH = 1.25
"""In a long table, a rise too small to matter is beyond chance too."""
GONE_BELOW = 1 / 3
"""A finding has gone when less than this part of its excess over ordinary rows is left."""


@dataclass(frozen=True)
class Trend:
    name: str
    p: float
    """The one-sided p-value of the change in its share, times the number of findings that were tested."""

    @property
    def is_beyond_chance(self) -> bool:
        return self.p <= FALSE_ALARMS


def trend(
    before: tuple[int, int],
    after: tuple[int, int],
    ordinary: float = 0.0,
    effect: float = 1.0,
    tests: int = 1,
) -> Trend:
    """`before` and `after` are each the rows in the box and all the rows.

    `ordinary` is the part of the box's earlier rows that would be there without the finding, and `effect` is how
    many rows are worth one independent row.
    """
    from scipy.special import betainc

    old, new = before[0] / before[1], after[0] / after[1]
    (more, size), (fewer, other_size) = (after, before) if new > old else (before, after)
    p = float(betainc(more / effect, fewer / effect + 1, size / (size + other_size))) if more else 1.0
    p = min(p * tests, 1.0)
    if new > old and new >= LEAST_GROWTH * old and p <= FALSE_ALARMS:
        return Trend(GROWN, p)
    # A box with no excess has none to lose.
    floor = ordinary * old if ordinary < 1 else 0.0
    return Trend(GONE if not new or new - floor < GONE_BELOW * (old - floor) else RECURRING, p)
