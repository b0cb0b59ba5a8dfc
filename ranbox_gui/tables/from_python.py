"""Tables from what a Python program holds: data frames, arrays and dicts of columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import THE_TABLE
from ranbox_gui.tables.assemble import assemble
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.units import plain_unit, unit_of_field


def to_arrow(name: str, values: Any) -> pa.Array:
    if isinstance(values, pa.Array):
        return values
    if isinstance(values, np.ndarray) and not values.dtype.isnative:
        values = values.astype(values.dtype.newbyteorder("="))
    if isinstance(values, np.ndarray) and values.dtype.kind == "f" and values.itemsize > 8:
        values = values.astype(np.float64)
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"Column {name!r} is not a list of values of one type: {error}") from error


def array_columns(array: np.ndarray) -> list[tuple[str, np.ndarray]]:
    if array.dtype.names and array.ndim == 1:
        return [(name, array[name]) for name in array.dtype.names]
    if array.ndim != 2:
        raise InputError(f"A table needs an array of rows and columns, not one of shape {array.shape}.")
    return [(f"x{number}", values) for number, values in enumerate(array.T)]


def _unit_of(values: Any) -> str:
    """astropy's columns and quantities have units. What pandas calls a unit is something else."""
    return plain_unit(getattr(values, "unit", None)) if type(values).__module__.startswith("astropy") else ""


def as_table(data: Any, name: str = THE_TABLE) -> Table:
    if isinstance(data, Table):
        return data
    if isinstance(data, pa.Table):
        table = assemble(name, list(zip(data.column_names, data.columns, strict=True)))
        return table.with_units(dict(zip(table.names, map(unit_of_field, data.schema), strict=True)))
    if isinstance(data, Mapping) or (hasattr(data, "columns") and hasattr(data, "items")):
        columns = [(str(key), values) for key, values in data.items()]
    else:
        try:
            columns = array_columns(np.asanyarray(data).view(np.ma.MaskedArray))
        except InputError:
            raise
        except ValueError as error:
            raise InputError("The rows are not all of the same length.") from error
    arrays = [(key, to_arrow(key, values)) for key, values in columns]
    if len({len(values) for _, values in arrays}) > 1:
        raise InputError("The columns are not all of the same length.")
    table = assemble(name, arrays)
    return table.with_units(dict(zip(table.names, (_unit_of(values) for _, values in columns), strict=True)))
