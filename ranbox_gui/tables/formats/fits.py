"""FITS tables, through astropy."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from astropy.io import fits

from ranbox_gui.errors import InputError
from ranbox_gui.tables.formats import arrays
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source
from ranbox_gui.tables.units import readable_unit

KIND_KEYWORD, TIMESTAMP = "RBKND", "timestamp"
"""FITS has no type for dates. RanBox writes them as ISO text, and marks column 3 so with RBKND3 = 'timestamp'."""


@contextmanager
def _tables(source: Source) -> Iterator[dict[str, Any]]:
    with warnings.catch_warnings(action="ignore"), fits.open(source.path) as units:
        tables = {}
        for number, unit in enumerate(units):
            if isinstance(unit, fits.BinTableHDU | fits.TableHDU):
                if unit.fileinfo()["datLoc"] + unit.size > source.path.stat().st_size:
                    raise InputError("it is cut short inside a table.")
                tables[unit.name if unit.name and unit.name not in tables else str(number)] = unit
        yield tables


def _values(unit: Any, column: Any) -> np.ndarray:
    """TNULL is a stored value, before any scaling. In an ASCII table it is text, and a blank field is missing too."""
    stored = np.asarray(unit.data.view(np.ndarray)[column.name])
    if isinstance(unit, fits.TableHDU):
        cells = np.char.strip(stored.astype("S"))
        blank = (cells == b"") | (cells == str(column.null or "").strip().encode())
        if column.format.startswith("A"):
            return np.ma.array(cells, mask=blank)
        numbers = np.char.replace(np.where(blank, b"0", cells), b"D", b"E")
        values = numbers.astype(np.int64 if column.format.startswith("I") else float)
        return np.ma.array(values * (column.bscale or 1) + (column.bzero or 0), mask=blank)
    values = np.asarray(unit.data[column.name])
    if column.format.endswith("L") and stored.shape == values.shape:
        return np.ma.array(values, mask=stored == 0)
    has_null = isinstance(column.null, int) and stored.dtype.kind in "iu" and stored.shape == values.shape
    return np.ma.array(values, mask=stored == column.null) if has_null else values


def parts(source: Source) -> list[str]:
    with _tables(source) as tables:
        if not tables:
            raise InputError("it holds no table: it has only images, or is cut short.")
        # An LDAC catalogue begins with its image's header, dressed as a table of one row.
        return sorted(tables, key=lambda name: -tables[name].header["NAXIS2"])


def _dates(cells: np.ndarray) -> pa.Array:
    texts = pa.array([arrays.text(cell).strip() or None for cell in cells.tolist()], pa.string())
    is_zoned = pc.any(pc.ends_with(texts, "Z")).as_py()
    return texts.cast(pa.timestamp("us", "UTC" if is_zoned else None))


def _fields(unit: Any, number: int, column: Any) -> list[arrays.Field]:
    values = _values(unit, column)
    if unit.header.get(f"{KIND_KEYWORD}{number}") == TIMESTAMP and values.dtype.kind in "SU":
        return [arrays.Field(column.name, values, convert=_dates)]
    return arrays.fields_of(column.name, values, unit=readable_unit(column.unit))


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    with _tables(source) as tables:
        unit = tables[request.part]
        fields = [field for numbered in enumerate(unit.columns, 1) for field in _fields(unit, *numbered)]
        yield from arrays.field_chunks(fields, request)
