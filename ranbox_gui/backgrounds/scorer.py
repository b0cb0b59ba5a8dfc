"""Scores any cuts in a space by any objective. Each background is fitted once, when it is first needed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.backgrounds.base import Background, Inputs, Region
from ranbox_gui.backgrounds.registry import background_named
from ranbox_gui.backgrounds.relations import Dependences, Relation, find_dependences
from ranbox_gui.cuts.box import Box, LabelScore, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.kernels.layout import VOLUME, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.space import count_bits
from ranbox_gui.tables.money import amounts, net

B = TypeVar("B", bound=Background)


class Scorer:
    def __init__(self, inputs: Inputs, signal: np.ndarray | None = None) -> None:
        """`signal` marks the searched rows that are labelled so. No background or method is given it."""
        self.space, self.seed, self.signal, self._inputs = inputs.space, inputs.seed, signal, inputs
        self._signal_bits = None if signal is None else self.space.pack(signal)
        money = amounts(self.space.sample.table)
        self._amounts = None if money is None else money[self.space.rows]
        self._fitted: dict[object, Background] = {}
        self._dependences: Dependences | None = None

    def background(self, objective: Objective, monitor: Monitor | None = None) -> Background:
        key = objective.background, objective.groups, objective.uncertainty, objective.absolute
        if key not in self._fitted:
            self._fitted[key] = background_named(key[0])(self._inputs, objective, monitor or Monitor())
        return self._fitted[key]

    def fit(self, kind: type[B], monitor: Monitor | None = None) -> B:
        fitted = self.background(Objective(kind.name), monitor)
        assert isinstance(fitted, kind)
        return fitted

    @property
    def notices(self) -> tuple[str, ...]:
        """The notices of the backgrounds that have been fitted."""
        return tuple(dict.fromkeys(notice for each in [*self._fitted.values()] for notice in each.notices))

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        sides = self.background(objective, monitor).sides(objective, monitor)
        if objective.most_searched:
            some = self.space.index_sample(objective.most_searched, self.seed)
            sides = sides._replace(
                searched=some, reference=some if sides.background == VOLUME else sides.reference
            )
        if not objective.left_out:
            return sides
        usable, left_out = sides.usable or range(len(self.space.names)), set(objective.left_out)
        return sides._replace(usable=tuple(n for n in usable if self.space.names[n] not in left_out))

    def dependences(self, monitor: Monitor | None = None) -> Dependences:
        if self._dependences is None:
            self._dependences = find_dependences(self.space, self.seed, monitor or Monitor())
        return self._dependences

    def relations(self, monitor: Monitor | None = None) -> tuple[Relation, ...]:
        return self.dependences(monitor).relations

    def _label_score(self, rows: np.ndarray, n_in: int) -> LabelScore | None:
        if self._signal_bits is None:
            return None
        n_signal, all_signal = count_bits(rows & self._signal_bits), count_bits(self._signal_bits)
        if not all_signal or not n_in:
            return LabelScore(n_signal)
        efficiency = n_signal / all_signal
        return LabelScore(n_signal, efficiency, efficiency * self.space.size / n_in)

    def _measured(self, cuts: Sequence[Cut], objective: Objective, subspace: Sequence[str]) -> dict[str, Any]:
        """The fields of a box that follow from its cuts."""
        space, rows = self.space, self.space.bitset(cuts)
        subspace = tuple(dict.fromkeys([*subspace, *(cut.column for cut in cuts if space.searches(cut))]))
        region = Region(cuts, rows, count_bits(rows), len(subspace))
        counts = self.background(objective).count(objective, region)
        if objective.statistic == "ratio":
            score = kernels.r_reg(counts.n_on, counts.expected, objective.regulariser)
        else:
            score = kernels.z_pl(counts.n_on, counts.n_off, counts.tau) if counts.tau else 0.0
        return {
            "cuts": tuple(map(space.sample.with_code, cuts)),
            "score": float(score),
            "n_in": region.n_in,
            "n_expected": float(counts.expected),
            "volume": space.volume(cuts),
            "background": objective.background,
            "subspace": subspace,
            "objective": objective,
            "counts": counts.facts,
            "label": self._label_score(rows, region.n_in),
            "amount": None if self._amounts is None else net(self._amounts[space.unpack(rows)]),
            **counts.fields,
        }

    def measure(
        self, cuts: Sequence[Cut], objective: Objective, search: str = "", subspace: Sequence[str] = ()
    ) -> Box:
        """A new box. The size of its `subspace`, which is at least the cut columns, sets the width of sidebands."""
        return Box(**self._measured(cuts, objective, subspace), search=search)

    def recut(self, box: Box, cuts: Sequence[Cut]) -> Box:
        """A box with other cuts, or in other rows. It keeps how it came to be listed, and loses its checks."""
        measured = self._measured(cuts, box.objective, box.subspace)
        return replace(box, **measured, trial=None, guide=None, held_out=None, p_global=None)
