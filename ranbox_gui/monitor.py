"""Progress and cancellation, passed to every function that can take long."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from ranbox_gui.errors import Cancelled
from ranbox_gui.phrases import duration

POLL_SECONDS = 0.005
"""How long a wait for other work goes without looking for a cancellation."""
_PAUSED_SECONDS = 0.05


@dataclass(frozen=True)
class Progress:
    stage: str
    fraction: float | None = None
    seconds_left: float | None = None

    def __str__(self) -> str:
        done = "…" if self.fraction is None else f": {self.fraction:.0%}"
        left = "" if self.seconds_left is None else f", {duration(self.seconds_left)} left"
        return self.stage + done + left


class Monitor:
    """`cancel` and `pause` may be called from any thread. The listener runs in the working thread."""

    def __init__(self, listener: Callable[[Progress], None] | None = None) -> None:
        self._listener = listener
        self._cancelled, self._paused = threading.Event(), threading.Event()

    def for_task(self) -> "Monitor":
        """For a part of the work: it reports nothing and is cancelled by itself, but pauses with the whole."""
        own = Monitor()
        own._paused = self._paused
        return own

    def cancel(self) -> None:
        self._cancelled.set()

    def pause(self, is_paused: bool) -> None:
        if is_paused:
            self._paused.set()
        else:
            self._paused.clear()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def report(self, stage: str, fraction: float | None = None, seconds_left: float | None = None) -> None:
        if self._listener is not None:
            self._listener(Progress(stage, fraction, seconds_left))

    def checkpoint(self, stage: str, fraction: float | None = None) -> None:
        """Report, or raise `Cancelled`: for work that is of no use half done."""
        while self._paused.is_set() and not self._cancelled.wait(_PAUSED_SECONDS):
            pass
        if self.cancelled:
            raise Cancelled
        self.report(stage, fraction)
