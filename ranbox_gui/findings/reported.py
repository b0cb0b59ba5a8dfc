"""The guide to chance that a finding on a shelf is reported with.

A search weighs hundreds of boxes by a rough guide, which knows only the strongest links between categories and
other columns. The few that it lists are judged again here, against a simulation of all the links.
"""

import math
from dataclasses import replace

import numpy as np
import scipy

from ranbox_gui.backgrounds.guide import evidence, expected_rows, linked_rows, price, with_links
from ranbox_gui.backgrounds.linked import Linked
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.methods.outliers import hulls_of, likeness
from ranbox_gui.space.boxes import RELATION, Box
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Space
from ranbox_gui.tuning import CHANCE_MARGIN, RESIDUAL_RIDGE, TIGHT

_OWN_KIND = TIGHT**4
"""Rows this many times denser than their volume predicts are confined tenfold by four further columns."""


def _normal_scores(space: Space, rows: Selection, places: np.ndarray, names: list[str]) -> np.ndarray:
    """Some rows' numbers on the scale of the searched columns' ranks, as (columns, rows). A blank is 0."""
    scores = []
    for name in names:
        column, values = space.names.index(name), rows.columns[name][places]
        ascending = space.column(name)[space.index.order[column, : space.ordered[column]]]
        ranks = (ascending.searchsorted(values, "left") + ascending.searchsorted(values, "right") + 1) / 2
        scores.append(np.where(np.isnan(values), 0, scipy.special.ndtri(ranks / (len(ascending) + 1))))
    return np.array(scores)


def _shifted(scorer: Scorer, box: Box, simulated: Selection) -> float:
    """The evidence that its rows differ from the simulated ones in it, in the numbers that it does not cut on.

    This is Hotelling's test. The spread of a whole column stands in where the simulated rows are few.
    """
    space = scorer.space
    ignored = {cut.column for cut in box.cuts}.union(*(each.columns for each in scorer.relations()))
    names = [name for name in space.names if name not in ignored and name not in space.sample.categories]
    if not names or not box.n_in or not len(places := simulated.passing(filter(space.searches, box.cuts))):
        return -math.inf
    real = _normal_scores(space, space.sample, space.sample.passing(box.cuts), names)
    usual = _normal_scores(space, simulated, places, names)
    shift, centred = real.mean(axis=1) - usual.mean(axis=1), usual - usual.mean(axis=1, keepdims=True)
    unit = np.eye(len(names))
    spread = (centred @ centred.T + len(names) * unit) / (
        len(places) - 1 + len(names)
    ) + RESIDUAL_RIDGE * unit
    variance = space.design_effect(box.cuts) / box.n_in + 1 / len(places)
    chance = scipy.special.chdtrc(len(names), shift @ np.linalg.solve(spread, shift) / variance)
    return -math.log(max(chance, 1e-300)) - price(scorer, box.cuts) - CHANCE_MARGIN


def _linked_evidence(scorer: Scorer, box: Box) -> float:
    return evidence(scorer, box, max(expected_rows(scorer, box), linked_rows(scorer, box)))


def _is_own_kind(scorer: Scorer, box: Box) -> bool:
    """An attack or a ring often has a category to itself. The links then describe it, but do not explain it."""
    for hull in hulls_of(scorer.space, box):
        box = scorer.like(box, (*box.cuts, hull))
        is_confined = box.n_in > _OWN_KIND * scorer.space.size * box.volume
        if is_confined and box.n_in > TIGHT * expected_rows(scorer, box) and evidence(scorer, box) > 0:
            return True
    return False


def reported(scorer: Scorer, box: Box) -> Box:
    """Rows that are alike only as their category makes them, such as a dear shop's, do not stand out."""
    assert box.guide is not None
    if box.shelf == RELATION:
        return box
    judged = replace(box, guide=(guide := with_links(scorer, box, box.guide)))
    if box.apart is None or not box.stands_out or box.n_in > guide.most_rows:
        return judged
    if not scorer.space.sample.can_have_links or (simulated := scorer.fit(Linked).rows) is None:
        return judged
    are_alike = (
        _is_own_kind(scorer, box)
        or _shifted(scorer, box, simulated) > 0
        or likeness(scorer, box, _linked_evidence) > 0
    )
    return replace(judged, apart=replace(box.apart, are_alike=are_alike))
