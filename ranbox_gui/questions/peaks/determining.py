"""Finds the columns that must not be cut on, because cuts on them can carve a peak out of any spectrum."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ranbox_gui.questions.peaks.lineup import Lineup
from ranbox_gui.questions.peaks.trends import normal_scores

DETERMINED = 0.8
"""Columns that explain this share of the scanned column's variance all but measure it."""
ENTANGLED = 0.01
"""With their drifts taken out, columns should explain none of it. If they do, the way they go together drifts too."""
FOLLOWING = 0.3
"""A column whose neighbouring rows agree this much follows from the scanned one, as the hour does from the time."""
CLOSE, TRACKING = 0.01, 0.05
"""So does one in which this many more neighbours than by chance lie this close in rank, as at a limit that it sets."""
_MOST_ROWS, _MOST_PRODUCTS, _ROWS_A_PRODUCT = 20_000, 60, 100
"""The fits take a sample of the rows, and only the most telling products of two columns, which bounds their cost."""


class SetAside(NamedTuple):
    determining: tuple[str, ...]
    entangled: tuple[str, ...]
    following: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.determining, *self.entangled, *self.following)


class _Quadratic:
    """Least squares fits of a target by columns and their products, made on half the rows and tried on the rest."""

    def __init__(self, columns: Mapping[str, np.ndarray], target: np.ndarray) -> None:
        names, values = list(columns), np.array(list(columns.values()))
        target = (target - target.mean()) / (target.std() or 1.0)
        first, second = np.triu_indices(len(names))
        telling = np.abs((values[:, ::2] * target[::2]) @ values[:, ::2].T)[first, second]
        chosen = np.argsort(-telling)[: min(_MOST_PRODUCTS, 1 + len(target) // _ROWS_A_PRODUCT)]
        self._terms = [{name} for name in names] + [{names[first[k]], names[second[k]]} for k in chosen]
        terms = np.r_[values, values[first[chosen]] * values[second[chosen]]]
        terms -= terms.mean(axis=1, keepdims=True)
        halves = [(np.ascontiguousarray(terms[:, half::2]), target[half::2]) for half in (0, 1)]
        self._grams = np.array([own @ own.T / len(aim) for own, aim in halves])
        self._moments = np.array([own @ aim / len(aim) for own, aim in halves])
        self._tried = len(target) // 2

    def explained(self, names: Sequence[str]) -> float:
        """The share of the target's variance that these columns explain, less what luck in the trial could add."""
        allowed = set(names)
        used = [place for place, term in enumerate(self._terms) if term <= allowed]
        grams, moments = self._grams[:, used][:, :, used], self._moments[:, used]
        weights = np.linalg.solve(grams[0] + 1e-4 * np.eye(len(used)), moments[0])
        # Luck adds z squared over the rows at most, and z is seldom above 3.
        return float(2 * weights @ moments[1] - weights @ grams[1] @ weights - 9 / self._tried)


def _explaining(columns: Mapping[str, np.ndarray], target: np.ndarray, limit: float) -> tuple[str, ...]:
    """The columns to take away, so that the others explain no more of the target than the limit."""
    kept, taken = list(columns), []
    while (
        kept and (fit := _Quadratic({name: columns[name] for name in kept}, target)).explained(kept) > limit
    ):
        # Of two copies neither is missed, so those that explain too much alone go first.
        worst = max(kept, key=lambda name: fit.explained([name]))
        if fit.explained([worst]) <= limit:
            worst = min(kept, key=lambda name: fit.explained([each for each in kept if each != name]))
        kept.remove(worst)
        taken.append(worst)
    return tuple(taken)


def _follows(lineup: Lineup, name: str) -> bool:
    """Whether neighbouring rows of different accounts are far more alike in this column than any two are."""
    rows, accounts = np.arange(lineup.size - 1), lineup.data.accounts
    if accounts is not None:
        rows = np.flatnonzero(np.diff(accounts[lineup.rows]))
    if (trend := lineup.trend(name)) is None:
        codes = np.nan_to_num(lineup.column(name), nan=-1)
        shares = np.unique(codes, return_counts=True)[1] / lineup.size
        return bool(np.sum(codes[rows] == codes[rows + 1]) / lineup.size - shares @ shares > FOLLOWING)
    levels, ranks = np.nan_to_num(trend.levels).clip(-3, 3), np.searchsorted(trend.ordered, trend.values)
    apart = np.abs(ranks[rows] - ranks[rows + 1])
    close = np.count_nonzero((apart > 0) & (apart < CLOSE * lineup.size)) / lineup.size
    return bool(levels[rows] @ levels[rows + 1] / lineup.size > FOLLOWING or close - 2 * CLOSE > TRACKING)


def set_aside(lineup: Lineup, names: Sequence[str]) -> SetAside:
    some = slice(None, None, -(-lineup.size // _MOST_ROWS))
    trends = {name: trend for name in names if (trend := lineup.trend(name))}
    scores = {}
    for name, trend in trends.items():
        _, which, counts = np.unique(values := trend.values[some], return_inverse=True, return_counts=True)
        middles = normal_scores(np.cumsum(counts) - (counts + 1) / 2, len(values))
        scores[name] = np.where(np.isnan(values), 0.0, middles[which])
    determining = _explaining(scores, lineup.scores[some], DETERMINED)
    left = [name for name in names if name not in determining]
    following = tuple(name for name in left if _follows(lineup, name))
    levels = {
        name: np.nan_to_num(trends[name].levels[some]).clip(-3, 3)
        for name in left
        if name in trends and name not in following
    }
    # Ranks give the rows of a peak in the far tail no more weight than any others.
    return SetAside(determining, _explaining(levels, lineup.ranks[some], ENTANGLED), following)
