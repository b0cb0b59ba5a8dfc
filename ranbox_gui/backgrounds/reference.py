"""A second table without signal, such as a simulation or last month's data."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.backgrounds.base import Background, Counts, HeldOut, Inputs, PseudoData, Region
from ranbox_gui.errors import InputError
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Index, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, figure, mid_sentence
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.selection import Selection, complete_rows


def _split_anew(pooled: Selection, rows: int, rng: np.random.Generator) -> tuple[Selection, Selection]:
    """If both tables have one source, any split of their rows is as likely as the real one."""
    order = rng.permutation(pooled.size)
    return pooled.take(order[:rows]), pooled.take(order[rows:])


def _resampled(
    source: Selection, others: int, is_reference: bool, rng: np.random.Generator
) -> tuple[Selection, Selection]:
    """Rows that were sampled in different ways cannot trade places, so both sides come from one weighted side."""
    assert source.weights is not None
    plain = replace(
        source.take(rng.choice(source.size, others, p=source.weights / source.weights.sum())), weights=None
    )
    again = source.take(rng.integers(source.size, size=source.size))
    return (plain, again) if is_reference else (again, plain)


class _Side:
    """Counts weighted rows as the number of equal rows that would be as uncertain (Bohm and Zech)."""

    def __init__(self, rows: Selection) -> None:
        self.weights = rows.weights
        self.total = float(rows.size if rows.weights is None else rows.weights.sum())
        if not self.total:
            raise InputError(f"Too few rows of {mid_sentence(rows.name)} have a weight above zero.")
        self._usual = 1.0 if rows.weights is None else float((rows.weights**2).sum()) / self.total

    def count(self, places: np.ndarray) -> tuple[float, float]:
        """The weight, and that of one effective row. A usual row is mixed in, for where there are few or none."""
        if self.weights is None:
            return len(places), 1.0
        weight = float(self.weights[places].sum())
        return weight, (float((self.weights[places] ** 2).sum()) + self._usual**2) / (weight + self._usual)

    def for_kernels(self, index: Index) -> Index:
        return index if self.weights is None else index._replace(weight=self.weights / self._usual)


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
        self._own, self._other = _Side(self.space.sample), _Side(self.rows)

    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        self._index = self._index or self.space.index_others(self.rows, monitor)
        return Sides(
            self._own.for_kernels(self.space.index), self._other.for_kernels(self._index), layout.SAMPLE
        )

    def _counts(self, own: np.ndarray, others: np.ndarray) -> Counts:
        (weight, unit), (other_weight, other_unit) = self._own.count(own), self._other.count(others)
        n_on, n_off = weight / unit, other_weight / other_unit
        tau = self._own.total / self._other.total * other_unit / unit
        expected = kernels.sample_expectation(n_off, tau)
        facts: dict[str, Any] = {"n_reference": len(others), "n_expected": expected * unit}
        facts |= {} if self._own.weights is None else {"weight_in": weight, "n_effective": n_on}
        return Counts(n_on, n_off, tau, expected, facts)

    def significance(self, own: np.ndarray, others: np.ndarray) -> float:
        """Z_PL, for the rows at these places in the table and in the reference."""
        counts = self._counts(own, others)
        return float(kernels.z_pl(counts.n_on, counts.n_off, counts.tau))

    def excess_share(self, own: np.ndarray, others: np.ndarray) -> float:
        """How much of these rows the reference does not explain."""
        counts = self._counts(own, others)
        return max(1 - counts.expected / counts.n_on, 0.0)

    def count(self, objective: Objective, region: Region) -> Counts:
        return self._counts(np.flatnonzero(self.space.unpack(region.rows)), self.rows.passing(region.cuts))

    def stand_in(self) -> Selection:
        weights = np.ones(self.rows.size) if self.rows.weights is None else self.rows.weights
        return replace(self.rows, weights=weights * self._own.total / self._other.total)

    @classmethod
    def pseudo_data(cls, data: Selection, reference: Selection | None, monitor: Monitor) -> PseudoData:
        assert reference is not None
        if reference.weights is not None:
            return partial(_resampled, reference.detached(), data.size, True)
        if data.weights is not None:
            return partial(_resampled, data.detached(), reference.size, False)
        return partial(_split_anew, data.followed_by(reference), data.size)

    def test(self, cuts: Sequence[Cut]) -> HeldOut:
        """Fisher's exact test, or with weights a binomial one on the effective counts."""
        from scipy.special import betainc
        from scipy.stats import hypergeom

        own, others, size = self.space.sample.passing(cuts), self.rows.passing(cuts), self.space.size
        if self._own.weights is None and self._other.weights is None:
            chance = hypergeom.sf(len(own) - 1, size + self.rows.size, len(own) + len(others), size)
        else:
            counts = self._counts(own, others)
            chance = (
                betainc(counts.n_on, counts.n_off + 1, counts.tau / (1 + counts.tau)) if counts.n_on else 1.0
            )
        expected = self._other.count(others)[0] * self._own.total / self._other.total
        return HeldOut(len(own), expected, float(chance))

    @classmethod
    def headline(cls, box: Box) -> str:
        if box.weight_in is None:
            return super().headline(box)
        rows = counted(box.n_in, "row")
        return f"{rows} of weight {figure(box.weight_in)}, where {figure(box.n_expected)} is expected"

    @classmethod
    def explanation(cls, box: Box) -> str:
        if box.n_reference is None:
            return super().explanation(box)
        worth = (
            ""
            if box.n_effective is None
            else f" The table's weighted rows are worth {figure(box.n_effective)} equal ones."
        )
        return f"The reference has {counted(box.n_reference, 'row')} here.{worth}"
