"""Checks a question's findings against chance in the background, so that they do not stay unchecked."""

import importlib
from collections.abc import Iterable
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from ranbox_gui.inference.toys import USUAL_COUNT, add_toys
from ranbox_gui.monitor import Monitor, Progress
from ranbox_gui.searches.result import Result
from ranbox_gui.window.model.jobs import Runner
from ranbox_gui.window.model.state import State

MOST_VALUES = 1_000_000
"""With more in the table and its reference, a check takes minutes, and the user decides whether it is worth them."""
QUIET_MILLISECONDS = 500


def is_cheap(result: Result) -> bool:
    """The paper's searches take as long as their settings say, so only the questions are checked unasked."""
    options, rows = result.options, result.rows + (result.reference.rows if result.reference else 0)
    can_be_checked = result.complete and bool(result.best_scores and result.findings) and not options.holdout
    return can_be_checked and bool(options.kind.question) and rows * len(result.space.names) <= MOST_VALUES


class Checker(QObject):
    """It pauses for whatever else the window does, and goes on once that has been quiet for a moment."""

    changed = Signal()

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._state, self.runner = state, Runner(self)
        self.is_on = True
        self.result: Result | None = None
        """The one that is being checked."""
        self.progress = ""
        self._others: list[Runner] = []
        self._quiet = QTimer(self, singleShot=True, interval=QUIET_MILLISECONDS)
        self._quiet.timeout.connect(self._go_on)
        self.runner.progressed.connect(self._take_progress)
        self.runner.failed.connect(self.stop)
        state.searched.connect(self._begin)
        state.result_changed.connect(self._follow_runs)
        for moved in (state.box_changed, state.selection_changed):
            moved.connect(self._give_way)

    def give_way_to(self, runners: Iterable[Runner]) -> None:
        self._others = [each for each in runners if each is not self.runner]
        for each in self._others:
            each.busy_changed.connect(self._give_way)

    def turn(self, is_on: bool) -> None:
        self.is_on = is_on
        if not is_on:
            self.stop()

    def stop(self) -> None:
        self.runner.abandon()
        self.result = None
        self.changed.emit()

    def _begin(self, result: Result) -> None:
        if not self.is_on or not is_cheap(result):
            return

        def work(monitor: Monitor, _: object) -> Result:
            monitor.checkpoint("Pseudo-experiments")
            # The views need it for the Gamma fit, and importing it there would stall the window.
            importlib.import_module("scipy.stats")
            # One core is left for the window.
            options = result.options.changed(threads=max(result.options.thread_count - 1, 1))
            own = replace(result, options=options)
            checked = add_toys(own, options.usual_null, USUAL_COUNT, None, monitor, stops_early=True)
            return replace(checked, options=result.options)

        self.result, self.progress = result, ""
        self.runner.start(work, self._finish)
        self._give_way()
        self.changed.emit()

    def _give_way(self) -> None:
        if self.result is not None:
            self.runner.pause(True)
            self._quiet.start()

    def _go_on(self) -> None:
        if self._state.dragging or any(each.busy for each in self._others):
            self._give_way()
        else:
            self.runner.pause(False)

    def _take_progress(self, progress: Progress) -> None:
        if progress.fraction is not None:
            self.progress = f"{progress.fraction:.0%}"
            self.changed.emit()

    def _follow_runs(self) -> None:
        """A run that is gone, or that the user has had checked, needs no more."""
        if self.result is not None and not any(run.record is self.result for run in self._state.runs):
            self.stop()

    def _finish(self, checked: Result) -> None:
        original, self.result = self.result, None
        self._state.replace_record(original, checked)
        self.changed.emit()
