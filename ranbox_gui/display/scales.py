"""A column's own values, or their logarithms, laid out from 0 to 1, so that whatever draws ranks can draw them too."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.axis import Axis, Ticks, round_numbers
from ranbox_gui.display.category_axis import CategoryAxis

SCALES = {"original": "Original units", "log": "Log axes", "copula": "Copula (ranks)"}
_BESIDE_BLANKS, _FEW_VALUES = 0.88, 1000


class ScaledAxis(Axis):
    """An axis with a linear or logarithmic scale.

    With zeros or negative values, a logarithmic one is linear near zero.
    """

    def __init__(self, base: Axis, logarithmic: bool) -> None:
        super().__init__(base.name, base.values, base.is_date, base._order)
        finite, self._is_log = self._finite, logarithmic and not base.is_date
        # Each of a few whole numbers fills a cell around it.
        has_cells = self.is_whole and finite[-1] / 2 - finite[0] / 2 < _FEW_VALUES
        self._half_cell = 0.5 if has_cells else 0.0
        ends = np.array([finite[0] - self._half_cell, finite[-1] + self._half_cell])
        self._is_positive = bool(ends[0] > 0)
        sizes = np.abs(finite[:: len(finite) // 1000 + 1])
        self._near_zero = float(np.quantile(sizes[sizes > 0], 0.05)) if sizes.any() else 1.0
        self._low, high = self._stretched(ends).tolist()
        self._span, self._ends = (high - self._low) or 1.0, ends.tolist()

    @property
    def filled_share(self) -> float:
        return _BESIDE_BLANKS if self.blanks else 1.0

    def _stretched(self, values: np.ndarray) -> np.ndarray:
        if not self._is_log:
            return np.asarray(values / 2)
        return np.asarray(np.log(values) if self._is_positive else np.arcsinh(values / self._near_zero))

    def _unit(self, values: np.ndarray) -> np.ndarray:
        stretched = self._stretched(np.clip(values, *self._ends))
        return np.asarray((stretched - self._low) / self._span * self.filled_share)

    def _value(self, place: float) -> float:
        stretched = self._low + min(max(place / self.filled_share, -0.01), 1.01) * self._span
        if not self._is_log:
            return 2 * stretched
        return float(np.exp(stretched) if self._is_positive else np.sinh(stretched) * self._near_zero)

    def project(self, values: np.ndarray) -> np.ndarray:
        spread = np.random.default_rng(list(self.name.encode())).random(len(values), np.float32)
        places = self._unit(values + self._half_cell * 1.98 * (spread - 0.5))
        blank = 1 - 0.7 * (1 - _BESIDE_BLANKS) * spread if self.blanks else np.nan
        return np.where(np.isnan(values), blank, places).astype(np.float32)

    @cached_property
    def copula(self) -> np.ndarray:
        return self.project(self.values)

    def place_of(self, cut: Cut, copula: bool) -> tuple[float | None, float | None]:
        edges = super().place_of(cut, False) if self._half_cell else cut.numbers
        low, high = (None if edge is None else float(self._unit(np.array(edge))) for edge in edges)
        return (low, high) if copula else edges

    def moved(self, cut: Cut, side: int, place: float, copula: bool) -> Cut:
        return super().moved(cut, side, self._value(place) if copula else place, False)

    def _ordered_ticks(self, cut: Cut) -> Ticks:
        low, high = self._ends
        ticks = [(low, f"{low:g}")] if low == high else (self.is_date and self.ticks(low, high)) or []
        if self._is_log and not ticks:
            least = math.floor(math.log10(low if self._is_positive else self._near_zero))
            powers = [10.0**n for n in range(least, math.floor(math.log10(max(-low, high))) + 1)]
            values = [0.0, *(sign * each for each in reversed(powers) for sign in (1, -1))]
            if len(powers) < 5:
                values += [step * each for step in (5, 2) for each in powers]
            ticks = [(value, f"{value:g}") for value in values if low <= value <= high]
        if len(ticks) < 2 and low < high:
            ticks = round_numbers(low, high, 5)
        return [(float(self._unit(np.array(value))), text) for value, text in ticks]


class Axes:
    """Makes each column's axis once for each scale."""

    def __init__(self, make: Callable[[str], Axis]) -> None:
        self._make = make
        self._made: dict[tuple[str, str], Axis] = {}

    def __call__(self, name: str, scale: str = "copula") -> Axis:
        if (name, scale) not in self._made:
            axis = self._make(name) if scale == "copula" else self(name)
            is_plain = scale == "copula" or isinstance(axis, CategoryAxis)
            self._made[name, scale] = axis if is_plain else ScaledAxis(axis, scale == "log")
        return self._made[name, scale]
