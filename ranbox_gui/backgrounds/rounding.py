"""Rounds the edges of a box that is listed with its score, which rounding must hardly change."""

import math

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box
from ranbox_gui.space.placing import rounded_cut

_LEEWAYS = (0.01, 0.002)
"""An edge is tried at the roundest number within each of these shares of its cut's rows."""
_SCORE_KEPT = 0.02
"""All the rounding together may change the score and the expectation by this share."""


def with_fewer_digits(scorer: Scorer, box: Box, max_volume: float = 1.0) -> Box:
    """The box with rounder edges and exactly the same rows."""

    def is_as_before(other: Box) -> bool:
        pairs = (other.score, box.score), (other.n_expected, box.n_expected)
        if other.volume > max(max_volume, box.volume):
            return False
        is_close = all(math.isclose(now, before, rel_tol=_SCORE_KEPT) for now, before in pairs)
        return is_close and other.background == box.background and other.n_reference == box.n_reference

    space, made = scorer.space, box
    for place, cut in enumerate(box.cuts):
        before, after = made.cuts[:place], made.cuts[place + 1 :]
        is_candidate = space.inside((*before, *after))
        for leeway in _LEEWAYS:
            if (rounder := rounded_cut(space, cut, is_candidate, leeway)) == cut:
                break
            if is_as_before(tried := scorer.recut(made, (*before, rounder, *after))):
                made = tried
                break
    return made
