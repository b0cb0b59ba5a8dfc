"""Measures any cuts in a space against any yardstick, and gives kernels the rows to compare with."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Index, Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.boxes import Box, Cut, Yardstick, passes
from ranbox_gui.space.copula import index_cells
from ranbox_gui.space.gaussian import GaussianCopula
from ranbox_gui.space.groups import Groups, largest_groups
from ranbox_gui.space.oddness import oddest_first
from ranbox_gui.space.reference import Reference
from ranbox_gui.space.space import Space, Span, count_bits
from ranbox_gui.tables.table import Table

_REMEMBERED_CUTS, _REMEMBERED_SPANS = 50, 4096
SIMULATED_PER_ROW = 10
MOST_SIMULATED = 500_000
VOLUME_SHARE = 0.1
"""Of the correlated expectation. No fit should be trusted to call a corner empty."""


def simulated_rows(rows: int) -> int:
    return min(SIMULATED_PER_ROW * rows, max(MOST_SIMULATED, rows))


class Gauge:
    def __init__(
        self, table: Table, space: Space, seed: int, signal: np.ndarray | None, reference: Reference | None
    ) -> None:
        self.space, self.signal, self.reference, self._seed = space, signal, reference, seed
        self.table = table
        self._other_cuts: dict[Cut, np.ndarray] = {}
        self._span = lru_cache(_REMEMBERED_SPANS)(space.span)
        self._signal_bits = None if signal is None else space.pack(signal)
        self._simulated: Index | None = None
        self._oddest: np.ndarray | None = None

    @cached_property
    def copula(self) -> GaussianCopula:
        return GaussianCopula(self.space.index, Monitor())

    @cached_property
    def groups(self) -> Groups | None:
        return largest_groups(self.space.names, self.copula.correlation)

    def oddest(self, count: int, monitor: Monitor | None = None) -> np.ndarray:
        if self._oddest is None:
            self._oddest = oddest_first(self.space.values, self._seed, monitor or Monitor())
        return self._oddest[:count]

    def subset(self, rows: np.ndarray) -> Index:
        return index_cells(self.space.index, len(rows), self.space.index.cell[rows].T)

    def sides(self, yardstick: Yardstick, monitor: Monitor) -> Sides:
        index, size = self.space.index, self.space.size
        if yardstick.background == "unusual":
            return Sides(self.subset(self.oddest(yardstick.unusual, monitor)), index, layout.SHARE)
        if yardstick.background == "reference":
            assert self.reference is not None
            return Sides(index, self.reference.index, layout.SAMPLE)
        if yardstick.background == "groups":
            assert self.groups is not None
            copies, rng = simulated_rows(size) // size, np.random.default_rng(self._seed)
            cells = self.groups.mismatched_cells(self.space, copies, rng, monitor)
            mismatched = index_cells(index, copies * size, cells)
            return Sides(index, mismatched, layout.SAMPLE, self.groups.columns(self.space.names))
        if yardstick.background == "correlated":
            if self._simulated is None:
                rows = simulated_rows(size)
                cells = self.copula.draw_cells(rows, np.random.default_rng(self._seed), monitor)
                self._simulated = index_cells(index, rows, cells)
            return Sides(index, self._simulated, layout.SAMPLE)
        return Sides(index, index, layout.SIDEBANDS if yardstick.background == "sidebands" else layout.VOLUME)

    def spans(self, cuts: Iterable[Cut]) -> list[Span]:
        """Of the cuts on searched columns."""
        return [self._span(cut.column, *cut.numbers) for cut in cuts if cut.column in self.space.names]

    def _beyond(self, cuts: Iterable[Cut]) -> list[np.ndarray]:
        """The bitsets of the cuts that a user added on columns that were not searched."""
        others = [cut for cut in cuts if cut.column not in self.space.names]
        known = self._other_cuts if len(self._other_cuts) < _REMEMBERED_CUTS else {}
        for cut in others:
            if cut not in known:
                known[cut] = self.space.pack(passes(cut, self.table.column(cut.column))[self.space.rows])
        self._other_cuts = known
        return [known[cut] for cut in others]

    def bitset(self, cuts: Sequence[Cut]) -> np.ndarray:
        return reduce(np.bitwise_and, self._beyond(cuts), self.space.bitset(self.spans(cuts)))

    def cuts(self, spans: Iterable[Span]) -> tuple[Cut, ...]:
        """In the table's order. A span that holds every row is no cut."""
        space = self.space
        cutting = sorted(span for span in spans if span[2] - span[1] < space.size)
        return tuple(
            Cut.between(space.names[span[0]], *space.bounds(*span), space.names[span[0]] in space.dates)
            for span in cutting
        )

    def volume(self, spans: Iterable[Span]) -> float:
        return math.prod((end - start) / self.space.size for _, start, end in spans)

    def outer(self, spans: Iterable[Span], dims: int) -> list[Span]:
        """The box together with its sidebands."""
        growth, whole, size = 0.5 * (2 ** (1 / dims) - 1), self.space.index.whole, self.space.size
        reaching = ((column, start, end, int(growth * (end - start) + 0.5)) for column, start, end in spans)
        return [(c, int(whole[c, max(s - r, 0)]), int(whole[c, min(e + r, size)])) for c, s, e, r in reaching]

    def fitted_share(self, spans: Sequence[Span]) -> float:
        if not spans or not self.volume(spans):
            return self.volume(spans)
        return self.copula.probability([span[0] for span in spans], np.array(spans)[:, 1:] / self.space.size)

    def correlated_share(self, spans: Sequence[Span]) -> float:
        return (1 - VOLUME_SHARE) * self.fitted_share(spans) + VOLUME_SHARE * self.volume(spans)

    def grouped_share(self, spans: Sequence[Span]) -> float:
        """If the two groups of columns, and every other column, had nothing to do with one another."""
        groups = (self.groups.first, self.groups.second) if self.groups else ()
        parts = [[span for span in spans if self.space.names[span[0]] in group] for group in groups]
        others = [span for span in spans if not any(span in part for part in parts)]
        shares = (count_bits(self.space.bitset(part)) / self.space.size for part in parts)
        return self.volume(others) * math.prod(shares)

    def reference_count(self, cuts: Iterable[Cut]) -> int:
        assert self.reference is not None
        rows = None
        for cut in cuts:
            values = self.reference.values.get(cut.column)
            if values is None:
                mask = passes(cut, self.reference.table.column(cut.column))[self.reference.rows]
                rows = np.flatnonzero(mask) if rows is None else rows[mask[rows]]
                continue
            rows = np.flatnonzero(cut.admits(values)) if rows is None else rows[cut.admits(values[rows])]
        return self.reference.size if rows is None else len(rows)

    def label_measures(self, rows: np.ndarray) -> dict[str, Any]:
        if self._signal_bits is None:
            return {}
        n_signal, all_signal, n_in = (
            count_bits(rows & self._signal_bits),
            count_bits(self._signal_bits),
            count_bits(rows),
        )
        if not all_signal or not n_in:
            return {"n_signal": n_signal}
        efficiency = n_signal / all_signal
        return {"n_signal": n_signal, "efficiency": efficiency, "gain": efficiency * self.space.size / n_in}

    def measure(
        self, cuts: Sequence[Cut], yardstick: Yardstick, search: str = "", subspace: Sequence[str] = ()
    ) -> Box:
        """The size of the `subspace`, which is at least the cut columns, sets the width of sidebands."""
        space, spans, background = self.space, self.spans(cuts), yardstick.background
        subspace = tuple(dict.fromkeys([*subspace, *(space.names[span[0]] for span in spans)]))
        beyond = self._beyond(cuts)
        # Unsearched columns have no sidebands and no fitted correlations: they count by their width alone.
        width = math.prod(count_bits(each) / space.size for each in beyond)
        rows, volume = reduce(np.bitwise_and, beyond, space.bitset(spans)), width * self.volume(spans)
        n_in, n_unusual, other = count_bits(rows), None, None
        counted, among, share = n_in, space.size, volume
        if background == "sidebands":
            outer = self.outer(spans, max(len(subspace), 1))
            if n_out := count_bits(reduce(np.bitwise_and, beyond, space.bitset(outer))) - n_in:
                other = n_out, volume / (width * self.volume(outer) - volume)
            else:
                background = "volume"
        elif background == "reference" and self.reference is not None:
            other = self.reference_count(cuts), space.size / self.reference.size
        elif background == "correlated":
            share = width * self.correlated_share(spans)
        elif background == "groups":
            share = width * self.grouped_share(spans)
        elif background == "unusual":
            n_unusual = int(space.unpack(rows)[self.oddest(yardstick.unusual)].sum())
            counted, among, share, background = n_unusual, yardstick.unusual, n_in / space.size, "volume"
        n_out, tau = other or (among - counted, share / (1 - share) if 0 < share < 1 else 0.0)
        expected = among * share if other is None else tau * n_out
        if background == "reference":
            expected = kernels.sample_expectation(n_out, tau)
        if yardstick.statistic == "ratio":
            score = kernels.r_reg(counted, expected, yardstick.regulariser)
        else:
            score = kernels.z_pl(counted, n_out, tau) if tau else 0.0
        n_expected = expected if n_unusual is None else space.size * volume
        facts = tuple(cuts), float(score), n_in, float(n_expected), volume, background, subspace, yardstick
        return Box(*facts, search=search, n_unusual=n_unusual, **self.label_measures(rows))
