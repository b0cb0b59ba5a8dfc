"""A second table without signal, such as a simulation or last month's data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.backgrounds.base import Background, Counts, HeldOut, Inputs, PseudoData, Region
from ranbox_gui.backgrounds.mismatch import mismatch_for
from ranbox_gui.backgrounds.permutation import Permutation
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.facts import Facts
from ranbox_gui.errors import InputError
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Index, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, figure, mid_sentence, with_error
from ranbox_gui.space.accounts import AccountTotals, design_effect
from ranbox_gui.space.placing import at_least
from ranbox_gui.space.selection import Selection, complete_rows
from ranbox_gui.streams import sampled_places

_AROUND = 0.1
"""A cut is widened to at least this share of the table, to see what rows the reference has near it."""
_REMEMBERED_BITS = 2**28


@dataclass(frozen=True)
class ReferenceCounts(Facts):
    kind = "reference"
    n_reference: int
    weight_in: float | None = None
    """Where the table's rows have weights, those in the box together. `n_expected` is then a weight too."""
    n_effective: float | None = None
    """How many equal, independent rows would be as uncertain."""
    n_expected_error: float | None = None
    """The standard error of `n_expected`, from the reference's size and from its mismatch."""


class _Side:
    """Counts weighted rows as the number of equal rows that would be as uncertain (Bohm and Zech).

    Its weights are in units of the largest, so that their powers stay finite.
    """

    def __init__(self, rows: Selection) -> None:
        self._rows, self.weights = rows, None
        self.scale, self.total, self._usual, self.heavy = 1.0, float(rows.size), 1.0, 1.0
        if rows.weights is None:
            return
        self.scale = float(np.abs(rows.weights).max()) or 1.0
        self.weights = weights = rows.weights / self.scale
        self.total, squares = float(weights.sum()), float(weights @ weights)
        if self.total <= 0:
            raise InputError(f"Too few rows of {mid_sentence(rows.name)} have a weight above zero.")
        self._usual = squares / self.total
        self.heavy = float(np.sum(np.abs(weights) ** 3)) / squares
        """The weight of the rows that most of the variance comes from."""

    @cached_property
    def account_totals(self) -> AccountTotals:
        return AccountTotals(self._rows)

    def sums(self, places: np.ndarray) -> tuple[float, float]:
        """The weight and its variance. Where negative weights prevail, the weight is taken for none."""
        if self.weights is None:
            return len(places), len(places)
        weights = self.weights[places]
        return max(float(weights.sum()), 0.0), float(weights @ weights)

    def count(self, places: np.ndarray) -> tuple[float, float]:
        """The weight, and that of one effective row. A usual row is mixed in, for where there are few or none."""
        weight, variance = self.sums(places)
        return weight, (variance + self._usual**2) / (weight + self._usual)

    def for_kernels(self, index: Index, signed: bool) -> Index:
        """A kernel cannot take negative weights. It only proposes boxes, so it does without those rows."""
        if self.weights is None:
            return index
        weights = self.weights if signed else np.maximum(self.weights, 0)
        return index._replace(weight=weights * (self.total / weights.sum() / self._usual))


