"""One table in many Parquet files, whose folders may hold further columns, as in `country=DE/part-0.parquet`."""

import os
import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa
from pyarrow import parquet

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed
from ranbox_gui.tables.formats.columnar import parquet_chunks
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.read_options import ReadOptions

_BLANK = "__HIVE_DEFAULT_PARTITION__"
_BOOKKEEPING = ("_", ".")
"""How the names of checksums, markers and summaries begin."""
_LOGS = {"_delta_log": "Delta Lake", ".hoodie": "Hudi"}
_KEY_TYPES = {
    r"0|-?[1-9][0-9]*": pa.int64(),
    r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?": pa.float64(),
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9:.]+)?": pa.timestamp("us"),
    r"(?i)true|false": pa.bool_(),
}
"""A folder's name has no type. Anything else stays text, and so do digits with leading zeros."""


@dataclass(frozen=True)
class Pieces:
    root: Path
    files: list[Path]
    others: list[Path]
    """What else the folders hold."""


def _is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return path.suffix == ".parquet" or file.read(4) == b"PAR1"


def _entries(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name in _LOGS:
            raise InputError(
                f"it is a {_LOGS[path.name]} table, whose files may hold deleted rows. Export it as plain Parquet."
            )
        if path.is_dir() and "=" in path.name:
            yield from _entries(path)
        elif not path.name.startswith(_BOOKKEEPING):
            yield path


def _keys(file: Path, root: Path) -> dict[str, str | None]:
    pairs = (name.partition("=") for name in file.parent.relative_to(root).parts)
    return {unquote(key): None if value == _BLANK else unquote(value) for key, sign, value in pairs if sign}


def pieces(path: Path, options: ReadOptions) -> Pieces | None:
    """The files of folders, or Parquet files that were named across partitions. None for any other files."""
    paths = [Path(os.path.normpath(each.absolute())) for each in (path, *map(Path, options.more_files))]
    if not any(each.is_dir() for each in paths):
        # Format 2 stacked such files without their folders' columns.
        if options.edition < 3 or len({each.anchor for each in paths}) > 1:
            return None
        root = Path(os.path.commonpath([each.parent for each in paths]))
        are_pieces = all(_keys(each, root) and _is_parquet(each) for each in paths)
        return Pieces(root, paths, []) if are_pieces else None
    files, others = list[Path](), list[Path]()
    for each in paths:
        if not each.exists():
            raise InputError(f"there is no {each}.")
        if each.is_dir():
            for entry in _entries(each):
                (files if _is_parquet(entry) else others).append(entry)
        elif not each.name.startswith(_BOOKKEEPING):
            (files if _is_parquet(each) else others).append(each)
    if not files:
        raise InputError("it is a folder with no Parquet file in it. Choose the files to read.")
    if len({file.resolve() for file in files}) < len(files):
        raise InputError("a file is named twice, and would count twice.")
    return Pieces(Path(os.path.commonpath(paths)), files, others)


def stored_bytes(path: Path) -> int:
    """The size of a file, or of the table in a folder. What cannot be read is left for the reader to explain."""
    try:
        return sum(each.stat().st_size for each in (_entries(path) if path.is_dir() else [path]))
    except (OSError, InputError):
        return 0


def _typed(values: Sequence[str | None]) -> pa.Array:
    text = pa.array(values, pa.string())
    for pattern, kind in _KEY_TYPES.items():
        if all(value is None or re.fullmatch(pattern, value) for value in values):
            with suppress(pa.ArrowInvalid):
                return text.cast(kind)
    return text


def chunks(found: Pieces, request: Request) -> Generator[Chunk, None, None]:
    names = [file.relative_to(found.root).as_posix() for file in found.files]
    keys, schemas, sizes = [_keys(file, found.root) for file in found.files], list[pa.Schema](), list[int]()
    for file, name, own in zip(found.files, names, keys, strict=True):
        request.monitor.checkpoint("Listing the files", len(sizes) / len(names))
        try:
            with parquet.ParquetFile(file, coerce_int96_timestamp_unit="us") as opened:
                schemas.append(opened.schema_arrow)
                sizes.append(opened.metadata.num_rows)
        except pa.ArrowInvalid as error:
            raise InputError(f"its file {name} is damaged or cut short.") from error
        if odd := sorted({*schemas[0].names, *keys[0]} ^ {*schemas[-1].names, *own}):
            raise InputError(f"{names[0]} and {name} differ in the columns {listed(map(repr, odd))}.")
    try:
        common = pa.unify_schemas(schemas, promote_options="permissive")
    except pa.ArrowException as error:
        raise InputError(f"its files do not agree on their columns ({error}).") from error
    if found.others:
        others = listed(each.relative_to(found.root).as_posix() for each in found.others)
        request.notices.append(f"Not read, because they are neither Parquet files nor partitions: {others}.")
    columns = {key: _typed([own.get(key) for own in keys]) for key in keys[0] if key not in common.names}
    total, done = sum(sizes), 0
    request.choose([*common.names, *columns], total)
    for number, (file, schema, size) in enumerate(zip(found.files, schemas, sizes, strict=True)):
        widened = {each.name: each.type for each in common if schema.field(each.name).type != each.type}
        for chunk in parquet_chunks(file, request, {key: data[number] for key, data in columns.items()}):
            cast = {name: data.cast(widened[name]) for name, data in chunk.columns.items() if name in widened}
            yield replace(chunk, columns=chunk.columns | cast, done=(done + chunk.done * size) / total)
        done += size
