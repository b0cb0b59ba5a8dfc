"""Changes to boxes, with undo. A found box is never altered: editing it makes a marked copy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from ranbox_gui.errors import InputError
from ranbox_gui.export.analysis import Run
from ranbox_gui.export.code import cuts_as_code
from ranbox_gui.searches.boxes import Box, Cut
from ranbox_gui.searches.refining import refined
from ranbox_gui.window.state import State


@dataclass(frozen=True, eq=False)
class _Moment:
    run: Run
    box: Box | None


class Editor(QObject):
    refused = Signal(str)
    said = Signal(str)
    history_changed = Signal()

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._state = state
        self._histories: dict[int, tuple[list[_Moment], list[_Moment]]] = {}
        self._drag_start: _Moment | None = None
        self._last_change: object = None
        state.table_opened.connect(self._histories.clear)

    @property
    def _history(self) -> tuple[list[_Moment], list[_Moment]]:
        """Each run has its own past and future."""
        return self._histories.setdefault(self._state.run_number, ([], []))

    @property
    def can_undo(self) -> bool:
        return bool(self._history[0])

    @property
    def can_redo(self) -> bool:
        return bool(self._history[1])

    def _now(self) -> _Moment:
        run = self._state.run
        assert run is not None
        return _Moment(replace(run, record=run.record.without_index()), self._state.box)

    def _commit(self, run: Run, box: Box | None, before: _Moment, merging: object = None) -> None:
        """Successive changes with the same `merging`, such as the letters of a note, are undone as one."""
        past, future = self._history
        if merging is None or merging != self._last_change or not past:
            past.append(before)
        future.clear()
        self._last_change = merging
        self._state.change_run(run, box)
        self.history_changed.emit()

    def _travel(self, source: list[_Moment], target: list[_Moment]) -> None:
        state = self._state
        if source and state.run is not None and not state.dragging:
            target.append(self._now())
            moment, self._last_change = source.pop(), None
            state.change_run(replace(state.run, edits=moment.run.edits, marks=moment.run.marks), moment.box)
            self.history_changed.emit()

    def undo(self) -> None:
        self._travel(*self._history)

    def redo(self) -> None:
        self._travel(*self._history[::-1])

    def _copy_with(self, cuts: Sequence[Cut]) -> Box | None:
        state = self._state
        if state.box is None or state.result is None or state.run is None:
            return None
        try:
            box = state.result.gauge.measure(cuts, state.box.yardstick, state.box.search, state.box.subspace)
        except InputError as error:
            self.refused.emit(str(error))
            return None
        return replace(
            box, copy=state.box.copy or 1 + max((each.copy for each in state.run.edits), default=0)
        )

    def _with_cut(self, cut: Cut) -> list[Cut]:
        cuts = self._state.box.cuts if self._state.box else ()
        return list(({each.column: each for each in cuts} | {cut.column: cut}).values())

    def set_cuts(self, cuts: Sequence[Cut], before: _Moment | None = None) -> None:
        state, box = self._state, self._copy_with([cut for cut in cuts if not cut.is_open])
        if box is None or state.run is None:
            return
        before = before or self._now()
        # A cut that was opened stays in the plots, so that it can be closed again.
        state.extra_columns = tuple(
            dict.fromkeys([*state.extra_columns, *(c.column for c in cuts if c.is_open)])
        )
        if before.box is not None and box.cuts == before.box.cuts:
            state.pick(before.box)
            state.box_changed.emit()
            return
        edits = tuple(({each.copy: each for each in state.run.edits} | {box.copy: box}).values())
        self._commit(replace(state.run, edits=edits), box, before)

    def set_cut(self, cut: Cut) -> None:
        self.set_cuts(self._with_cut(cut))

    def drop_cut(self, column: str) -> None:
        if (box := self._state.box) is not None:
            self.set_cuts([cut for cut in box.cuts if cut.column != column])

    def drag(self, cut: Cut) -> None:
        state = self._state
        if not state.dragging:
            self._drag_start, state.dragging = self._now(), True
        # Every plotted column keeps its place for as long as the drag lasts.
        if box := self._copy_with([cut if each.column == cut.column else each for each in state.plotted]):
            state.pick(box)

    def end_drag(self) -> None:
        state = self._state
        if state.dragging and state.box is not None:
            state.dragging = False
            self.set_cuts(state.box.cuts, self._drag_start)
            state.box_changed.emit()

    def mark(self, **changes: object) -> None:
        run, box = self._state.run, self._state.box
        if (
            run is not None
            and box is not None
            and any(each.identity == box.identity for each in run.every_box)
        ):
            mark = replace(run.mark(box), **changes)  # type: ignore[arg-type]
            if mark != run.mark(box):
                merging = None if "starred" in changes else (box.identity, *changes)
                self._commit(replace(run, marks={**run.marks, box.identity: mark}), box, self._now(), merging)

    def delete_copy(self) -> None:
        run, box = self._state.run, self._state.box
        if run is not None and box is not None and box.copy:
            marks = {key: mark for key, mark in run.marks.items() if key != box.identity}
            edits = tuple(each for each in run.edits if each.copy != box.copy)
            self._commit(replace(run, edits=edits, marks=marks), None, self._now())

    def refine(self) -> None:
        state = self._state
        box, result = state.box, state.result
        if box is None or result is None:
            return
        gauge, beyond = result.gauge, [cut for cut in box.cuts if cut.column not in result.space.names]
        start = gauge.measure(
            [cut for cut in box.cuts if cut not in beyond], box.yardstick, box.search, box.subspace
        )
        dims = min(max(len(box.subspace), 2), len(result.space.names))

        def arrived(better: Box) -> None:
            if better is start or state.box is not box:
                self.said.emit("The search found nothing better from here.")
            else:
                self.set_cuts([*better.cuts, *beyond])

        state.runner.start(lambda monitor, _: refined(gauge, start, dims, result.options, monitor), arrived)

    def search_without(self) -> None:
        box, result = self._state.box, self._state.result
        if box is not None and box.cuts and result is not None:
            without = (*result.table.without, cuts_as_code(box, result, "formula"))
            self._state.search(result.options, replace(result.table, without=without))
