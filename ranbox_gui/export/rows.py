"""The tables that are exported: a box's rows, and the list of boxes."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ranbox_gui.analysis.contents import Run
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut, category_text
from ranbox_gui.display.summary import box_columns
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, mid_sentence
from ranbox_gui.searches.result import Result
from ranbox_gui.space.selection import match, meeting_any
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.behaviour import check_sources, with_history
from ranbox_gui.tables.calendar import CYCLES, part_name, with_parts
from ranbox_gui.tables.settling import conformed
from ranbox_gui.tables.table import Kind, Table


def rows_table(table: Table, rows: np.ndarray, with_the_rest: bool = False) -> pa.Table:
    """Every original column, and the row's number in the source. With the rest, `in_box` marks the rows."""
    places = np.arange(table.rows) if with_the_rest else rows
    stored = (c.data.cast(pa.timestamp("us", "UTC")) if c.is_zoned else c.data for c in table.columns)
    arrays = [data if with_the_rest else data.take(rows) for data in stored]
    extra = {"source_row": table.source_rows(places) + 1}
    if with_the_rest:
        extra["in_box"] = np.isin(places, rows, kind="table")
    return pa.table([*arrays, *extra.values()], unique_names([*table.names, *extra])[0])


def review_table(result: Result, monitor: Monitor) -> pa.Table:
    order, scores = result.review_order(monitor), result.row_scores(monitor)
    if scores is None:
        raise InputError("Only a search for rows like known ones (--like) ranks the rows.")
    table = rows_table(result.table, result.space.rows[order])
    return table.append_column(
        unique_names([*table.column_names, "likeness"])[0][-1], pa.array(scores[order].round(6))
    )


def boxes_table(run: Run) -> pa.Table:
    boxes = run.numbered
    columns = {
        "box": list(range(1, len(boxes) + 1)),
        **{name: [getattr(run.mark(box), name) for box in boxes] for name in ("name", "starred", "note")},
        "dismissed": [run.mark(box).dismissed for box in boxes],
        "edited": [bool(box.copy) for box in boxes],
        **({"thinned": [box in run.record.thinned for box in boxes]} if run.record.thinned else {}),
    }
    return pa.table(columns | box_columns(boxes, run.record))


def _unseen(cut: Cut, first: Table, second: Table) -> str:
    column = second.column(cut.column)
    is_new = column.codes(first.column(cut.column).categories()) < 0
    if not is_new.any():
        return ""
    new = listed(map(category_text, column.with_data(column.data.filter(is_new)).categories()))
    fate = (
        "pass its cut, which only leaves some out"
        if cut.excluded is not None
        else "fail its cut, which names those that pass"
    )
    rows = counted(int(is_new.sum()), "row")
    return f" Categories of {cut.column} that {first.name} never had ({new}; {rows}) {fate}."


def prepared_like(result: Result, box: Box, table: Table) -> Table:
    """Another table, with the columns that a box needs as the searched table had them."""
    first, pca = result.searched_table, result.recipe.pca
    names = [*(cut.column for cut in box.cuts), *(pca.columns if pca else ())]
    check_sources(table, first, names)
    table = with_history(table, first, first)
    for date in (c.name for c in first.columns if c.kind is Kind.DATE and c.name in table.names):
        if parts := [
            part
            for part in CYCLES
            if part_name(date, part) in names and first.column(part_name(date, part)).formula
        ]:
            table = with_parts(conformed(table, first, [date]), date, parts)
    return conformed(table, first, names)


def apply_box(box: Box, result: Result, table: Table, monitor: Monitor) -> tuple[np.ndarray, str]:
    """The rows of another table that pass a box's cuts, and a sentence about them."""
    given, table = table, prepared_like(result, box, table)
    space, pca, like = result.space, result.recipe.pca, result.space.sample
    made = {cut.column for cut in box.cuts}.intersection(pca.components if pca else ())
    needed = [cut.column for cut in box.cuts if space.searches(cut) and cut.column not in made]
    needed += pca.columns if pca and made else ()
    if pca:
        like = replace(
            like, dates=frozenset(c.name for c in result.searched_table.columns if c.kind is Kind.DATE)
        )
    other = match(table, needed, like).only(needed)
    rows = other.projected(pca if made else None, monitor).passing(box.cuts)
    aside = meeting_any([*result.table.without, *result.options.take(result.options.kind).set_aside], table)[
        rows
    ]
    rows = rows[~aside]
    remark = ""
    if aside.any():
        remark = f" {counted(int(aside.sum()), 'more row')} met a condition of Search without."
    return rows, (
        f"{len(rows):,} of the {table.rows:,} rows of {mid_sentence(table.name)} are in the box "
        f"({len(rows) / table.rows:.2%}), "
        f"against {box.n_in / result.rows:.2%} of {mid_sentence(result.table.name)}.{remark}"
        + "".join(_unseen(cut, result.searched_table, table) for cut in box.cuts if cut.values)
        + "".join(f" {notice}" for notice in table.notices[len(given.notices) :])
    )
