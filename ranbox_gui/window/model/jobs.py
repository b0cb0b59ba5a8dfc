"""Runs slow work on a QThread, and brings its progress and outcome back to the GUI thread."""

import time
import traceback
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, Signal, Slot

from ranbox_gui.errors import Cancelled, InputError
from ranbox_gui.monitor import Monitor, Progress

Work = Callable[[Monitor, Callable[[Any], None]], Any]
"""Takes a monitor, and a function to hand partial outcomes to."""

_STACK_BYTES = 16 * 2**20  # macOS gives 512 KB, too little to compile on.
_REPORT_SECONDS = 0.05


def describe(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for that. Use fewer rows or columns."
    traceback.print_exception(error)
    return f"RanBox met a fault of its own: {type(error).__name__}: {error}"


class _Job(QThread):
    progressed = Signal(object, object)
    advanced = Signal(object, object)
    ended = Signal(object)

    def __init__(self, work: Work, on_outcome: Callable[[Any], None]) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self.monitor = Monitor(self._report)
        self.on_outcome = on_outcome
        self.outcome: Any = None
        self.error: Exception | None = None
        self._work, self._stage, self._reported = work, "", 0.0

    def _report(self, progress: Progress) -> None:
        if progress.stage != self._stage or time.monotonic() - self._reported > _REPORT_SECONDS:
            self._stage, self._reported = progress.stage, time.monotonic()
            self.progressed.emit(self, progress)

    def run(self) -> None:
        try:
            self.outcome = self._work(self.monitor, lambda partial: self.advanced.emit(self, partial))
        except Exception as error:
            self.error = error
        self.ended.emit(self)


class Runner(QObject):
    """One job at a time: a new one cancels the last, which is then no longer heard."""

    busy_changed = Signal(bool)
    progressed = Signal(object)
    failed = Signal(str)
    stopped = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: _Job | None = None
        self._alive: list[_Job] = []
        self._useful_if_stopped = False

    @property
    def busy(self) -> bool:
        return self._current is not None and not self._current.monitor.cancelled

    @property
    def at_rest(self) -> bool:
        """Whether no job is running, and no stopped job is still winding down."""
        return not self._alive

    def start(
        self, work: Work, on_outcome: Callable[[Any], None], *, useful_if_stopped: bool = False
    ) -> None:
        """`on_outcome` gets each partial outcome and then the final one, in the GUI thread."""
        if self._current is not None:
            self._current.monitor.cancel()
        job = self._current = _Job(work, on_outcome)
        self._useful_if_stopped = useful_if_stopped
        self._alive.append(job)
        # Bound slots of this object run in its thread. A lambda would run in the worker's.
        job.progressed.connect(self._on_progress)
        job.advanced.connect(self._on_partial)
        job.ended.connect(self._on_end)
        self.busy_changed.emit(True)
        job.start()

    def pause(self, is_paused: bool) -> None:
        """A paused job waits at its next checkpoint."""
        if self._current is not None:
            self._current.monitor.pause(is_paused)

    def stop(self) -> None:
        """Takes effect at once, also while the job is inside a library call that must run its course."""
        if self._current is not None and self.busy:
            self._current.monitor.cancel()
            if not self._useful_if_stopped:
                self._current = None
            self.busy_changed.emit(False)
            self.stopped.emit()

    def abandon(self) -> None:
        """Stop, and ignore whatever the job still returns."""
        self.stop()
        self._current = None

    def shut_down(self) -> None:
        self.abandon()
        for job in self._alive:
            job.wait()

    @Slot(object, object)
    def _on_progress(self, job: _Job, progress: Progress) -> None:
        if job is self._current and self.busy:
            self.progressed.emit(progress)

    @Slot(object, object)
    def _on_partial(self, job: _Job, partial: Any) -> None:
        if job is self._current:
            job.on_outcome(partial)

    @Slot(object)
    def _on_end(self, job: _Job) -> None:
        job.wait()
        self._alive.remove(job)
        outcome, job.outcome = job.outcome, None
        if job is not self._current:
            return
        self._current = None
        self.busy_changed.emit(False)
        if job.error is None:
            job.on_outcome(outcome)
        elif not isinstance(job.error, Cancelled):
            self.failed.emit(describe(job.error))
