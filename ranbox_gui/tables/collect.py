"""Gathers a reader's chunks, within the row limit or the seeded sample."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import counted, suggestion
from ranbox_gui.tables import limits
from ranbox_gui.tables.assemble import decoded_bytes, is_zoned, unique_names
from ranbox_gui.tables.formats.request import Chunk, Request, wholes_of
from ranbox_gui.tables.nested import flatten
from ranbox_gui.tables.storage import Storage


@dataclass(frozen=True, eq=False)
class Collected:
    columns: dict[str, pa.ChunkedArray]
    places: np.ndarray
    """Each row's place among the file's rows."""
    lines: np.ndarray | None


def _flat(chunk: Chunk, request: Request) -> pa.Table:
    elements, wanted = request.options.elements, request.options.read
    request.zoned |= {name for name, data in chunk.columns.items() if is_zoned(data)}
    request.storages |= {name: Storage.of_type(data.type) for name, data in chunk.columns.items()}
    request.clocks |= {name for name, data in chunk.columns.items() if pa.types.is_time(data.type)}
    flat = [each for name, data in chunk.columns.items() for each in flatten(name, data, elements)]
    if any(name not in chunk.columns for name, _ in flat):
        request.detected["elements"] = ""
    if wanted is not None:
        wholes, asked = wholes_of(*(name for name, _ in flat)), set(wanted)
        for each in wanted:
            if each not in wholes:
                raise InputError(f"it has no column {each!r}. {suggestion(each, (name for name, _ in flat))}")
        flat = [(name, data) for name, data in flat if not asked.isdisjoint(wholes_of(name))]
    return pa.table([data for _, data in flat], unique_names(name for name, _ in flat)[0])


def _alike(tables: list[pa.Table]) -> list[pa.Table]:
    """In JSON and SQLite a column may be blank or numbers at first, and text further down."""
    kinds: dict[str, set[pa.DataType]] = {}
    for table in tables:
        for name, data in zip(table.column_names, table.columns, strict=True):
            seen = kinds.setdefault(name, set())
            if data.null_count < len(data):
                seen.add(data.type)

    def fitted(name: str, data: pa.ChunkedArray) -> pa.ChunkedArray:
        if len(kinds[name]) > 1:
            return data.cast(
                pa.float64() if kinds[name] == {pa.int64(), pa.float64()} else pa.string(), safe=False
            )
        return data if kinds[name] <= {data.type} else pa.chunked_array([pa.nulls(len(data), *kinds[name])])

    return [pa.table({name: fitted(name, table[name]) for name in table.column_names}) for table in tables]


class _Store:
    """Rows with their places, lines and sampling keys. The rows with the smallest keys are a fair sample."""

    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self.tables: list[pa.Table] = []
        self.facts: list[np.ndarray] = []
        self.seen = self.held = 0

    def add(self, table: pa.Table, lines: np.ndarray | None) -> None:
        places = np.arange(self.seen, self.seen + len(table))
        keys = self._rng.integers(2**63, size=len(table))
        self.tables.append(table)
        self.facts.append(np.array([places, places if lines is None else lines[: len(table)], keys]))
        self.seen, self.held = self.seen + len(table), self.held + len(table)

    def joined(self) -> tuple[pa.Table, np.ndarray]:
        return pa.concat_tables(_alike(self.tables), promote_options="permissive"), np.hstack(self.facts)

    def thin(self, size: int) -> None:
        if self.held > size:
            table, facts = self.joined()
            kept = np.sort(np.argpartition(facts[2], size)[:size])
            self.tables, self.facts, self.held = [table.take(kept)], [facts[:, kept]], size


def collect(chunks: Iterator[Chunk], request: Request, stage: str) -> Collected:
    options, store = request.options, _Store(request.options.sample_seed)
    has_lines = cut_off = False
    for chunk in chunks:
        request.monitor.checkpoint(stage, chunk.done)
        if chunk.restarts:
            store = _Store(options.sample_seed)
        size = sum(map(decoded_bytes, chunk.columns.values()))
        rows = max(map(len, chunk.columns.values()), default=0)
        if not options.sample:
            # The rest is taken to be like this chunk. Lists are left out, as only their first elements are kept.
            kept = sum(
                decoded_bytes(data) for data in chunk.columns.values() if not pa.types.is_nested(data.type)
            )
            size = max(size, kept * (request.rows - store.seen) // max(rows, 1))
        limits.check_memory(size, sum(data.nbytes for data in chunk.columns.values()))
        table, has_lines = _flat(chunk, request), chunk.lines is not None
        room = len(table) if options.max_rows is None else options.max_rows - store.seen
        store.add(table.slice(0, room), chunk.lines)
        if options.sample and store.held > 2 * options.sample:
            store.thin(options.sample)
        limits.check_shape(min(store.held, options.sample or store.held), table.num_columns)
        if store.seen == options.max_rows:
            cut_off = room < len(table) or chunk.done < 1
            break
    if not store.seen:
        raise InputError("it has no rows of data.")
    if cut_off:
        request.notices.append(f"Read only the first {counted(store.seen, 'row')}.")
    if options.sample and store.seen > options.sample:
        store.thin(options.sample)
        request.notices.append(
            f"Kept a random {store.held:,} of {store.seen:,} rows (seed {options.sample_seed})."
        )
    table, facts = store.joined()
    columns = dict(zip(table.column_names, table.columns, strict=True))
    del table, store
    for name, data in columns.items():
        # A search can use a column in one piece as it is, and would have to copy one in several.
        if pa.types.is_float64(data.type) and data.num_chunks > 1:
            columns[name] = pa.chunked_array([data.combine_chunks()])
            pa.default_memory_pool().release_unused()
    return Collected(columns, facts[0].copy(), facts[1] if has_lines else None)
