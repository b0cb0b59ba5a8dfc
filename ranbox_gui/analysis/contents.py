"""Everything that a user has done with one table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ranbox_gui.analysis.answers import Answers, answers_in
from ranbox_gui.cuts.box import Box
from ranbox_gui.searches.result import Record
from ranbox_gui.tables.table import Table


@dataclass(frozen=True)
class Mark:
    starred: bool = False
    name: str = ""
    note: str = ""
    dismissed: bool = False


@dataclass(frozen=True, eq=False)
class Run:
    record: Record
    edits: tuple[Box, ...] = ()
    marks: Mapping[object, Mark] = field(default_factory=dict)
    """The marks, by a box's `identity`."""

    def mark(self, box: Box) -> Mark:
        return self.marks.get(box.identity, Mark())

    @property
    def numbered(self) -> tuple[Box, ...]:
        """The boxes as reports and `--box` number them, from 1: findings, edited copies, and thinned-out boxes."""
        return (*self.record.findings, *self.edits, *self.record.thinned)

    @property
    def kept(self) -> dict[int, Box]:
        """The findings that were not dismissed, by their numbers. Shifts and relations are no rules to keep."""
        findings = enumerate(self.rules, 1)
        return {n: box for n, box in findings if not (box.is_background or self.mark(box).dismissed)}

    def forms_of(self, number: int) -> list[Box]:
        """The finding with this number, and then the edited copies that were made to take its place."""
        return [self.record.findings[number - 1], *(box for box in self.edits if box.original == number)]

    @property
    def rules(self) -> list[Box]:
        """Each finding as it now stands: the last of its forms that was not dismissed, or else simply the last."""
        forms = (self.forms_of(number) for number in range(1, len(self.record.findings) + 1))
        return [max(reversed(each), key=lambda box: not self.mark(box).dismissed) for each in forms]

    @property
    def every_box(self) -> tuple[Box, ...]:
        members = (member for finding in self.record.findings for member in finding.members)
        return (*self.numbered, *self.record.boxes, *members)


@dataclass(frozen=True, eq=False)
class Analysis:
    table: Table
    runs: tuple[Run, ...] = ()
    view: Mapping[str, Any] = field(default_factory=dict)
    """What the window showed, as plain data."""
    answers: Answers = ()

    @property
    def files(self) -> list[Path]:
        """All the files that its tables were read from."""
        tables = (self.table, *(run.record.reference for run in self.runs))
        return [path for table in tables if table is not None for path in table.files]

    @classmethod
    def of(cls, run: Run) -> "Analysis":
        return cls(
            replace(run.record.table, without=()), (run,), answers=answers_in(run.record.options.values)
        )
