"""Progress and notices on standard error, and Ctrl-C as Stop."""

import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from ranbox_gui.monitor import Monitor, Progress
from ranbox_gui.phrases import printable

_CLEAR_LINE = "\r\x1b[K"


def notify(notices: Iterable[str]) -> None:
    """A reader that has left is no reason to stop the work."""
    with suppress(BrokenPipeError):
        for notice in filter(None, notices):
            print(printable(notice), file=sys.stderr)


@contextmanager
def watching() -> Iterator[Monitor]:
    """The first Ctrl-C cancels the monitor, and a second interrupts at once."""
    shown, last = sys.stderr.isatty(), 0.0

    def show(progress: Progress) -> None:
        nonlocal last
        if time.monotonic() - last > 0.1:
            last = time.monotonic()
            print(_CLEAR_LINE + printable(str(progress)), end="", file=sys.stderr, flush=True)

    def interrupt(*_: object) -> None:
        if monitor.cancelled:
            raise KeyboardInterrupt
        monitor.cancel()

    monitor = Monitor(show if shown else None)
    in_main_thread = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGINT, interrupt) if in_main_thread else None
    try:
        yield monitor
    finally:
        if in_main_thread:
            signal.signal(signal.SIGINT, previous)
        if shown:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
