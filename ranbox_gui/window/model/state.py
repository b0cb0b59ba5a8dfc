"""The open table, its runs, the current box and the selected rows.

Views listen to this, never to each other, and change it only by its methods.
"""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from ranbox_gui.analysis.answers import SKIPPED, Answer, Answers, with_answers
from ranbox_gui.analysis.contents import Analysis, Mark, Run
from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.projection import Projector
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.inference.toys import add_toys
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.run import revive, run_search, unsearched
from ranbox_gui.searches.runtime.warmup import EVERYDAY, load_kernels
from ranbox_gui.tables.behaviour import is_up_to_date, with_behaviour
from ranbox_gui.tables.examples import EXAMPLES, simulate
from ranbox_gui.tables.gaussian_signal import Knobs
from ranbox_gui.tables.read import read_companion, read_file
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.table import Table
from ranbox_gui.window.model.jobs import Runner
from ranbox_gui.window.model.preparation import Preparation

_KEPT_VALUES = 10_000_000
"""Runs other than the current one give up their index once all together hold more values than this."""
_ROWS_AT_ONCE = 20_000
"""For up to so many rows, working out behaviour does not stall the window."""
ALL, STARRED, DISMISSED, THINNED = "all", "starred", "dismissed", "thinned"
Drawable = tuple[Result, Projector]


def drawable(result: Result, projector: Projector | None) -> Drawable:
    """For a worker thread: sorts the first box's columns there, so that the window need not."""
    projector = projector or Projector(result.scorer)
    for box in (*result.findings[:1], *result.boxes[:1]):
        projector.prepare(box)
    return result, projector


