"""One box as a file to hand on: its name, note, rule, accounts, money and rows."""

import textwrap
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from ranbox_gui.analysis.contents import Run
from ranbox_gui.atomic import check_suffix
from ranbox_gui.cuts.box import Box
from ranbox_gui.display import verdicts, wording
from ranbox_gui.display.grouping import grouped
from ranbox_gui.display.timeline import timeline
from ranbox_gui.export.rows import rows_table
from ranbox_gui.export.writers import write_workbook
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted
from ranbox_gui.searches.result import Result
from ranbox_gui.tables.money import amount_of
from ranbox_gui.tables.table import Table
from ranbox_gui.version import __version__

SUFFIXES = (".xlsx", ".pdf")
_LONGEST_FACT = 2000
"""A cut may list thousands of categories, which is more than a cell holds."""


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    facts: list[tuple[str, str | float]]
    """Each has a heading, which is empty where it continues the one before."""
    accounts: dict[str, pa.Table]
    """For each account column: the box's rows and money for each of its values."""
    table: Table
    rows: np.ndarray
    """The places in the table, the earliest first."""


def _lines(heading: str, texts: list[str]) -> list[tuple[str, str | float]]:
    parts = [part for text in texts for part in textwrap.wrap(text, _LONGEST_FACT, break_on_hyphens=False)]
    return [("" if place else heading, part) for place, part in enumerate(parts)]


def case_of(run: Run, result: Result, box: Box) -> Case:
    table, mark = result.table, run.mark(box)
    rows = timeline(table, result.rows_in(box)).rows
    number = next((n for n, each in enumerate(run.numbered, 1) if each.identity == box.identity), None)
    name = mark.name or (f"Finding {number}" if number else "A box")
    accounts = {column.name: grouped(table, rows, column.name).summary for column in table.accounts}
    facts = [
        *_lines("Name", [name]),
        *_lines("Note", mark.note.splitlines()),
        *_lines("Rule", wording.rule_lines(box, result)),
        ("Rows", len(rows)),
    ]
    if table.amount is not None and (amount := amount_of(table, rows)) is not None:
        facts += [("Money", amount), ("", f"The net sum of “{table.amount.name}”.")]
    counts = [f"{by}: {counted(len(each.column(0).drop_null()), 'account')}" for by, each in accounts.items()]
    facts += _lines("Accounts", counts)
    if table.time is not None and (ends := _ends(table, rows)):
        facts += _lines("Period", [" to ".join(wording.cell_text(table.time, row) for row in ends)])
    facts += _lines(
        "Why it is listed",
        [f"{wording.headline(box)}.", wording.expectation_text(box), wording.signal_text(box)],
    )
    facts += _lines("How sure", [verdicts.explanation(box, result)])
    facts += _lines("Source", [f"{table.name}, {counted(table.rows, 'row')}. RanBox GUI {__version__}."])
    return Case(name, facts, accounts, table, rows)


def _ends(table: Table, rows: np.ndarray) -> list[int]:
    """The first and the last of some rows in the order of time, of those that have one."""
    timed = rows[np.isfinite(timeline(table, rows).times)].tolist()
    return timed[:1] + timed[-1:]


def write_case(case: Case, path: Path, monitor: Monitor) -> None:
    suffix = check_suffix(path, SUFFIXES)
    if suffix == ".pdf":
        from ranbox_gui.export.case_pages import write_pages

        write_pages(case, path, monitor)
        return
    # A column's name may be no name for a sheet, so the sheets are numbered, and the name heads the first column.
    sheets = {
        f"Accounts {n}" if n > 1 else "Accounts": each for n, each in enumerate(case.accounts.values(), 1)
    }
    write_workbook("Case", case.facts, sheets | {"Rows": rows_table(case.table, case.rows)}, path, monitor)
