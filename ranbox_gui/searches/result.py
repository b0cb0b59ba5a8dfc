"""What a search returns."""

from dataclasses import dataclass, field, fields

import numpy as np

from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box
from ranbox_gui.methods.base import Remarks
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.plan import Plan
from ranbox_gui.searches.rows import select_rows
from ranbox_gui.space.selection import Rows
from ranbox_gui.space.space import Recipe, Space
from ranbox_gui.tables.table import Table

Histogram = tuple[list[float], list[int]]
"""Bin edges and counts."""


@dataclass(frozen=True)
class Toys:
    """The pseudo-experiments so far."""

    null: str
    best_scores: tuple[dict[str, float], ...] = ()
    wanted: int = 0
    """While more are on their way: how many there will be."""
    has_links: bool = False
    """Whether their release had the links of categories in its `correlated` null."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Outcome:
    """What carrying out a plan gives."""

    boxes: tuple[Box, ...]
    """The boxes, best first. For the automatic search, whose scores differ in kind, these are the findings."""
    findings: tuple[Box, ...]
    """Boxes with largely the same rows folded into one, and pruned."""
    subspaces: int
    complete: bool
    scores: dict[str, Histogram]
    """For each search, the scores of its trials."""
    best_scores: dict[str, float]
    """The highest raw score of each scan."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Record(Outcome):
    """A result without its index, which can be large, and is quick to make again."""

    seconds: float
    notices: tuple[str, ...]
    options: Options
    plan: Plan | None
    """The plan that was carried out, or None for a run that was saved in format 1."""
    table: Table
    reference: Table | None
    recipe: Recipe
    remarks: Remarks = field(default_factory=Remarks)
    toys: Toys | None = None
    is_reopened: bool = False
    """It comes from a file, and its scores have not yet been found to be those of this release."""

    def without_index(self) -> "Record":
        return Record(**{each.name: getattr(self, each.name) for each in fields(Record)})

    def searched_rows(self, with_reference: bool, monitor: Monitor) -> Rows:
        return select_rows(
            self.table, self.reference, self.options, with_reference, monitor, self.recipe.columns
        )

    @property
    def is_unsearched(self) -> bool:
        """It only holds boxes that were drawn by hand."""
        return self.complete and self.plan is None and not self.subspaces

    @property
    def thinned(self) -> tuple[Box, ...]:
        return self.remarks.thinned

    @property
    def set_aside(self) -> tuple[str, ...]:
        """Conditions for the table's rows that were not searched."""
        conditions = [*self.table.without, *self.options.chosen.set_aside]
        if self.options.reference_where and self.options.needs_reference:
            conditions.append(self.options.reference_where)
        return tuple(conditions)

    @property
    def uses_reference(self) -> bool:
        return self.options.needs_reference or bool(self.toys and null_named(self.toys.null).needs_reference)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result(Record):
    scorer: Scorer

    @property
    def space(self) -> Space:
        return self.scorer.space

    @property
    def searched_table(self) -> Table:
        """The table as the search saw it: a reference may have settled a column's kind, or added a date's hour."""
        return self.space.sample.table or self.table

    @property
    def signal(self) -> np.ndarray | None:
        """Which of the searched rows are labelled signal."""
        return self.scorer.signal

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

    def row_scores(self, monitor: Monitor) -> np.ndarray | None:
        """How much each searched row is worth a look, if the question ranks rows."""
        return (
            self.scorer.fit(self.options.used_background).row_scores(monitor)
            if self.options.kind.background
            else None
        )

    def review_order(self, monitor: Monitor) -> np.ndarray:
        """The searched rows that nobody has marked, the most alike first, if the question ranks rows."""
        scores, known = self.row_scores(monitor), self.space.sample.known
        if scores is None or known is None:
            return np.arange(0)
        order = np.argsort(-scores, kind="stable")
        return np.asarray(order[known[order] == 0])

    def rows_in(self, box: Box) -> np.ndarray:
        """The places in the table, from 0, of the searched rows that pass a box's cuts."""
        return np.asarray(self.space.rows[self.space.inside(box.cuts)])
