"""From the best scores of pseudo-experiments to p-values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

ONE_SIGMA = 0.683
FEWEST_TO_FIT = 20
Scores = Mapping[str, float]


@cache
def clopper_pearson(successes: int, trials: int) -> tuple[float, float]:
    """The central 68.3% interval of a proportion."""
    from scipy.stats import binomtest

    low, high = binomtest(successes, trials).proportion_ci(ONE_SIGMA, "exact")
    return float(low), float(high)


def sigma_of(p: float) -> float:
    """The one-sided significance of a p-value, which is 0 from a half upwards."""
    return -NormalDist().inv_cdf(max(p, 1e-300)) if p < 0.5 else 0.0


@dataclass(frozen=True)
class PValue:
    as_high: int
    count: int

    @property
    def value(self) -> float:
        return (self.as_high + 1) / (self.count + 1)

    @property
    def is_bound(self) -> bool:
        return self.as_high == 0

    @property
    def interval(self) -> tuple[float, float]:
        return clopper_pearson(self.as_high, self.count)

    @property
    def sigma(self) -> float:
        return sigma_of(self.value)


class NullDistribution:
    """The distribution of a whole search's best score, or with several scans of their best standardised score.

    Taking the best over the scans in every pseudo-experiment is what accounts for having run several. The
    data takes part in the standardising as one more experiment, which keeps the p-value exact.
    """

    def __init__(self, toys: Sequence[Scores], data: Scores | None = None) -> None:
        self._scans = list(dict.fromkeys(scan for scores in (data or {}, *toys) for scan in scores))
        self.is_standardised = len(self._scans) > 1
        self._centre, self._scale = np.zeros(len(self._scans)), np.ones(len(self._scans))
        if self.is_standardised:
            pooled = np.array([self._row(scores) for scores in (*toys, data) if scores])
            low, self._centre, high = np.quantile(pooled, [0.16, 0.5, 0.84], axis=0)
            # Scores that take few values can have no spread at all in their middle.
            self._scale = np.where(high > low, (high - low) / 2, np.maximum(np.ptp(pooled, axis=0), 1e-9))
        self.values = np.array([self.statistic(scores) for scores in toys])
        self.observed = self.statistic(data) if data else math.nan

    def _row(self, scores: Scores) -> list[float]:
        return [scores.get(scan, 0.0) for scan in self._scans]

    def statistic(self, scores: Scores) -> float:
        """A pseudo-experiment that could not be searched has no scores, and counts against the data."""
        return max((self.standardised(scan, score) for scan, score in scores.items()), default=math.inf)

    def standardised(self, scan: str, score: float) -> float:
        place = self._scans.index(scan)
        return float((score - self._centre[place]) / self._scale[place])

    def p_value(self, statistic: float) -> PValue:
        return PValue(int((self.values >= statistic - 1e-9).sum()), len(self.values))

    @cached_property
    def gamma(self) -> Any:
        """A shifted Gamma distribution with the values' first three moments, or None if they are too few."""
        from scipy import stats

        values = self.values[np.isfinite(self.values)]
        if len(values) < FEWEST_TO_FIT or values.std() < 1e-6:
            return None
        # A Gamma cannot lean left, and beyond 2 it has no mode: one stray experiment would set its whole tail.
        skew = float(np.clip(stats.skew(values), 0.1, 2))
        shape, scale = 4 / skew**2, values.std(ddof=1) * skew / 2
        return stats.gamma(shape, values.mean() - shape * scale, scale)

    def extrapolated(self, statistic: float) -> float | None:
        return None if self.gamma is None else float(self.gamma.sf(statistic))
