"""Narrows a list of rows, and counts it by the values of a column."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.selection import meeting_any
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.column import Column, Kind, as_stored
from ranbox_gui.tables.money import amounts, net_by_group
from ranbox_gui.tables.table import Table

_CONDITION = re.compile(r"[<>=]|\w\(.*\)|\bin\s*\[")


def filtered(table: Table, rows: np.ndarray, text: str, monitor: Monitor) -> np.ndarray:
    """Which of these rows meet a condition, such as `amount > 100`. Any other text is looked for in every cell."""
    if _CONDITION.search(text):
        return np.asarray(meeting_any([text], table)[rows])
    found = np.zeros(len(rows), bool)
    for column in table.columns:
        monitor.checkpoint("Filtering")
        cells = column.data.take(rows).cast(pa.string())
        found |= pc.match_substring(cells, text, ignore_case=True).fill_null(False).to_numpy()
    return found


def same_value(column: Column, row: int) -> np.ndarray:
    """All the rows that have this row's value. A blank is nobody's account, so it gives only the row itself."""
    rows = np.flatnonzero(pc.equal(column.data, column.data[row]).fill_null(False).to_numpy())
    return rows if len(rows) else np.array([row])


@dataclass(frozen=True, eq=False)
class Groups:
    summary: pa.Table
    """A line for each value: its rows, their money, and their first and last times. The most money comes first."""
    of_row: np.ndarray
    """The line of each row that was given."""


def grouped(table: Table, rows: np.ndarray, by: str) -> Groups:
    """Blanks make one group."""
    cells = table.column(by).data.take(rows)
    values = pc.unique(cells)
    which = pc.index_in(cells, values).to_numpy()
    counts = np.bincount(which, minlength=len(values))
    measures: dict[str, np.ndarray | pa.ChunkedArray] = {"rows": counts}
    largest = counts.astype(float)
    if (money := amounts(table)) is not None:
        measures["money"] = largest = net_by_group(money[rows], which, len(values))
    if (time := table.time) is not None and time.name != by:
        for name, choose in (("first", np.fmin), ("last", np.fmax)):
            ends = np.full(len(values), np.nan)
            choose.at(ends, which, time.numbers()[rows])
            measures[name] = as_stored(ends, time.data.type if time.kind is Kind.DATE else pa.float64())
    order = np.lexsort((-counts, -largest))
    summary = pa.table([values, *measures.values()], unique_names([by, *measures])[0])
    return Groups(summary.take(order), np.argsort(order)[which])
