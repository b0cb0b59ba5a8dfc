"""Whether a box's rows are alike beyond chance in the columns that it does not cut on. A short rule hides that."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from ranbox_gui.backgrounds.guide import CHANCE_MARGIN, evidence, expected_rows, linked_rows, price
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.findings.fold import FEWEST_IN_FINDING, TIGHT
from ranbox_gui.methods.kernel_settings import MOST_CUTS
from ranbox_gui.questions.stands_out.sample import Sample
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Space

RIDGE = 0.25
"""This is added to each column's variance, so that a rare flag or a slightly bent correlation is no surprise."""
_OWN_KIND = TIGHT**4
"""Rows this many times denser than their volume predicts are confined tenfold by four further columns."""


def _hull(space: Space, name: str, rows: np.ndarray) -> Cut:
    """A cut that most of these rows pass."""
    values = space.column(name)[rows]
    filled = np.sort(values[~np.isnan(values)])
    if 2 * len(filled) <= len(values):
        return Cut(name, values=(), missing=True)
    if name in space.sample.categories:
        commonest = int(np.bincount(filled.astype(int)).argmax())
        return Cut(name, values=(space.sample.categories[name][commonest],))
    low, high = filled[[len(filled) // 20, -1 - len(filled) // 20]].tolist()
    return Cut.between(name, low, high, name in space.dates)


def _hulls(space: Space, box: Box) -> list[Cut]:
    """The narrowest hulls in the columns that a box does not cut on. A row or two would fit in any."""
    if box.n_in < FEWEST_IN_FINDING:
        return []
    rows, cut = space.rows_in(box.cuts)[:: box.n_in // 500 + 1], {each.column for each in box.cuts}
    return sorted((_hull(space, name, rows) for name in space.names if name not in cut), key=space.width)[
        :MOST_CUTS
    ]


def evidence_with_hulls(scorer: Scorer, box: Box, weigh: Callable[[Box], float]) -> float:
    """The most evidence that the box has once it may cut on other columns too."""
    best = weigh(box)
    for hull in _hulls(scorer.space, box):
        tighter = scorer.recut(box, (*box.cuts, hull))
        if (value := weigh(tighter)) > best:
            box, best = tighter, value
    return best


def _hotelling(scorer: Scorer, box: Box, shift: np.ndarray, covariance: np.ndarray, variance: float) -> float:
    """The evidence that a mean has shifted, by Hotelling's test. `variance` is that of a mean of unit normals."""
    squares = shift @ np.linalg.solve(covariance + RIDGE * np.eye(len(shift)), shift) / variance
    chance = scipy.special.chdtrc(len(shift), squares) if len(shift) else 1.0
    return -math.log(max(chance, 1e-300)) - price(scorer, box.cuts) - CHANCE_MARGIN


def _free_columns(scorer: Scorer, box: Box) -> list[str]:
    """The columns that the box does not cut on, and that take part in no relation."""
    bound = {cut.column for cut in box.cuts}.union(*(each.columns for each in scorer.relations()))
    sample = scorer.space.sample
    bound = bound.union(sample.behaviour, *(sample.tied_to(cut.column) for cut in box.cuts))
    return [name for name in scorer.space.names if name not in bound]


def evidence_of_shifts(scorer: Scorer, box: Box, sample: Sample) -> float:
    """The evidence of small shifts in many other columns, beyond what a regression on the cut ones predicts."""
    rows, names = sample.space.rows_in(box.cuts), _free_columns(scorer, box)
    # Hotelling's squares cannot exceed the sample's rows, so among far more columns they are never a surprise.
    if not len(rows) or len(names) > 2 * sample.space.size:
        return -math.inf
    given = np.isin(sample.column_of_score, [cut.column for cut in box.cuts])
    free, covariance = np.isin(sample.column_of_score, names), sample.covariance
    across = covariance[np.ix_(given, free)]
    slopes = np.linalg.solve(covariance[np.ix_(given, given)] + 1e-4 * np.eye(given.sum()), across)
    weight = sample.weight[rows] / sample.weight[rows].sum()
    mean, variance = weight @ sample.scores[rows], weight @ weight * scorer.space.design_effect(box.cuts)
    remaining = covariance[np.ix_(free, free)] - across.T @ slopes
    return _hotelling(scorer, box, mean[free] - mean[given] @ slopes, remaining, variance)


def _normal_scores(space: Space, rows: Selection, places: np.ndarray, names: list[str]) -> np.ndarray:
    """Some rows' numbers on the scale of the searched columns' ranks, as (columns, rows). A blank is 0."""
    scores = []
    for name in names:
        column, values = space.names.index(name), rows.columns[name][places]
        ascending = space.column(name)[space.index.order[column, : space.ordered[column]]]
        ranks = (ascending.searchsorted(values, "left") + ascending.searchsorted(values, "right") + 1) / 2
        scores.append(np.where(np.isnan(values), 0, scipy.special.ndtri(ranks / (len(ascending) + 1))))
    return np.array(scores)


def _differs_from(scorer: Scorer, box: Box, simulated: Selection) -> bool:
    """Whether the box's rows differ from the simulated ones in it, in the numbers that it does not cut on."""
    space = scorer.space
    names = [name for name in _free_columns(scorer, box) if name not in space.sample.categories]
    places = simulated.passing(filter(space.searches, box.cuts))
    if not names or not box.n_in or not len(places):
        return False
    real = _normal_scores(space, space.sample, space.rows_in(box.cuts), names)
    usual = _normal_scores(space, simulated, places, names)
    centred = usual - usual.mean(axis=1, keepdims=True)
    # The spread of a whole column stands in where the simulated rows are few.
    covariance = (centred @ centred.T + len(names) * np.eye(len(names))) / (len(places) - 1 + len(names))
    variance = space.design_effect(box.cuts) / box.n_in + 1 / len(places)
    return _hotelling(scorer, box, real.mean(axis=1) - usual.mean(axis=1), covariance, variance) > 0


def _is_own_kind(scorer: Scorer, box: Box) -> bool:
    """An attack or a ring often has a category to itself. The links then describe it, but do not explain it."""
    for hull in _hulls(scorer.space, box):
        box = scorer.recut(box, (*box.cuts, hull))
        is_confined = box.n_in > _OWN_KIND * scorer.space.size * box.volume
        if is_confined and box.n_in > TIGHT * expected_rows(scorer, box) and evidence(scorer, box) > 0:
            return True
    return False


def are_alike_beyond_links(scorer: Scorer, box: Box, simulated: Selection) -> bool:
    """False for rows that are alike only as their category makes them, such as those of a dear shop."""

    def weigh(each: Box) -> float:
        return evidence(scorer, each, max(expected_rows(scorer, each), linked_rows(scorer, each)))

    return (
        _is_own_kind(scorer, box)
        or _differs_from(scorer, box, simulated)
        or evidence_with_hulls(scorer, box, weigh) > 0
    )
