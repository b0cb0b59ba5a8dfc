"""Sets Python up so that worker threads neither stall nor crash the window."""

import gc
import os
import sys
import threading
from contextlib import suppress
from typing import Any

from pyqtgraph.util.garbage_collector import GarbageCollector

_NICENESS = 5


def freeze_objects() -> None:
    """What is imported or compiled lives for ever, and walking it in a collection would be a visible pause."""
    if not gc.isenabled():  # Only where `tune_interpreter` has taken the collector over.
        gc.freeze()


def tune_interpreter() -> Any:
    """Returns the collector, which must be kept for as long as the application runs."""
    # Every Qt call gives up the interpreter, and by default waits 5 ms to get it back from a worker.
    sys.setswitchinterval(0.0002)
    gc.freeze()
    # Left to itself, Python may collect a widget from a worker thread.
    return GarbageCollector(interval=0.5)


def give_way() -> None:
    """Lets the window go first, when this thread and those that it starts keep every core busy."""
    # Elsewhere this would set the priority of the whole process, and the system favours a window anyway.
    if sys.platform == "linux":
        with suppress(OSError):
            thread = threading.get_native_id()
            os.setpriority(os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, thread) + _NICENESS)
