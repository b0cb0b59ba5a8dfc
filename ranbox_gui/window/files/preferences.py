"""What the window remembers between starts: its layout, its recent files, and whether it checks by itself."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtWidgets import QSplitter, QWidget

MOST_RECENT = 8


class Preferences:
    def __init__(self, settings: QSettings) -> None:
        self._settings = settings

    def recent(self) -> list[Path]:
        stored = self._settings.value("recent") or []
        # A list of one comes back as a string.
        return [Path(each) for each in (stored if isinstance(stored, list) else [stored])]

    def add_recent(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent()])
        self._settings.setValue("recent", [str(each) for each in paths][:MOST_RECENT])

    def checks_by_itself(self) -> bool:
        return bool(self._settings.value("checks_by_itself", True, bool))

    def set_checks_by_itself(self, is_on: bool) -> None:
        self._settings.setValue("checks_by_itself", is_on)

    def restore_layout(self, window: QWidget, splitters: dict[str, QSplitter]) -> None:
        if isinstance(stored := self._settings.value("layout/window"), QByteArray):
            window.restoreGeometry(stored)
        for name, splitter in splitters.items():
            if isinstance(stored := self._settings.value(f"layout/{name}"), QByteArray):
                splitter.restoreState(stored)

    def save_layout(self, window: QWidget, splitters: dict[str, QSplitter]) -> None:
        self._settings.setValue("layout/window", window.saveGeometry())
        for name, splitter in splitters.items():
            self._settings.setValue(f"layout/{name}", splitter.saveState())
