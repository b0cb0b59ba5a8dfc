"""How well each column outside a box's cuts separates its rows from the others."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.edges import readable_edge
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.result import Result
from ranbox_gui.tables.column import Category, Column, Kind, Role

MOST_ROWS = 20_000


@dataclass(frozen=True)
class Separation:
    cut: Cut
    """The range or category that tells the box's rows from the others best."""
    inside: float
    outside: float
    """The shares of the box's rows, and of the other rows, that pass it."""

    @property
    def difference(self) -> float:
        return self.inside - self.outside


def _by_category(name: str, inside: pa.ChunkedArray, outside: pa.ChunkedArray) -> Separation:
    def shares(data: pa.ChunkedArray) -> dict[Category, float]:
        counted = pc.value_counts(data.drop_null())
        return dict(
            zip(counted.field(0).to_pylist(), np.divide(counted.field(1), len(data)).tolist(), strict=True)
        )

    own, other = shares(inside), shares(outside)
    separations = (
        Separation(Cut(name, None, None, (v,)), share, other.get(v, 0.0)) for v, share in own.items()
    )
    return max(separations, key=lambda each: each.difference, default=Separation(Cut.open(name), 0.0, 0.0))


def _by_range(column: Column, inside: np.ndarray, outside: np.ndarray) -> Separation:
    """Kuiper's statistic: the interval over which the two distributions differ most."""
    values = np.unique(np.concatenate([inside, outside]))
    values = values[np.isfinite(values)]
    own, other = (
        np.r_[0, np.searchsorted(np.sort(v[np.isfinite(v)]), values, "right")] / len(v)
        for v in (inside, outside)
    )
    lead = own - other
    end = int((lead - np.minimum.accumulate(lead)).argmax())
    start = int(lead[: end + 1].argmin())
    if start == end:
        return Separation(Cut.open(column.name), 0.0, 0.0)
    is_date = column.kind is Kind.DATE
    low = readable_edge(float(values[start]), float(values[start - 1]), is_date) if start else None
    high = readable_edge(float(values[end - 1]), float(values[end]), is_date) if end < len(values) else None
    cut = Cut.between(column.name, low, high, is_date)
    return Separation(cut, float(own[end] - own[start]), float(other[end] - other[start]))


def separations(result: Result, box: Box, monitor: Monitor) -> list[Separation]:
    """The most different first, from at most `MOST_ROWS` rows inside the box and as many outside."""
    space, rng = result.space, np.random.default_rng(0)
    mask = space.unpack(space.bitset(box.cuts))
    sides = [space.rows[mask], space.rows[~mask]]
    if not all(map(len, sides)):
        return []
    sides = [
        rows if len(rows) <= MOST_ROWS else np.sort(rng.choice(rows, MOST_ROWS, replace=False))
        for rows in sides
    ]
    cut, found = {each.column for each in box.cuts}, []
    for column in result.searched_table.columns:
        monitor.checkpoint("Comparing columns")
        if column.name in cut or column.role is Role.LABEL or (space.pca and column.name in space.names):
            continue
        inside, outside = (column.with_data(column.data.take(rows)) for rows in sides)
        if column.is_category:
            found.append(_by_category(column.name, inside.data, outside.data))
        else:
            found.append(_by_range(column, inside.numbers(), outside.numbers()))
        blank = (float(np.isnan(side.values()).mean()) for side in (inside, outside))
        by_blanks = Separation(Cut(column.name, values=(), missing=True, code=column.blank_code), *blank)
        found[-1] = max(found[-1], by_blanks, key=lambda each: each.difference)
    return sorted(found, key=lambda each: -each.difference)
