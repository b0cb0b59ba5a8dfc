"""The base of backgrounds that are fitted to the table itself. It allows for rows that were left out."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ranbox_gui.backgrounds.base import Background, Counts, HeldOut, Inputs, PseudoData, Region
from ranbox_gui.backgrounds.blanks import BlankPatterns
from ranbox_gui.backgrounds.ties import untied
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Index, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.copula import index_cells
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Space, count_bits
from ranbox_gui.streams import stream

SIMULATED_PER_ROW, MOST_SIMULATED = 10, 500_000
"""A simulation ten times the table adds a tenth to a count's variance. The cap bounds memory."""
FILLING_ROUNDS = 15
"""A model with a hole is refitted so often. Each round closes about half of the gap that is left."""
LEAST_OUTSIDE_HOLE = 0.05
"""Where less of a model is left than this, too few rows are simulated to allow for the hole."""

Simulator = Callable[[np.random.Generator], np.ndarray]
"""Draws (columns, rows) values, as many as it was fitted to. It must pickle."""
_STAGE = "Allowing for the rows left out"
_TOO_NARROW = (
    "Warning: the rows were chosen by a condition that ties searched columns closely together. "
    "The expectation cannot allow for that, so boxes may only show the condition."
)


def simulated_rows(rows: int) -> int:
    return min(SIMULATED_PER_ROW * rows, max(MOST_SIMULATED, rows))


