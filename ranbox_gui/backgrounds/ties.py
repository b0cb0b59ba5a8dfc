"""Cuts on columns that go together by construction, which no model of correlations describes.

A card with five rows in the last hour has five in the last day too, and few accounts have a past on the first day.
"""

from collections.abc import Sequence

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.space.space import Space


def untied(space: Space, cuts: Sequence[Cut]) -> Sequence[Cut]:
    """The cuts, with only the narrowest of those that are tied. The others are taken to let all its rows pass."""
    if not any(cut.column in space.sample.behaviour for cut in cuts):
        return cuts
    dropped: set[str] = set()
    for cut in sorted(cuts, key=lambda cut: (space.volume([cut]), cut.column)):
        if cut.column not in dropped:
            dropped |= space.sample.tied_to(cut.column)
    return [cut for cut in cuts if cut.column not in dropped]
