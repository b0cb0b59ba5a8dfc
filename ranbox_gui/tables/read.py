"""The one reader behind the preview, the window and the commands."""

import copy
import importlib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import Cancelled, InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, suggestion
from ranbox_gui.settings import not_used
from ranbox_gui.tables import behaviour, mixing, shaping, stacking
from ranbox_gui.tables.cells.convert import Converter
from ranbox_gui.tables.choices import Choices
from ranbox_gui.tables.collect import Collected, collect
from ranbox_gui.tables.formats import partitioned
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.formats.source import Source, archive_members, format_of
from ranbox_gui.tables.hazards import with_hazards
from ranbox_gui.tables.read_options import AUTO, ReadOptions
from ranbox_gui.tables.sum_row import ends_in_sums, may_have_subtotals, subtotal_rows
from ranbox_gui.tables.table import Kind, Origin, Table

_CONVENTIONS = ("decimal", "date_order", "elements", "missing", "kinds", "compute", "where")
_OF_FORMATS = (
    "encoding", "delimiter", "skip_lines", "header", "decimal", "date_order", "skip_bad_lines", "elements",
)  # fmt: skip
_STREAMED = ("delimited", "arff", "json_records", "markup")
_OF_OUR_READING = (LookupError, TypeError, AttributeError, AssertionError, RuntimeError)
"""Errors that a sound file can cause too."""


