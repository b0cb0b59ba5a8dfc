"""The two layouts in which pandas writes a frame to HDF5, read without pandas, which would unpickle."""

import pickletools
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ranbox_gui.phrases import listed
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats.arrays import Field, text, texts
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.from_python import to_arrow

Reach = Callable[[Any, str], Any]
"""Gives what lies at a path below a group, or None."""


def is_frame(group: Any) -> bool:
    return text(group.attrs.get("pandas_type", "")) in ("frame", "frame_table")


def _literals(pickled: Any) -> list[str]:
    """The strings and numbers spelled out in a pickle, those of a flat tuple joined with dots.

    Its opcodes are listed, and never run.
    """
    found: list[str] = []
    remembered: dict[object, list[str]] = {}
    latest: list[str] = []
    start = None
    for opcode, value, _ in pickletools.genops(bytes(pickled)):
        if opcode.name.endswith("PUT"):
            remembered[value] = latest
            continue
        is_literal = re.fullmatch("(SHORT_)?(BIN)?(UNICODE|STRING|INT[12]?|FLOAT|LONG)", opcode.name)
        latest = (
            [str(value)] if is_literal else remembered.get(value, []) if opcode.name.endswith("GET") else []
        )
        if opcode.name == "TUPLE" and start is not None:
            latest, found = [".".join(filter(None, found[start:]))], found[:start]
        found += latest
        start = len(found) if opcode.name == "MARK" else start if latest and opcode.name != "TUPLE" else None
    return found


def _conversion(kind: object) -> Callable[[np.ndarray], Any] | None:
    if found := re.match(r"(datetime64|timedelta64)(?:\[(\w+))?", text(kind)):
        return lambda values: values.astype(np.int64).view(f"{found[1]}[{found[2] or 'ns'}]")
    return (lambda values: values.astype(bool)) if text(kind) == "bool" else None


def _without_blanks(blank: str, values: np.ndarray) -> list[str | None]:
    return [None if each == blank else each for each in texts(values)]


def _index(array: Any, member: str | None, name: str, kind: object) -> list[Field]:
    """An unnamed index of whole numbers only numbers the rows, so it is no column."""
    if not name and text(kind) == "integer":
        return []
    return [Field(name or "index", array, member, convert=_conversion(kind))]


def _levels(group: Any, datasets: dict[str, Any], key: str) -> list[tuple[str, Any, Any]]:
    """The levels of a MultiIndex: each one's name, its distinct values, and each entry's place among them."""
    numbers = range(int(group.attrs.get(f"{key}_nlevels", 0)))
    levels = [(datasets[f"{key}_level{n}"], datasets[f"{key}_label{n}"]) for n in numbers]
    names = (text(values.attrs.get("name", "N.")) for values, _ in levels)
    return [(f"level_{n}" if name == "N." else name, *levels[n]) for n, name in enumerate(names)]


def _column_names(group: Any, datasets: dict[str, Any], key: str) -> list[str]:
    """Several levels of names are joined with dots."""
    if key in datasets:
        return texts(datasets[key])
    levels = [np.array(texts(values))[places[:]] for _, values, places in _levels(group, datasets, key)]
    return [".".join(filter(None, each)) for each in zip(*levels, strict=True)]


def _looking_up(values: Any, kind: object = "") -> Callable[[np.ndarray], Any]:
    limits.check_memory(values.nbytes)
    stored, convert = values[:], _conversion(kind)
    labels = to_arrow(
        "index", texts(stored) if stored.dtype.kind == "S" else convert(stored) if convert else stored
    )
    return lambda places: labels.take(pa.array(places, mask=places < 0))


def _fixed_index(group: Any, datasets: dict[str, Any], request: Request) -> list[Field]:
    levels, index = _levels(group, datasets, "axis1"), datasets.get("axis1")
    if any(each.dtype.kind == "O" for each in ([index] if index is not None else [v for _, v, _ in levels])):
        request.notices.append("The frame's index is not read. Use reset_index() to make it columns.")
        return []
    if index is None:
        return [
            Field(name, places, convert=_looking_up(v, v.attrs.get("kind", ""))) for name, v, places in levels
        ]
    name = text(index.attrs.get("name", "N."))
    return _index(index, None, "" if name == "N." else name, index.attrs.get("kind", ""))


def _fixed_fields(group: Any, datasets: dict[str, Any], request: Request) -> list[Field]:
    found, pickled = {}, []
    for number in range(int(group.attrs["nblocks"])):
        values = datasets[f"block{number}_values"]
        names = _column_names(group, datasets, f"block{number}_items")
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
    order = _column_names(group, datasets, "axis0")
    return _fixed_index(group, datasets, request) + [found[name] for name in order if name in found]


def _table_fields(group: Any, table: Any, reach: Reach) -> list[Field]:
    found = {}
    for member in table.dtype.names[1:]:
        convert = _conversion(table.attrs.get(f"{member}_dtype", ""))
        if (categories := reach(group, f"meta/{member}/meta/table")) is not None:
            limits.check_memory(categories.nbytes)
            convert = _looking_up(categories["values"])
        elif table.dtype[member].base.kind == "S":
            blank = text(table.attrs.get(f"{member}_nan_rep", group.attrs.get("nan_rep", "nan")))
            convert = partial(_without_blanks, blank)
        for place, name in enumerate(_literals(table.attrs[f"{member}_kind"])):
            found[name] = Field(name, table, member, (place,) if table.dtype[member].shape else (), convert)
    # The first literal is the number of the axis.
    order = _literals(group.attrs["non_index_axes"])[1:]
    info = _literals(group.attrs["info"])
    named = info[info.index("index_name") + 1 :][:1] if "index_name" in info else []
    index = _index(table, table.dtype.names[0], "".join(named), table.attrs.get("index_kind", ""))
    return index + [found[name] for name in dict.fromkeys([*order, *found]) if name in found]


def frame_fields(group: Any, datasets: dict[str, Any], reach: Reach, request: Request) -> list[Field]:
    if "table" in datasets:
        return _table_fields(group, datasets["table"], reach)
    return _fixed_fields(group, datasets, request)
