"""The data sets of Stata, SPSS and SAS, through pyreadstat."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyreadstat

from ranbox_gui.phrases import listed
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats.loose import loose_column
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import STATISTICAL, Source


def parts(source: Source) -> list[str]:
    return []


def _as_labels(data: pa.ChunkedArray, labels: Mapping[Any, str]) -> pa.ChunkedArray | None:
    """The labels in place of the codes, if each code has one of its own."""
    codes = pc.unique(data).drop_null()
    words = [labels.get(code) for code in codes.to_pylist()]
    if not all(words) or len(set(words)) < len(words):
        return None
    return pa.array(words, pa.string()).take(pc.index_in(data, codes))


def _with_labels(table: pa.Table, labels: Mapping[str, Any], request: Request) -> dict[str, pa.ChunkedArray]:
    columns, labelled, coded = dict(zip(table.column_names, table.columns, strict=True)), [], []
    for name, data in columns.items():
        if name in labels and data.null_count < len(data):
            if (words := _as_labels(data, labels[name])) is None:
                coded.append(repr(name))
            else:
                columns[name] = words
                labelled.append(repr(name))
    if labelled:
        request.notices.append(f"Read the value labels in place of the codes in {listed(labelled)}.")
    if coded:
        request.notices.append(f"Kept the codes in {listed(coded)}, where not every value has its own label.")
    return columns


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    head = source.head(2**10)
    kind = next(name for name, start in STATISTICAL.items() if re.match(start, head))
    read = partial(getattr(pyreadstat, f"read_{kind}"), str(source.path), output_format="dict")
    # Older files do not say how their text is encoded. SPSS's portable format has a table of its own.
    if kind != "por":
        read = partial(read, encoding=request.options.encoding)
    about = read(metadataonly=True)[1]
    if kind != "por":
        request.detected["encoding"] = request.options.encoding or about.file_encoding or ""
    # The transport formats do not say how many rows they have.
    rows, most = max(about.number_rows or 0, 0), request.options.max_rows
    chosen = {about.column_names[n]: name for n, name in request.choose(about.column_names, rows).items()}
    if kind == "sav":
        declared = read(metadataonly=True, user_missing=True)[1].missing_ranges
        if names := [repr(name) for name in chosen if name in declared]:
            request.notices.append(f"Codes that the file declares as missing are read so in {listed(names)}.")
    step, done, batches = request.step(len(chosen)), 0, []
    while not (rows and done >= rows) and not (most and done > most):
        request.monitor.checkpoint("Reading the data set", done / rows if rows else 0.0)
        values = read(usecols=list(chosen), row_offset=done, row_limit=step)[0]
        batch = pa.table(
            {name: loose_column([None if v == "" else v for v in values[name]]) for name in chosen}
        )
        batches.append(batch)
        done += len(batch)
        limits.check_shape(done, len(chosen))
        limits.check_memory(batch.nbytes)
        if len(batch) < step:
            break
    # Whether every code has a label is known only at the end.
    table = pa.concat_tables(batches, promote_options="permissive")
    columns = _with_labels(table, about.variable_value_labels, request)
    yield Chunk({chosen[name]: data for name, data in columns.items()}, 1.0)
