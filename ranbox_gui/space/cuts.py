"""A cut is a set of one column's cells. Nothing else works out what a cut means."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.space.dialects import Dialect
from ranbox_gui.tables.table import Column, Kind, from_date, to_date

Edge = float | datetime | None


def edge_text(value: float | datetime) -> str:
    """Every digit that the cut needs, and no more."""
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return repr(value).removesuffix(".0")


@dataclass(frozen=True)
class Cut:
    """low <= value <= high, in the column's original units. None leaves a side open."""

    column: str
    low: Edge = None
    high: Edge = None
    values: tuple[str, ...] | None = None
    """For categories, in place of the edges: those that pass."""

    @property
    def is_open(self) -> bool:
        return self.low is None and self.high is None and self.values is None

    @classmethod
    def between(cls, column: str, low: float | None, high: float | None, is_date: bool) -> "Cut":
        """From edges in the numbers that a search sees, where a date is microseconds since 1970."""
        if is_date:
            return cls(column, None if low is None else to_date(low), None if high is None else to_date(high))
        return cls(column, low, high)

    @property
    def numbers(self) -> tuple[float | None, float | None]:
        low, high = (
            from_date(edge) if isinstance(edge, datetime) else edge for edge in (self.low, self.high)
        )
        return low, high

    def admits(self, values: np.ndarray) -> np.ndarray:
        low, high = self.numbers
        if low is None:
            return values <= (np.inf if high is None else high)
        return values >= low if high is None else (values >= low) & (values <= high)

    def passes(self, column: Column) -> np.ndarray:
        """A mask over all the rows of a table's column."""
        if self.values is None:
            return self.admits(column.numbers())
        return np.asarray(pc.is_in(column.data.cast(pa.string()), pa.array(self.values, pa.string())))

    def __str__(self) -> str:
        if self.values is not None:
            return f"{self.column} is {' or '.join(map(repr, self.values))}"
        if self.is_open:
            return f"{self.column} (no cut)"
        low, high = (None if edge is None else edge_text(edge) for edge in (self.low, self.high))
        if low == high:
            return f"{self.column} = {low}"
        if low is None:
            return f"{self.column} ≤ {high}"
        return f"{self.column} ≥ {low}" if high is None else f"{low} ≤ {self.column} ≤ {high}"

    def conditions(self, dialect: Dialect, subject: str, kind: Kind) -> list[str]:
        """As code, all of which must hold. `subject` is the code for the column's value."""
        if self.values is not None:
            return [dialect.any_of(f"{subject} {dialect.equals} {dialect.text(v)}" for v in self.values)]
        if kind is Kind.BOOLEAN:
            passing = (
                word for word, ok in zip(dialect.truths, self.admits(np.arange(2.0)), strict=True) if ok
            )
            return [dialect.any_of(f"{subject} {dialect.equals} {word}" for word in passing)]
        edges = ((">=", self.low), ("<=", self.high))
        return [f"{subject} {sign} {dialect.literal(edge)}" for sign, edge in edges if edge is not None]
