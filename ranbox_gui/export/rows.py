"""The tables that are exported: a box's rows, and the list of boxes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ranbox_gui.analysis.contents import Run
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut, category_text
from ranbox_gui.display.ordering import FOUND, in_order
from ranbox_gui.display.summary import box_columns
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, mid_sentence, money
from ranbox_gui.searches.result import Result
from ranbox_gui.space.selection import match, meeting_any
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.behaviour import check_sources, with_history
from ranbox_gui.tables.calendar import CYCLES, part_name, with_parts
from ranbox_gui.tables.column import Kind
from ranbox_gui.tables.money import amount_of
from ranbox_gui.tables.settling import conformed
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.units import UNIT_KEY


def rows_table(table: Table, rows: np.ndarray, with_the_rest: bool = False) -> pa.Table:
    """Every column with its unit, and the row's number in the source. With the rest, `in_box` marks the rows."""
    places = np.arange(table.rows) if with_the_rest else rows
    stored = (c.data.cast(pa.timestamp("us", "UTC")) if c.is_zoned else c.data for c in table.columns)
    arrays = [data if with_the_rest else data.take(rows) for data in stored]
    extra = {"source_row": table.source_rows(places) + 1}
    if with_the_rest:
        extra["in_box"] = np.isin(places, rows, kind="table")
    made = pa.table([*arrays, *extra.values()], unique_names([*table.names, *extra])[0])
    units = {column.name: {UNIT_KEY: column.unit} for column in table.columns if column.unit}
    fields = [
        field.with_metadata(units[field.name]) if field.name in units else field for field in made.schema
    ]
    return pa.table(made.columns, schema=pa.schema(fields))


def held_rows_table(table: Table, held: Mapping[int, np.ndarray], with_the_rest: bool = False) -> pa.Table:
    """Each row of some findings once, with the numbers of the findings that hold it, as "1, 3"."""
    texts = np.full(table.rows, "", object)
    for number, rows in held.items():
        texts[rows] = np.where(texts[rows] == "", str(number), texts[rows] + f", {number}")
    inside = np.flatnonzero(texts != "")
    made = rows_table(table, inside, with_the_rest)
    findings = pa.array(texts if with_the_rest else texts[inside], pa.string())
    return made.append_column(unique_names([*made.column_names, "findings"])[0][-1], findings)


def boxes_table(run: Run, order: str = FOUND) -> pa.Table:
    boxes = run.numbered
    columns = {
        "box": list(range(1, len(boxes) + 1)),
        **{name: [getattr(run.mark(box), name) for box in boxes] for name in ("name", "starred", "note")},
        "dismissed": [run.mark(box).dismissed for box in boxes],
        "edited": [bool(box.copy) for box in boxes],
        **({"thinned": [box in run.record.thinned for box in boxes]} if run.record.thinned else {}),
    }
    places = np.array([number - 1 for number, _ in in_order(boxes, order)], np.intp)
    return pa.table(columns | box_columns(boxes, run.record)).take(places)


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


def unseen_categories(cuts: Sequence[Cut], result: Result, table: Table) -> list[str]:
    """A sentence for each cut whose column has categories in a prepared table that the searched one lacked."""
    said = (_unseen(cut, result.searched_table, table).strip() for cut in cuts if cut.values)
    return list(dict.fromkeys(filter(None, said)))


def with_amount_like(table: Table, first: Table) -> Table:
    """Another table, whose amount is the first one's. It has none if it lacks that column of numbers."""
    name = first.amount.name if first.amount else ""
    if name in table.names and not table.column(name).can_be_amount:
        with suppress(InputError):
            table = conformed(table, first, [name])
    return replace(table, chosen_amount=name)


def prepared_like(result: Result, cuts: Sequence[Cut], table: Table) -> Table:
    """Another table, with the columns that some cuts need as the searched table had them."""
    first, pca = result.searched_table, result.recipe.pca
    names = [*(cut.column for cut in cuts), *(pca.columns if pca else ())]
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


def passing_rows(box: Box, result: Result, table: Table, monitor: Monitor) -> np.ndarray:
    """The rows of a prepared table that pass a box's cuts."""
    space, pca, like = result.space, result.recipe.pca, result.space.sample
    made = {cut.column for cut in box.cuts}.intersection(pca.components if pca else ())
    needed = [cut.column for cut in box.cuts if space.searches(cut) and cut.column not in made]
    needed += pca.columns if pca and made else ()
    if pca:
        like = replace(
            like, dates=frozenset(c.name for c in result.searched_table.columns if c.kind is Kind.DATE)
        )
    other = match(table, needed, like).only(needed)
    return other.projected(pca if made else None, monitor).passing(box.cuts)


def set_aside_in(table: Table, result: Result) -> np.ndarray:
    """A mask of the rows of a prepared table that Search without would leave out."""
    return meeting_any([*result.table.without, *result.options.take(result.options.kind).set_aside], table)


def apply_box(box: Box, result: Result, table: Table, monitor: Monitor) -> tuple[np.ndarray, str]:
    """The rows of another table that pass a box's cuts, and a sentence about them."""
    given, table = table, with_amount_like(prepared_like(result, box.cuts, table), result.table)
    rows = passing_rows(box, result, table, monitor)
    aside = set_aside_in(table, result)[rows]
    rows = rows[~aside]
    remark = ""
    if (amount := amount_of(table, rows)) is not None:
        before = "" if box.amount is None else f", against {money(box.amount)}"
        remark += f" They are worth {money(amount)}{before}."
    if aside.any():
        remark += f" {counted(int(aside.sum()), 'more row')} met a condition of Search without."
    return rows, (
        f"{len(rows):,} of the {table.rows:,} rows of {mid_sentence(table.name)} are in the box "
        f"({len(rows) / table.rows:.2%}), "
        f"against {box.n_in / result.rows:.2%} of {mid_sentence(result.table.name)}.{remark}"
        + "".join(f" {said}" for said in unseen_categories(box.cuts, result, table))
        + "".join(f" {notice}" for notice in table.notices[len(given.notices) :])
    )