@contextmanager
def _naming_the_cause(path: Path) -> Iterator[None]:
    """Each library has its own exceptions for a damaged file, and Rust's panic is not even an `Exception`."""
    try:
        yield
    except (Cancelled, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except BaseException as error:
        if isinstance(error, InputError):
            cause = str(error)
        elif isinstance(error, MemoryError):
            cause = "there is not enough memory. Read fewer columns, the first rows, or a sample."
        elif isinstance(error, FileNotFoundError | PermissionError | NotADirectoryError) and error.strerror:
            cause = f"{error.strerror}."
        else:
            detail = " ".join(str(error).split())[:160] or type(error).__name__
            cause = f"it is damaged or cut short ({detail})."
            if isinstance(error, _OF_OUR_READING) or re.search("filter|plugin|support", detail):
                cause = f"RanBox cannot follow how it is written ({detail}). Try saving it as Parquet or CSV."
        raise InputError(f"Cannot read {path.name or path}: {cause}") from error


def _choose_part(parts: list[str], wanted: str | None, notices: list[str]) -> str:
    if wanted is None:
        if len(parts) > 1:
            notices.append(f"Read {parts[0]!r}. The file also holds {listed(map(repr, parts[1:]))} (--part).")
        return parts[0] if parts else ""
    if not parts:
        raise InputError(f"it holds a single table, so there is no part {wanted!r} to choose.")
    for spelling in (wanted, wanted.strip("/")):
        if spelling in parts:
            return spelling
    raise InputError(f"it has no part {wanted!r}. {suggestion(wanted, parts)}")


@contextmanager
def _opened(
    path: Path, wanted: str | None, notices: list[str], monitor: Monitor
) -> Iterator[tuple[Source, str, list[str], str]]:
    """The source, its format, the parts that it offers, and the chosen one."""
    if path.exists() and not path.is_file():
        raise InputError("it is a device, not a file.")
    source, members = Source(path), []
    kind = format_of(source)
    if kind == "archive":
        members = archive_members(source)
        source = Source(path, _choose_part(members, wanted if len(members) > 1 else None, notices))
        if (kind := format_of(source)) == "archive":
            raise InputError("it is an archive within an archive. Unpack it first.")
    with ExitStack() as stack:
        if kind not in _STREAMED:
            source = stack.enter_context(source.as_plain_file(monitor))
        parts = importlib.import_module(f"ranbox_gui.tables.formats.{kind}").parts(source)
        chosen = _choose_part(parts, None if len(members) > 1 or wanted in members else wanted, notices)
        yield source, kind, members if len(members) > 1 else parts, chosen


def list_parts(path: Path, monitor: Monitor) -> list[str]:
    """The sheets, trees or datasets of a file, also when the first of them cannot be read."""
    if path.is_dir():
        return []
    with _naming_the_cause(path), _opened(path, None, [], monitor) as (_, _, parts, _):
        return parts


def _read_columns(path: Path, request: Request) -> tuple[Collected, list[str]]:
    stage = f"Reading {path.name}"
    request.monitor.checkpoint(stage)
    with _naming_the_cause(path):
        if pieces := partitioned.pieces(path, request.options):
            _choose_part([], request.options.part, request.notices)
            with closing(partitioned.chunks(pieces, request)) as chunks:
                return collect(chunks, request, stage), []
    with (
        _naming_the_cause(path),
        _opened(path, request.options.part, request.notices, request.monitor) as opened,
    ):
        source, kind, parts, request.part = opened
        request.format = kind
        reader = importlib.import_module(f"ranbox_gui.tables.formats.{kind}")
        with closing(reader.chunks(source, request)) as chunks:
            return collect(chunks, request, stage), parts


def _place(found: Collected, request: Request, row: int) -> str:
    return (
        f"row {found.places[row] + 1}" if found.lines is None else f"{request.line_word} {found.lines[row]}"
    )


def _converted(found: Collected, request: Request) -> tuple[dict[str, pa.ChunkedArray], Collected, Request]:
    """Converts the columns without subtotals.

    Their titles may have made text of a column, so what is left is converted afresh.
    """
    trial = copy.deepcopy(request, {id(request.monitor): request.monitor})
    columns = Converter(trial, partial(_place, found, trial)).convert(found.columns, request.monitor)
    # Before edition 3, subtotals were rows like any other.
    is_report = request.untyped and found.lines is not None and request.options.edition > 2
    is_sample = found.places[-1] >= len(found.places)
    if is_report and is_sample and may_have_subtotals(found.columns.values()):
        trial.notices.append(
            "Some rows have a title such as Total. Subtotals are left out only if no random sample is drawn."
        )
    if not is_report or is_sample or not (sums := subtotal_rows(found.columns, columns)):
        return columns, found, trial
    assert found.lines is not None
    request.notices.append(
        f"Left out {counted(len(sums), request.line_word)} of subtotals: {listed(found.lines[sums].tolist())}."
    )
    kept = np.delete(np.arange(len(found.places)), sums)
    cells = {name: data.take(kept) for name, data in found.columns.items()}
    found = Collected(cells, found.places[kept], found.lines[kept])
    return Converter(request, partial(_place, found, request)).convert(cells, request.monitor), found, request


def _following(recorded: Choices, options: ReadOptions, monitor: Monitor) -> Request:
    settled = replace(
        options,
        part=options.part or recorded.part,
        encoding=options.encoding or recorded.detected.get("encoding"),
        delimiter=recorded.detected.get("delimiter", AUTO)
        if options.delimiter == AUTO
        else options.delimiter,
    )
    return Request(settled, monitor, recorded=recorded)


def _choices_of(request: Request, parts: Sequence[str]) -> Choices:
    if request.recorded.notices is not None:
        return request.recorded
    return Choices(
        request.options.part or next(iter(parts), None),
        request.detected,
        request.heading,
        request.conventions,
        tuple(request.text),
        tuple(request.doubtful),
        tuple(request.notices),
    )


def _read_one(
    path: Path, options: ReadOptions, monitor: Monitor, recorded: Iterator[Choices]
) -> tuple[Table, Origin]:
    request = _following(next(recorded, Choices()), options, monitor)
    found, parts = _read_columns(path, request)
    columns, found, request = _converted(found, request)
    storages = {name: request.storage(name, cells, columns[name]) for name, cells in found.columns.items()}
    # A separator at the end of every line leaves a column with neither name nor values.
    columns = {
        name: data
        for name, data in columns.items()
        if name not in request.unnamed or data.null_count < len(data)
    }
    if not columns:
        raise InputError(f"Cannot read {path.name}: it has no values.")
    if named := [repr(name) for name in columns if name in request.renamed]:
        request.notices.append(f"Columns with a blank or repeated name are now {listed(named)}.")
    places = found.places
    if request.untyped and ends_in_sums(columns.values()):
        request.notices.append(
            f"Left out {_place(found, request, len(places) - 1)} at the end, which holds the sums of the others."
        )
        columns, places = {name: data[:-1] for name, data in columns.items()}, places[:-1]
    choices = _choices_of(request, parts)
    table = shaping.shape(path.name, columns, places, list(choices.notices or ()), options, monitor)
    origin = Origin(
        path.absolute(),
        options,
        tuple(parts),
        choices.detected,
        choices.doubtful,
        worded=tuple(request.worded),
        choices=(choices,),
    )
    return table.stored_as(storages).written_as(request.zoned, request.truth_words), origin


def _read_all(
    path: Path, options: ReadOptions, monitor: Monitor, recorded: Iterator[Choices]
) -> tuple[Table, Origin]:
    first, *rest = stacking.expand([path, *map(Path, options.more_files)])
    options = replace(options, more_files=tuple(str(each.absolute()) for each in rest))
    table, origin = _read_one(first, options, monitor, recorded)
    if pieces := partitioned.pieces(first, options):
        return replace(table, name=pieces.root.name), replace(origin, pieces=tuple(pieces.files))
    others = [_read_one(each, replace(options, more_files=()), monitor, recorded) for each in rest]
    if not others:
        return table, origin
    tables = [replace(each, origin=own) for each, own in ((table, origin), *others)]
    table = stacking.stack(tables, options, monitor)
    # A column that one file leaves in doubt follows the others, so the doubt remains only if it is still text.
    doubtful = {name for each in tables if each.origin for name in each.origin.doubtful}
    doubtful = {name for name in doubtful if table.column(name).kind is Kind.TEXT}
    notices = tuple(notice for notice in table.notices if doubtful or "Ambiguous, so" not in notice)
    choices = (*origin.choices, *(own.choices[0] for _, own in others))
    return replace(table, notices=notices), replace(origin, doubtful=tuple(doubtful), choices=choices)


def _idle_options(origin: Origin) -> list[str]:
    options, defaults = origin.options, ReadOptions()
    idle = [name for name in _OF_FORMATS if name not in origin.detected]
    draws = (options.sample, options.mix_signal, options.mix_background, options.signal_file)
    if all(each is None for each in draws):
        idle.append("sample_seed")
    return not_used("Reading this file", [n for n in idle if getattr(options, n) != getattr(defaults, n)])


def read_file(path: Path, options: ReadOptions, monitor: Monitor, recorded: Iterable[Choices] = ()) -> Table:
    """`recorded` has the choices of an earlier reading, file by file, to follow in place of guesses."""
    remaining = iter(recorded)
    table, origin = _read_all(path, options, monitor, remaining)
    if options.signal_file:
        signal, own = _read_one(
            Path(options.signal_file), replace(options, part=None, more_files=()), monitor, remaining
        )
        origin = replace(origin, choices=origin.choices + own.choices)
        table = mixing.join(table, signal, options.edition).written_like(signal, table)
    table = shaping.assign_roles(replace(table, origin=origin), options, monitor)
    rows_read = table.rows
    if options.drop_duplicates:
        table = shaping.drop_duplicates(table)
    if options.signal_file or options.mix_signal is not None or options.mix_background is not None:
        table = mixing.mix(table, options.mix_signal, options.mix_background, options.sample_seed)
    if table.behaviour_columns and table.rows < rows_read:
        table = behaviour.recomputed(table, monitor)
    monitor.checkpoint("Checking the values")
    table = with_hazards(table)
    return replace(table, notices=(*table.notices, *_idle_options(origin)))


def read_companion(paths: Sequence[Path], like: Table, monitor: Monitor, part: str | None = None) -> Table:
    """A second table, read with the first one's conventions, computed columns and filter."""
    given = like.origin.options if like.origin else ReadOptions()
    conventions = {name: getattr(given, name) for name in _CONVENTIONS}
    options = ReadOptions(**conventions, part=part, more_files=tuple(map(str, paths[1:])))
    table, origin = _read_all(paths[0], options, monitor, iter(()))
    return with_hazards(replace(table, origin=origin).with_mixed(True))
