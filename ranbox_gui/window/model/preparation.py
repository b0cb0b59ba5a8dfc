"""Gets the kernels and libraries ready while the user picks a file."""

import sys
import time

from PySide6.QtCore import QObject

from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.runtime.warmup import EVERYDAY, PARTS, compiling, import_libraries, load_kernels
from ranbox_gui.window.model.interpreter import freeze_objects
from ranbox_gui.window.model.jobs import Runner

_HEAD_START_SECONDS = 0.2


def _prepare(monitor: Monitor, _: object) -> None:
    with compiling(EVERYDAY):
        if "numba" not in sys.modules:
            # Importing it holds the GIL, which would delay the window's first painting.
            time.sleep(_HEAD_START_SECONDS)
        import_libraries(monitor)
        # The others follow one at a time, which leaves a core to a search. One that needs them starts them itself.
        for part in (*EVERYDAY, *PARTS):
            load_kernels(monitor, [part])


class Preparation(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = Runner(self)

    def start(self) -> None:
        self.runner.start(_prepare, lambda _: freeze_objects())
