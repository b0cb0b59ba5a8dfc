"""The ways in which a table gets opened."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from ranbox_gui.tables.gaussian import Knobs
from ranbox_gui.window.example_dialog import ExampleDialog
from ranbox_gui.window.memory import Memory
from ranbox_gui.window.state import State


class Opener(QObject):
    def __init__(self, window: QWidget, state: State, memory: Memory, run: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._state, self._memory, self._run = window, state, memory, run
        state.table_opened.connect(self._remember)

    def browse(self) -> None:
        folder = next((str(path.parent) for path in self._memory.recent()), "")
        name, _ = QFileDialog.getOpenFileName(
            self._window, "Open a table", folder, "CSV (*.csv);;All files (*)"
        )
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        self._state.open_file(path)

    def offer_example(self, name: str) -> None:
        dialog = ExampleDialog(name, self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.chosen.connect(self.open_example)
        dialog.open()

    def open_example(self, name: str, knobs: Knobs) -> None:
        self._state.open_example(name, knobs, self._run)

    def _remember(self) -> None:
        if self._state.path is not None:
            self._memory.add_recent(self._state.path)
