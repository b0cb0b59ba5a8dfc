"""The one reader behind the preview, the window and the commands."""

import copy
import csv
import importlib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import Cancelled, InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, suggestion
from ranbox_gui.settings import not_used
from ranbox_gui.tables import behaviour, mixing, samples, shaping, stacking
from ranbox_gui.tables.cells.convert import Converter
from ranbox_gui.tables.choices import Choices
from ranbox_gui.tables.collect import Collected, collect
from ranbox_gui.tables.column import Kind
from ranbox_gui.tables.formats import partitioned
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.formats.source import Source, archive_members, format_of
from ranbox_gui.tables.hazards import with_hazards
from ranbox_gui.tables.read_options import AUTO, ReadOptions
from ranbox_gui.tables.sum_row import ends_in_sums, may_have_subtotals, subtotal_rows
from ranbox_gui.tables.table import Origin, Table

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
    table = table.with_units(request.units)
    return table.stored_as(storages).written_as(request.zoned, request.truth_words), origin


def _pieces_to_stack(files: Sequence[Path], options: ReadOptions) -> list[tuple[Path, str | None, str]]:
    """Each file or part to read, with the name of its sample."""
    if options.samples and len(options.samples) != len(files):
        raise InputError(
            f"{counted(len(files), 'file')} cannot have {counted(len(options.samples), 'name')}."
        )
    named = list(zip(files, options.samples or [""] * len(files), strict=True))
    if not options.more_parts:
        return [(file, options.part, name) for file, name in named]
    parts = (options.part, *options.more_parts)
    return [(file, part, "/".join(filter(None, (name, part)))) for file, name in named for part in parts]


def _read_all(
    path: Path, options: ReadOptions, monitor: Monitor, recorded: Iterator[Choices]
) -> tuple[Table, Origin]:
    first, *rest = stacking.expand([path, *map(Path, options.more_files)])
    options = replace(options, more_files=tuple(str(each.absolute()) for each in rest))
    if not options.samples and (pieces := partitioned.pieces(first, options)):
        table, origin = _read_one(first, options, monitor, recorded)
        return replace(table, name=pieces.root.name), replace(origin, pieces=tuple(pieces.files))
    wanted, tables, origins = _pieces_to_stack([first, *rest], options), [], []
    for file, part, _ in wanted:
        table, origin = _read_one(file, replace(options, part=part, more_files=()), monitor, recorded)
        name = f"{table.name} ({part})" if options.more_parts else table.name
        tables.append(replace(table, name=name, origin=origin))
        origins.append(origin)
    origin = replace(origins[0], options=options)
    if options.samples:
        table = samples.stack_samples(tables, [name for _, _, name in wanted], options, monitor)
    elif len(tables) > 1:
        table = shaping.across_files(stacking.stack(tables, options, monitor), options).written_like(*tables)
    else:
        return table, origin
    # A column that one file leaves in doubt follows the others, so the doubt remains only if it is still text.
    doubtful = {name for each in origins for name in each.doubtful if name in table.names}
    doubtful = {name for name in doubtful if table.column(name).kind is Kind.TEXT}
    notices = tuple(notice for notice in table.notices if doubtful or "Ambiguous, so" not in notice)
    choices = tuple(each.choices[0] for each in origins)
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


def _read_like(like: Table, paths: Sequence[Path], monitor: Monitor, **own: Any) -> Table:
    given = like.origin.options if like.origin else ReadOptions()
    conventions = {name: getattr(given, name) for name in _CONVENTIONS}
    options = ReadOptions(**conventions, more_files=tuple(map(str, paths[1:])), **own)
    table, origin = _read_all(paths[0], options, monitor, iter(()))
    return with_hazards(replace(table, origin=origin).with_mixed(True))


def read_alike(path: Path, like: Table, monitor: Monitor, skips_terms: bool = False) -> Table:
    """A second table, read with the first one's conventions, computed columns and filter."""
    return _read_like(like, [path], monitor, skips_terms=skips_terms)


def read_again(reference: Origin, like: Table, monitor: Monitor) -> Table:
    """A reference, for a table whose computed columns have changed."""
    own = {
        name: getattr(reference.options, name) for name in ("part", "more_parts", "samples", "skips_terms")
    }
    return _read_like(like, reference.files, monitor, **own)


def _parts_named(given: str | Sequence[str] | None, path: Path, monitor: Monitor) -> list[str]:
    """Commas separate names, unless the file has a part with just that name."""
    if not isinstance(given, str):
        parts = [str(each) for each in given or ()]
    elif "," in given and given not in list_parts(path, monitor):
        parts = [name.strip() for name in next(csv.reader([given], skipinitialspace=True)) if name.strip()]
    else:
        parts = [given]
    if len(set(parts)) < len(parts):
        raise InputError("A part is named twice, and would count twice.")
    return parts


def read_companion(
    paths: Sequence[Path],
    like: Table,
    monitor: Monitor,
    part: str | Sequence[str] | None = None,
    names: Sequence[str] = (),
) -> Table:
    """A reference, read with its table's conventions and computed columns, and the terms of its filter that fit.

    Several files or parts become samples. Their `names` may be given, or the paths may be NAME=FILE.
    """
    given = zip(names, paths, strict=True) if names else map(samples.split_name, paths)
    named = [(name, file) for name, path in given for file in stacking.expand([path])]
    files, is_named = [file for _, file in named], any(name for name, _ in named)
    parts = _parts_named(part, files[0], monitor)
    first_part, more_parts = next(iter(parts), None), parts[1:]
    labels = [name or own for (name, _), own in zip(named, samples.names_of_files(files), strict=True)]
    if not is_named and more_parts and len(files) == 1:
        labels = [""]
    elif not is_named and not more_parts and not _are_samples(files, like):
        labels = []
    table = _read_like(
        like, files, monitor, part=first_part, more_parts=more_parts, samples=labels, skips_terms=True
    )
    if is_named:
        samples.refuse_second_names(table)
    return table


def _are_samples(files: Sequence[Path], like: Table) -> bool:
    """The pieces of one partitioned table are not, and nor are files whose table has its own use for the column."""
    if len(files) == 1 or any(column.name == samples.SAMPLE for column in like.searched):
        return False
    with _naming_the_cause(files[0]):
        return not partitioned.pieces(files[0], ReadOptions(more_files=tuple(map(str, files[1:]))))
