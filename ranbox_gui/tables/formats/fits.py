"""FITS tables, through astropy, which is an optional extra."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.tables.formats import arrays
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source


@contextmanager
def _tables(source: Source) -> Iterator[dict[str, Any]]:
    try:
        from astropy.io import fits
    except ImportError as error:
        raise InputError("FITS needs astropy. Install it with: pip install astropy") from error
    with warnings.catch_warnings(action="ignore"), fits.open(source.path) as units:
        tables = {}
        for number, unit in enumerate(units):
            if isinstance(unit, fits.BinTableHDU | fits.TableHDU):
                if unit.fileinfo()["datLoc"] + unit.size > source.path.stat().st_size:
                    raise InputError("it is cut short inside a table.")
                tables[unit.name if unit.name and unit.name not in tables else str(number)] = unit
        yield tables


def parts(source: Source) -> list[str]:
    with _tables(source) as tables:
        if not tables:
            raise InputError("it holds no table: it has only images, or is cut short.")
        return list(tables)


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    with _tables(source) as tables:
        unit, fields = tables[request.part], []
        for column in unit.columns:
            values = np.asarray(unit.data[column.name])
            if values.dtype.kind in "iu" and isinstance(column.null, int):
                values = np.ma.masked_equal(values, column.null + int(column.bzero or 0))
            fields += arrays.fields_of(column.name, values)
        yield from arrays.field_chunks(fields, request)
