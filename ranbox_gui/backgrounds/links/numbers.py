"""Simulates the columns of numbers, given the categories that they go with.

A column keeps its own values within each level of its strongest factor. They are dealt out in the order of a hidden
normal column, which its other factors shift and stretch, and which is correlated with those of the other columns.
Ties, blanks and small levels all blur the hidden columns. So these are fitted by the method of simulated moments:
they are adjusted until the simulated ranks show the same shifts, spreads and correlations as the real ones.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ranbox_gui.backgrounds.gaussian_copula import as_correlation
from ranbox_gui.backgrounds.links.scan import Factor
from ranbox_gui.backgrounds.links.strata import Strata
from ranbox_gui.monitor import Monitor

Levels = Mapping[Factor, np.ndarray]
_GAINS = (1, 1, 1, 1, 1, 1, 1, 1, 1 / 2, 1 / 2, 1 / 3, 1 / 4, 1 / 5, 1 / 6)
"""The share of the mismatch that each round corrects. The later rounds average out the simulation's noise."""
_FITTED_ROWS = 100_000
"""A longer table's hidden columns are fitted to a sample, which bounds the time."""
_SWEEPS, _DOUBT_ROWS = 2, 5
"""Main effects are found by backfitting, and move more slowly for a level of very few rows."""


def _main_effects(values: np.ndarray, factors: Sequence[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray]:
    """What each level of each factor adds, and what is left of the values."""
    sizes = [np.bincount(each) + _DOUBT_ROWS for each in factors]
    effects, left = [np.zeros(len(each)) for each in sizes], values - values.mean()
    for _ in range(_SWEEPS):
        for effect, levels, size in zip(effects, factors, sizes, strict=True):
            effect += (step := np.bincount(levels, left) / size)
            left -= step[levels]
    return effects, left


class _Number:
    """One column, with the shifts and the logarithms of the stretches that its factors give its hidden column."""

    def __init__(self, values: np.ndarray, parents: Sequence[Factor], levels: Levels) -> None:
        self.filled, self.parents = np.flatnonzero(~np.isnan(values)), parents
        self.strata = Strata(values[self.filled], self.stratum(levels))
        # Within one factor's levels, neither would change the order.
        self.factors = parents if len(parents) > 1 else ()
        self.shifts, self.stretches = (
            [np.zeros(levels[n].max() + 1) for n in self.factors] for _ in range(2)
        )

    def stratum(self, levels: Levels) -> np.ndarray:
        return levels[self.parents[0]][self.filled] if self.parents else np.zeros(len(self.filled), np.intp)

    def hidden(self, normal: np.ndarray, levels: Levels) -> np.ndarray:
        shift, stretch = np.zeros((2, len(normal)))
        for factor, shifts, stretches in zip(self.factors, self.shifts, self.stretches, strict=True):
            shift += shifts[levels[factor]]
            stretch += stretches[levels[factor]]
        return np.asarray(shift + np.exp(stretch) * normal)


class _Fit:
    """Compares one column's normal scores with simulated ones, in the rows that are fitted."""

    def __init__(self, number: _Number, values: np.ndarray, levels: Levels) -> None:
        self._number, self._size = number, len(values)
        self._filled = np.flatnonzero(~np.isnan(values))
        self._levels = {each: levels[each][self._filled] for each in number.parents}
        self._stratum = next(iter(self._levels.values()), np.zeros(len(self._filled), np.intp))
        self.residuals, self._variance = np.zeros(self._size), 0.0
        if len(self._filled):
            scores = Strata(values[self._filled], self._stratum).normal_scores()
            self._scores, self._variance = Strata(scores, self._stratum), float(scores.var())
        if self._variance > 1e-9:
            self._shifts, self._spreads, self.residuals = self._moments(scores)

    def _moments(self, scores: np.ndarray) -> tuple[list[np.ndarray], list[np.ndarray], np.ndarray]:
        factors = [self._levels[each] for each in self._number.factors]
        shifts, left = _main_effects(scores, factors)
        residuals = np.zeros(self._size)
        residuals[self._filled] = left = left / max(float(left.std()), 1e-9)
        return shifts, _main_effects(left**2, factors)[0], residuals

    def adjust(self, normal: np.ndarray, gain: float, rng: np.random.Generator) -> np.ndarray:
        """Moves the shifts and stretches towards the real column's, and returns the simulated residuals."""
        if self._variance <= 1e-9:
            return self.residuals
        number = self._number
        hidden = number.hidden(normal[self._filled], self._levels)
        shifts, spreads, residuals = self._moments(self._scores.arranged(self._stratum, hidden, rng))
        # A unit of shift moves a score by about its variance, over the hidden column's spread.
        reach = float(hidden.std())
        for place in range(len(shifts)):
            own = slice(len(shifts[place]))
            step = np.clip((self._shifts[place] - shifts[place]) / self._variance, -1, 1)
            if place:
                number.shifts[place][own] += gain * reach * step
            number.stretches[place][own] += gain * np.clip(self._spreads[place] - spreads[place], -1, 1) / 2
        return residuals


def _fisher_z(residuals: Sequence[np.ndarray]) -> np.ndarray:
    rows = np.array(residuals)
    products = rows @ rows.T
    spread = np.sqrt(np.maximum(np.diag(products), 1e-9))
    return np.asarray(np.arctanh(np.clip(products / np.outer(spread, spread), -0.999, 0.999)))


class LinkedNumbers:
    def __init__(
        self,
        columns: Mapping[str, np.ndarray],
        links: Mapping[str, Sequence[Factor]],
        levels: Levels,
        monitor: Monitor,
    ) -> None:
        """No column may be wholly blank."""
        self._numbers = {name: _Number(own, links.get(name, ()), levels) for name, own in columns.items()}
        self._size, rng = len(next(iter(levels.values()))), np.random.default_rng(0)
        self._correlation = np.eye(len(columns))
        if not columns:
            return
        some = rng.permutation(self._size)[:_FITTED_ROWS]
        sample = {factor: each[some] for factor, each in levels.items()}
        fits = [_Fit(number, columns[name][some], sample) for name, number in self._numbers.items()]
        real = _fisher_z([fit.residuals for fit in fits])
        for done, gain in enumerate(_GAINS):
            monitor.checkpoint("Fitting the links with categories", done / len(_GAINS))
            normal = self._normal(len(some), rng)
            drawn = _fisher_z([fit.adjust(own, gain, rng) for fit, own in zip(fits, normal, strict=True)])
            so_far = np.arctanh(np.clip(self._correlation, -0.999, 0.999))
            self._correlation = as_correlation(np.tanh(so_far + gain * (real - drawn)))

    def _normal(self, rows: int, rng: np.random.Generator) -> np.ndarray:
        return np.linalg.cholesky(self._correlation) @ rng.standard_normal((len(self._numbers), rows))

    def draw(self, levels: Levels, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """Blanks stay where they are."""
        drawn = {}
        for (name, number), normal in zip(self._numbers.items(), self._normal(self._size, rng), strict=True):
            drawn[name], hidden = np.full(self._size, np.nan), number.hidden(normal, levels)[number.filled]
            drawn[name][number.filled] = number.strata.arranged(number.stratum(levels), hidden, rng)
        return drawn
