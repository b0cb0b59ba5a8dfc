"""Makes a `Table` from named Arrow arrays, whichever reader they came from."""

from collections.abc import Iterable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.tables import limits
from ranbox_gui.tables.cells.numbers import whole_numbers
from ranbox_gui.tables.hazards import with_hazards
from ranbox_gui.tables.roles import propose
from ranbox_gui.tables.storage import Storage
from ranbox_gui.tables.table import Table

_BYTES = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def unique_names(given: Iterable[str]) -> tuple[list[str], list[str]]:
    """Names that can each stand for one column, and a notice if any had to change."""
    given = [name.strip() for name in given]
    taken, names, renamed = set(given), [], []
    seen: set[str] = set()
    for place, name in enumerate(given):
        if not name or name in seen:
            stem = name or ("index" if place == 0 else f"column {place + 1}")
            name, copy = stem, 1
            while name in taken:
                copy += 1
                name = f"{stem} ({copy})"
            taken.add(name)
            renamed.append(repr(name))
        seen.add(name)
        names.append(name)
    return names, [f"Columns with a blank or repeated name are now {listed(renamed)}."] if renamed else []


def decoded_bytes(data: pa.Array | pa.ChunkedArray) -> int:
    """A dictionary keeps each text once, however many rows have it."""
    if isinstance(data, pa.ChunkedArray):
        return sum(map(decoded_bytes, data.chunks))
    if not pa.types.is_dictionary(data.type) or data.type.value_type not in _BYTES:
        return int(data.nbytes)
    return int(data.nbytes + (pc.sum(pc.binary_length(data.dictionary).take(data.indices)).as_py() or 0))


def is_zoned(data: pa.Array | pa.ChunkedArray) -> bool:
    return getattr(data.type, "tz", None) is not None


def plain(data: pa.Array | pa.ChunkedArray) -> pa.ChunkedArray:
    """The values in one of the types behind a `Kind`."""
    if isinstance(data, pa.Array):
        data = pa.chunked_array([data])
    kind = data.type
    if pa.types.is_dictionary(kind):
        limits.check_memory(decoded_bytes(data))
        return plain(data.cast(kind.value_type))
    if pa.types.is_decimal(kind):
        # Decimals go by way of text, which rounds correctly, and keeps whole numbers too long for a float.
        text = data.cast(pa.string())
        return text.cast(pa.float64()) if kind.scale else whole_numbers(text)
    if pa.types.is_null(kind) or pa.types.is_float16(kind):
        return data.cast(pa.float64())
    if pa.types.is_duration(kind):
        ticks_a_second = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit]
        return pc.divide(pc.cast(data.cast(pa.int64()), pa.float64(), safe=False), ticks_a_second)
    if pa.types.is_date(kind) or pa.types.is_timestamp(kind):
        return pc.cast(data, pa.timestamp("us"), safe=False)
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return data
    try:
        return data.cast(pa.string())
    except pa.ArrowException:
        return pa.chunked_array([[None if v is None else str(v) for v in data.to_pylist()]], pa.string())


def assemble(name: str, arrays: Sequence[tuple[str, pa.Array | pa.ChunkedArray]]) -> Table:
    if not arrays or not len(arrays[0][1]):
        raise InputError(f"{name} has no rows of data.")
    names, renaming = unique_names(each for each, _ in arrays)
    columns = {unique: plain(data) for unique, (_, data) in zip(names, arrays, strict=True)}
    zoned = [unique for unique, (_, data) in zip(names, arrays, strict=True) if is_zoned(data)]
    table = Table(name, propose(columns, Monitor()), tuple(renaming))
    storages = {unique: Storage.of_type(data.type) for unique, (_, data) in zip(names, arrays, strict=True)}
    return with_hazards(table.stored_as(storages).written_as(zoned, {}).with_mixed(True))
