"""Merged cells of a sheet: a value that stands for several rows, and names in several tiers."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables.cells.patterns import is_value
from ranbox_gui.tables.formats.grid import cell_text
from ranbox_gui.tables.formats.header import HEAD_RECORDS
from ranbox_gui.tables.formats.request import Request

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of its first cell, and of its last."""
_YEAR = re.compile(r"(19|20)[0-9]{2}")


def _filled(row: Sequence[Any]) -> list[int]:
    return [place for place, cell in enumerate(row) if cell != ""]


def _heads_groups(upper: Sequence[Any], lower: Sequence[Any], spans: Sequence[range]) -> bool:
    """Whether each merged cell of a row stands over names, and no other cell over anything but itself."""
    grouped = {place for span in spans for place in span}
    others = [(upper[n], lower[n]) for n in range(len(upper)) if n not in grouped]
    if not spans or (_filled(upper) == [spans[0].start] and spans[0].start <= min(_filled(lower), default=0)):
        return False  # A title is merged too, and stands alone at the left.
    if any("" not in pair and pair[0] != pair[1] for pair in others):
        return False
    names = [cell_text(lower[place]) for place in grouped]
    is_joined = any(a == b != "" for a, b in others)
    return any(names) and (is_joined or all(_YEAR.fullmatch(name) or not is_value(name) for name in names))


def _tiers(rows: list[list[Any]], across: dict[int, list[range]], start: int) -> list[int]:
    """The rows that name the columns together. No row above them is as full as the last of them."""
    widest = 0
    for first in range(start, min(len(rows), start + HEAD_RECORDS) - 1):
        last = first
        while last + 1 < len(rows) and _heads_groups(rows[last], rows[last + 1], across[last]):
            last += 1
        if last > first and widest < len(_filled(rows[last])):
            return list(range(first, last + 1))
        widest = max(widest, len(_filled(rows[first])))
    return []


def _join_names(rows: list[list[Any]], tiers: list[int], across: dict[int, list[range]]) -> None:
    for tier in tiers:
        for span in across[tier]:
            rows[tier][span.start : span.stop] = [rows[tier][span.start]] * len(span)
    columns = zip(*(map(cell_text, rows[tier]) for tier in tiers), strict=True)
    names = [" ".join(word for word, _ in itertools.groupby(filter(None, column))) for column in columns]
    for tier in tiers:
        rows[tier] = [""] * len(names)
    rows[tiers[-1]] = names


def unmerge(
    rows: list[list[Any]], merges: Iterable[Merge], corner: tuple[int, int], request: Request
) -> None:
    """Repeats merged values down their rows, and joins tiers of names into one row. `rows` start at `corner`."""
    across: dict[int, list[range]] = defaultdict(list)
    repeated: list[int] = []
    for first, last in sorted(merges):
        (top, left), (bottom, right) = (
            (row - corner[0], column - corner[1]) for row, column in (first, last)
        )
        if not (0 <= top < len(rows) and 0 <= left < len(rows[top])) or rows[top][left] == "":
            continue
        if right > left:
            across[top].append(range(left, min(right + 1, len(rows[top]))))
        for below in range(top + 1, min(bottom + 1, len(rows))):
            # A row that holds nothing else only makes the one above it taller.
            if rows[below][left] == "" and _filled(rows[below]):
                rows[below][left] = rows[top][left]
                repeated.append(below)
    start = max((request.options.skip_lines or 0) - corner[0], 0)
    tiers = _tiers(rows, across, start) if across and request.options.header != "no" else []
    if tiers:
        _join_names(rows, tiers, across)
        numbers = listed(corner[0] + tier + 1 for tier in tiers)
        request.notices.append(f"The names of the columns are joined from rows {numbers}.")
    if cells := sum(row not in tiers for row in repeated):
        request.notices.append(f"Filled in {counted(cells, 'cell')} from the merged cells that cover them.")