class State(QObject):
    table_opened = Signal()
    table_changed = Signal()
    """Emitted when the table changes, also if only in its roles."""
    reference_changed = Signal()
    result_changed = Signal()
    """Another run is current, or this one has other boxes, edits or marks."""
    searched = Signal(object)
    """Carries the result of a search that has ended."""
    run_recalled = Signal()
    box_changed = Signal()
    selection_changed = Signal()
    answers_changed = Signal()
    wanted = Signal(dict)
    """Values for the search's settings, to be run at once."""
    work_changed = Signal()
    """Something worth saving has changed."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = Runner(self)
        self._behaving = Runner(self)
        self._behaving.failed.connect(self.runner.failed)
        self.preparation = Preparation(self)
        self.table: Table | None = None
        self.reference: Table | None = None
        self.runs: list[Run] = []
        self.run_number = -1
        self.projector: Projector | None = None
        self.box: Box | None = None
        self.sets: RowSets | None = None
        self.selected = np.arange(0)
        """Ascending places among the searched rows."""
        self.extra_columns: tuple[str, ...] = ()
        self.grouped, self.dragging, self.shows_sidebands = True, False, False
        self.listing = ALL
        """Which of the boxes are listed: one of the names above, or a shelf."""
        self.answers: Answers = ()
        """The marks and notes of single rows. A search for rows like them is given them."""
        self.row_marks: Mapping[int, int] = {}
        """Their marks, by row number."""
        self._box_was_picked = False

    @property
    def run(self) -> Run | None:
        return self.runs[self.run_number] if self.run_number >= 0 else None

    @property
    def result(self) -> Result | None:
        return self.run.record if self.run and isinstance(self.run.record, Result) else None

    @property
    def files(self) -> list[Path]:
        """All the files that the open tables were read from."""
        own = Analysis(self.table, tuple(self.runs)).files if self.table else []
        return own + (self.reference.files if self.reference else [])

    def boxes_in(self, listing: str) -> tuple[Box, ...]:
        if (run := self.run) is None:
            return ()
        found = run.record.findings if self.grouped else run.record.boxes
        if listing in (STARRED, DISMISSED):
            return tuple(
                box for box in (*found, *run.edits, *run.record.thinned) if getattr(run.mark(box), listing)
            )
        boxes = (
            (*run.record.thinned,) if listing == THINNED else [b for b in found if listing in (ALL, b.shelf)]
        )
        return tuple(box for box in (*boxes, *run.edits) if not run.mark(box).dismissed)

    @property
    def listed(self) -> tuple[Box, ...]:
        return self.boxes_in(self.listing)

    @property
    def plotted(self) -> list[Cut]:
        """The box's cuts, and an open one for each further column in the plots."""
        cuts = {cut.column: cut for cut in self.box.cuts} if self.box else {}
        return [
            *cuts.values(),
            *(Cut.open(name) for name in self.extra_columns if self.box and name not in cuts),
        ]

    def open_file(self, path: Path, options: ReadOptions) -> None:
        self.runner.start(lambda monitor, _: read_file(path, options, monitor), self.open_table)

    def open_example(self, example: str, knobs: Knobs, runs: bool = True) -> None:
        def opened(table: Table) -> None:
            self.open_table(table)
            if runs:
                self.ask(**EXAMPLES[example].asks)

        self.runner.start(lambda monitor, _: simulate(example, knobs), opened)

    def open_table(
        self, table: Table, runs: Sequence[Run] = (), current: int = -1, answers: Answers = ()
    ) -> None:
        """The current run's record must be a `Result`."""
        self.runner.abandon()
        self._behaving.abandon()
        self.table, self.runs, self.reference = table, list(runs), None
        self.answers, self.row_marks = answers, {each.number: each.mark for each in answers}
        self._enter(current, None)
        self.table_changed.emit()
        self.reference_changed.emit()
        self.table_opened.emit()
        self.answers_changed.emit()

    def open_reference(self, paths: Sequence[Path], parts: Sequence[str] = ()) -> None:
        if (table := self.table) is not None:
            self.runner.start(
                lambda monitor, _: read_companion(paths, table, monitor, parts), self.set_reference
            )

    def set_reference(self, reference: Table | None) -> None:
        self.reference = reference
        self.reference_changed.emit()

    def change_roles(self, table: Table) -> None:
        """The behaviour columns follow the roles. In a long table they come a moment later."""
        if table.rows <= _ROWS_AT_ONCE:
            table = with_behaviour(table)
        self.table = table
        self.table_changed.emit()
        if is_up_to_date(table):
            self._behaving.abandon()
        else:
            self._behaving.start(lambda monitor, _: with_behaviour(table, monitor), self.change_roles)

    def extend_table(self, table: Table, reference: Table | None) -> None:
        """Puts in the open table's place one with the same rows and further columns. The runs stay."""
        self.change_roles(table)
        self.set_reference(reference)
        self.work_changed.emit()

    def search(self, options: Options, table: Table | None = None) -> None:
        """`table` is the open one, unless rows are set aside."""
        chosen, reference, number = table or self.table, self.reference, len(self.runs)
        if chosen is None:
            return

        def work(monitor: Monitor, hand_over: Callable[[Drawable], None]) -> Drawable:
            projector = None

            def on_partial(result: Result) -> None:
                nonlocal projector
                _, projector = drawable(result, projector)
                hand_over((result, projector))

            return drawable(run_search(chosen, options, monitor, on_partial, reference), projector)

        def arrived(made: Drawable) -> None:
            result, projector = made
            if number == len(self.runs):
                self.runs.append(Run(result))
                self._enter(number, projector)
            else:
                self.runs[number] = replace(self.runs[number], record=result)
                self._relist()
            if not self.runner.busy:
                self.work_changed.emit()
                self.searched.emit(result)

        self.runner.start(work, arrived, useful_if_stopped=True)

    def prepare_drawing(self, then: Callable[[], None]) -> None:
        """Calls `then` once the current run is one that a box drawn on the whole table can join."""
        table, result = self.table, self.result
        if table is None:
            return
        if result is not None and result.table is table and result.options.kind.background is None:
            then()
            return

        def work(monitor: Monitor, _: object) -> Result:
            load_kernels(monitor, EVERYDAY)
            made = unsearched(table, monitor)
            made.scorer.fit(Correlated, monitor)
            return made

        def arrived(made: Result) -> None:
            self.runs.append(Run(made))
            self._enter(len(self.runs) - 1, None)
            then()

        self.runner.start(work, arrived)

    def check(self, null: str, count: int, scheduler: str | None) -> None:
        """Adds pseudo-experiments to the current run. The first lot stops early if it is plainly chance."""
        result, number, reference = self.result, self.run_number, self.reference
        if result is None:
            return

        def arrived(checked: Result) -> None:
            self.runs[number] = replace(self.runs[number], record=checked)
            self._relist()
            self.work_changed.emit()

        def work(monitor: Monitor, hand_over: Callable[[Result], None]) -> Result:
            # The views need it for the Gamma fit, and importing it there would stall the window.
            importlib.import_module("scipy.stats")
            return add_toys(result, null, count, scheduler, monitor, hand_over, reference, stops_early=True)

        self.runner.start(work, arrived, useful_if_stopped=True)

    def replace_record(self, old: Result | None, new: Result) -> None:
        """For a check that ran by itself. It can be run again, so it does not count as unsaved work."""
        self.runs = [replace(run, record=new) if run.record is old else run for run in self.runs]
        self._relist()

    def recall(self, number: int) -> None:
        record = self.runs[number].record

        def arrived(made: Drawable) -> None:
            self.runs[number] = replace(self.runs[number], record=made[0])
            self._enter(number, made[1])
            assert self.table is not None
            self.change_roles(self.table.with_roles_of(record.table))
            self.restore_run()

        self.runner.start(lambda monitor, _: drawable(revive(record, monitor), None), arrived)

    def annotate(self, edits: tuple[Box, ...], marks: Mapping[object, Mark], box: Box | None) -> None:
        """Puts new edits and marks in the current run, and shows a box of it."""
        self.runs[self.run_number] = replace(self.runs[self.run_number], edits=edits, marks=marks)
        self._box_was_picked = box is not None
        if (
            box is not None
            and box.copy
            and box not in self.listed
            and not self.runs[self.run_number].mark(box).dismissed
        ):
            self.listing = ALL
        self._set_box(box)
        self._relist()
        self.work_changed.emit()

    def set_grouped(self, grouped: bool) -> None:
        self.grouped = grouped
        self._relist()

    def show_listing(self, listing: str) -> None:
        self.listing = listing
        self._relist()

    def set_answers(self, answers: Answers) -> None:
        self.answers, self.row_marks = answers, {each.number: each.mark for each in answers}
        self.answers_changed.emit()
        self.work_changed.emit()

    def mark_rows(self, places: np.ndarray, mark: int) -> None:
        """Marks rows of the table, which keep their notes. The same mark again takes it off."""
        assert self.table is not None
        numbers = (self.table.source_rows(places) + 1).tolist()
        notes = {each.number: each.note for each in self.answers}
        if all(self.row_marks.get(number) == mark for number in numbers):
            mark = SKIPPED
        answers = with_answers(self.answers, (Answer(n, mark, notes.get(n, "")) for n in numbers))
        unmarked = set(numbers if mark == SKIPPED else ())
        self.set_answers(tuple(each for each in answers if each.note or each.number not in unmarked))

    def show_run(self, made: Drawable, instead_of: Result | None) -> None:
        """Adds a run, and makes it current. It replaces the other, if that is the last and was left as it came."""
        last = self.runs[-1] if self.runs else None
        if last is not None and last.record is instead_of and not (last.edits or last.marks):
            self.runs.pop()
        self.runs.append(Run(made[0]))
        self._enter(len(self.runs) - 1, made[1])
        self.work_changed.emit()

    def ask(self, **settings: object) -> None:
        self.wanted.emit(settings)

    def pick(self, box: Box) -> None:
        """A picked box stays current as better ones are found, for as long as it is listed."""
        self._box_was_picked = True
        self._set_box(box)

    def show(self, box: Box, extra_columns: Sequence[str]) -> None:
        """Picks a box and the further columns to plot, as one change."""
        self.extra_columns, self._box_was_picked = tuple(dict.fromkeys(extra_columns)), True
        self._set_box(box, force=True)

    def drag_to(self, box: Box) -> None:
        self.dragging = True
        self.pick(box)

    def end_drag(self) -> None:
        self.dragging = False
        self.box_changed.emit()

    def restore_run(self) -> None:
        """Brings back the reference and the settings that the current run was made with."""
        if self.run is not None:
            self.set_reference(self.run.record.reference or self.reference)
            self.run_recalled.emit()

    def select(self, rows: np.ndarray) -> None:
        self.selected = rows
        self.selection_changed.emit()

    def plot_also(self, names: Sequence[str]) -> None:
        self.extra_columns = tuple(dict.fromkeys(names))
        self.box_changed.emit()

    def show_sidebands(self, shown: bool) -> None:
        self.shows_sidebands = shown
        self.box_changed.emit()

    def shut_down(self) -> None:
        runners = (self.parent() or self).findChildren(Runner)
        for runner in runners:
            runner.stop()
        for runner in runners:
            runner.shut_down()

    def _enter(self, number: int, projector: Projector | None) -> None:
        self.run_number, self.selected, self.extra_columns = number, np.arange(0), ()
        self._box_was_picked, self.dragging, self.listing = False, False, ALL
        self.projector = projector or (Projector(self.result.scorer) if self.result else None)
        kept = 0
        for place, run in reversed(list(enumerate(self.runs))):
            kept += run.record.space.index.cell.size if isinstance(run.record, Result) else 0
            if place != number and kept > _KEPT_VALUES:
                self.runs[place] = replace(run, record=run.record.without_index())
        # The box comes first, so that no listener sees a new result beside an old box.
        self._set_box(next(iter(self.listed), None), force=True)
        self.result_changed.emit()

    def _relist(self) -> None:
        self.listing = self.listing if self.listed else ALL
        within = (each for box in self.listed for each in (box, *box.members))
        same = next((box for box in within if self.box and box.identity == self.box.identity), None)
        self._box_was_picked &= same is not None
        if not self.dragging:
            self._set_box(same if self._box_was_picked else next(iter(self.listed), None))
        self.result_changed.emit()

    def _set_box(self, box: Box | None, force: bool = False) -> None:
        if force or box != self.box:
            self.box, result = box, self.result
            self.sets = RowSets.of(result.scorer, box) if box and result else None
            self.box_changed.emit()
