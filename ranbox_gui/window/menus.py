"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from ranbox_gui.tables.examples import EXAMPLES
from ranbox_gui.window import help
from ranbox_gui.window.memory import Memory
from ranbox_gui.window.opening import Opener
from ranbox_gui.window.state import State
from ranbox_gui.window.workspace import Workspace

Key = QKeySequence.StandardKey


class Menus:
    def __init__(
        self, window: QMainWindow, state: State, workspace: Workspace, opener: Opener, memory: Memory
    ) -> None:
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._workspace, self._opener, self._memory = workspace, opener, memory
        bar, runner = window.menuBar(), state.runner

        menu = bar.addMenu("&File")
        self._add(menu, "&Open…", opener.browse, Key.Open)
        self._add(menu, "Open with &preview…", partial(opener.browse, True), "Ctrl+Shift+O")
        self._add(
            menu, "&Import options…", opener.reimport, "Ctrl+I", lambda: state.table and state.table.origin
        )
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        examples = menu.addMenu("Simulated &examples")
        for name, example in EXAMPLES.items():
            self._add(examples, f"{example.title}…", partial(opener.offer_example, name))
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

        menu = bar.addMenu("&Edit")
        self._add(menu, "&Copy cuts", workspace.box.copy, "Ctrl+Shift+C", lambda: state.box)

        menu = bar.addMenu("&Search")
        self._add(menu, "&Run", workspace.search.run, "Ctrl+R", lambda: state.table and not runner.busy)
        self._add(menu, "&Stop", runner.stop, "Ctrl+.", lambda: runner.busy)

        menu, tabs = bar.addMenu("&View"), workspace.tabs
        self._add(menu, "&List of boxes", workspace.boxes.tree.setFocus, "Ctrl+L", lambda: state.table)
        for place in range(tabs.count()):
            show = partial(self._show_tab, place)
            self._add(menu, tabs.tabText(place), show, f"Ctrl+{place + 1}", lambda: state.table)

        menu = bar.addMenu("&Help")
        self._add(menu, "&Guide", partial(help.show_guide, window), "F1")
        self._add(menu, "&About RanBox", partial(help.show_about, window))

        for changed in (state.table_changed, state.box_changed, runner.busy_changed):
            changed.connect(self._enable)
        self._enable()

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        shortcut: Key | str = "",
        when: Callable[[], object] | None = None,
    ) -> QAction:
        action = menu.addAction(text)
        action.setShortcut(QKeySequence(shortcut))
        action.triggered.connect(lambda: act())
        if when is not None:
            self._conditions[action] = when
        return action

    def _enable(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def _show_tab(self, place: int) -> None:
        self._workspace.tabs.setCurrentIndex(place)
        view = self._workspace.tabs.currentWidget()
        target: QWidget = getattr(view, "grid", view)
        target.setFocus()

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._memory.recent():
            self._add(self._recent, str(path).replace("&", "&&"), partial(self._opener.open, path))
        if self._recent.isEmpty():
            self._recent.addAction("None yet").setEnabled(False)
