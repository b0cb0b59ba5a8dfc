"""What a set of rules is fitted to. Rules that are fitted to the marks alone hug the known rows, and miss the next.

If most of the true rows are known, gradient boosting draws a smoother border, and near copies of the rows, which it
rates, show the rules where that runs. They are made as in MUNGE (Bucila, Caruana and Niculescu-Mizil, 2006), by
exchanging values between neighbours, so every value is one that the table has.

If only some are known, boosting would learn to tell them from the rest of their kind. The rules are then fitted to the
rows that are most alike, as they are for a few known rows.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.like.likeness import account_of_each_row, likeness
from ranbox_gui.questions.like.rules import MARKED_WEIGHT, alike
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.features import distances_in_chunks, shares_below
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Recipe, Space
from ranbox_gui.streams import stream

COPIES, NEIGHBOURS = 12_000, 15
"""So many copies are made in all. Each takes half of its values from one of its row's nearest neighbours."""
COPIED_SHARE = 0.75
"""A row's copies together take this share of its weight. The rest stays with the row and its true mark."""
BORDER = 5
"""The known rows are copied, and so many times as many of the others: those that the model rates highest."""
CUT_ROWS, CUT_BURSTS, _DEAREST_CUT = 0.1, 0.5, 0.05
"""A cut must be worth so many known rows. Where they come in bursts, it can fit one stray account, and must be worth
this share of a burst's further rows too. It never costs more than a twentieth of the known rows."""
CUT_SHARE = 0.015
"""The edge of the alike rows is ragged, so there each cut must be worth this share of them."""
UNLIKE_WEIGHT = 4.0
"""A row that the user has refused counts for so many that nobody has looked at."""
ROUNDS, RATE, LEAVES, FEATURES = 100, 0.15, 8, 0.2
"""The model has many small trees, and each split sees this share of the columns, which smooths its border."""
_MOST_KNOWN, _MOST_TAUGHT, _MOST_FAR = 600, 20_000, 4000
"""A longer table is thinned to so many known rows, other rows for the model, and rows far from the border."""
_CELLS, _NAMED_CATEGORIES = 250, 30


@dataclass(frozen=True, eq=False)
class Lesson:
    space: Space
    belief: np.ndarray
    """How far each row belongs with the known ones, from 0 to 1."""
    weight: np.ndarray
    """How many real rows each stands for."""
    cut_cost: float
    """How many wanted rows a cut must be worth."""

    @cached_property
    def wanted(self) -> np.ndarray:
        """How many known rows each stands for."""
        return np.asarray(self.belief * self.weight)

    @cached_property
    def known(self) -> float:
        return float(self.wanted.sum())


