"""Tables made of numpy-like arrays that are read by slicing: npy, npz, HDF5 and FITS."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.from_python import to_arrow

_NAME_LISTS = ("names", "columns", "column_names", "feature_names", "features", "header")


@dataclass(frozen=True, eq=False)
class Field:
    """One column: `array[rows][member][:, *place]`."""

    name: str
    array: Any
    member: str | None = None
    place: tuple[int, ...] = ()
    convert: Callable[[np.ndarray], Any] | None = None
    unit: str = ""


def text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def texts(array: Any) -> list[str]:
    limits.check_memory(math.prod(array.shape) * array.dtype.itemsize)
    return [text(each) for each in array[:]]


def is_table(array: Any) -> bool:
    return len(array.shape) == (1 if array.dtype.names else 2)


def fields_of(name: str, array: Any, names: Sequence[str] = (), unit: str = "") -> list[Field]:
    """The columns of one array. `names` are used if there is one for each column."""
    members = {member: array.dtype[member].shape for member in array.dtype.names or ()} or {
        None: array.shape[1:]
    }
    limits.check_shape(0, sum(math.prod(shape) for shape in members.values()) // 10)
    fields = []
    for member, shape in members.items():
        for number, place in enumerate(np.ndindex(*shape)):
            if member is None and shape == (len(names),):
                title = names[number]
            elif member or name:
                title = (member or name) + "".join(f"[{index}]" for index in place)
            else:
                title = f"x{number}"
            fields.append(Field(title, array, member, place, unit=unit))
    return fields


def _name_list(arrays: Mapping[str, Any]) -> str | None:
    widths = {array.shape[1] for array in arrays.values() if len(array.shape) == 2}
    lists = (key for key, array in arrays.items() if key.lower() in _NAME_LISTS and array.dtype.kind in "SUO")
    return next(
        (key for key in lists if len(arrays[key].shape) == 1 and arrays[key].shape[0] in widths), None
    )


def names_among(arrays: Mapping[str, Any]) -> list[str]:
    key = _name_list(arrays)
    return [] if key is None else texts(arrays[key])


def side_by_side(arrays: Mapping[str, Any]) -> dict[str, Any]:
    """The largest set of arrays of one length, which can be read as one table."""
    usable = {
        k: a for k, a in arrays.items() if len(a.shape) in (1, 2) and a.shape[0] and k != _name_list(arrays)
    }
    sizes: Counter[int] = Counter()
    for array in usable.values():
        sizes[array.shape[0]] += math.prod(array.shape)
    return {key: array for key, array in usable.items() if array.shape[0] == sizes.most_common(1)[0][0]}


def group_fields(arrays: Mapping[str, Any], request: Request) -> list[Field]:
    together = side_by_side(arrays)
    if others := [key for key in arrays if key not in together and key != _name_list(arrays)]:
        request.notices.append(f"Not read, because their shape does not fit the table: {listed(others)}.")
    wide = [array for array in together.values() if len(array.shape) == 2]
    names = names_among(arrays) if len(wide) == 1 else []
    return [field for key, array in together.items() for field in fields_of(key, array, names)]


def _to_arrow(field: Field, block: Any) -> pa.Array:
    values = (block[field.member] if field.member else block)[:, *field.place]
    if field.convert is not None:
        values = field.convert(values)
    elif values.dtype.kind in "SU" or (values.dtype.kind == "O" and isinstance(values[0], bytes)):
        values = [None if each is None else text(each).rstrip() or None for each in values.tolist()]
    elif values.dtype.kind == "O" and isinstance(values[0], np.ndarray):
        values = [each.tolist() for each in values]
    elif values.dtype.kind == "c":
        parts = {"real": values.real, "imag": values.imag}
        return pa.StructArray.from_arrays(
            [to_arrow(field.name, part.copy()) for part in parts.values()], list(parts)
        )
    else:
        # A copy lets go of the file, which may be mapped into memory.
        values = values.copy()
    return to_arrow(field.name, values)


def field_chunks(fields: Sequence[Field], request: Request) -> Iterator[Chunk]:
    if not fields:
        raise InputError("it has no columns that can be read.")
    rows = fields[0].array.shape[0]
    chosen = {name: fields[place] for place, name in request.choose([f.name for f in fields], rows).items()}
    request.units |= {name: field.unit for name, field in chosen.items() if field.unit}
    arrays = {id(field.array): field.array for field in chosen.values()}
    # A file may declare cells of any width, and store none of them.
    row_bytes = sum(array.dtype.itemsize * math.prod(array.shape[1:]) for array in arrays.values())
    limits.check_memory(max(row_bytes, request.rows * row_bytes * len(chosen) // len(fields)))
    limits.check_unpacked(
        row_bytes * min(rows, request.options.max_rows or rows) * len(chosen) // len(fields)
    )
    for start, end in request.spans(rows, max(len(fields), row_bytes // 8)):
        blocks = {key: np.asanyarray(array[start:end]) for key, array in arrays.items()}
        yield Chunk(
            {name: _to_arrow(field, blocks[id(field.array)]) for name, field in chosen.items()}, end / rows
        )
