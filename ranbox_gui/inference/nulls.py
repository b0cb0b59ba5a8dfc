"""Pseudo-data: tables like the real one in which there is nothing to find."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import build_index
from ranbox_gui.space.gaussian import GaussianCopula
from ranbox_gui.space.reference import complete_rows, required
from ranbox_gui.space.space import Selection, values_by_name
from ranbox_gui.tables.table import Column, Table

_FIT_CELLS = 100


def table_of(names: Sequence[str], values: Sequence[np.ndarray] | np.ndarray) -> Table:
    columns = zip(names, values, strict=True)
    return Table("Pseudo-data", tuple(Column(name, pa.chunked_array([each])) for name, each in columns))


class Null:
    def __init__(self, name: str, selection: Selection, reference: Table | None, monitor: Monitor) -> None:
        """`reference` is needed by the reference null, and by a search that takes its expectation from one."""
        if name == "reference":
            required(reference, "null")
        self._name, self._names, self._values = name, selection.names, np.array(selection.values)
        self._reference: np.ndarray | None = None
        self.notices: tuple[str, ...] = ()
        if reference is not None:
            is_date = {name: name in selection.dates for name in selection.names}
            values, _, self.notices = complete_rows(
                reference, values_by_name(reference, selection.names, is_date)
            )
            self._reference = np.array(list(values.values()))
        if name == "correlated":
            self._copula = GaussianCopula(build_index(selection.values, _FIT_CELLS, monitor), monitor)
            self._values.sort()

    def draw(self, rng: np.random.Generator) -> tuple[Table, Table | None]:
        """A table, and the reference that goes with it."""
        rows, reference = self._values.shape[1], self._reference
        if self._name == "reference" and reference is not None:
            # If both tables have one source, any split of their rows is as likely as the real one.
            pooled = np.hstack([self._values, reference])
            order = rng.permutation(pooled.shape[1])
            values, reference = pooled[:, order[:rows]], pooled[:, order[rows:]]
        elif self._name == "correlated":
            # Each column keeps exactly its values, and takes its order from the copula.
            values = np.empty_like(self._values)
            for column, ascending, normal in zip(
                values, self._values, self._copula.draw_normal(rows, rng), strict=True
            ):
                column[np.argsort(normal, kind="stable")] = ascending
        else:
            values = rng.permuted(self._values, axis=1)
        return table_of(self._names, values), None if reference is None else table_of(self._names, reference)
