"""Write a simulated table."""

import argparse
from datetime import timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.atomic import check_suffix
from ranbox_gui.cli.flags import add_settings, given_settings
from ranbox_gui.cli.terminal import notify, watching
from ranbox_gui.errors import InputError
from ranbox_gui.export.writers import WRITERS, write_table
from ranbox_gui.settings import flag, settings_of
from ranbox_gui.tables.behaviour import without_behaviour
from ranbox_gui.tables.examples import EXAMPLES, simulate

_KNOBS = [example.knobs for example in EXAMPLES.values()]
_MOST_DAYS = 36_500


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="OUT", help="a .csv, .xlsx, .parquet or .root file")
    parser.add_argument("--example", choices=list(EXAMPLES), default="gaussian", help="Default: gaussian.")
    help = "move the example's times on by N days, to make a later table"
    parser.add_argument("--days-later", type=int, default=0, metavar="N", help=help)
    add_settings(parser, "simulation", *_KNOBS)


def run(parsed: argparse.Namespace) -> int:
    knobs, given = EXAMPLES[parsed.example].knobs, given_settings(parsed, *_KNOBS)
    for name in given.keys() - settings_of(knobs).keys():
        raise InputError(f"The {parsed.example} example takes no {flag(name)}.")
    check_suffix(parsed.out, WRITERS)
    table = without_behaviour(simulate(parsed.example, knobs(**given)))
    columns = {column.name: column.data for column in table.columns}
    if parsed.days_later:
        if table.time is None:
            raise InputError(f"The {parsed.example} example has no times, so it takes no --days-later.")
        if not 0 < parsed.days_later <= _MOST_DAYS:
            raise InputError(f"--days-later must be from 0 to {_MOST_DAYS:,}.")
        columns[table.time.name] = pc.add(table.time.data, timedelta(days=parsed.days_later))
    with watching() as monitor:
        write_table(pa.table(columns), parsed.out, monitor)
    notify([f"Wrote {table.rows:,} simulated rows of {len(table.columns)} columns to {parsed.out}."])
    return 0
