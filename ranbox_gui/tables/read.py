"""Reads a CSV file."""

from pathlib import Path

import pyarrow as pa
from pyarrow import csv

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.assemble import assemble
from ranbox_gui.tables.table import Table


def read_file(path: Path, monitor: Monitor) -> Table:
    monitor.checkpoint(f"Reading {path.name}")
    try:
        with path.open("rb") as file:
            arrow = csv.read_csv(file, convert_options=csv.ConvertOptions(strings_can_be_null=True))
            names = arrow.column_names
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (pa.ArrowInvalid, UnicodeDecodeError) as error:
        raise InputError(f"{path.name} is not a CSV table: {error}") from error
    return assemble(path.name, list(zip(names, arrow.columns, strict=True)), monitor=monitor)
