"""The rows that Explore draws: the table's, the reference's, and those of the current box."""

from dataclasses import dataclass, field

import numpy as np

from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.explore.rulers import Ruler, ruler_for
from ranbox_gui.display.looking import TableLook
from ranbox_gui.searches.comparing import Pair, reference_weight
from ranbox_gui.searches.result import Record, Result
from ranbox_gui.space.selection import meeting_any
from ranbox_gui.tables.table import Table

_KEPT_COLUMNS = 8
"""So many columns stay laid out. Each takes several times the memory of its values."""


@dataclass(frozen=True, eq=False)
class Marked:
    """The current box, and the selected rows. Rows are places in the table."""

    cuts: tuple[Cut, ...] = ()
    in_box: np.ndarray | None = None
    selected: np.ndarray = field(default_factory=lambda: np.arange(0))

    @classmethod
    def of(cls, result: Result, box: Box | None) -> "Marked":
        return cls() if box is None else cls(box.cuts, result.rows_in(box))


@dataclass(frozen=True, eq=False)
class Laid:
    """A column along its ruler."""

    ruler: Ruler
    reference: np.ndarray | None
    """The places of the reference's rows, if it has the column."""


def reference_condition(record: Record) -> str | None:
    """The condition by which a run picked its reference from its own table, if it did."""
    return record.options.reference_where if record.options.needs_reference else None


class Sources:
    """Lays each column out once, so that a zoom has only to count."""

    def __init__(
        self, table: Table, reference: Table | None = None, reference_where: str | None = None
    ) -> None:
        """The reference is another table, or else the rows of this one that meet a condition."""
        self.table, self.reference, self.reference_where = table, reference, reference_where
        self._laid: dict[tuple[str, str], Laid] = {}
        self._sides: tuple[np.ndarray | None, np.ndarray | None, np.ndarray | None] | None = None

    @classmethod
    def of(cls, record: Record, table: Table) -> "Sources":
        """A table, which may have gained columns since a run, and what that run compared it with."""
        return cls(table, record.reference, reference_condition(record))

    def sides(self) -> tuple[np.ndarray | None, np.ndarray | None, np.ndarray | None]:
        """The table's own rows and the reference's, unless those are all the rows, and the reference's weights."""
        if self._sides is None:
            other, own, theirs, weights = self.reference, None, None, None
            if other is None and self.reference_where:
                other, is_reference = self.table, meeting_any([self.reference_where], self.table)
                own, theirs = np.flatnonzero(~is_reference), np.flatnonzero(is_reference)
            if other is not None and (name := reference_weight(Pair(self.table, other), None)):
                values = other.column(name).with_blank_code(None).numbers()
                values = values if theirs is None else values[theirs]
                weights = np.where(np.isfinite(values), values, 0) if np.isfinite(values).any() else None
            self._sides = own, theirs, weights
        return self._sides

    def laid(self, name: str, scale: str) -> Laid:
        if (found := self._laid.get((name, scale))) is None:
            ruler, theirs = ruler_for(self.table.column(name), TableLook(self.table).axis(name), scale), None
            if self.reference is not None and name in self.reference.names:
                theirs = ruler.places_in(self.reference.column(name))
            elif (rows := self.sides()[1]) is not None:
                theirs = ruler.places[rows]
            found = Laid(ruler, theirs)
        # The dictionary is replaced and not changed, since a cancelled job may still be reading it.
        others = [each for each in self._laid.items() if each[0] != (name, scale)]
        self._laid = dict([*others[1 - _KEPT_COLUMNS :], ((name, scale), found)])
        return found
