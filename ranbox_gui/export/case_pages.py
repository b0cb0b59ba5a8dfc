"""A case as a PDF: its facts, a timeline, and tables of its accounts and its rows."""

import textwrap
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from ranbox_gui.atomic import buffered
from ranbox_gui.cuts.cut import edge_text
from ranbox_gui.display.projection import IN_BOX
from ranbox_gui.display.timeline import timeline
from ranbox_gui.export.rows import rows_table
from ranbox_gui.export.sheet import styled
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import money, printable, shortened, shortened_together
from ranbox_gui.tables.column import spelled
from ranbox_gui.version import __version__

if TYPE_CHECKING:
    from ranbox_gui.export.case import Case

MOST_LINES = 1000
"""Nobody reads a longer table on paper. The page says so, and the workbook has every row."""
_PAGE, _MARGIN = (11.69, 8.27), 0.06
_FACT_LINES, _FACT_CHARACTERS, _FACT_STEP, _PLOT_LINES = 32, 125, 0.025, 12
_TABLE_LINES, _TABLE_CHARACTERS, _WIDEST_CELL = 52, 172, 26


def _page(title: str) -> Figure:
    page = Figure(_PAGE)
    page.text(_MARGIN, 1 - _MARGIN, shortened(title, 90), size=13, weight="bold", va="top")
    return page


def _draw_timeline(page: Figure, case: "Case", top: float) -> None:
    line = timeline(case.table, case.rows)
    axes = page.add_axes((0.1, 0.09, 0.9 - _MARGIN, min(top - 0.12, 0.4)))
    times, heights = line.times[line.is_drawn], line.heights[line.is_drawn]
    if line.has_dates:
        times = times.astype("int64").astype("datetime64[s]")
    axes.plot(times, heights, "o", color=IN_BOX, markersize=3, rasterized=len(times) > MOST_LINES)
    if line.has_dates:
        axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))
    axes.set(xlabel=shortened(line.titles[0], 60), ylabel=shortened(line.titles[1], 30))


def _fact_pages(case: "Case") -> Iterator[Figure]:
    lines = []
    for heading, value in case.facts:
        text = value if isinstance(value, str) else money(value) if isinstance(value, float) else f"{value:,}"
        parts = textwrap.wrap(printable(text), _FACT_CHARACTERS)
        lines += [("" if place else heading, part) for place, part in enumerate(parts)]
    has_plot = case.table.time is not None and timeline(case.table, case.rows).is_drawn.any()
    # The plot goes under the last facts, or on a page of its own if they leave too little room.
    starts = range(0, len(lines) + (_PLOT_LINES if has_plot else 0), _FACT_LINES)
    for start in starts:
        page, top = _page(f"Case: {case.name}"), 0.88
        for heading, text in lines[start : start + _FACT_LINES]:
            page.text(_MARGIN, top, heading, size=9, weight="bold")
            page.text(0.17, top, text, size=9)
            top -= _FACT_STEP
        if has_plot and start == starts[-1]:
            _draw_timeline(page, case, top)
        yield page


def _cell(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, datetime):
        return edge_text(value.replace(tzinfo=None))
    return (
        f"{value:.12g}" if isinstance(value, float) and not value.is_integer() else printable(spelled(value))
    )


def _texts(data: pa.ChunkedArray) -> list[str]:
    """Numbers that are all whole cents are written as money, so that their points line up."""
    values = data.to_pylist()
    if pa.types.is_floating(data.type):
        numbers = [each for each in values if each is not None and each == each]
        if all(round(each, 2) == each for each in numbers) and not all(each.is_integer() for each in numbers):
            return [_cell(each) and f"{each:.2f}" for each in values]
    return shortened_together([_cell(each) for each in values], _WIDEST_CELL)


def _text_columns(table: pa.Table) -> list[list[str]]:
    """Each column as its name and its cells, padded to one width."""
    columns = []
    for name, data in zip(shortened_together(table.column_names, _WIDEST_CELL), table.columns, strict=True):
        cells = [name, *_texts(data)]
        pad = str.ljust if pa.types.is_string(data.type) else str.rjust
        width = max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return columns


def _table_pages(title: str, table: pa.Table, count: int) -> Iterator[Figure]:
    """A table that is too wide goes on further pages, each of which repeats the first column."""
    if count > MOST_LINES:
        title += f": the first {MOST_LINES:,} of {count:,}. The case as a workbook has them all."
    key, *others = _text_columns(table[:MOST_LINES])
    blocks = [[key]]
    for column in others:
        if sum(len(each[0]) + 2 for each in (*blocks[-1], column)) > _TABLE_CHARACTERS:
            blocks.append([key])
        blocks[-1].append(column)
    for block in blocks:
        heading, *lines = ("  ".join(cells) for cells in zip(*block, strict=True))
        for start in range(0, len(lines), _TABLE_LINES):
            page = _page(title)
            page.text(_MARGIN, 0.88, heading, family="monospace", size=7, weight="bold")
            for place, line in enumerate(lines[start : start + _TABLE_LINES], 1):
                page.text(_MARGIN, 0.88 - 0.0158 * place, line, family="monospace", size=7)
            yield page


def _pages(case: "Case") -> Iterator[Figure]:
    table = case.table
    yield from _fact_pages(case)
    for name, accounts in case.accounts.items():
        yield from _table_pages(f"Accounts by {shortened(name, 20)}", accounts, len(accounts))
    rows = rows_table(case.table, case.rows[:MOST_LINES])
    leading = [column.name for column in (table.time, *table.accounts, table.amount) if column]
    order = dict.fromkeys([rows.column_names[-1], *leading, *rows.column_names])
    yield from _table_pages("Rows", rows.select(list(order)), len(case.rows))


def write_pages(case: "Case", path: Path, monitor: Monitor) -> None:
    metadata = {"Title": f"Case: {case.name}", "Creator": f"RanBox GUI {__version__}"}
    with styled(), buffered(path) as buffer, PdfPages(buffer, metadata=metadata) as pdf:
        for page in _pages(case):
            monitor.checkpoint("Writing")
            pdf.savefig(page)
