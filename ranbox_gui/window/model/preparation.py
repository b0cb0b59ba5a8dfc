"""Gets the kernels ready while the user picks a file."""

import sys
import threading
import time

from PySide6.QtCore import QObject

from ranbox_gui.kernels.cache import needs_compiling
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.warmup import COMPILING, compile_side_by_side, load_kernels
from ranbox_gui.window.model.interpreter import freeze_objects
from ranbox_gui.window.model.jobs import Runner

_POLL_SECONDS, _HEAD_START_SECONDS = 0.02, 0.2


class Preparation(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = Runner(self)
        self._over = threading.Event()
        self._stage = COMPILING if needs_compiling() else "Preparing the search"

    def start(self) -> None:
        self.runner.start(self._prepare, lambda _: freeze_objects())

    def _prepare(self, monitor: Monitor, _: object) -> None:
        try:
            if needs_compiling():
                compile_side_by_side(monitor)
            elif "numba" not in sys.modules:
                # Importing it holds the GIL, which would delay the window's first painting.
                time.sleep(_HEAD_START_SECONDS)
            monitor.checkpoint("Preparing the search")
            load_kernels()
        finally:
            self._over.set()

    def wait(self, monitor: Monitor) -> None:
        """For a worker thread that needs the kernels."""
        while not self._over.wait(_POLL_SECONDS):
            monitor.checkpoint(self._stage)
