"""How much a box's excess over a reference proves, and how much chance gives."""

import math
from bisect import bisect_left
from dataclasses import dataclass

from ranbox_gui import kernels
from ranbox_gui.backgrounds.base import Counts
from ranbox_gui.backgrounds.guide import SINGLE_MARGIN
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Guide, Objective
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.cuts.facts import Reason
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.space import Space

EDGE_COST = 2.0
"""Each edge or named category costs a box this much log-likelihood."""
CLEAR_EVIDENCE = 12.0
"""The best box between two samples of one table seldom has this much log-likelihood beyond its price."""


@dataclass(frozen=True)
class Novel(Reason):
    """A box's count alone may be chance, but not how far its rows lie from the reference."""

    kind = "novel"

    @property
    def beyond_chance(self) -> str:
        return "rows so unlike any in the reference"


def reference_for(scorer: Scorer, objective: Objective, monitor: Monitor | None = None) -> Reference:
    fitted = scorer.background(objective, monitor)
    assert isinstance(fitted, Reference)
    return fitted


def price(cuts: Cuts, space: Space) -> float:
    """The log-likelihood that noise gains from the freedom to choose these columns, edges and categories."""
    total = 0.0
    for cut in cuts:
        total += math.log(len(space.names)) / 2 + EDGE_COST * (cut.edges + len(cut.named))
        if len(cut.named) > 1:
            # Among many categories, some further one always adds this much by chance.
            total += (len(cut.named) - 1) * max(
                math.log(len(space.sample.categories.get(cut.column, cut.named))) - 1, 0
            )
    return total


def log_likelihood(n_on: float, counts: Counts, ratio: float = 1.0) -> float:
    """That of so many rows being more than `ratio` times what is expected. It is 0 if they are fewer."""
    return max(float(kernels.z_pl(n_on, counts.n_off, ratio * counts.tau)), 0.0) ** 2 / 2


def is_clear(z: float, cuts: Cuts, space: Space) -> bool:
    return z**2 / 2 > price(cuts, space) + CLEAR_EVIDENCE


def guide(scorer: Scorer, box: Box) -> Guide:
    """The most rows that chance and the mismatch put in a box like this one."""
    space, counts = scorer.space, reference_for(scorer, box.objective).cautious_counts(box.cuts)
    worth, bar = counts.n_on / max(box.n_in, 1), price(box.cuts, space) + SINGLE_MARGIN
    beyond = bisect_left(range(space.size + 1), bar, key=lambda rows: log_likelihood(worth * rows, counts))
    return Guide(box.n_expected, beyond - 1)
