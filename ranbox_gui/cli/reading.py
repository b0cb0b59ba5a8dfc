"""The flags that say how to read a table, shared by the commands that take one."""

import argparse
import csv
from pathlib import Path

from ranbox_gui.cli.terminal import watching
from ranbox_gui.tables.read import read_file
from ranbox_gui.tables.table import Table


def name_list(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True)) if name.strip()]


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the table")
    parser.add_argument(
        "--columns",
        type=name_list,
        metavar="A,B",
        help='the columns to search, in place of the proposed ones; put a name with a comma in "quotes"',
    )
    parser.add_argument("--label", metavar="COLUMN", help="scores the boxes, and is never searched")
    parser.add_argument("--signal", metavar="VALUE", help="the label's value for signal rows")
    parser.add_argument("--json", action="store_true", help="print JSON")


def table_from(parsed: argparse.Namespace) -> Table:
    with watching() as monitor:
        return read_file(parsed.file, monitor).choose(parsed.columns, parsed.label, parsed.signal)
