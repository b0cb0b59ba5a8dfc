"""Which rows a label column marks as signal. Labels score a result, and never reach a search."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables.cells.patterns import truth_of
from ranbox_gui.tables.column import Column, Kind
from ranbox_gui.tables.table import Table

MOST_VALUES = 200
_USUAL_SIGNAL = ("1", "true", "yes", "y", "signal", "sig", "s", "fraud", "anomaly", "outlier")


def label_values(label: Column) -> dict[str, int]:
    """Each value as text with its count, the rarest first."""
    found = pc.value_counts(label.data.drop_null())
    if len(found) > MOST_VALUES:
        raise InputError(
            f"Column {label.name!r} has {counted(len(found), 'different value')}, too many for a label. "
            "Choose a column that sorts the rows into a few classes."
        )
    values, counts = found.field("values").cast(pa.string()).to_pylist(), found.field("counts").to_pylist()
    return {value: count for count, value in sorted(zip(counts, values, strict=True)) if value != "nan"}


def _same(value: str, wanted: str, kind: Kind) -> bool:
    if kind is Kind.TEXT:
        return value == wanted
    truths = [truth_of(each) for each in (value, wanted)]
    try:
        return float(value if truths[0] is None else truths[0]) == float(
            wanted if truths[1] is None else truths[1]
        )
    except ValueError:
        return value == wanted


def signal_value(label: Column, wanted: str | None) -> str | None:
    """The wanted value as the column spells it. By default 1, true, signal and so on, or the rarest."""
    values = label_values(label)
    if wanted is not None:
        for value in values:
            if value == wanted or _same(value, wanted, label.kind):
                return value
        raise InputError(f"No row has {wanted!r} in column {label.name!r}. It holds {listed(values)}.")
    usual = next((value for word in _USUAL_SIGNAL for value in values if value.lower() == word), None)
    # A column of one class that is not called signal is all background.
    return usual or (next(iter(values)) if len(values) > 1 else None)


def signal_rows(table: Table) -> np.ndarray | None:
    """A mask over the rows, or None without a label. A missing label is not signal."""
    if table.label is None:
        return None
    value = signal_value(table.label, table.signal)
    if value is None:
        return np.zeros(table.rows, bool)
    return np.asarray(pc.equal(table.label.data.cast(pa.string()), value).fill_null(False).to_numpy())
