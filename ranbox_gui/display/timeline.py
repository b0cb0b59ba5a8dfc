"""Rows as points of amount against time."""

from dataclasses import dataclass

import numpy as np

from ranbox_gui.tables.column import Kind
from ranbox_gui.tables.table import Table


@dataclass(frozen=True, eq=False)
class Timeline:
    rows: np.ndarray
    """The places in the table, the earliest first, and those without a time last."""
    times: np.ndarray
    """Dates are seconds since 1970."""
    heights: np.ndarray
    titles: tuple[str, str]
    has_dates: bool

    @property
    def is_drawn(self) -> np.ndarray:
        return np.asarray(np.isfinite(self.times) & np.isfinite(self.heights))


def timeline(table: Table, rows: np.ndarray) -> Timeline:
    """Without a time the rows are in the file's order, and without an amount they are counted up."""
    time, amount = table.time, table.amount
    has_dates = time is not None and time.kind is Kind.DATE
    times = time.numbers()[rows] if time else table.source_rows(rows) + 1.0
    order = np.argsort(times, kind="stable")
    return Timeline(
        rows[order],
        times[order] / 1e6 if has_dates else times[order],
        amount.numbers()[rows[order]] if amount else np.arange(1.0, len(rows) + 1),
        (time.name if time else "Row", amount.name if amount else "Rows so far"),
        has_dates,
    )
