"""The tables that are exported: a box's rows, and the list of boxes."""

import numpy as np
import pyarrow as pa

from ranbox_gui.export import verdicts, wording
from ranbox_gui.export.analysis import Run
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.boxes import Box, passes
from ranbox_gui.searches.result import Result
from ranbox_gui.space.space import match_columns
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.table import Table


def rows_table(table: Table, rows: np.ndarray, with_the_rest: bool = False) -> pa.Table:
    """Every original column, and the row's number in the source. With the rest, `in_box` marks the rows."""
    places = np.arange(table.rows) if with_the_rest else rows
    arrays = [column.data if with_the_rest else column.data.take(rows) for column in table.columns]
    extra = {"source_row": table.source_rows(places) + 1}
    if with_the_rest:
        extra["in_box"] = np.isin(places, rows, kind="table")
    return pa.table([*arrays, *extra.values()], unique_names([*table.names, *extra])[0])


def boxes_table(run: Run) -> pa.Table:
    boxes = run.numbered
    measures = ("score", "n_in", "n_expected", "n_signal", "efficiency", "gain", "p_global", "p_holdout")
    columns = {
        "box": list(range(1, len(boxes) + 1)),
        **{name: [getattr(run.mark(box), name) for box in boxes] for name in ("name", "starred", "note")},
        "edited": [bool(box.copy) for box in boxes],
        "against": [wording.AGAINST[box.yardstick.background] for box in boxes],
        "statistic": [box.yardstick.symbol for box in boxes],
        **{name: [getattr(box, name) for box in boxes] for name in measures},
        "verdict": [verdicts.verdict(box, run.record) for box in boxes],
        "cuts": ["; ".join(map(wording.cut_text, box.cuts)) for box in boxes],
    }
    return pa.table(
        {name: values for name, values in columns.items() if any(v is not None for v in values) or not boxes}
    )


def apply_box(box: Box, result: Result, table: Table, monitor: Monitor) -> tuple[np.ndarray, str]:
    """The rows of another table that pass a box's cuts, and a sentence about them."""
    passing, ranges = np.ones(table.rows, bool), [cut for cut in box.cuts if cut.among is None]
    values = match_columns(result.space, table, [cut.column for cut in ranges], monitor)
    for cut in box.cuts:
        passing &= cut.admits(values[cut.column]) if cut in ranges else passes(cut, table.column(cut.column))
    rows = np.flatnonzero(passing)
    return rows, (
        f"{len(rows):,} of the {table.rows:,} rows of {table.name} are in the box ({len(rows) / table.rows:.2%}), "
        f"against {box.n_in / result.rows:.2%} of {result.table.name}."
    )
