"""Write a simulated table as CSV."""

import argparse
from pathlib import Path

import pyarrow as pa
from pyarrow import csv

from ranbox_gui.cli.flags import add_settings, flag, given_settings
from ranbox_gui.cli.terminal import notify
from ranbox_gui.errors import InputError
from ranbox_gui.export.atomic import replacing
from ranbox_gui.settings import settings_of
from ranbox_gui.tables.examples import EXAMPLES, simulate

_KNOBS = [example.knobs for example in EXAMPLES.values()]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="OUT", help="the .csv file to write")
    parser.add_argument("--example", choices=list(EXAMPLES), default="gaussian", help="Default: gaussian.")
    add_settings(parser, "simulation", *_KNOBS)


def run(parsed: argparse.Namespace) -> int:
    knobs, given = EXAMPLES[parsed.example].knobs, given_settings(parsed, *_KNOBS)
    for name in given.keys() - settings_of(knobs).keys():
        raise InputError(f"The {parsed.example} example takes no {flag(name)}.")
    if parsed.out.suffix.lower() != ".csv":
        raise InputError(f"The table is written as CSV, so {parsed.out.name} should end in .csv.")
    table = simulate(parsed.example, knobs(**given))
    with replacing(parsed.out) as draft:
        arrow = pa.table({column.name: column.data for column in table.columns})
        csv.write_csv(arrow, draft, csv.WriteOptions(quoting_header="none"))
    notify([f"Wrote {table.rows:,} simulated rows of {len(table.columns)} columns to {parsed.out}."])
    return 0
