"""What remains of a date once it is set aside: its hour and weekday, which come round again in any period."""

from dataclasses import replace

import numpy as np

from ranbox_gui.tables.column import Column, Role
from ranbox_gui.tables.differences import covers_another_period
from ranbox_gui.tables.expression import evaluate
from ranbox_gui.tables.table import Table

_DAY = 86_400e6
CYCLES = {"hour": _DAY, "weekday": 7 * _DAY}
_STRAYS = 0.005
"""The share of the rows at either end of a period that may be late entries, and that do not lengthen it."""
_FEWEST_A_DAY = 10
"""With fewer rows a day, a day without rows says nothing of the period, and an extra Monday is lost in the noise."""


def part_name(date: str, part: str) -> str:
    return f"{date} {part}"


def part_formula(date: str, part: str) -> str:
    return f"{part}(`{date.replace('`', '``')}`)"


def _part(table: Table, date: str, part: str) -> Column:
    formula = part_formula(date, part)
    data = evaluate(formula, {date: table.column(date).data})
    return Column(
        part_name(date, part), data, proposed=Role.IGNORED, proposed_if_mixed=Role.IGNORED, formula=formula
    ).with_data(data)


def _period(times: np.ndarray) -> np.ndarray:
    """The times without blanks and strays."""
    times = times[np.isfinite(times)]
    if not len(times):
        return times
    first, last = np.quantile(times, [_STRAYS, 1 - _STRAYS], method="nearest")
    return np.asarray(times[(times >= first) & (times <= last)])


def comparable_parts(date: str, sides: tuple[tuple[Table, np.ndarray], ...]) -> list[str]:
    """The parts of a date that vary on both sides.

    A part is left out if periods shorter than its cycle make it tell the sides apart too.
    """
    periods = [_period(table.column(date).numbers()[rows]) for table, rows in sides]
    if not all(map(len, periods)):
        return []
    kept = []
    for part, cycle in CYCLES.items():
        own, other = (_part(table, date, part).numbers()[rows] for table, rows in sides)
        is_whole = all(np.ptp(times) >= 6 / 7 * cycle for times in periods)
        varies = all(np.nanmin(values) < np.nanmax(values) for values in (own, other))
        if varies and (is_whole or not covers_another_period(own, other)):
            kept.append(part)
    return kept


def with_parts(table: Table, date: str, parts: list[str]) -> Table:
    """Adds these parts of a date as columns, unless the table already has a column of that name or that formula."""
    added = [_part(table, date, part) for part in parts]
    added = [c for c in added if c.name not in table.names and c.formula not in table.computed.values()]
    computed = {**table.computed, **{column.name: str(column.formula) for column in added}}
    return replace(table, columns=(*table.columns, *added), computed=computed)


def weekday_weights(own: np.ndarray, other: np.ndarray) -> np.ndarray | None:
    """For a reference's rows, given both sides' times: weights that give it as many Mondays as the table has.

    One month has five Mondays and the next has four. In a long table that alone would be a discovery.
    """
    counts = []
    for times in map(_period, (own, other)):
        days = np.unique(times // _DAY).astype(np.int64)
        if len(times) < _FEWEST_A_DAY * max(len(days), 1):
            return None
        counts.append(np.bincount(days % 7, minlength=7))
    if not np.array_equal(counts[0] > 0, counts[1] > 0):
        return None
    ratios = np.divide(
        counts[0], counts[1], out=np.full(7, counts[0].sum() / counts[1].sum()), where=counts[1] > 0
    )
    if np.allclose(ratios, ratios[0]):
        return None
    return np.where(np.isnan(other), ratios.mean(), ratios[np.nan_to_num(other // _DAY % 7).astype(int)])
