"""Parquet and Feather."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import feather, parquet

from ranbox_gui.tables import limits
from ranbox_gui.tables.formats import stated_units
from ranbox_gui.tables.formats.request import Chunk, Request, wholes_of
from ranbox_gui.tables.formats.source import Source

_FIRST_ROWS = 16


def parts(source: Source) -> list[str]:
    return []


def _masks(schema: pa.Schema) -> dict[str, str]:
    """astropy writes a masked column as its values, and beside them `name.mask`."""
    if b"table_meta_yaml" not in (schema.metadata or {}):
        return {}
    return {name: f"{name}.mask" for name in schema.names if f"{name}.mask" in schema.names}


def _check_sizes(file: Any, asked: list[str], request: Request) -> list[str]:
    """Gives the columns of text that can be read as dictionaries, so that their size is known before they grow."""
    groups = [file.metadata.row_group(n) for n in range(file.num_row_groups)]
    pieces = [group.column(n) for group in groups for n in range(group.num_columns)]
    names = set(asked)
    pieces = [each for each in pieces if not names.isdisjoint(wholes_of(each.path_in_schema))]
    if not (request.options.max_rows or request.options.sample):
        limits.check_unpacked(sum(each.total_uncompressed_size for each in pieces))
    if not request.options.max_rows:
        limits.check_memory(max((max(p.total_uncompressed_size, p.num_values) for p in pieces), default=0))
    texts = [each for each in pieces if each.physical_type in ("BYTE_ARRAY", "FIXED_LEN_BYTE_ARRAY")]
    others = {
        each.path_in_schema
        for each in texts
        if each.physical_type != "BYTE_ARRAY" or any(code.startswith("DELTA") for code in each.encodings)
    }
    if others and file.metadata.num_rows:
        first = next(
            file.iter_batches(_FIRST_ROWS, columns=[name for name in asked if name in others] or asked)
        )
        limits.check_memory(first.nbytes / len(first) * request.rows)
    return sorted({each.path_in_schema for each in texts} - others)


def parquet_chunks(
    source: Path | pa.Buffer, request: Request, keys: Mapping[str, pa.Scalar] | None = None
) -> Iterator[Chunk]:
    """`keys` are further columns, each with one value throughout the file."""
    keys = keys or {}
    with parquet.ParquetFile(source) as file:
        masks, rows, done = _masks(file.schema_arrow), file.metadata.num_rows, 0
        stored = [name for name in file.schema_arrow.names if name not in masks.values()]
        chosen = request.choose([*stored, *keys], rows)
        request.note_units(file.schema_arrow.names, stated_units.in_schema(file.schema_arrow))
        wanted = [stored[place] for place in chosen if place < len(stored)]
        texts = _check_sizes(file, wanted, request)
    # Columns are asked for by name, which cannot tell repeated ones apart.
    asked = [*wanted, *filter(None, map(masks.get, wanted))] if len(set(stored)) == len(stored) else None

    def column(batch: pa.RecordBatch, place: int) -> pa.Array:
        if place >= len(stored):
            return pa.repeat(list(keys.values())[place - len(stored)], batch.num_rows)
        data = batch.column(stored[place] if asked else place)
        if stored[place] not in masks:
            return data
        mask = batch.column(masks[stored[place]])
        if pa.types.is_fixed_size_list(data.type):
            values = pc.if_else(mask.flatten(), None, data.flatten())
            return pa.FixedSizeListArray.from_arrays(values, data.type.list_size)
        return data.take(pa.array(np.arange(len(data)), mask=np.asarray(mask)))

    # Format 2 read Spark's INT96 times as nanoseconds, which wrap around outside the years 1677 to 2262.
    unit = "us" if request.options.edition > 2 else "ns"
    with parquet.ParquetFile(source, read_dictionary=texts, coerce_int96_timestamp_unit=unit) as file:
        for batch in file.iter_batches(request.step(len(chosen)), columns=asked):
            done += batch.num_rows
            yield Chunk({name: column(batch, place) for place, name in chosen.items()}, done / rows)


def _feather_chunks(source: Source, request: Request) -> Iterator[Chunk]:
    with pa.OSFile(str(source.path)) as file:
        schema = pa.ipc.open_file(file).schema
        chosen = request.choose(schema.names)
        request.note_units(schema.names, stated_units.in_schema(schema))
        reader = pa.ipc.open_file(file, options=pa.ipc.IpcReadOptions(included_fields=list(chosen)))
        for number in range(reader.num_record_batches):
            batch = reader.get_batch(number)
            # The format trusts its own offsets, so a damaged file must be caught before it is used.
            batch.validate(full=True)
            yield Chunk(
                dict(zip(chosen.values(), batch.columns, strict=True)),
                (number + 1) / reader.num_record_batches,
            )


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    signature = source.head(4)
    if signature == b"FEA1":
        table = feather.read_table(source.path, memory_map=False)
        table.validate(full=True)
        yield Chunk({name: table.column(n) for n, name in request.choose(table.column_names).items()}, 1.0)
    elif signature == b"PAR1":
        yield from parquet_chunks(source.path, request)
    else:
        yield from _feather_chunks(source, request)
