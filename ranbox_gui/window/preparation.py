"""Gets the kernels ready while the user picks a file."""

import subprocess
import sys
import threading
import time

from PySide6.QtCore import QObject

from ranbox_gui.kernels.cache import needs_compiling
from ranbox_gui.monitor import Monitor
from ranbox_gui.window.jobs import Runner

COMPILING = "Compiling the search for this computer (first start only)"
_POLL_SECONDS = 0.02


def _compile_in_child(monitor: Monitor) -> None:
    """Compiling here would hold the GIL for seconds, and could not be cancelled."""
    command = [sys.executable, "-P", "-m", "ranbox_gui.searches.warmup"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as child:
        try:
            while child.poll() is None:
                monitor.checkpoint(COMPILING)
                time.sleep(_POLL_SECONDS)
        finally:
            child.kill()


class Preparation(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = Runner(self)
        self._over = threading.Event()
        self._stage = COMPILING if needs_compiling() else "Preparing the search"

    def start(self) -> None:
        self.runner.start(self._prepare, lambda _: None)

    def _prepare(self, monitor: Monitor, _: object) -> None:
        try:
            if needs_compiling():
                _compile_in_child(monitor)
            monitor.checkpoint("Preparing the search")
            from ranbox_gui.searches.warmup import load_kernels

            load_kernels()
        finally:
            self._over.set()

    def wait(self, monitor: Monitor) -> None:
        """For a worker thread that needs the kernels."""
        while not self._over.wait(_POLL_SECONDS):
            monitor.checkpoint(self._stage)