class Reference(Background):
    name, title, against = "reference", "A reference table", "the reference table"
    null, null_words = "reference", "the reference table"
    needs_reference, is_trusted, fewest_cuts = True, True, 1

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        super().__init__(inputs, objective, monitor)
        assert inputs.reference is not None
        recipe = self.space.recipe
        self.rows = complete_rows(inputs.reference.only(recipe.columns)).projected(recipe.pca, monitor)
        self.notices = self.rows.notices
        self._index: Index | None = None
        remembered = lru_cache(max(_REMEMBERED_BITS // self.rows.size, 1))
        self._bits = remembered(lambda cut: np.packbits(self.rows.mask(cut)))
        self._own, self._other = _Side(self.space.sample), _Side(self.rows)
        self._by_shape = self._own.total / self._other.total
        self._exposure = self._other.scale / self._own.scale if objective.absolute else self._by_shape
        """How much of the table's weight a unit of the reference's predicts."""
        self.mismatch = mismatch_for(
            self.space.sample, self.rows, objective.uncertainty, objective.absolute, monitor
        )

    def sides(self, objective: Objective, monitor: Monitor, signed: bool = False) -> Sides:
        self._index = self._index or self.space.index_others(self.rows, monitor)
        return Sides(
            self._own.for_kernels(self.space.index, signed),
            self._other.for_kernels(self._index, signed),
            layout.SAMPLE,
            scale=self._exposure / self._by_shape,
        )

    def sampled_sides(self, most: int, monitor: Monitor) -> tuple[Sides, np.ndarray]:
        """Sides with at most so many of the reference's rows, and their places. An index of them all can be large."""
        if self.rows.size <= most:
            return self.sides(Objective(self.name), monitor), np.arange(self.rows.size)
        places = sampled_places(0, "sampled reference", self.rows.size, most)
        # One column is taken at a time, which needs no room for a copy of the sample.
        index = self.space.index_others(self.rows, monitor, places)
        if len(weight := self._other.for_kernels(index, False).weight):
            index = index._replace(weight=weight[places])
        own = self._own.for_kernels(self.space.index, False)
        return Sides(own, index, layout.SAMPLE, scale=self._exposure / self._by_shape), places

    def rows_in(self, cuts: Sequence[Cut]) -> np.ndarray:
        """The places of the reference's rows that pass every cut."""
        if not cuts:
            return np.arange(self.rows.size)
        return np.flatnonzero(np.unpackbits(reduce(np.bitwise_and, map(self._bits, cuts))).view(bool))

    def design_effect(self, own: np.ndarray, others: np.ndarray) -> float:
        """How many of the rows at these places in the table and in the reference are worth one independent row."""
        if self.space.sample.accounts is None and self.rows.accounts is None:
            return 1.0
        return design_effect((self._own.account_totals, own), (self._other.account_totals, others))

    def cautious_counts(self, cuts: Sequence[Cut]) -> Counts:
        """A box's counts with one more reference row, as heavy as those around it, which it may lack by luck."""
        others = self.rows_in(cuts)
        counts = self.counts(cuts, self.space.rows_in(cuts), others)
        if self._other.weights is None:
            return counts
        wider = [at_least(self.space, cut, min(max(2 * self.space.width(cut), _AROUND), 1.0)) for cut in cuts]
        around = np.abs(self._other.weights[self.rows_in(wider)])
        heavy = float((around**3).sum() / (around**2).sum()) if np.any(around**2) else self._other.heavy
        (weight, variance), unit = self._other.sums(others), self._other.count(others)[1]
        growth = max((variance + heavy**2) / (weight + heavy) / unit, 1.0)
        # The same expectation then rests on fewer, heavier rows, and the further row adds to it.
        added = 1 + min(heavy / weight, 1.0) if weight and growth > 1 else 1.0
        return replace(counts, n_off=counts.n_off * added / growth, tau=counts.tau * growth)

    def uncertainty(self, cuts: Sequence[Cut]) -> float:
        return self.mismatch.of(cuts)

    def counts(
        self, cuts: Sequence[Cut], own: np.ndarray, others: np.ndarray, by_account: bool = True
    ) -> Counts:
        """Compares the rows at these places in the table and in the reference, which lie within these cuts."""
        (weight, unit), (other_weight, other_unit) = self._own.count(own), self._other.count(others)
        effect = self.design_effect(own, others) if by_account else 1.0
        n_on, n_off = weight / unit / effect, other_weight / other_unit / effect
        tau, share = self._exposure * other_unit / unit, self.uncertainty(cuts)
        lift = self.mismatch.in_tails(cuts)
        n_expected = kernels.sample_expectation(n_off * effect, tau) * unit * self._own.scale
        facts = ReferenceCounts(
            len(others), n_expected_error=n_expected * math.sqrt(1 / (n_off + 1) + share**2 + (lift - 1) ** 2)
        )
        if self._own.weights is not None:
            facts = replace(facts, weight_in=float(self._own.weights[own].sum()) * self._own.scale)
        if self._own.weights is not None or self.space.sample.accounts is not None:
            facts = replace(facts, n_effective=n_on)
        # However many rows a reference has in a box, its mismatch makes them worth no more than 1 / share**2.
        discount, expected = 1 + share**2 * n_off, kernels.sample_expectation(n_off, lift * tau)
        return Counts(
            n_on, n_off / discount, lift * tau * discount, expected, facts, {"n_expected": n_expected}
        )

    def count(self, objective: Objective, region: Region) -> Counts:
        return self.counts(
            region.cuts, np.flatnonzero(self.space.unpack(region.rows)), self.rows_in(region.cuts)
        )

    def stand_in(self) -> Selection:
        weights = np.ones(self.rows.size) if self._other.weights is None else self._other.weights
        return replace(self.rows, weights=weights * self._exposure * self._own.scale)

    @classmethod
    def pseudo_data(
        cls, data: Selection, reference: Selection | None, objective: Objective, monitor: Monitor
    ) -> PseudoData:
        assert reference is not None
        mismatch = mismatch_for(data, reference, objective.uncertainty, objective.absolute, monitor)
        return Permutation(data, reference, mismatch, objective.absolute)

    def _chance_by_gamma(self, own: np.ndarray, others: np.ndarray, cuts: Sequence[Cut]) -> float:
        """Compares two weighted sums as Gamma variables (Fay and Feuer). For equal rows it is the binomial test.

        The reference gets one heavy row more. A box may lack heavy rows by luck, and then looks surer than it is.
        """
        from scipy.special import betainc

        (weight, variance), (other_weight, other_variance) = self._own.sums(own), self._other.sums(others)
        if not weight:
            return 1.0
        effect, share = self.design_effect(own, others), self.uncertainty(cuts)
        extra = effect * self._other.heavy
        unit = effect * variance / weight
        other_unit = (effect * other_variance + extra**2 + (share * other_weight) ** 2) / (
            other_weight + extra
        )
        tau = self.mismatch.in_tails(cuts) * self._exposure * other_unit / unit
        return float(betainc(weight / unit, (other_weight + extra) / other_unit, tau / (1 + tau)))

    def test(self, cuts: Sequence[Cut]) -> HeldOut:
        """Fisher's exact test, if the reference is exact and all rows count alike and stand alone."""
        from scipy.stats import hypergeom

        own, others, size = self.space.sample.passing(cuts), self.rows_in(cuts), self.space.size
        is_unweighted, share = (
            self._own.weights is None and self._other.weights is None,
            self.uncertainty(cuts),
        )
        is_exact = share == 0 and self._exposure == self._by_shape
        if is_unweighted and is_exact and self.design_effect(own, others) == 1:
            chance = hypergeom.sf(len(own) - 1, size + self.rows.size, len(own) + len(others), size)
        else:
            chance = self._chance_by_gamma(own, others, cuts)
        # In rows, as the count beside it is: what they would be if they had their own mean weight.
        weight = self._own.sums(own)[0]
        expected = self._other.sums(others)[0] * self._exposure
        rows_a_weight = len(own) / weight if weight else size / self._own.total
        return HeldOut(len(own), expected * rows_a_weight, float(chance))

    @classmethod
    def headline(cls, box: Box) -> str:
        rows, expected = counted(box.n_in, "row"), with_error(box.n_expected, box.n_expected_error)
        if box.weight_in is None:
            return f"{rows} where {expected} are expected"
        return f"{rows} of weight {figure(box.weight_in)}, where {expected} is expected"

    @classmethod
    def explanation(cls, box: Box) -> str:
        if box.n_reference is None:
            return super().explanation(box)
        text = f"The expectation is scaled from the reference's {counted(box.n_reference, 'row')} within these cuts."
        if not box.n_reference:
            text = "No row of the reference lies within these cuts."
        if box.n_effective is None or (box.weight_in is None and box.n_effective > 0.8 * box.n_in):
            return text
        worth = figure(box.n_effective)
        if box.weight_in is None:
            return (
                f"{text} The box's rows share accounts or repeat, so they count as {worth} independent ones."
            )
        return f"{text} With their weights, the box's rows count as {worth} equal ones."
