"""Tables as FITS, VOTable and ECSV, with their units.

astropy writes each header. The rows follow a batch at a time, because astropy's own writers hold the whole table
in memory several times over, cannot be stopped, and lose a FITS file's blank truth values.
"""

import io
import unicodedata
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from astropy import table as astropy_table
from astropy.io import fits
from astropy.io.votable import tree
from astropy.units import UnrecognizedUnit
from pyarrow import csv

from ranbox_gui.errors import InputError
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.column import Kind, kind_of
from ranbox_gui.tables.formats.fits import KIND_KEYWORD, TIMESTAMP
from ranbox_gui.tables.units import parsed_unit, unit_of_field

_FITS_COLUMNS, _FITS_NAME_LETTERS, _FITS_BLOCK = 999, 60, 2880
_FITS_TYPES = {"int16": "I", "int32": "J", "int64": "K", "float32": "E", "float64": "D"}
_VOTABLE_TYPES = {"int16": "short", "int32": "int", "int64": "long", "float32": "float", "float64": "double"}
_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
_XML_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}


def _stored_type(data: pa.ChunkedArray) -> pa.DataType:
    """The nearest type that all three formats have. Dates are text, and so are integers beyond 2⁶³."""
    if kind_of(data) is Kind.INTEGER:
        if data.type == pa.uint64():
            return pa.int64() if (pc.max(data).as_py() or 0) < 2**63 else pa.string()
        return pa.from_numpy_dtype(np.promote_types(data.type.to_pandas_dtype(), np.int16))
    return data.type if kind_of(data) in (Kind.NUMBER, Kind.BOOLEAN) else pa.string()


def _as_text(data: pa.ChunkedArray) -> pa.ChunkedArray:
    """Each value with all its digits. A date is ISO text, which ends in Z if it has a zone."""
    if kind_of(data) is Kind.BOOLEAN:
        return pc.if_else(data, "True", "False")
    if kind_of(data) is not Kind.DATE:
        return data.cast(pa.string())
    text = pc.replace_substring(data.cast(pa.timestamp("us")).cast(pa.string()), " ", "T")
    text = pc.replace_substring(text, ".000000", "")
    return pc.binary_join_element_wise(text, "Z", "") if data.type.tz else text


def _spelled_for(spelling: str, field: pa.Field) -> str:
    """A column's unit as a format's standard spells it. One that astropy does not know stays as it is."""
    text = unit_of_field(field)
    if text and (unit := parsed_unit(text)) is not None:
        with suppress(ValueError):
            return str(unit.to_string(spelling))
    return text


def _in_ascii(text: str) -> str:
    """A FITS header is ASCII, so é becomes e, η becomes eta, and any other such character an underscore."""

    def spelled(letter: str) -> str:
        if letter.isascii():
            return letter if letter.isprintable() else "_"
        name = unicodedata.name(letter, "_")
        if name.startswith("GREEK"):
            return name.split()[-1].capitalize() if letter.isupper() else name.split()[-1].lower()
        return "" if unicodedata.combining(letter) else "_"

    return "".join(map(spelled, unicodedata.normalize("NFKD", text)))


def _unused_integer(data: pa.ChunkedArray, kind: np.dtype) -> int:
    """The lowest integer of a type that a column does not hold. FITS marks the blanks with it."""
    lowest, held = int(np.iinfo(kind).min), set(pc.unique(data.filter(pc.less(data, 0))).to_pylist())
    return next(value for value in range(lowest, 0) if value not in held)


def _fits_column(name: str, field: pa.Field, data: pa.ChunkedArray) -> tuple[Any, str]:
    """A column's declaration, and the numpy type of its cells in the file."""
    stored, null = _stored_type(data), None
    if stored == pa.string():
        width = pc.max(pc.binary_length(_as_text(data))).as_py() or 1
        form, cell = f"{width}A", f"S{width}"
    elif stored == pa.bool_():
        form, cell = "L", "S1"
    else:
        kind = np.dtype(stored.to_pandas_dtype())
        form, cell = _FITS_TYPES[kind.name], kind.newbyteorder(">").str
        if kind.kind == "i" and data.null_count:
            null = _unused_integer(data.cast(stored), kind)
    return fits.Column(name, form, _in_ascii(_spelled_for("fits", field)) or None, null), cell


def _fits_cells(data: pa.ChunkedArray, column: Any, cell: np.dtype) -> np.ndarray:
    if cell.kind == "S":
        text = pc.if_else(data, "T", "F") if kind_of(data) is Kind.BOOLEAN else _as_text(data)
        return np.asarray(text.fill_null("").cast(pa.binary()).to_numpy(), cell)
    if column.null is not None:
        data = data.cast(pa.int64()).fill_null(column.null)
    return np.asarray(data.to_numpy())


