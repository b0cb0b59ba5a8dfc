"""Show how a file is read, and which columns would be searched."""

import argparse
import json

import numpy as np

from ranbox_gui.cli.reading import add_table_arguments, repeats_offer, table_from
from ranbox_gui.cli.terminal import notify
from ranbox_gui.display.plain_data import table_data
from ranbox_gui.display.wording import cell_text
from ranbox_gui.phrases import counted, printable
from ranbox_gui.tables.repeats import repeated_rows
from ranbox_gui.tables.table import Table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_table_arguments(parser)
    parser.add_argument(
        "--repeats", action="store_true", help="list the rows that repeat one another exactly"
    )


def _print_repeats(table: Table, sets: list[np.ndarray]) -> None:
    print(f"{counted(len(sets), 'set')} of equal rows")
    for rows in sets:
        print(f"\nRows {', '.join(map(str, table.source_rows(rows) + 1))}")
        print(printable("  " + "; ".join(f"{c.name}: {cell_text(c, int(rows[0]))}" for c in table.columns)))


def run(parsed: argparse.Namespace) -> int:
    table = table_from(parsed)
    notify([*table.notices, *(() if parsed.repeats else repeats_offer(table))])
    sets = repeated_rows(table) if parsed.repeats else None
    if parsed.json:
        repeats = (
            {} if sets is None else {"repeats": [(table.source_rows(rows) + 1).tolist() for rows in sets]}
        )
        print(json.dumps(table_data(table) | repeats, indent=1))
        return 0
    if sets is not None:
        _print_repeats(table, sets)
        return 0
    print(f"{counted(table.rows, 'row')}, {counted(len(table.columns), 'column')}")
    width = max(len("column"), *map(len, table.names))
    print(f"{'column':{width}}  kind     role        missing")
    parts = {table.time: "the time", table.amount: "the amount"}
    for c in table.columns:
        remark = "behaviour" if c.behaviour else parts.get(c, c.remark)
        print(printable(f"{c.name:{width}}  {c.kind:7}  {c.role:10}  {c.missing:7,}  {remark}".rstrip()))
    return 0
