"""Where rows lie among one another: how odd each is, which form groups, and how far a group is from the rest."""

import math
from collections.abc import Sequence

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Apartness
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.discriminant import Discriminant
from ranbox_gui.space.features import normal_scores, numeric_columns, standardised
from ranbox_gui.space.neighbourhoods import Neighbourhoods
from ranbox_gui.space.residuals import Residuals
from ranbox_gui.space.space import Space
from ranbox_gui.space.view import View

STAGE = "Looking for groups set apart"
_STREAM = 8


def _points(columns: list[np.ndarray], is_ranked: bool) -> np.ndarray:
    """Ranks tame long tails, and values keep gaps. Two categories are as far apart as two typical values."""

    def coordinate(values: np.ndarray) -> np.ndarray:
        if values.dtype == bool:
            return values * np.float32(2)
        return normal_scores(values) if is_ranked else 2 * np.arcsinh(standardised(values) / 2)

    return np.column_stack([coordinate(each) for each in columns])


def _surprise(scores: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Minus the logarithm of the share of rows that score higher. Its mean is 1."""
    _, level = np.unique(-scores, return_inverse=True)
    at_level = np.bincount(level, weight)
    return np.asarray(-np.log((np.cumsum(at_level) - at_level / 2) / weight.sum())[level])


def _sampled(oddest: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Of a long table: the oddest rows and some others, and how many rows each stands for."""
    whole, rest = np.split(oddest, [tuning.PROPOSING_ROWS // 5])
    some = rng.choice(rest, min(len(rest), tuning.PROPOSING_ROWS - len(whole)), False)
    weight = np.zeros(len(oddest))
    weight[whole], weight[some] = 1.0, len(rest) / max(len(some), 1)
    return np.flatnonzero(weight), weight[weight > 0]


class Landscape:
    """Of a long table it has only a sample, its `space`, in which all its rows are numbered."""

    def __init__(
        self, whole: Space, paths: np.ndarray, oddest: np.ndarray, seed: int, monitor: Monitor
    ) -> None:
        """`paths` are from an isolation forest, and `oddest` is their order."""
        rng = np.random.default_rng([seed, _STREAM])
        places, weight = _sampled(oddest, rng)
        data, cells = whole.sample.take(places), whole.index.position.shape[1] - 1
        self.space = Space(data, index_of(data, cells, monitor, fine_tails=True), whole.recipe)
        self.discriminant, self.weight, size = Discriminant(self.space.index), weight, data.size
        self._whole_size = whole.size
        self.oddness = _surprise(-paths[places], weight) - 1
        """About 0 for an ordinary row, and 3.6 for one in a hundred."""
        order, odd = np.argsort(-self.oddness, kind="stable"), min(tuning.LANDMARKS // 3, size // 5)
        self._landmarks = np.r_[order[:odd], rng.permutation(order[odd:])[: tuning.LANDMARKS - odd]]
        stands_for = weight[self._landmarks]
        stands_for[odd:] *= weight[order[odd:]].sum() / stands_for[odd:].sum()
        # Even steps along the weights draw each row as often as it should be, and most of them once at most.
        self._shuffled, steps = rng.permutation(size), min(size, tuning.LANDMARKS)
        passed = np.cumsum(weight[order])
        typical = order[np.searchsorted(passed, (np.arange(steps) + 0.5) * passed[-1] / steps)]
        coordinates = {name: numeric_columns(data.only([name])) for name in data.names}
        columns = [each for own in coordinates.values() for each in own]
        ranks, values = (_points(columns, is_ranked) for is_ranked in (True, False))
        by_ranks = View(ranks, self._landmarks, typical, rng, monitor, with_loneliness=False)
        self._by_values = View(values, self._landmarks, typical, rng, monitor)
        self._views, self._oddest = (by_ranks, self._by_values), self._ladder(self.oddness)
        self.residuals = Residuals(ranks, np.repeat(data.names, [*map(len, coordinates.values())]), weight)
        self.neighbourhoods = Neighbourhoods(
            [view.near for view in self._views], self._landmarks, stands_for, weight
        )

    def inside(self, cuts: Sequence[Cut]) -> np.ndarray:
        return self.space.unpack(self.space.bitset(cuts))

    def share(self, rows: np.ndarray) -> float:
        return float(self.weight[rows].sum() / self._whole_size)

    def _measured(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Some of the rows, and which landmarks are among them all."""
        some = rows[np.argsort(self._shuffled[rows])[: tuning.GAP_ROWS]]
        return some, np.isin(self._landmarks, rows, kind="table")

    def distance(self, rows: np.ndarray) -> float:
        """From any others, in standardised values."""
        return self._by_values.distance(*self._measured(rows))

    def apartness(self, rows: np.ndarray) -> Apartness:
        some, is_member = self._measured(rows)
        gaps = (view.distance(some, is_member) / view.spacing(some) for view in self._views)
        return Apartness(
            gap=math.sqrt(math.prod(gaps)),
            rarity=min(math.exp(-np.average(self.oddness[rows], weights=self.weight[rows]) - 1), 1.0),
            seclusion=math.exp(self.neighbourhoods.seclusion([rows])[0]),
        )

    def _ladder(self, scores: np.ndarray) -> list[np.ndarray]:
        """No one rate of outliers suits every table, so the highest rows are taken at several."""
        order = np.argsort(-scores, kind="stable")
        passed = np.cumsum(self.weight[order])
        counts = np.searchsorted(
            passed,
            np.geomspace(tuning.LARGEST_APART, tuning.SMALLEST_APART, tuning.RUNGS + 1)[1:] * passed[-1],
        )
        return [order[:count] for count in np.unique(np.maximum(counts, tuning.FEWEST_IN_CLUSTER))]

    def oddest(self) -> list[np.ndarray]:
        """The forest sees rows that are extreme, and distances those that are only unlike any other."""
        return self._oddest + self._ladder(self._by_values.loneliness)

    def odd_clusters(self) -> list[np.ndarray]:
        """The oddest rows may be only the far side of a cluster."""
        clusters = map(self.discriminant.completed, self._oddest)
        return [rows for rows in clusters if rows is not None]

    def odd_kinds(self) -> list[np.ndarray]:
        """The oddest rows are seldom all odd in one way, and a box can hold only one."""
        return [kind for rows in self._oddest[-2:] for kind in self._by_values.by_direction(rows)]

    def branches(self, monitor: Monitor) -> list[np.ndarray]:
        found: list[np.ndarray] = []
        for view in self._views:
            monitor.checkpoint(STAGE)
            found += view.branches(self.weight)
        return found
