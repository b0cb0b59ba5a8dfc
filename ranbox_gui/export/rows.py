"""The tables that are exported: a box's rows, and the list of boxes."""

import numpy as np
import pyarrow as pa

from ranbox_gui.analysis.contents import Run
from ranbox_gui.display.summary import box_columns
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted
from ranbox_gui.searches.result import Result
from ranbox_gui.space.boxes import Box
from ranbox_gui.space.selection import match, meeting_any
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.table import Kind, Table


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
    columns = {
        "box": list(range(1, len(boxes) + 1)),
        **{name: [getattr(run.mark(box), name) for box in boxes] for name in ("name", "starred", "note")},
        "edited": [bool(box.copy) for box in boxes],
    }
    return pa.table(columns | box_columns(boxes, run.record))


def apply_box(box: Box, result: Result, table: Table, monitor: Monitor) -> tuple[np.ndarray, str]:
    """The rows of another table that pass a box's cuts, and a sentence about them."""
    space, recipe = result.space, result.recipe
    names = [cut.column for cut in box.cuts if space.searches(cut)]
    needed = recipe.columns if recipe.pca and names else names
    other = match(table, needed, {name for name in needed if result.table.column(name).kind is Kind.DATE})
    rows = other.only(needed).projected(recipe.pca if names else None, monitor).passing(box.cuts)
    aside = meeting_any(result.table.without, table)[rows]
    rows, remark = (
        rows[~aside],
        f" {counted(int(aside.sum()), 'more row')} met a condition of Search without.",
    )
    return rows, (
        f"{len(rows):,} of the {table.rows:,} rows of {table.name} are in the box ({len(rows) / table.rows:.2%}), "
        f"against {box.n_in / result.rows:.2%} of {result.table.name}.{remark * bool(aside.any())}"
    )
