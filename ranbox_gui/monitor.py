"""Progress and cancellation, passed to every function that can take long."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from ranbox_gui.errors import Cancelled
from ranbox_gui.phrases import duration

POLL_SECONDS = 0.005
"""How long a wait for other work goes without looking for a cancellation."""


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
    """`cancel` may be called from any thread. The listener runs in the working thread."""

    def __init__(self, listener: Callable[[Progress], None] | None = None) -> None:
        self._listener = listener
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def report(self, stage: str, fraction: float | None = None, seconds_left: float | None = None) -> None:
        if self._listener is not None:
            self._listener(Progress(stage, fraction, seconds_left))

    def checkpoint(self, stage: str, fraction: float | None = None) -> None:
        """Report, or raise `Cancelled`: for work that is of no use half done."""
        if self.cancelled:
            raise Cancelled
        self.report(stage, fraction)
