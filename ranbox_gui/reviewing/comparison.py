"""The points that show a row against the others, in the two columns that say most about it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ranbox_gui.analysis.answers import NO, YES
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.axis import Axis, Ticks
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.display.grouping import same_value
from ranbox_gui.display.scales import ScaledAxis
from ranbox_gui.reviewing.ranking import Marks
from ranbox_gui.reviewing.reasons import Explanation
from ranbox_gui.space.selection import Selection

MOST_OTHERS, MOST_OF_A_KIND = 1200, 200
"""More points would only be slower to draw."""
_LONG_TAIL = 20
"""An axis is logarithmic if its range is more than so many times the rows' median distance from their median."""


@dataclass(frozen=True, eq=False)
class Comparison:
    titles: list[str]
    ticks: list[Ticks]
    points: Mapping[str, np.ndarray]
    """For "others", "account", "no", "yes" and "row": their places from 0 to 1, as (2, rows)."""


def _axis(data: Selection, name: str, places: np.ndarray) -> tuple[Axis, Cut]:
    """The axis for these rows, with a cut that names the last row's category so that it gets a tick."""
    values = data.columns[name][places]
    if (known := data.categories.get(name)) is not None:
        named = () if np.isnan(values[-1]) else (known[int(values[-1])],)
        return CategoryAxis(name, known, values), Cut(name, values=named)
    finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    middle = np.median(np.abs(finite - np.median(finite))) or 1.0
    axis = ScaledAxis(Axis(name, values, name in data.dates), bool(np.ptp(finite) > _LONG_TAIL * middle))
    return axis, Cut.open(name)


def comparison(data: Selection, sample: np.ndarray, row: int, why: Explanation, marks: Marks) -> Comparison:
    """`sample` has places in `data`. The `row` and those of the `marks` are places in the table."""
    assert data.table is not None
    names = list(dict.fromkeys([*(each.column for each in why.reasons), *data.names]))
    account = same_value(data.table.accounts[0], row) if data.table.accounts else np.arange(0)
    rows = {"account": account} | {
        kind: np.array([place for place, own in marks.items() if own == mark], np.intp)
        for kind, mark in (("no", NO), ("yes", YES))
    }
    places = {"others": sample[:: len(sample) // MOST_OTHERS + 1]}
    for kind, own in (rows | {"row": np.array([row])}).items():
        found = np.minimum(data.rows.searchsorted(own), data.size - 1)
        places[kind] = found[data.rows[found] == own][-MOST_OF_A_KIND:]
    every = np.concatenate(list(places.values()))
    axes = [_axis(data, name, every) for name in (names * 2)[:2]]
    points = np.split(
        np.array([axis.copula for axis, _ in axes]), np.cumsum([len(p) for p in places.values()])[:-1], 1
    )
    return Comparison(
        [axis.name for axis, _ in axes],
        [axis.copula_ticks(cut) for axis, cut in axes],
        dict(zip(places, points, strict=True)),
    )
