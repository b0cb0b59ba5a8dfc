"""Reads a saved analysis's table as the release that saved it did, since its cuts and p-values are of that reading."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ranbox_gui.analysis.saved_tables import fingerprint
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.read import read_file
from ranbox_gui.tables.read_options import AUTO, ReadOptions
from ranbox_gui.tables.table import Kind, Origin, Table

_MOST_TRIES = 32
_HEADING_LINES = 4


def _as_text(options: ReadOptions, names: Iterable[str]) -> ReadOptions:
    return replace(options, kinds={**dict.fromkeys(names, "text"), **options.kinds})


def _guesses(table: Table, origin: Origin) -> Iterator[ReadOptions]:
    """For a file that does not list its text columns. Its reader knew fewer spellings, and fewer headers."""
    truths = [column.name for column in table.columns if column.truth_words]
    options, others = _as_text(origin.options, truths), [name for name in origin.worded if name not in truths]
    yield from [options] * bool(truths)
    # Either few of the spellings were unknown, or few were known.
    for size in sorted(range(1, len(others) + 1), key=lambda size: min(size, len(others) - size)):
        yield from (_as_text(options, names) for names in itertools.combinations(others, size))


def _other_layouts(origin: Origin) -> Iterator[ReadOptions]:
    options = origin.options
    if options.date_order == AUTO and origin.detected.get("date_order") in ("ymd", "ambiguous"):
        yield from (replace(options, date_order=order) for order in ("dmy", "mdy"))
    if "skip_lines" in origin.detected and options.skip_lines is None:
        start = int(origin.detected["skip_lines"])
        for lines, header in itertools.product(range(start, start + _HEADING_LINES), ("yes", "no")):
            yield replace(options, skip_lines=lines, header=header)


def _readings(table: Table, origin: Origin, saved: Mapping[str, Any]) -> Iterator[ReadOptions]:
    if origin.options.edition < 3 and origin.options.drop_duplicates and not origin.options.mixed:
        # A table with too few numbers to search was mixed unasked, and its duplicates were judged so.
        yield replace(origin.options, mixed=True)
    if "text" not in saved:
        yield from itertools.islice(_guesses(table, origin), _MOST_TRIES)
        yield from _other_layouts(origin)
    elif retyped := [c.name for c in table.columns if c.name in saved["text"] and c.kind is not Kind.TEXT]:
        yield _as_text(origin.options, retyped)


def as_saved(table: Table, saved: Mapping[str, Any], monitor: Monitor) -> tuple[Table, bool]:
    """The table, and whether it has the values that were saved."""
    if fingerprint(table, monitor) == saved["fingerprint"]:
        return table, True
    if origin := table.origin:
        for options in _readings(table, origin, saved):
            with suppress(InputError):
                if (
                    fingerprint(earlier := read_file(origin.path, options, monitor), monitor)
                    == saved["fingerprint"]
                ):
                    return earlier, True
    return table, False
