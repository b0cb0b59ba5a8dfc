"""The two layouts in which pandas writes a frame to HDF5, read without pandas, which would unpickle."""

import pickletools
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed
from ranbox_gui.tables.formats.arrays import Field, text
from ranbox_gui.tables.formats.request import Request


def is_frame(group: Any) -> bool:
    return text(group.attrs.get("pandas_type", "")) in ("frame", "frame_table")


def _literals(pickled: Any) -> list[str]:
    """The strings and numbers spelled out in a pickle. Its opcodes are listed, and never run."""
    literal = re.compile("(SHORT_)?(BIN)?(UNICODE|STRING|INT[12]?|FLOAT|LONG)")
    return [
        str(value)
        for opcode, value, _ in pickletools.genops(bytes(pickled))
        if literal.fullmatch(opcode.name)
    ]


def _conversion(kind: object) -> Callable[[np.ndarray], Any] | None:
    if found := re.match(r"(datetime64|timedelta64)(?:\[(\w+))?", text(kind)):
        return lambda values: values.astype(np.int64).view(f"{found[1]}[{found[2] or 'ns'}]")
    return (lambda values: values.astype(bool)) if text(kind) == "bool" else None


def _index(array: Any, member: str | None, name: str, kind: object) -> list[Field]:
    """An unnamed index of whole numbers only numbers the rows, so it is no column."""
    if not name and text(kind) == "integer":
        return []
    return [Field(name or "index", array, member, convert=_conversion(kind))]


def _fixed_fields(group: Any, datasets: dict[str, Any], request: Request) -> list[Field]:
    if "axis0" not in datasets:
        raise InputError("its frame has several levels of column names. Flatten them, or save it as Parquet.")
    found, pickled = {}, []
    for number in range(int(group.attrs["nblocks"])):
        values = datasets[f"block{number}_values"]
        names = [text(each) for each in datasets[f"block{number}_items"][:]]
        if values.dtype.kind == "O":
            pickled += names
            continue
        # PyTables stores truth values as one-byte bit fields.
        is_bool = values.id.get_type().get_class() == 4
        convert = _conversion("bool" if is_bool else values.attrs.get("value_type", ""))
        for place, name in enumerate(names):
            found[name] = Field(name, values, None, (place,) if values.ndim == 2 else (), convert)
    if pickled:
        request.notices.append(
            f"Not read: {listed(pickled)}. pandas stored them as pickles, which could run code when opened. "
            "Save the frame with format='table', or as Parquet."
        )
    fields = [found[name] for name in map(text, datasets["axis0"][:]) if name in found]
    index = datasets.get("axis1")
    if index is None or index.dtype.kind == "O":
        request.notices.append("The frame's index is not read. Use reset_index() to make it columns.")
        return fields
    name = text(index.attrs.get("name", "N."))
    return _index(index, None, "" if name == "N." else name, index.attrs.get("kind", "")) + fields


def _categories(group: Any, member: str) -> Callable[[np.ndarray], Any] | None:
    stored = group.get(f"meta/{member}/meta/table")
    if stored is None:
        return None
    labels = [text(each) if isinstance(each, bytes) else each for each in stored["values"].tolist()]
    return lambda codes: [None if code < 0 else labels[code] for code in codes.tolist()]


def _table_fields(group: Any, table: Any) -> list[Field]:
    found = {}
    for member in table.dtype.names[1:]:
        convert = _categories(group, member) or _conversion(table.attrs.get(f"{member}_dtype", ""))
        for place, name in enumerate(_literals(table.attrs[f"{member}_kind"])):
            found[name] = Field(name, table, member, (place,) if table.dtype[member].shape else (), convert)
    # The first literal is the number of the axis.
    order = _literals(group.attrs["non_index_axes"])[1:]
    info = _literals(group.attrs["info"])
    named = info[info.index("index_name") + 1 :][:1] if "index_name" in info else []
    index = _index(table, table.dtype.names[0], "".join(named), table.attrs.get("index_kind", ""))
    return index + [found[name] for name in dict.fromkeys([*order, *found]) if name in found]


def frame_fields(group: Any, datasets: dict[str, Any], request: Request) -> list[Field]:
    if "table" in datasets:
        return _table_fields(group, datasets["table"])
    return _fixed_fields(group, datasets, request)
