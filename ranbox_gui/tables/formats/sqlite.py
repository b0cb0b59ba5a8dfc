"""The tables and views of an SQLite database, which is never written to."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote

from ranbox_gui.errors import InputError
from ranbox_gui.tables.formats.loose import BATCH_ROWS, loose_column
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source

_STEPS_BETWEEN_LOOKS = 100_000


def file_uri(path: PurePath) -> str:
    """SQLite allows no host in a URI, so a network share's server is written as a part of the path."""
    return "file:///" + quote(os.fsencode(path.as_posix().removeprefix("/")), safe="/:")


def _connect(source: Source) -> sqlite3.Connection:
    path = source.path.resolve()
    # Even a reader leaves files beside a database in WAL mode, unless told that nobody is writing.
    is_at_rest = not any(Path(f"{path}-{each}").exists() for each in ("wal", "journal"))
    database = sqlite3.connect(f"{file_uri(path)}?mode=ro&immutable={int(is_at_rest)}", uri=True)
    database.text_factory = lambda text: text.decode(errors="replace")
    database.execute("PRAGMA trusted_schema = OFF")
    return database


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _size(database: sqlite3.Connection, name: str) -> int:
    """An index, or the table itself, may need a collation that only the program that made it has."""
    try:
        return int(database.execute(f"SELECT COUNT(*) FROM {_quoted(name)} NOT INDEXED").fetchone()[0])
    except sqlite3.OperationalError:
        return 0


def _sizes(database: sqlite3.Connection) -> dict[str, int]:
    """A view could take any time to count, and is given as 0."""
    listing = "SELECT name, rootpage FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'"
    return {name: _size(database, name) if page else 0 for name, page in database.execute(listing).fetchall()}


def parts(source: Source) -> list[str]:
    with closing(_connect(source)) as database:
        sizes = _sizes(database)
    if not sizes:
        raise InputError("it is a database with no table in it.")
    return sorted(sizes, key=lambda name: -sizes[name])


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    request.untyped = True
    with closing(_connect(source)) as database:
        total, done = _sizes(database)[request.part], 0
        database.set_progress_handler(lambda: request.monitor.cancelled, _STEPS_BETWEEN_LOOKS)
        try:
            cursor = database.execute(f"SELECT * FROM {_quoted(request.part)}")
            chosen = request.choose([each[0] for each in cursor.description], total)
            while rows := cursor.fetchmany(min(BATCH_ROWS, request.step(len(chosen)))):
                done += len(rows)
                columns = {name: loose_column([row[place] for row in rows]) for place, name in chosen.items()}
                yield Chunk(columns, done / total if total else 0.0)
        except sqlite3.OperationalError as error:
            request.monitor.checkpoint("Reading the database")
            raise InputError(f"SQLite cannot give the rows of {request.part!r}: {error}.") from error
