"""Gets the kernels ready while the user picks a file."""

import subprocess
import sys
import threading
import time

from PySide6.QtCore import QObject

from ranbox_gui.kernels.cache import needs_compiling
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.warmup import PARTS, load_kernels
from ranbox_gui.window.jobs import Runner

COMPILING = "Compiling the search for this computer (first start only)"
_POLL_SECONDS = 0.02


def _compile_in_children(monitor: Monitor) -> None:
    """Compiling here would hold the GIL for seconds, and could not be cancelled."""
    program = (
        [sys.executable]
        if getattr(sys, "frozen", False)
        else [sys.executable, "-P", "-m", "ranbox_gui.window"]
    )
    children = [subprocess.Popen([*program, "--compile", part], stdin=subprocess.DEVNULL) for part in PARTS]
    try:
        while any(child.poll() is None for child in children):
            monitor.checkpoint(COMPILING)
            time.sleep(_POLL_SECONDS)
    finally:
        for child in children:
            child.kill()
            child.wait()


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
                _compile_in_children(monitor)
            monitor.checkpoint("Preparing the search")
            load_kernels()
        finally:
            self._over.set()

    def wait(self, monitor: Monitor) -> None:
        """For a worker thread that needs the kernels."""
        while not self._over.wait(_POLL_SECONDS):
            monitor.checkpoint(self._stage)
