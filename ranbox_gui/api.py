"""The functions that `import ranbox_gui` offers."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ranbox_gui.inference.toys import add_toys
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.presets import options_and_null
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.run import run_search
from ranbox_gui.settings import refuse_unknown
from ranbox_gui.tables.memory import as_table
from ranbox_gui.tables.read import read_companion, read_file
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.table import Table


def read_table(path: str | os.PathLike[str], **options: Any) -> Table:
    """Read a file, and propose which columns to search. Raises `InputError` if it cannot be read.

    The options are the flags of `ranbox inspect`, with underscores. `kinds` and `compute` are dicts by
    column name.
    """
    refuse_unknown(options, ReadOptions)
    plain = {
        name: os.fspath(value) if isinstance(value, os.PathLike) else value for name, value in options.items()
    }
    return read_file(Path(path), ReadOptions(**plain), Monitor())


def search(
    data: Any,
    /,
    *,
    columns: Sequence[str] | None = None,
    label: str | None = None,
    signal: object = None,
    reference: Any = None,
    preset: str | None = None,
    toys: int = 0,
    null: str | None = None,
    holdout: bool = False,
    **options: Any,
) -> Result:
    """Find the boxes in which rows crowd together.

    `data` is a table from `read_table`, a data frame, a dict of columns, or a 2-D array, whose columns
    are named x0, x1 and so on. `label` names a column that scores the boxes and is never searched, and
    `signal` is its value for signal rows. `reference` is a second table, without signal, to take the
    expectation from. The options are the flags of `ranbox search`, with
    underscores. Raises `InputError` for settings that cannot work.
    """
    chosen, null = options_and_null(preset, reference is not None, null, holdout, options)
    table = read_table(data) if isinstance(data, str | os.PathLike) else as_table(data)
    names = None if columns is None else [columns] if isinstance(columns, str) else [str(c) for c in columns]
    if isinstance(reference, str | os.PathLike):
        reference = read_companion(Path(reference), table, Monitor())
    second = None if reference is None else as_table(reference, "The reference")
    result = run_search(
        table.choose(names, None if label is None else str(label), signal), chosen, reference=second
    )
    return add_toys(result, null, toys, chosen.scheduler, Monitor()) if toys else result
