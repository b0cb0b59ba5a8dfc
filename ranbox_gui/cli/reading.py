"""The flags that say how to read a table, shared by the commands that take one."""

import argparse
import csv
from dataclasses import replace
from pathlib import Path
from typing import Any

from ranbox_gui.cli.flags import add_settings, given_settings
from ranbox_gui.cli.terminal import watching
from ranbox_gui.errors import InputError
from ranbox_gui.settings import flag
from ranbox_gui.tables.read import read_file
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.table import Table


def name_list(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True)) if name.strip()]


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} should be NAME=VALUE")
    return name.strip(), value.strip()


_LISTS = {
    "read": "read only these columns",
    "columns": 'search these columns, in place of the proposed ones; put a name with a comma in "quotes"',
    "include": "search these columns as well as the proposed ones",
    "categories": "search these columns of codes as categories",
    "identifiers": "keep these columns as identifiers, and do not search them",
    "ignore": "neither search these columns nor take one as the label or the weight",
    "account": 'rows that share one of these, such as a card, are not independent; "" for none. Default: as proposed',
}


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, nargs="*", metavar="FILE", help="the table: a file, several, or a pattern"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    group = parser.add_argument_group("columns")
    for name, help in _LISTS.items():
        group.add_argument(flag(name), type=name_list, metavar="A,B", help=help)
    group.add_argument("--label", metavar="COLUMN", help="scores the boxes, and is never searched")
    group.add_argument("--signal", metavar="VALUE", help="the label's value for signal rows")
    group.add_argument(
        "--weight", metavar="COLUMN", help="what each row counts for, in the table or its reference"
    )
    for name, help in (("time", "when each row happened"), ("amount", "each row's money")):
        group.add_argument(flag(name), metavar="COLUMN", help=f'{help}; "" for none. Default: as proposed')
    group.add_argument(
        "--behaviour",
        action=argparse.BooleanOptionalAction,
        help="search columns about each account's earlier rows. Default: in the four questions, given a time",
    )
    many: dict[str, Any] = {"action": "append", "default": []}
    pairs: dict[str, Any] = many | {"type": _assignment}
    group.add_argument("--kind", **pairs, metavar="A,B=KIND", help="read columns as number, date or text")
    group.add_argument("--compute", **pairs, metavar="NAME=FORMULA", help="add a column: ratio=pt1/pt2")
    group.add_argument(
        "--missing", **many, metavar="[COLUMN=]VALUE", help="a further value that means missing"
    )
    add_settings(parser, "reading", ReadOptions)


def read_options_from(parsed: argparse.Namespace) -> ReadOptions:
    names = (*_LISTS, "label", "signal", "weight", "time", "amount", "behaviour", "missing")
    return ReadOptions(
        kinds={name: kind for columns, kind in parsed.kind for name in name_list(columns)},
        compute=dict(parsed.compute),
        **{name: getattr(parsed, name) for name in names if getattr(parsed, name) is not None},
        **given_settings(parsed, ReadOptions),
    )


def repeats_offer(table: Table) -> list[str]:
    return ["To list the repeated rows, run ranbox inspect with --repeats."] if table.has_repeats else []


def table_from(parsed: argparse.Namespace, **changes: Any) -> Table:
    if not parsed.file:
        raise InputError("Name the FILE to read. See --help.")
    with watching() as monitor:
        options = replace(read_options_from(parsed), more_files=tuple(map(str, parsed.file[1:])), **changes)
        return read_file(parsed.file[0], options, monitor)