def write_fits(table: pa.Table, batches: Iterable[pa.Table], path: Path) -> None:
    if table.num_columns > _FITS_COLUMNS:
        raise InputError(f"A FITS table holds {_FITS_COLUMNS} columns at most. Use VOTable, ECSV or Parquet.")
    names = unique_names(_in_ascii(name)[:_FITS_NAME_LETTERS] for name in table.column_names)[0]
    with warnings.catch_warnings(action="ignore"):
        columns, cells = zip(*map(_fits_column, names, table.schema, table.columns), strict=True)
        header = fits.BinTableHDU.from_columns(list(columns), name="ROWS").header
    header["NAXIS2"] = len(table)
    for number, data in enumerate(table.columns, 1):
        if kind_of(data) is Kind.DATE:
            header[f"{KIND_KEYWORD}{number}"] = TIMESTAMP, "The column holds dates as ISO 8601 text"
    record = np.dtype(list(zip(names, cells, strict=True)))
    with path.open("wb") as file:
        file.write((fits.PrimaryHDU().header.tostring() + header.tostring()).encode())
        for batch in batches:
            rows = np.empty(len(batch), record)
            for column, data in zip(columns, batch.columns, strict=True):
                rows[column.name] = _fits_cells(data, column, record[column.name])
            file.write(rows.tobytes())
        file.write(bytes(-file.tell() % _FITS_BLOCK))


def _votable_field(document: Any, number: int, field: pa.Field, data: pa.ChunkedArray) -> Any:
    stored, declared = _stored_type(data), {}
    if stored == pa.string():
        text = _as_text(data)
        if pc.any(
            pc.match_substring_regex(pa.chunked_array([[field.name], *text.chunks]), _NOT_IN_XML)
        ).as_py():
            raise InputError(
                f"Column {field.name!r} holds control characters, which a VOTable cannot. Use FITS, ECSV or Parquet."
            )
        is_ascii = pc.all(pc.string_is_ascii(text)).as_py() is not False
        declared = {"datatype": "char" if is_ascii else "unicodeChar", "arraysize": "*"}
        if kind_of(data) is Kind.DATE:
            declared["xtype"] = "timestamp"
    else:
        declared["datatype"] = _VOTABLE_TYPES.get(np.dtype(stored.to_pandas_dtype()).name, "boolean")
    made = tree.Field(document, ID=f"col{number}", name=field.name, **declared)
    if unit := unit_of_field(field):
        made.unit = UnrecognizedUnit(_spelled_for("vounit", field) or unit)
    return made


def _votable_cells(data: pa.ChunkedArray) -> pa.ChunkedArray:
    text = _as_text(data)
    swaps = {"inf": "+Inf", "-+": "-", "nan": "NaN"} if kind_of(data) is Kind.NUMBER else _XML_ESCAPES
    for old, new in swaps.items():
        text = pc.replace_substring(text, old, new)
    return text.fill_null("")


def write_votable(table: pa.Table, batches: Iterable[pa.Table], path: Path) -> None:
    with warnings.catch_warnings(action="ignore"):
        document, resource, empty = tree.VOTableFile(version="1.4"), tree.Resource(), io.BytesIO()
        element = tree.TableElement(document, name="rows")
        document.resources.append(resource)
        resource.tables.append(element)
        for number, (field, data) in enumerate(zip(table.schema, table.columns, strict=True), 1):
            element.fields.append(_votable_field(document, number, field, data))
        element.create_arrays(0)
        document.to_xml(empty)
    head, end, tail = empty.getvalue().rpartition(b"</TABLE>")
    with path.open("wb") as file:
        file.write(head + b"<DATA><TABLEDATA>\n")
        for batch in batches:
            rows = pc.binary_join_element_wise(*map(_votable_cells, batch.columns), "</TD><TD>")
            file.write("".join(f"<TR><TD>{row}</TD></TR>\n" for row in rows.to_pylist()).encode())
        file.write(b"</TABLEDATA></DATA>" + end + tail)


def write_ecsv(table: pa.Table, batches: Iterable[pa.Table], path: Path) -> None:
    names = unique_names(" ".join(name.splitlines()) for name in table.column_names)[0]
    declared, written = astropy_table.Table(), io.StringIO()
    for name, field, data in zip(names, table.schema, table.columns, strict=True):
        stored, unit = _stored_type(data), _spelled_for("generic", field)
        kind = str if stored == pa.string() else stored.to_pandas_dtype()
        declared[name] = astropy_table.Column([], dtype=kind, unit=UnrecognizedUnit(unit) if unit else None)
    declared.write(written, format="ascii.ecsv", delimiter=",")
    with path.open("wb") as file:
        # The last line has the names. Arrow writes it again with quotes, so that one with # is no comment.
        file.write("".join(f"{line}\n" for line in written.getvalue().splitlines()[:-1]).encode())
        csv.write_csv(table[:0].rename_columns(names), file)
        for batch in batches:
            cells = [d if kind_of(d) in (Kind.NUMBER, Kind.INTEGER) else _as_text(d) for d in batch.columns]
            csv.write_csv(pa.table(cells, names), file, csv.WriteOptions(include_header=False))
