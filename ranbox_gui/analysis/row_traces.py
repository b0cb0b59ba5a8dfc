"""Recognises rows in a table that has changed: by their identifier, or else by their values.

A trace holds a checksum of each cell of some rows. Besides the rows that matter, it holds probes, which are
rows from all over the table. They show what became of the table as a whole: whether its identifier was
renumbered, and whether a column was worked out anew. A row that is in doubt is not found.
"""

import hashlib
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.column import Column, Kind, Role
from ranbox_gui.tables.table import Table

_PROBES = 64
_MOST_PROBES = 2 / 3
"""Chance gives a probe exactly one match with a probability of 1/e at most. Of 64, it hardly ever gives this share."""
_ROUNDED_BITS = np.uint64(20)
"""Nine digits of a fraction are compared, since spreadsheets and pandas alter the last ones as they rewrite a file."""
_BLANK = 0
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_Keys = Mapping[str, np.ndarray]
"""For each column, the checksum of each row's cell."""


@dataclass(frozen=True)
class TracedRow:
    place: int
    """The row's place in the table, from 0."""
    number: int
    """The row's number in the source, from 1."""
    identifier: str | None
    """The row's identifier with its column's name, to tell the user which row is lost."""
    cells: tuple[int, ...]
    copies: int
    """How many rows had these values, itself included."""
    rank: int
    """How many of those came before it."""
    is_probe: bool


@dataclass(frozen=True)
class Trace:
    columns: tuple[str, ...]
    identifiers: tuple[str, ...]
    """The columns that told all rows apart, the most trustworthy first."""
    counters: tuple[str, ...]
    """The columns that counted the rows, and so may be renumbered."""
    label: str | None
    rows: tuple[TracedRow, ...]