def _in_hole(data: Selection, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    assert data.hole is not None
    return data.hole.contains(dict(zip(data.names, values, strict=True)), rng)


def _draw_table(
    simulate: Simulator, like: Selection, rows: int, reference: Selection | None, rng: np.random.Generator
) -> tuple[Selection, Selection | None]:
    if like.hole is None:
        return like.with_values(simulate(rng)), reference
    parts: list[np.ndarray] = []
    while sum(part.shape[1] for part in parts) < rows:
        values = simulate(rng)
        parts.append(values[:, ~_in_hole(like, values, rng)])
    return like.with_values(np.hstack(parts)[:, :rows]), reference


class Model(Background):
    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        self.fitted = space = self.space
        """The rows that the model describes: the searched ones, and simulated ones in their hole."""
        self._simulated: dict[int, Index] = {}
        self._drawn: tuple[Selection, np.ndarray] | None = None
        rng = stream(self.seed, "rows left out")
        filled = self._filled(space.sample, objective, rng, monitor)
        if filled is None:
            self.notices = (_TOO_NARROW,)
        elif filled is not space.sample:
            index = index_of(filled, space.index.position.shape[1] - 1, monitor)
            self.fitted = Space(filled, index, space.recipe)
            simulate = self.simulator(filled, objective, monitor)
            values = np.hstack([simulate(rng) for _ in range(simulated_rows(space.size) // space.size)])
            self._drawn = filled.with_values(values), ~_in_hole(filled, values, rng)
        self.blanks = BlankPatterns(self.fitted.sample)
        self._outside_hole = 1.0 if self._drawn is None else float(self._drawn[1].mean())

    @classmethod
    @abstractmethod
    def simulator(cls, data: Selection, objective: Objective, monitor: Monitor) -> Simulator: ...

    @abstractmethod
    def probability(self, cuts: Sequence[Cut]) -> float:
        """The chance that a row of the model passes these cuts on searched columns, if it is blank in none."""

    @classmethod
    def _filled(
        cls, data: Selection, objective: Objective, rng: np.random.Generator, monitor: Monitor
    ) -> Selection | None:
        """The rows with their hole filled in, by stochastic expectation-maximisation. None if that cannot be.

        A fit to the remaining rows alone would take the hole for structure, and find its rim in excess.
        """
        filled = data
        for _ in range(FILLING_ROUNDS if data.hole else 0):
            monitor.checkpoint(_STAGE)
            values = cls.simulator(filled, objective, monitor)(rng)
            inside = np.flatnonzero(_in_hole(data, values, rng))
            if not len(inside):
                return data
            if len(inside) > (1 - LEAST_OUTSIDE_HOLE) * filled.size:
                return None
            wanted = round(data.size * len(inside) / (filled.size - len(inside)))
            filler = values[:, np.resize(rng.permutation(inside), wanted)]
            filled = data.with_values(np.hstack([list(data.columns.values()), filler]))
        return filled

    def volume(self, cuts: Iterable[Cut]) -> float:
        """What `probability` would be if the columns were independent."""
        return math.prod(self.blanks.among_filled(cut, self.fitted.width(cut)) for cut in cuts)

    @property
    def has_hole(self) -> bool:
        return self._drawn is not None

    def share(
        self, cuts: Sequence[Cut], probability: Callable[[Sequence[Cut]], float] | None = None
    ) -> float:
        """The share of the searched rows expected to pass. A cut on any other column counts by its width alone."""
        searched = [cut for cut in cuts if self.space.searches(cut)]
        share = self.space.volume(cut for cut in cuts if not self.space.searches(cut))
        share *= self.blanks.average(searched, probability or self.probability)
        if self._drawn is None:
            return share
        drawn, is_outside = self._drawn
        places = drawn.passing(searched)
        return min(share * (int(is_outside[places].sum()) + 1) / (len(places) + 1) / self._outside_hole, 1.0)

    def _simulate(self, objective: Objective, monitor: Monitor) -> Index:
        """Rows for the kernels to compare with. A subclass may know a quicker way."""
        simulate = self.simulator(self.space.sample, objective, monitor)
        rng = np.random.default_rng(self.seed)
        values = np.hstack([simulate(rng) for _ in range(simulated_rows(self.space.size) // self.space.size)])
        return self.space.index_others(self.space.sample.with_values(values), monitor)

    def _rows_for(self, objective: Objective) -> int:
        usual = simulated_rows(self.space.size)
        return min(usual, objective.most_simulated or usual)

    def _index_cells(
        self, rows: int, rng: np.random.Generator, ordered: Iterable[np.ndarray | None]
    ) -> Index:
        """Simulated rows with the real ones' blanks, given each column's ordered cells. One with none is shuffled."""
        index, some = self.space.index, slice(None, None, max(self.space.size // rows, 1))

        def cells(column: int, drawn: np.ndarray | None) -> np.ndarray:
            if drawn is not None and self.space.ordered[column] == self.space.size:
                return drawn
            own = np.resize(index.cell[some, column], rows)
            filled = np.flatnonzero(~np.resize(np.isnan(self.space.values[column][some]), rows))
            if drawn is None or not self.space.ordered[column]:
                own[filled] = rng.permutation(own[filled])
            else:
                own[filled] = drawn[filled]
            return own

        return index_cells(index, rows, itertools.starmap(cells, enumerate(ordered)))

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        if (rows := self._rows_for(objective)) not in self._simulated:
            if self._drawn is None:
                self._simulated[rows] = self._simulate(objective, monitor)
            else:
                drawn, is_outside = self._drawn
                self._simulated[rows] = self.space.index_others(
                    drawn.take(np.flatnonzero(is_outside)), monitor
                )
        return Sides(self.space.index, self._simulated[rows], layout.SAMPLE)

    @property
    def hole_can_mislead(self) -> bool:
        """A small hole is lost in the noise of any box that borders on it."""
        return self.fitted.size - self.space.size > math.sqrt(self.space.size) / 2

    def count(self, objective: Objective, region: Region) -> Counts:
        return Counts.of_share(region.n_in, self.space.size, self.share(region.cuts))

    @classmethod
    def pseudo_data(
        cls, data: Selection, reference: Selection | None, objective: Objective, monitor: Monitor
    ) -> PseudoData:
        objective = Objective(cls.name)
        filled = cls._filled(data, objective, stream(0, "rows left out"), monitor)
        like = replace(data.take(np.arange(0)).detached(), hole=None if filled is None else data.hole)
        return partial(
            _draw_table, cls.simulator(filled or data, objective, monitor), like, data.size, reference
        )

    def tested_share(self, cuts: Sequence[Cut]) -> float:
        return self.share(cuts)

    def test(self, cuts: Sequence[Cut]) -> HeldOut:
        """A binomial test, on as many independent rows as the box's accounts are worth."""
        from scipy.special import betainc

        size, count = self.space.size, count_bits(self.space.bitset(cuts))
        share = self.tested_share(untied(self.space, cuts))
        effect = self.space.design_effect(cuts)
        chance = betainc(count / effect, (size - count) / effect + 1, min(share, 1.0)) if count else 1.0
        return HeldOut(count, size * share, float(chance))
