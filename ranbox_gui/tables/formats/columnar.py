"""Parquet and Feather."""

from collections.abc import Iterator

import pyarrow as pa
from pyarrow import feather, parquet

from ranbox_gui.tables import limits
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source


def parts(source: Source) -> list[str]:
    return []


def _parquet_chunks(source: Source, request: Request) -> Iterator[Chunk]:
    with parquet.ParquetFile(source.path) as file:
        stored, rows, done = file.schema_arrow.names, file.metadata.num_rows, 0
        chosen = request.choose(stored, rows)
        if not (request.options.max_rows or request.options.sample or request.options.read):
            limits.check_unpacked(
                sum(file.metadata.row_group(n).total_byte_size for n in range(file.num_row_groups))
            )
        # Columns are asked for by name, which cannot tell repeated ones apart.
        asked = [stored[place] for place in chosen] if len(set(stored)) == len(stored) else None
        for batch in file.iter_batches(request.step(len(chosen)), columns=asked):
            done += batch.num_rows
            yield Chunk(
                {name: batch.column(stored[n] if asked else n) for n, name in chosen.items()}, done / rows
            )


def _feather_chunks(source: Source, request: Request) -> Iterator[Chunk]:
    with pa.OSFile(str(source.path)) as file:
        chosen = request.choose(pa.ipc.open_file(file).schema.names)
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
    else:
        yield from (_parquet_chunks if signature == b"PAR1" else _feather_chunks)(source, request)
