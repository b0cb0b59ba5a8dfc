"""Finds how the release that wrote format 1 or 2 read a table, since those formats do not record it.

`migrations.py` gathers the clues under a table's key "earlier". The fingerprint tells when a reading is the one.
"""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.choices import Choices
from ranbox_gui.tables.column import Kind
from ranbox_gui.tables.read import read_file
from ranbox_gui.tables.read_options import AUTO, ReadOptions
from ranbox_gui.tables.table import Origin, Table

_MOST_SPELLINGS = 32
"""This many cover every set of five columns."""
_HEADING_LINES = 4
_CODE_PAGES = (
    "cp1252", "latin-1", "utf-8-replace", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950",
)  # fmt: skip
"""All the code pages that those releases chose among, for text that is not Unicode."""
_UNICODE = re.compile(r"utf-(8|16|32)(-le|-be|-sig)?")

Reading = tuple[ReadOptions, Collection[str]]
"""Options, and the columns that stayed text."""


def _unknown_spellings(table: Table, origin: Origin, numeric: Collection[str]) -> Iterator[list[str]]:
    """Sets of columns that may have been text, to a reader that knew fewer ways to write a value."""
    truths = [column.name for column in table.columns if column.truth_words and column.name not in numeric]
    others = [name for name in origin.worded if name not in truths and name not in numeric]
    if truths:
        yield truths
    # Either few of the spellings were unknown, or few were known.
    for size in sorted(range(1, len(others) + 1), key=lambda size: min(size, len(others) - size)):
        yield from ([*truths, *names] for names in itertools.combinations(others, size))


def _other_readings(table: Table, clues: Mapping[str, Any]) -> Iterator[Reading]:
    origin = table.origin
    assert origin is not None
    options, text = origin.options, clues["text"]
    retyped = [c.name for c in table.columns if c.name in (text or ()) and c.kind is not Kind.TEXT]
    if retyped:
        yield options, retyped
    if options.drop_duplicates and not options.mixed:
        # A table with too few numbers to search was mixed unasked, and its duplicates were judged so.
        yield replace(options, mixed=True), retyped
    if text is not None:
        # The text columns have been listed since the reader last changed without a new edition.
        return
    if clues["names"] in (None, table.names):
        spellings = _unknown_spellings(table, origin, clues["numeric"])
        yield from ((options, names) for names in itertools.islice(spellings, _MOST_SPELLINGS))
        if options.date_order == AUTO and origin.detected.get("date_order") in ("ymd", "ambiguous"):
            yield from ((replace(options, date_order=order), ()) for order in ("dmy", "mdy"))
    if clues["names"] != table.names and "skip_lines" in origin.detected and options.skip_lines is None:
        start = int(origin.detected["skip_lines"])
        for lines, header in itertools.product(range(start, start + _HEADING_LINES), ("yes", "no")):
            yield replace(options, skip_lines=lines, header=header), ()


def _is_unicode(table: Table) -> bool:
    files = table.origin.choices if table.origin else ()
    return all(_UNICODE.fullmatch(each.detected.get("encoding", "utf-8")) for each in files)


def _tables(
    today: Table | None,
    options: ReadOptions,
    clues: Mapping[str, Any],
    read: Callable[[Reading], Table | None],
) -> Iterator[Table | None]:
    """The likeliest first. Today's reading may have failed for a name that it decodes differently."""
    yield today
    likeliest = today
    if options.encoding is None and (today is None or not _is_unicode(today)):
        for name in clues["encodings"]:
            yield (named := read((replace(options, encoding=name), ())))
            likeliest = named or likeliest
        unnamed = (name for name in _CODE_PAGES if name not in clues["encodings"])
        yield from (read((replace(options, encoding=name), ())) for name in unnamed)
    if likeliest is not None:
        yield from map(read, _other_readings(likeliest, clues))


def read_as_then(
    path: Path,
    options: ReadOptions,
    clues: Mapping[str, Any],
    is_saved: Callable[[Table], bool],
    monitor: Monitor,
) -> tuple[Table, bool]:
    """The table, and whether it has the values that were saved. If no reading gives those, the file has changed."""

    def read(reading: Reading) -> Table | None:
        given, text = reading
        given = replace(given, kinds={**dict.fromkeys(text, "text"), **given.kinds})
        files = 1 + len(given.more_files)
        if given.signal_file:
            files += 1
        with suppress(InputError):
            return read_file(path, given, monitor, [Choices(text=tuple(text))] * files)
        return None

    today = read((options, ()))
    for table in _tables(today, options, clues, read):
        if table is not None and is_saved(table):
            return table, True
    return today or read_file(path, options, monitor), False
