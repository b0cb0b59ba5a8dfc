"""The open table, its result and the current box. Views listen to this, and never to each other."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ranbox_gui.export.projection import Projector
from ranbox_gui.export.row_sets import RowSets
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.boxes import Box
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.result import Result
from ranbox_gui.tables.examples import simulate
from ranbox_gui.tables.gaussian import Knobs
from ranbox_gui.tables.read import read_companion, read_file
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.table import Table
from ranbox_gui.window.jobs import Runner
from ranbox_gui.window.preparation import Preparation


class State(QObject):
    table_opened = Signal()
    table_changed = Signal()
    """Also after a change of roles."""
    reference_changed = Signal()
    result_changed = Signal()
    box_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = Runner(self)
        self.preparation = Preparation(self)
        self.table: Table | None = None
        self.result: Result | None = None
        self.projector: Projector | None = None
        self.box: Box | None = None
        self.sets: RowSets | None = None
        self.reference: Table | None = None
        self.grouped = True
        self._box_was_picked = False

    def open_file(self, path: Path, options: ReadOptions) -> None:
        self.runner.start(lambda monitor, _: read_file(path, options, monitor), self.open_table)

    def open_example(self, example: str, knobs: Knobs, then: Callable[[], None]) -> None:
        def opened(table: Table) -> None:
            self.open_table(table)
            then()

        self.runner.start(lambda monitor, _: simulate(example, knobs), opened)

    def open_table(self, table: Table) -> None:
        self.table = table
        self._show(None)
        self.table_changed.emit()
        self.table_opened.emit()

    def change_roles(self, table: Table) -> None:
        self.table = table
        self.table_changed.emit()

    def search(self, options: Options) -> None:
        table, reference, preparation = self.table, self.reference, self.preparation
        if table is None:
            return

        def work(monitor: Monitor, on_partial: Callable[[Result], None]) -> Result:
            preparation.wait(monitor)
            from ranbox_gui.searches.run import run_search

            return run_search(table, options, monitor, on_partial, reference)

        self.runner.start(work, self._show, useful_if_stopped=True)

    @property
    def listed(self) -> tuple[Box, ...]:
        return () if self.result is None else self.result.findings if self.grouped else self.result.boxes

    def set_grouped(self, grouped: bool) -> None:
        self.grouped = grouped
        self._show(self.result)

    def open_reference(self, path: Path) -> None:
        table = self.table

        def opened(reference: Table) -> None:
            self.reference = reference
            self.reference_changed.emit()

        if table is not None:
            self.runner.start(lambda monitor, _: read_companion(path, table, monitor), opened)

    def pick(self, box: Box) -> None:
        """A picked box stays current as better ones are found, for as long as it is listed."""
        self._box_was_picked = True
        if self._set_box(box):
            self.box_changed.emit()

    def shut_down(self) -> None:
        self.preparation.runner.stop()
        self.runner.shut_down()
        self.preparation.runner.shut_down()

    def _show(self, result: Result | None) -> None:
        if result is None or self.result is None or result.space is not self.result.space:
            self.projector = Projector(result.space) if result else None
            self._box_was_picked = False
        self.result = result
        boxes = self.listed
        within = (each for box in boxes for each in (box, *box.members))
        same = next((box for box in within if self.box and box.identity == self.box.identity), None)
        self._box_was_picked &= same is not None
        # The box comes first, so that no listener sees a new result beside an old box.
        if self._set_box(same if self._box_was_picked else next(iter(boxes), None)):
            self.box_changed.emit()
        self.result_changed.emit()

    def _set_box(self, box: Box | None) -> bool:
        if box is self.box or (box == self.box and self._box_was_picked):
            return False
        self.box, result = box, self.result
        self.sets = RowSets(result.space, box.cuts, result.signal) if box and result else None
        return True
