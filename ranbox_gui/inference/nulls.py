"""Pseudo-data: tables like the real one in which there is nothing to find."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.space.copula import build_index
from ranbox_gui.space.gaussian import GaussianCopula
from ranbox_gui.space.reference import left_out_notice
from ranbox_gui.space.space import FEWEST_ROWS, Selection
from ranbox_gui.tables.table import Column, Table

_FIT_CELLS = 100


def table_of(names: Sequence[str], values: Sequence[np.ndarray] | np.ndarray) -> Table:
    columns = zip(names, values, strict=True)
    return Table("Pseudo-data", tuple(Column(name, pa.chunked_array([each])) for name, each in columns))


def _complete_rows(reference: Table, names: Sequence[str]) -> np.ndarray:
    if absent := [name for name in names if name not in reference.names]:
        raise InputError(f"{reference.name} lacks {listed(map(repr, absent))}. Columns are matched by name.")
    values = np.array([reference.column(name).numbers() for name in names])
    values = values[:, np.isfinite(values).all(axis=0)]
    if values.shape[1] < FEWEST_ROWS:
        raise InputError(f"The reference {reference.name} needs at least {FEWEST_ROWS} complete rows.")
    return values


class Null:
    def __init__(self, name: str, selection: Selection, reference: Table | None, monitor: Monitor) -> None:
        """`reference` is needed by the reference null, and by a search that takes its expectation from one."""
        if name == "reference" and reference is None:
            raise InputError("The reference null needs a second table. Choose one (--reference FILE).")
        self._name, self._names, self._values = name, selection.names, np.array(selection.values)
        self._reference = None if reference is None else _complete_rows(reference, selection.names)
        self.notices: list[str] = []
        if reference is not None and self._reference is not None:
            left_out = reference.rows - self._reference.shape[1]
            self.notices = [left_out_notice(left_out)] if left_out else []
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
