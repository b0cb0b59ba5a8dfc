"""The part of the space that conditions such as `--without` and `--where` have emptied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.cuts.dialects import FORMULA
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.cvr import CvrReport
from ranbox_gui.space.pca import PcaReport
from ranbox_gui.tables.column import Category, as_stored
from ranbox_gui.tables.expression import (
    columns_in,
    evaluate,
    looks_at_other_rows,
    rows_where,
    without_comment,
)
from ranbox_gui.tables.table import Table


@dataclass(frozen=True, eq=False)
class Hole:
    conditions: tuple[str, ...]
    """A row that meets any of these lies in the hole."""
    computed: Mapping[str, str]
    """Formulas for the columns that the conditions need, and that are not searched themselves."""
    stored: Mapping[str, pa.ChunkedArray]
    """The other columns that they need, in the real rows. A simulated row borrows what it lacks from these."""
    searched: Mapping[str, np.ndarray]
    """The real rows' searched columns."""
    categories: Mapping[str, Sequence[Category]]
    partners: Mapping[str, str] = field(default_factory=dict)
    """For a column that was set aside, the kept one that it is most like."""
    pca: PcaReport | None = None

    def after(self, cvr: CvrReport | None, pca: PcaReport | None) -> "Hole":
        """The hole as seen from the columns that preprocessing leaves."""
        return replace(self, partners={r.column: r.partner for r in cvr.removed} if cvr else {}, pca=pca)

    def _unprojected(self, values: Mapping[str, np.ndarray], lenders: np.ndarray) -> Mapping[str, np.ndarray]:
        """What the components leave out is the lender's."""
        if self.pca is None:
            return values
        own = [self.searched[name][lenders] for name in self.pca.columns]
        shifts = np.array([values[name] for name in self.pca.components]) - self.pca.project(own, Monitor())
        moved = own + self.pca.scale[:, None] * (self.pca.loadings.T @ shifts)
        return {**values, **dict(zip(self.pca.columns, moved, strict=True))}

    def contains(self, values: Mapping[str, np.ndarray], rng: np.random.Generator) -> np.ndarray:
        """A mask of the simulated rows that lie in the hole."""
        real_rows = len(next(iter(self.searched.values())))
        lenders = rng.integers(real_rows, size=len(next(iter(values.values()))))
        values, columns = self._unprojected(values, lenders), {}
        for name, data in self.stored.items():
            if name in values and name in self.categories:
                known = pa.array(
                    [*map(str, self.categories[name])] if data.type == pa.string() else self.categories[name]
                )
                columns[name] = pa.chunked_array([known]).take(as_stored(values[name], pa.int64()))
            elif name in values:
                columns[name] = as_stored(values[name], data.type)
            elif (partner := self.partners.get(name)) is not None and partner in values:
                order = np.argsort(self.searched[partner])
                nearest = np.searchsorted(self.searched[partner][order], values[partner])
                columns[name] = data.take(order[np.minimum(nearest, real_rows - 1)])
            else:
                columns[name] = data.take(lenders)
        for name, formula in self.computed.items():
            columns[name] = evaluate(formula, columns)
        return np.asarray(np.any([rows_where(each, columns) for each in self.conditions], axis=0))


def find_hole(
    table: Table,
    rows: np.ndarray,
    searched: Mapping[str, np.ndarray],
    categories: Mapping[str, Sequence[Category]],
) -> Hole | None:
    """There is no hole unless a condition depends on a searched column."""
    data = {column.name: column.data for column in table.columns}
    # A simulated row has no earlier rows, so a formula that needs them cannot be worked out for it.
    formulas = {n: f for n, f in table.computed.items() if n not in searched and not looks_at_other_rows(f)}

    def needs(formula: str) -> set[str]:
        named = columns_in(formula, data)
        return named.union(*(needs(formulas[name]) for name in named if name in formulas))

    filtered = [FORMULA.unless.format(without_comment(table.where))] if table.where else []
    conditions = tuple(
        each
        for each in (*table.without, *filtered)
        if needs(each) & searched.keys() and not looks_at_other_rows(each)
    )
    if not conditions:
        return None
    needed = set().union(*map(needs, conditions))
    stored = {name: pc.take(data[name], rows) for name in table.names if name in needed - formulas.keys()}
    return Hole(conditions, {n: f for n, f in formulas.items() if n in needed}, stored, searched, categories)