def _coordinates(data: Selection, is_known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows as points of ranks and of indicators for categories, and the column that each coordinate is from."""
    coordinates, sources = [], []
    for place, (name, values) in enumerate(data.columns.items()):
        if name in data.categories:
            codes = np.nan_to_num(values + 1).astype(np.intp)
            shares = np.bincount(codes) / len(codes) + np.bincount(codes, is_known) / is_known.sum()
            own = [codes == code for code in np.argsort(-shares, kind="stable")[:_NAMED_CATEGORIES]]
        else:
            own = [shares_below(np.where(np.isnan(values), -np.inf, values))]
        coordinates += [each.astype(np.float32) for each in own]
        sources += [place] * len(own)
    return np.stack(coordinates, axis=1), np.array(sources)


def _binned(points: np.ndarray, known: np.ndarray, taught: np.ndarray) -> np.ndarray:
    """The points in bins, half of which lie among the known rows. In a long table, the model's own are too coarse."""
    shares, binned = np.linspace(0, 1, 126), np.empty(points.shape, np.uint8)
    for place, values in enumerate(points.T):
        edges = [np.quantile(values[rows], shares, method="lower") for rows in (known, taught)]
        above = np.nextafter(edges[0][-1:], np.float32(np.inf))
        binned[:, place] = np.searchsorted(np.unique(np.concatenate([*edges, above])), values, "right")
    return binned


def _thinned(rows: np.ndarray, most: int, weight: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """At most so many of the rows. Their `weight` is raised to stand for the others too."""
    if len(rows) <= most:
        return rows
    kept = np.sort(rng.choice(rows, most, replace=False))
    weight[kept] *= len(rows) / most
    return kept


def _partners(
    points: np.ndarray, rows: np.ndarray, copies: int, rng: np.random.Generator, monitor: Monitor
) -> np.ndarray:
    """For each of the rows in turn, so many of its nearest neighbours among them."""
    count = min(NEIGHBOURS, len(rows) - 1)
    chunks = distances_in_chunks(points[rows], points[rows], monitor)
    nearest = np.concatenate(
        [np.argsort(each, axis=1, kind="stable")[:, 1 : count + 1] for _, each in chunks]
    )
    return np.asarray(
        rows[np.take_along_axis(nearest, rng.integers(count, size=(len(rows), copies)), 1)].ravel()
    )


def _indexed(rows: Selection, monitor: Monitor) -> Space:
    return Space(rows, index_of(rows, _CELLS, monitor, fine_tails=True), Recipe(rows.names))


def from_likeness(data: Selection, seed: int, monitor: Monitor) -> Lesson:
    """Supposes that the known rows are only some of their kind."""
    assert data.known is not None
    is_alike = alike(likeness(data, data.known, seed, monitor).votes, data.known)
    weight = np.where(data.known == 0, 1.0, 1 + MARKED_WEIGHT * is_alike.sum() / (data.known > 0).sum())
    return Lesson(_indexed(data, monitor), is_alike.astype(float), weight, CUT_SHARE * is_alike.sum())


def from_boosting(data: Selection, seed: int, monitor: Monitor) -> Lesson:
    """Supposes that the rows which are not known are nearly all ordinary."""
    from sklearn.ensemble import HistGradientBoostingClassifier

    assert data.known is not None
    rng, is_known = stream(seed, "lesson"), data.known > 0
    monitor.checkpoint("Learning from the known rows")
    points, sources = _coordinates(data, is_known)
    weight, others = np.where(data.known < 0, UNLIKE_WEIGHT, 1.0), np.flatnonzero(~is_known)
    known, taught_weight = _thinned(np.flatnonzero(is_known), _MOST_KNOWN, weight, rng), weight.copy()
    taught = np.r_[known, _thinned(others, _MOST_TAUGHT, taught_weight, rng)]
    seen = _binned(points, known, taught) if len(others) > _MOST_TAUGHT else points
    # The known rows of one account come in a burst, which is only one piece of evidence.
    sizes = np.unique(account_of_each_row(data)[is_known], return_counts=True)[1]
    burst = float(sizes @ sizes / sizes.sum())
    model = HistGradientBoostingClassifier(
        learning_rate=RATE,
        max_iter=ROUNDS,
        max_leaf_nodes=LEAVES,
        min_samples_leaf=round(min(5 * burst, max(len(known) / 4, 1))),
        l2_regularization=burst,
        max_features=FEATURES,
        early_stopping=False,
        random_state=int(rng.integers(2**31)),
    )
    with threadpool_limits(1, "openmp"):
        # Weights would make the model's binning slow, and matter only in a table that was thinned.
        is_even = (taught_weight[taught] == 1).all()
        model.fit(seen[taught], is_known[taught], None if is_even else taught_weight[taught])
        monitor.checkpoint("Learning from the known rows")
        others = others[np.argsort(-model.decision_function(seen[others]), kind="stable")]
        near, rest = np.split(others, [BORDER * len(known)])
        border = np.r_[known, near]
        copies = max(COPIES // len(border), 1)
        own, partner = np.repeat(border, copies), _partners(points, border, copies, rng, monitor)
        givers = np.where(rng.random((len(own), len(data.names))) < 0.5, own[:, None], partner[:, None])
        rated = model.predict_proba(np.take_along_axis(seen, givers[:, sources], 0))[:, 1]
    # The rows that come closest to the border are all kept, since they decide a rule's precision.
    real = np.r_[border, rest[:_MOST_FAR], _thinned(rest[_MOST_FAR:], _MOST_FAR, weight, rng)]
    of_copies = weight[own] * COPIED_SHARE / copies
    weight[border] *= 1 - COPIED_SHARE
    values = [np.r_[each[real], each[givers[:, place]]] for place, each in enumerate(data.columns.values())]
    space = _indexed(data.with_values(values), monitor)
    cut_cost = min(CUT_ROWS + CUT_BURSTS * (burst - 1), _DEAREST_CUT * is_known.sum())
    return Lesson(space, np.r_[is_known[real], rated], np.r_[weight[real], of_copies], cut_cost)
