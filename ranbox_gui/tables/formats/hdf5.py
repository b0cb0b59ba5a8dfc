"""HDF5: 2-D arrays, compound types, groups of columns, and frames written by pandas."""

import math
from collections.abc import Iterator
from typing import Any

import h5py
import hdf5plugin  # noqa: F401  (registers blosc and other filters)
import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed
from ranbox_gui.tables.formats import arrays, pandas_hdf5, stated_units
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source


def _leads_elsewhere(group: Any, name: str) -> bool:
    """Links, external storage and virtual datasets could lead to any other file."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        return True
    return bool(getattr(group[name], "external", None) or getattr(group[name], "is_virtual", False))


def _children(group: Any) -> dict[str, Any]:
    return {name: group[name] for name in group if not _leads_elsewhere(group, name)}


def _not_followed(file: Any) -> str:
    groups = [file]
    file.visititems(lambda _, node: groups.append(node) if isinstance(node, h5py.Group) else None)
    names = [
        f"{group.name}/{name}".lstrip("/")
        for group in groups
        for name in group
        if _leads_elsewhere(group, name)
    ]
    if not names:
        return ""
    return f"Not read, because links and virtual datasets can lead to other files: {listed(names)}."


def _datasets(group: Any) -> dict[str, Any]:
    return {
        name: child for name, child in _children(group).items() if getattr(child, "shape", None) is not None
    }


def _reach(group: Any, path: str) -> Any:
    for name in path.split("/"):
        group = None if group is None else _children(group).get(name)
    return group


def _tables(group: Any, seen: set[Any]) -> Iterator[tuple[str, float]]:
    """Each table's path and size."""
    seen.add(group.id)
    datasets = _datasets(group)
    if pandas_hdf5.is_frame(group):
        yield group.name, sum(each.nbytes for each in datasets.values())
        return
    together = arrays.side_by_side(datasets)
    if len(together) > 1 and any(not arrays.is_table(each) for each in together.values()):
        yield group.name, sum(each.nbytes for each in together.values())
    yield from (
        (each.name, each.nbytes)
        for each in datasets.values()
        if arrays.is_table(each) and math.prod(each.shape)
    )
    for child in _children(group).values():
        if isinstance(child, h5py.Group) and child.id not in seen:
            yield from _tables(child, seen)


def parts(source: Source) -> list[str]:
    with h5py.File(source.path, "r", locking=False) as file:
        found = sorted(_tables(file, set()), key=lambda table: -table[1])
        if not found:
            cause = "it holds no 2-D array, compound dataset, group of columns or pandas frame."
            raise InputError(f"{cause} {_not_followed(file)}".strip())
    return [name.lstrip("/") or "/" for name, _ in found]


def _column_names(dataset: Any) -> list[str]:
    for key in ("columns", "names", "column_names", "feature_names"):
        if key in dataset.attrs:
            return [arrays.text(each) for each in np.atleast_1d(dataset.attrs[key])]
    return arrays.names_among(_datasets(dataset.parent))


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    with h5py.File(source.path, "r", locking=False) as file:
        node = file[request.part]
        request.notices += filter(None, [_not_followed(file)])
        if isinstance(node, h5py.Dataset):
            description = _datasets(node.parent).get(f"{node.name.rpartition('/')[2]}.__table_column_meta__")
            fields = stated_units.of_datasets(arrays.fields_of("", node, _column_names(node)), description)
        elif pandas_hdf5.is_frame(node):
            fields = pandas_hdf5.frame_fields(node, _datasets(node), _reach, request)
        else:
            fields = stated_units.of_datasets(arrays.group_fields(_datasets(node), request), None)
        yield from arrays.field_chunks(fields, request)
