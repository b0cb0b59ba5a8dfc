"""Changes to boxes, with undo. A found box is never altered: editing it makes a marked copy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ranbox_gui.analysis.contents import Mark
from ranbox_gui.backgrounds.guide import judged_by
from ranbox_gui.cuts.box import BY_HAND, Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.dialects import FORMULA
from ranbox_gui.errors import InputError
from ranbox_gui.export.code import cuts_as_formula
from ranbox_gui.findings.refine import refined
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.questions.registry import question_with
from ranbox_gui.space.placing import rounded
from ranbox_gui.tables.expression import without_comment
from ranbox_gui.window.model import rule_editing
from ranbox_gui.window.model.state import State


@dataclass(frozen=True, eq=False)
class _Moment:
    edits: tuple[Box, ...]
    marks: Mapping[object, Mark]
    box: Box | None


class _Change(QUndoCommand):
    def __init__(self, state: State, before: _Moment, after: _Moment, merging: object) -> None:
        """Successive changes with the same `merging`, such as the letters of a note, are undone as one."""
        super().__init__()
        self._state, self._before, self._after, self._merging = state, before, after, merging

    def id(self) -> int:
        return -1 if self._merging is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Change) or other._merging != self._merging:
            return False
        self._after = other._after
        return True

    def undo(self) -> None:
        self._state.annotate(self._before.edits, self._before.marks, self._before.box)

    def redo(self) -> None:
        self._state.annotate(self._after.edits, self._after.marks, self._after.box)


class Editor(QObject):
    refused = Signal(str)
    said = Signal(str)
    history_changed = Signal()

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._state = state
        self._stacks: dict[int, QUndoStack] = {}
        self._drag_start: _Moment | None = None
        state.table_opened.connect(self._stacks.clear)

    @property
    def history(self) -> QUndoStack:
        """The current run's undo stack. Each run has its own."""
        if self._state.run_number not in self._stacks:
            self._stacks[self._state.run_number] = QUndoStack()
        return self._stacks[self._state.run_number]

    def _now(self) -> _Moment:
        run = self._state.run
        assert run is not None
        return _Moment(run.edits, run.marks, self._state.box)

    def _commit(self, before: _Moment, merging: object = None, **changes: Any) -> None:
        self.history.push(_Change(self._state, before, replace(before, **changes), merging))
        self.history_changed.emit()

    def _travel(self, step: Callable[[], None]) -> None:
        if not self._state.dragging:
            step()
            self.history_changed.emit()

    def undo(self) -> None:
        self._travel(self.history.undo)

    def redo(self) -> None:
        self._travel(self.history.redo)

    def _copy_with(self, cuts: Sequence[Cut]) -> Box | None:
        state = self._state
        if state.box is None or state.result is None or state.run is None:
            return None
        try:
            box = state.result.scorer.measure(
                cuts, judged_by(state.box), state.box.search, state.box.subspace
            )
        except InputError as error:
            self.refused.emit(str(error))
            return None
        copy = state.box.copy or 1 + max((each.copy for each in state.run.edits), default=0)
        return replace(box, copy=copy, original=rule_editing.original_of(state.run, state.box))

    def _with_cut(self, cut: Cut) -> list[Cut]:
        cuts = self._state.box.cuts if self._state.box else ()
        return list(({each.column: each for each in cuts} | {cut.column: cut}).values())

    def set_cuts(self, cuts: Sequence[Cut], before: _Moment | None = None) -> None:
        state, box = self._state, self._copy_with([cut for cut in cuts if not cut.is_open])
        if box is None or state.run is None:
            return
        before = before or self._now()
        # A cut that was opened stays in the plots, so that it can be closed again.
        extra_columns = [*state.extra_columns, *(cut.column for cut in cuts if cut.is_open)]
        is_changed = before.box is None or box.cuts != before.box.cuts
        state.show(box if is_changed else before.box or box, extra_columns)
        if is_changed:
            edits = tuple(({each.copy: each for each in state.run.edits} | {box.copy: box}).values())
            self._commit(before, edits=edits, box=box)

    def draw(self, cuts: Sequence[Cut]) -> None:
        """Adds a box that was drawn by hand."""
        state, closed = self._state, [cut for cut in cuts if not cut.is_open]

        def add() -> None:
            assert state.run is not None and state.result is not None
            towards = state.result.options.objective
            box = state.result.scorer.measure(rounded(state.result.space, closed), towards, BY_HAND)
            box = replace(box, copy=1 + max((each.copy for each in state.run.edits), default=0))
            self._commit(self._now(), edits=(*state.run.edits, box), box=box)

        if state.runner.busy:
            self.refused.emit("A box can be drawn once the work under way has ended. Stop it, or wait.")
        elif closed:
            state.prepare_drawing(add)

    def set_cut(self, cut: Cut) -> None:
        self.set_cuts(self._with_cut(cut))

    def drop_cut(self, column: str) -> None:
        if (box := self._state.box) is not None:
            self.set_cuts([cut for cut in box.cuts if cut.column != column])

    def drag(self, cut: Cut) -> None:
        state = self._state
        if not state.dragging:
            self._drag_start = self._now()
        # Every plotted column keeps its place for as long as the drag lasts.
        if box := self._copy_with([cut if each.column == cut.column else each for each in state.plotted]):
            state.drag_to(box)

    def end_drag(self) -> None:
        state = self._state
        if state.dragging and state.box is not None:
            state.end_drag()
            self.set_cuts(state.box.cuts, self._drag_start)

    def mark(self, **changes: object) -> None:
        run, box = self._state.run, self._state.box
        if (
            run is not None
            and box is not None
            and any(each.identity == box.identity for each in run.every_box)
        ):
            mark = replace(run.mark(box), **changes)  # type: ignore[arg-type]
            if mark != run.mark(box):
                merging = None if changes.keys() & {"starred", "dismissed"} else (box.identity, *changes)
                self._commit(self._now(), merging, marks={**run.marks, box.identity: mark})

    def dismiss(self) -> None:
        """Dismisses the current box, or brings it back. The next in the list becomes current."""
        state, box = self._state, self._state.box
        if state.run is not None and box is not None and box in (listed := state.listed):
            self.mark(dismissed=not state.run.mark(box).dismissed)
            if (
                following := [*listed[listed.index(box) + 1 :], *state.listed[-1:]]
            ) and box not in state.listed:
                state.pick(following[0])

    def tick_rule(self, number: int, is_ticked: bool) -> None:
        """Puts one rule of a set in, or leaves it out."""
        if (run := self._state.run) is not None:
            self._commit(self._now(), marks=rule_editing.ticked(run, number, is_ticked).marks)

    def use_version(self, place: int) -> None:
        """Makes a set of rules stricter or looser. The current rule stays current in its new form."""
        run, result, box = self._state.run, self._state.result, self._state.box
        if run is None or result is None:
            return
        changed = rule_editing.with_version(run, result.scorer, place)
        if box is not None and (number := rule_editing.original_of(run, box)):
            box = changed.rules[number - 1]
        self._commit(self._now(), "version", edits=changed.edits, marks=changed.marks, box=box)

    def delete_copy(self) -> None:
        run, box = self._state.run, self._state.box
        if run is not None and box is not None and box.copy:
            marks = {key: mark for key, mark in run.marks.items() if key != box.identity}
            edits = tuple(each for each in run.edits if each.copy != box.copy)
            self._commit(self._now(), edits=edits, marks=marks, box=None)

    def refine(self) -> None:
        state = self._state
        box, result = state.box, state.result
        if box is None or result is None:
            return
        scorer, beyond = result.scorer, [cut for cut in box.cuts if not result.space.searches(cut)]
        start = scorer.recut(box, [cut for cut in box.cuts if cut not in beyond])
        settings = result.options.take(Climb, dims=min(max(len(box.subspace), 2), len(result.space.names)))

        def arrived(better: Box) -> None:
            if better is start or state.box is not box:
                self.said.emit("The search found nothing better from here.")
            else:
                self.set_cuts([*better.cuts, *beyond])

        state.runner.start(lambda monitor, _: refined(scorer, start, settings, Executor(1, monitor)), arrived)

    def search_without(self) -> None:
        box, result = self._state.box, self._state.result
        if box is not None and box.cuts and result is not None:
            without = (*result.table.without, cuts_as_formula(box, result))
            self._state.search(result.options, replace(result.table, without=without))

    def find_peaks(self) -> None:
        box, result = self._state.box, self._state.result
        if box is not None and box.cuts and result is not None and (peaks := question_with("within")):
            conditions = [
                cuts_as_formula(box, result),
                *(FORMULA.unless.format(without_comment(each)) for each in result.set_aside),
            ]
            self._state.ask(
                method=peaks.name, within=FORMULA.all_of(conditions), lift_cuts=True, resonance=None
            )
