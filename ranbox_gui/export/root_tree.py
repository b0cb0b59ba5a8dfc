"""The branches of the ROOT tree that a table is exported as."""

import re
from typing import Any

import awkward
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.cuts.root_names import branch_names, tree_arrays


def _values(data: pa.ChunkedArray) -> Any:
    if pa.types.is_timestamp(data.type):
        return pc.divide(pc.cast(data.cast(pa.int64()), pa.float64(), safe=False), 1e6).to_numpy()
    if data.type == pa.string():
        return awkward.drop_none(awkward.from_arrow(data.fill_null("")))
    return data.to_numpy()


def _array(name: str, members: dict[str, np.ndarray]) -> Any:
    """An array put together again from its leading elements. Those that were not read are NaN."""
    if name in members:
        return members[name]
    lengths, rows = members.pop(f"len({name})", None), len(next(iter(members.values()), ()))
    places: dict[Any, np.ndarray] = {
        tuple(map(int, re.findall(r"\[(\d+)", each))): values for each, values in members.items()
    }
    if lengths is None:
        fixed = np.full((rows, *(np.max(list(places), axis=0) + 1)), np.nan)
        for place, values in places.items():
            fixed[:, *place] = values
        return fixed
    lengths = np.nan_to_num(lengths).clip(0).astype(np.int64)
    starts, flat = np.cumsum(lengths) - lengths, np.full(lengths.sum(), np.nan)
    for (nth,), values in places.items():
        flat[starts[lengths > nth] + nth] = values[lengths > nth]
    return awkward.unflatten(flat, lengths)


class Tree:
    """Every column has a branch with a plain name. Jet.PT[0] is also there as such, so that one selection
    serves both the export and the tree that the table came from."""

    def __init__(self, table: pa.Table) -> None:
        for place, (name, data) in enumerate(zip(table.column_names, table.columns, strict=True)):
            # ROOT has no missing values: numbers with gaps become floats with NaN, and long integers text.
            if data.null_count and (pa.types.is_integer(data.type) or data.type == pa.bool_()):
                is_long = max(abs(each or 0) for each in pc.min_max(data).as_py().values()) > 2**53
                table = table.set_column(place, name, data.cast(pa.string() if is_long else pa.float64()))
        numeric = [field.name for field in table.schema if field.type != pa.string()]
        self.table, self._names = table, branch_names(table.column_names)
        self._arrays = tree_arrays(numeric, table.column_names)

    def branches(self, batch: pa.Table) -> dict[str, Any]:
        values = {name: _values(batch[name]) for name in batch.column_names}
        arrays = {
            name: _array(name, {m: values[m] for m in members}) for name, members in self._arrays.items()
        }
        return {self._names[name]: each for name, each in values.items()} | arrays

    def types(self) -> dict[str, Any]:
        return {
            name: np.dtype((each.dtype, each.shape[1:]))
            if isinstance(each, np.ndarray)
            else str(each.type.content)
            for name, each in self.branches(self.table[:1]).items()
        }

    def counter(self, array: str) -> str:
        return branch_names([*self._names.values(), f"n {array}"])[f"n {array}"]
