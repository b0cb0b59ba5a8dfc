"""What a search returns."""

from dataclasses import dataclass, field, fields

import numpy as np

from ranbox_gui.searches.boxes import Box
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.options import Options
from ranbox_gui.space.space import Recipe, Space
from ranbox_gui.tables.table import Table

Histogram = tuple[list[float], list[int]]
"""Bin edges and counts."""


@dataclass(frozen=True)
class Toys:
    """The pseudo-experiments so far."""

    null: str
    best_scores: tuple[dict[str, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Record:
    """A result without its index, which can be large, and is quick to make again."""

    boxes: tuple[Box, ...]
    """Best first. For the automatic search, whose scores differ in kind, these are the findings."""
    findings: tuple[Box, ...]
    """Boxes with largely the same rows folded into one, and pruned."""
    seconds: float
    subspaces: int
    complete: bool
    notices: tuple[str, ...]
    options: Options = field(repr=False)
    table: Table = field(repr=False)
    reference: Table | None = field(repr=False)
    recipe: Recipe = field(repr=False)
    scores: dict[str, Histogram] = field(repr=False)
    """For each search, the scores of its trials."""
    best_scores: dict[str, float] = field(repr=False)
    """The highest raw score of each scan."""
    toys: Toys | None = field(repr=False)

    def without_index(self) -> "Record":
        return Record(*(getattr(self, each.name) for each in fields(Record)))


@dataclass(frozen=True, eq=False)
class Result(Record):
    gauge: Gauge = field(repr=False)

    @property
    def space(self) -> Space:
        return self.gauge.space

    @property
    def signal(self) -> np.ndarray | None:
        """Which of the searched rows are labelled signal."""
        return self.gauge.signal

    @property
    def rows(self) -> int:
        """How many rows were searched."""
        return self.space.size

    @property
    def signal_rich(self) -> int | None:
        """The paper's SR(1:10): how many of the first ten boxes have a gain above `rich_gain`."""
        if self.signal is None:
            return None
        return sum((box.gain or 0) > self.options.rich_gain for box in self.boxes[:10])

    def rows_in(self, box: Box) -> np.ndarray:
        """The places in the table, from 0, of the searched rows that pass a box's cuts."""
        return np.asarray(self.space.rows[self.space.unpack(self.gauge.bitset(box.cuts))])
