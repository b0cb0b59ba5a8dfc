"""The flags that name a reference and the rows to compare with it, shared by the commands that take one."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ranbox_gui.cli.reading import table_from
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.read import read_companion
from ranbox_gui.tables.shaping import with_own_filter
from ranbox_gui.tables.table import Table


def add_reference_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--reference",
        type=Path,
        nargs="+",
        action="extend",
        metavar="[NAME=]FILE",
        help="a second table, to find what is new; several files are its samples",
    )
    parser.add_argument(
        "--reference-part",
        metavar="NAME",
        help="the reference's sheet, tree or dataset, or several as A,B; without --reference, of the table's own file",
    )
    help = "do not search the rows that meet this condition"
    parser.add_argument("--without", action="append", default=[], metavar="FORMULA", help=help)


def settle_files(parsed: argparse.Namespace) -> None:
    """Works out which files are the table's, and which the reference's."""
    if not parsed.file and len(parsed.reference or ()) > 1:
        parsed.file = [parsed.reference.pop()]  # As in: --reference then.csv now.csv
    if parsed.reference_part and not parsed.reference:
        parsed.reference = parsed.file


def own_table_from(parsed: argparse.Namespace) -> tuple[Table, Sequence[str]]:
    """The table, and the terms of its filter that only the reference can answer."""
    table, skipped = with_own_filter(table_from(parsed, weight=None, skips_terms=bool(parsed.reference)))
    return replace(table, without=tuple(parsed.without)), skipped


def reference_from(parsed: argparse.Namespace, table: Table, monitor: Monitor) -> Table | None:
    return (
        read_companion(parsed.reference, table, monitor, parsed.reference_part) if parsed.reference else None
    )
