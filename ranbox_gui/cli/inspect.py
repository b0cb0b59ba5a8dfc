"""Show how a file is read, and which columns would be searched."""

import argparse
import json

from ranbox_gui.cli.reading import add_table_arguments, table_from
from ranbox_gui.cli.terminal import notify
from ranbox_gui.display.plain_data import table_data
from ranbox_gui.phrases import counted, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_table_arguments(parser)


def run(parsed: argparse.Namespace) -> int:
    table = table_from(parsed)
    notify(table.notices)
    if parsed.json:
        print(json.dumps(table_data(table), indent=1))
        return 0
    print(f"{counted(table.rows, 'row')}, {counted(len(table.columns), 'column')}")
    width = max(len("column"), *map(len, table.names))
    print(f"{'column':{width}}  kind     role        missing")
    for c in table.columns:
        print(printable(f"{c.name:{width}}  {c.kind:7}  {c.role:10}  {c.missing:7,}  {c.remark}".rstrip()))
    return 0
