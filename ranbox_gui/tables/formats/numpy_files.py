"""npy and npz. Arrays of Python objects are pickles, and are never loaded."""

import math
import zipfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats import arrays
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source, archive_members

TOGETHER = "all arrays"
_PICKLED = "Python objects, which could run code when opened"


class _Stored:
    """An array whose header alone is read until it is sliced."""

    def __init__(self, path: Path, member: str | None = None) -> None:
        self._source = Source(path, member)
        with self._source.open() as (stream, _):
            first_version = np.lib.format.read_magic(stream) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0 if first_version else np.lib.format.read_array_header_2_0
            )
            self.shape, _, self.dtype = read(stream)

    @cached_property
    def _values(self) -> Any:
        if self._source.member is None:
            return np.load(self._source.path, mmap_mode="r", allow_pickle=False)
        limits.check_unpacked(size := math.prod(self.shape) * self.dtype.itemsize)
        limits.check_memory(size)
        with self._source.open() as (stream, _):
            return np.lib.format.read_array(stream, allow_pickle=False)

    def __getitem__(self, rows: slice) -> Any:
        return self._values[rows]


def _members(source: Source) -> dict[str, _Stored]:
    with zipfile.ZipFile(source.path) as archive:
        return {name.removesuffix(".npy"): _Stored(source.path, name) for name in archive.namelist()}


def _is_npy(source: Source) -> bool:
    return source.head(1) == b"\x93"


def parts(source: Source) -> list[str]:
    if _is_npy(source):
        return []
    stored = _members(source)
    plain = {name: array for name, array in stored.items() if not array.dtype.hasobject}
    by_size = (name.removesuffix(".npy") for name in archive_members(source))
    tables = [name for name in by_size if name in plain and arrays.is_table(plain[name])]
    together = arrays.side_by_side(plain)
    if len(together) > 1:
        return [TOGETHER, *(tables if len(tables) > 1 or not set(tables) <= set(together) else ())]
    if not tables:
        raise InputError(
            f"it holds {_PICKLED if len(plain) < len(stored) else 'no array of rows and columns'}."
        )
    return tables


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    if _is_npy(source):
        array = _Stored(source.path)
        if array.dtype.hasobject:
            raise InputError(f"it holds {_PICKLED}. Save the array with a numeric type.")
        if not arrays.is_table(array):
            raise InputError(f"its array has shape {array.shape}, and a table needs rows and columns.")
        return arrays.field_chunks(arrays.fields_of("", array), request)
    stored = _members(source)
    plain = {name: array for name, array in stored.items() if not array.dtype.hasobject}
    if pickled := [name for name in stored if name not in plain]:
        request.notices.append(f"Not read: {listed(pickled)}. They hold {_PICKLED}.")
    if request.part in plain:
        return arrays.field_chunks(
            arrays.fields_of("", plain[request.part], arrays.names_among(plain)), request
        )
    return arrays.field_chunks(arrays.group_fields(plain, request), request)