def _stirred(keys: np.ndarray) -> np.ndarray:
    for _ in range(2):
        keys = (keys ^ (keys >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return keys


def _number_keys(numbers: np.ndarray) -> np.ndarray:
    """A whole number is compared exactly, whether it is stored as an integer or not."""
    is_whole = (np.abs(numbers) < 2.0**63) & (numbers == np.floor(numbers))
    rounded = ((numbers.view(np.uint64) >> (_ROUNDED_BITS - np.uint64(1))) + np.uint64(1)) >> np.uint64(1)
    return np.where(is_whole, np.where(is_whole, numbers, 0).astype(np.int64).view(np.uint64), ~rounded)


def _text_key(text: str) -> int:
    """One word makes a column of numbers text, and its numbers are still the same."""
    if len(text) <= len(str(2**64)) and _NUMBER.fullmatch(text):
        return int(_number_keys(np.array([float(text)]))[0]) if "." in text else int(text) % 2**64
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


def _cell_keys(column: Column, places: np.ndarray | None = None) -> np.ndarray:
    """Each cell's checksum. It has 48 bits, which any program that reads JSON keeps whole."""
    data = column.data if places is None else column.data.take(places)
    is_blank = np.asarray(pc.is_null(data, nan_is_null=True))
    if column.kind is Kind.TEXT:
        words = pc.unique(data)
        keys = np.array([_text_key(word or "") for word in words.to_pylist()], np.uint64)
        keys = keys[pc.index_in(data, words).to_numpy()]
    elif column.kind is Kind.NUMBER:
        keys = _number_keys(data.cast(pa.float64()).fill_null(0).to_numpy())
    else:
        keys = data.cast(pa.int64(), safe=False).fill_null(0).to_numpy().view(np.uint64)
    checksums = _stirred(keys ^ np.uint64(0x5851F42D4C957F2D)) >> np.uint64(16)
    return np.where(is_blank, np.uint64(_BLANK), checksums)


def _row_keys(keys: _Keys, names: Iterable[str]) -> np.ndarray:
    combined = np.zeros(len(next(iter(keys.values()))), np.uint64)
    for name in names:
        combined = _stirred(combined ^ keys[name])
    return combined


def _equal_rows(wanted: np.ndarray, keys: np.ndarray, places: np.ndarray) -> list[list[int]]:
    """For each wanted key, the places of the rows that have it."""
    is_wanted, found = np.isin(keys, wanted), defaultdict(list)
    for place, key in zip(places[is_wanted].tolist(), keys[is_wanted].tolist(), strict=True):
        found[key].append(place)
    return [found[key] for key in wanted.tolist()]


def _counts_rows(column: Column, table: Table) -> bool:
    """Whether its number, or the number that ends its text, mostly changes by the same step with each line."""
    places = np.unique(np.linspace(0, max(table.rows - 2, 0), _PROBES).astype(int))
    if table.rows < 2 or column.kind in (Kind.DATE, Kind.BOOLEAN):
        return False

    def numbers(rows: np.ndarray) -> np.ndarray:
        cells = column.data.take(rows).to_pylist()
        if column.kind is Kind.TEXT:
            ends = (re.search(r"[0-9]{1,15}$", cell or "") for cell in cells)
            cells = [end and end[0] for end in ends]
        return np.nan_to_num(np.array(cells, float), posinf=0, neginf=0)

    steps = numbers(places + 1) - numbers(places)
    lines = np.maximum(table.source_rows(places + 1) - table.source_rows(places), 1)
    usual = np.median(steps / lines)
    return bool(usual != 0 and np.mean(steps == usual * lines) > _MOST_PROBES)


def _tells_rows_apart(column: Column, table: Table) -> bool:
    """Whether its values repeat only in rows that are exact copies. An account's do not."""
    counts = pc.value_counts(column.data.drop_null())
    repeated = counts.field("values").filter(pc.greater(counts.field("counts"), 1))
    rows = pc.is_in(column.data, repeated)
    for other in table.columns if len(repeated) else ():
        pairs = pa.table({"own": column.data.filter(rows), "other": other.data.filter(rows)})
        if pairs.group_by(["own", "other"]).aggregate([]).num_rows > len(repeated):
            return False
    return len(counts) > 0


def _value_columns(names: Iterable[str], apart: Iterable[str | None]) -> list[str]:
    left_out = set(apart)
    return [name for name in names if name not in left_out]


def _copies(table: Table, names: Sequence[str], cells: _Keys, monitor: Monitor) -> list[list[int]]:
    """For each row of `cells`, the places of the rows that equal it in the named columns."""
    places, keys = np.arange(table.rows), np.zeros(table.rows, np.uint64)
    # Text's checksums are slow, so it comes last, when few rows are left.
    columns = sorted(map(table.column, names), key=lambda column: column.kind is Kind.TEXT)
    for column in columns:
        monitor.checkpoint("Recording the marked rows")
        own = _cell_keys(column, places)
        is_kept = np.isin(own, cells[column.name])
        places, keys = places[is_kept], _stirred(keys ^ own)[is_kept]
    return _equal_rows(_row_keys(cells, (column.name for column in columns)), keys, places)


def trace_rows(table: Table, numbers: Collection[int], monitor: Monitor) -> Trace:
    """What `find_rows` needs to recognise the rows with these numbers in the source."""
    source = table.source_rows(np.arange(table.rows)) + 1
    last = int(source.max())
    probes = np.linspace(0, table.rows - 1, _PROBES).astype(int)
    places = np.union1d(probes, np.flatnonzero(np.isin(source, [n for n in numbers if n <= last])))
    counters = [column.name for column in table.columns if _counts_rows(column, table)]
    named = [c for c in table.columns if Role.IDENTIFIER in (c.role, c.proposed) or c.name in counters]
    named.sort(key=lambda column: (column.role is not Role.IDENTIFIER, column.name in counters))
    identifiers = [column.name for column in named if _tells_rows_apart(column, table)]
    label = table.label.name if table.label else None
    cells = {column.name: _cell_keys(column, places) for column in table.columns}
    copies = _copies(table, _value_columns(table.names, [*identifiers, *counters, label]), cells, monitor)

    def row(index: int, place: int) -> TracedRow:
        is_marked = int(source[place]) in numbers
        shown = table.column(identifiers[0]).data[place].as_py() if identifiers and is_marked else None
        return TracedRow(
            place=place,
            number=int(source[place]),
            identifier=None if shown is None else f"{identifiers[0]} {shown}",
            cells=tuple(int(keys[index]) for keys in cells.values()),
            copies=len(copies[index]),
            rank=bisect_left(copies[index], place),
            is_probe=place in probes,
        )

    rows = tuple(row(index, place) for index, place in enumerate(places.tolist()))
    return Trace(tuple(table.names), tuple(identifiers), tuple(counters), label, rows)


class _Comparison:
    """A comparison of a trace with the table as it is now. A traced row is known by its index in the trace."""

    def __init__(self, trace: Trace, table: Table, monitor: Monitor) -> None:
        self._trace, self._table = trace, table
        cells = np.array([row.cells for row in trace.rows], np.uint64)
        self._old = dict(zip(trace.columns, cells.T, strict=True))
        self._new: dict[str, np.ndarray] = {}
        for column in table.columns:
            monitor.checkpoint("Finding the marked rows")
            self._new[column.name] = _cell_keys(column)
        self._probes = [index for index, row in enumerate(trace.rows) if row.is_probe]
        self._values = _value_columns(trace.columns, [*trace.identifiers, *trace.counters, trace.label])
        self._steady = self._steady_columns(monitor)
        self._alike = self._equal_in(self._steady)

    def _equal_in(self, names: Sequence[str]) -> list[list[int]]:
        return _equal_rows(
            _row_keys(self._old, names), _row_keys(self._new, names), np.arange(self._table.rows)
        )

    def _steady_columns(self, monitor: Monitor) -> list[str]:
        """The columns in which most probes agree with the row that is most like them.

        The others were worked out anew.
        """
        names = [name for name in self._values if name in self._new]
        agreeing, equal = dict.fromkeys(names, 0), self._equal_in(names)
        for probe in self._probes:
            monitor.checkpoint("Finding the marked rows")
            if equal[probe]:
                nearest = equal[probe][0]
            else:
                nearest = int(np.argmax(sum(self._new[name] == self._old[name][probe] for name in names)))
            for name in names:
                if self._new[name][nearest] == self._old[name][probe]:
                    agreeing[name] += 1
        return [name for name in names if agreeing[name] > _MOST_PROBES * len(self._probes)]

    def _is_trusted(self, identifier: str) -> bool:
        """Whether an identifier still names the rows that it named."""
        if identifier not in self._new or not _tells_rows_apart(self._table.column(identifier), self._table):
            return False
        named, rows = self._equal_in([identifier]), self._trace.rows
        single = [n for n, alike in enumerate(self._alike) if len(alike) == rows[n].copies == 1]
        moved = [n for n in single if self._alike[n][0] not in named[n]]
        if identifier not in self._trace.counters:
            return len(moved) <= len(single) / 2
        # Renumbering leaves no gap. A number that is gone from the middle went with its row.
        if any(named[n] or n in (single[0], single[-1]) for n in moved):
            return False
        # Any table has rows 1, 2 and 3, so a counter needs the values on its side.
        old, new = _row_keys(self._old, self._steady), _row_keys(self._new, self._steady)
        kept = [old[n] == new[named[n][0]] for n in self._probes if named[n]]
        is_telling = len(set(old.tolist())) > 1
        return is_telling and sum(kept) > _MOST_PROBES * len(kept)

    def _by_values(self) -> list[list[int]]:
        """Columns that are gone or new may be passed over if the others single out most of the probes."""
        if sum(len(self._alike[n]) == 1 for n in self._probes) > _MOST_PROBES * len(self._probes):
            return self._alike
        if self._values and set(self._values) <= set(self._new):
            return self._equal_in(self._values)
        return [[] for _ in self._trace.rows]

    def _agreeing(self, index: int, places: list[int], names: Iterable[str | None]) -> list[int]:
        kept = np.array(places, int)
        for name in names:
            if name is not None and name in self._new:
                kept = kept[self._new[name][kept] == self._old[name][index]]
        return list(kept.tolist())

    def candidates(self) -> list[list[int]]:
        """For each traced row, the places of the rows that nothing tells from it."""
        trace, by_values = self._trace, self._by_values()
        identifier = next(filter(self._is_trusted, trace.identifiers), None)
        named = self._equal_in([identifier]) if identifier else []
        # One that has come to repeat, such as a customer's, is now a value like any other.
        repeating = [
            name
            for name in trace.identifiers
            if name in self._new and not _tells_rows_apart(self._table.column(name), self._table)
            if name not in trace.counters
        ]
        found = []
        for index, row in enumerate(trace.rows):
            if identifier and self._old[identifier][index] != _BLANK:
                found.append(named[index])
                continue
            places = self._agreeing(index, by_values[index], [identifier, *repeating])
            # Labels get corrected, so the label only chooses among rows that are otherwise equal.
            is_alone = len(places) == row.copies == 1
            found.append(places if is_alone else self._agreeing(index, places, [trace.label]))
        return found


def find_rows(trace: Trace, table: Table, numbers: Collection[int], monitor: Monitor) -> dict[int, int]:
    """The present number in the source of each of these rows that is found, by its old number.

    A mark never spreads to a row's exact copies, and no two marks meet in one row. If there are as many
    copies as before, it keeps its turn among them. Otherwise it takes the nearest to where it should be.
    """
    pairs = list(zip(trace.rows, _Comparison(trace, table, monitor).candidates(), strict=True))
    shift = np.median([places[0] - row.place for row, places in pairs if len(places) == 1] or [0])
    old_numbers: dict[int, int] = {}
    for row, places in pairs:
        if row.number in numbers and (free := [place for place in places if place not in old_numbers]):
            expected = places[row.rank] if len(places) == row.copies else row.place + shift
            old_numbers[free[np.argmin(np.abs(np.array(free) - expected))]] = row.number
    source = table.source_rows(np.arange(table.rows)) + 1
    # A signal file numbers its rows from 1 again, so a number may now name a stranger as well.
    sharing = _equal_rows(source[list(old_numbers)], source, np.arange(table.rows))
    return {
        number: int(source[place])
        for (place, number), places in zip(old_numbers.items(), sharing, strict=True)
        if all(old_numbers.get(each) == number for each in places)
    }
