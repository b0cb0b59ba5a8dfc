"""A cheap guide to what chance gives: a box's likelihood ratio, against the number of boxes there are to try."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.lifts import category_lift, group_lift
from ranbox_gui.backgrounds.links.linked import Linked
from ranbox_gui.backgrounds.model import Model
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.backgrounds.relations import follows
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.ties import untied
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import APART, WITHIN, Box, Guide, Objective
from ranbox_gui.cuts.cut import Cut

CUT_COST = math.log(75)
"""The price of a cut's two edges, in log-likelihood: about what the best box in noise gains by a cut."""
CHANCE_MARGIN = 5.0
"""The best box of about one noise table in twenty has more log-likelihood than this beyond its price."""
SINGLE_MARGIN = CHANCE_MARGIN + 3
"""A single search can spend every try on the likelihood ratio itself, and so pushes noise further than `auto` does.

In long tables of normal noise, the best box of one in twenty passed the usual margin by a little over 2.
"""


def price(scorer: Scorer, cuts: Sequence[Cut]) -> float:
    """The log-likelihood that noise gains from the freedom to choose these columns, edges and categories."""
    space, total = scorer.space, 0.0
    for cut in cuts:
        known, named = len(space.sample.categories.get(cut.column, ())), len(cut.named)
        total += max(CUT_COST, math.log(math.comb(max(known, named), named)))
    return total + math.log(math.comb(max(len(space.names), len(cuts)), len(cuts)))


def ratio(rows: float, expected: float, size: int) -> float:
    """The log-likelihood ratio of an excess."""
    if not 0 < expected < min(rows, size):
        return 0.0
    return float(kernels.z_pl(rows, size - rows, expected / (size - expected))) ** 2 / 2


def implied(scorer: Scorer, box: Box) -> set[str]:
    """The box's columns that follow from others of its columns. Cuts on those are no news."""
    cut = {each.column for each in box.cuts}
    sources = {each.column: each.sources for each in scorer.relations()}
    tied = cut - {each.column for each in untied(scorer.space, box.cuts)}
    return tied | {
        name for name in cut if cut.intersection(sources.get(name, ())) or follows(name, cut, sources)
    }


def _expected_and_lift(scorer: Scorer, box: Box) -> tuple[float, float]:
    """The rows that the truest background expects, and the factor in that for links with categories."""
    if background_of(box).is_trusted:
        return box.n_expected * group_lift(scorer, box.cuts, box.objective.groups), 1.0
    news = _news(scorer, box)
    # A group of odd rows often has a category of its own, which must not explain it away.
    lift = 1.0 if box.objective.unusual else category_lift(scorer, news)
    return max(scorer.space.size * scorer.fit(Correlated).share(news) * lift, 1e-300), lift


def expected_rows(scorer: Scorer, box: Box) -> float:
    return _expected_and_lift(scorer, box)[0]


def evidence(scorer: Scorer, box: Box, expected: float | None = None) -> float:
    """The box's log-likelihood beyond what chance gives. `expected` defaults to that of the truest background."""
    gain = ratio(box.n_in, expected or expected_rows(scorer, box), scorer.space.size)
    return gain / scorer.space.design_effect(box.cuts) - price(scorer, box.cuts) - CHANCE_MARGIN


def guide(scorer: Scorer, box: Box, expected: float, margin: float = CHANCE_MARGIN) -> Guide:
    size = scorer.space.size
    bar = (price(scorer, box.cuts) + margin) * scorer.space.design_effect(box.cuts)
    return Guide(
        expected, bisect_left(range(size + 1), bar, key=lambda rows: ratio(rows, expected, size)) - 1
    )


def truest_guide(scorer: Scorer, box: Box) -> Guide:
    expected, lift = _expected_and_lift(scorer, box)
    return replace(guide(scorer, box, expected), lift=lift)


def as_raw_score(value: float) -> float:
    """Evidence made positive by a softplus, which keeps its order. Raw scores cannot be negative."""
    return float(10 * np.logaddexp(0, value / 10))


def _tested_rows(scorer: Scorer, box: Box) -> float | None:
    """The rows expected under the null of the box's own background, if that is a model."""
    background = scorer.background(box.objective)
    if not isinstance(background, Model):
        return None
    return max(scorer.space.size * background.tested_share(box.cuts), 1e-300)


def _news(scorer: Scorer, box: Box) -> list[Cut]:
    idle = implied(scorer, box)
    return [each for each in box.cuts if each.column not in idle]


def linked_rows(scorer: Scorer, box: Box) -> float:
    """What the links of categories and blanks put in a box, or 0 if they have no bearing on it."""
    if not scorer.space.sample.can_have_links:
        return 0.0
    return scorer.space.size * scorer.fit(Linked).linked_share(_news(scorer, box))


def with_links(scorer: Scorer, box: Box, rough: Guide, margin: float = CHANCE_MARGIN) -> Guide:
    """The guide that is reported. Boxes are weighed by a rough one, which knows only the strongest links."""
    expected = max(rough.expected, linked_rows(scorer, box))
    return replace(
        guide(scorer, box, expected, margin), lift=rough.lift * expected / rough.expected, has_links=True
    )


def guided(scorer: Scorer, box: Box) -> Box:
    """A single search's finding with its guide, which is by the truest model whatever it was scored against.

    A search pushes the count in a box's sidebands down, and cannot do that to a model of the whole table.
    """
    if (expected := _tested_rows(scorer, box)) is None:
        return box
    if background_of(box).null not in (Volume.null, Correlated.null):
        return replace(box, guide=guide(scorer, box, expected))
    expected = max(scorer.space.size * scorer.fit(Correlated).tested_share(_news(scorer, box)), 1e-300)
    return replace(box, guide=with_links(scorer, box, guide(scorer, box, expected), SINGLE_MARGIN))


def exceeds_own_null(scorer: Scorer, box: Box) -> bool:
    expected = _tested_rows(scorer, box)
    return expected is not None and evidence(scorer, box, expected) > 0


def judged_by(box: Box) -> Objective:
    """On a shelf, whichever search found it, a box is compared with the truest background."""
    is_fitted = box.shelf in (APART, WITHIN) and not background_of(box).is_trusted
    return Objective(Correlated.name, "zpl") if is_fitted else box.objective
