"""A run as the command line that repeats it."""

import csv
import io
import shlex
from collections.abc import Iterable
from typing import Any

from ranbox_gui.errors import InputError
from ranbox_gui.searches.result import Record
from ranbox_gui.settings import flag, settings_of
from ranbox_gui.tables.samples import names_of_files
from ranbox_gui.tables.shaping import options_of
from ranbox_gui.tables.table import Origin


def _names(names: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(names)
    return line.getvalue().removesuffix("\r\n")


def _changed(settings: Any, always: tuple[str, ...] = ()) -> list[tuple[str, object]]:
    values = ((name, getattr(settings, name), spec.default) for name, spec in settings_of(settings).items())
    return [(name, value) for name, value, default in values if name in always or value != default]


def _flag_with(name: str, value: object) -> str:
    if isinstance(value, bool):
        return flag(name if value else f"no_{name}")
    # Joined by =, since a value such as -999 would otherwise be taken for a flag.
    return f"{flag(name)}={shlex.quote(str(value))}"


def _reference_flags(origin: Origin) -> list[tuple[str, object]]:
    """A sample is named only if its file would not give it that name anyway."""
    options, files = origin.options, origin.files
    # One file is a sample only by being named.
    usual = names_of_files(files) if len(files) > 1 else [""]
    given: list[tuple[str, object]] = [
        ("reference", path if name == own else f"{name}={path}")
        for path, name, own in zip(files, options.samples or usual, usual, strict=True)
    ]
    if options.more_parts:
        given.append(("reference_part", _names([options.part or "", *options.more_parts])))
    elif options.part is not None:
        given.append(("reference_part", options.part))
    return given


def run_as_command(record: Record) -> str:
    """The command that repeats a run, for a POSIX shell."""
    table, reference = record.table, record.reference
    if table.origin is None or (reference and reference.origin is None):
        raise InputError(
            "This table is simulated or embedded, so no command can read it. Export its rows first."
        )
    if record.is_unsearched:
        raise InputError("This run only holds boxes, and has no search that a command could repeat.")
    read = options_of(table)
    given = _changed(read)
    given += [
        (name, _names(getattr(read, name)))
        for name in ("read", "include", "categories", "ignore", "identifiers")
        if getattr(read, name)
    ]
    given += [] if read.account is None else [("account", _names(read.account))]
    named = (
        (name, getattr(read, name)) for name in ("label", "signal", "weight", "time", "amount", "behaviour")
    )
    given += [(name, value) for name, value in named if value is not None]
    given += [("kind", f"{_names([name])}={kind}") for name, kind in read.kinds.items()]
    given += [("compute", f"{name}={formula}") for name, formula in read.compute.items()]
    given += [("missing", value) for value in read.missing] + [("without", each) for each in table.without]
    if reference and reference.origin and record.uses_reference:
        given += _reference_flags(reference.origin)
    null = record.options.holdout or (record.toys and record.toys.null)
    if record.options.holdout:
        given.append(("holdout", True))
    if null:
        given.append(("null", null))
    given += [("toys", len(record.toys.best_scores))] if record.toys and record.toys.null == null else []
    given += _changed(record.options, always=("method", "seed"))
    flags = (_flag_with(name, value) for name, value in given)
    return " ".join(
        ["ranbox search", *(shlex.quote(str(each)) for each in (table.origin.path, *read.more_files)), *flags]
    )
