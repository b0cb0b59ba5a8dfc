"""A view that is refreshed only while it can be seen, and not during a drag."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ranbox_gui.window.model.jobs import Runner
from ranbox_gui.window.model.state import State


class LazyView(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._is_stale = True
        self.runner = Runner(self)
        self.runner.failed.connect(state.runner.failed)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refresh_if_due)

    def invalidate(self) -> None:
        self._is_stale = True
        self.runner.stop()
        self._soon.start()

    def _refresh(self) -> None:
        raise NotImplementedError

    def _refresh_if_due(self) -> None:
        if self._is_stale and self.isVisible() and not self._state.dragging:
            self._is_stale = False
            self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_if_due()
