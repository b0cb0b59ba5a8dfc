"""Sets Python up so that worker threads neither stall nor crash the window."""

import gc
import sys
from typing import Any

from pyqtgraph.util.garbage_collector import GarbageCollector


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
