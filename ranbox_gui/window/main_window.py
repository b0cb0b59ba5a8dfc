"""Assembles the window from its parts."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, QSize
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from ranbox_gui.export import wording
from ranbox_gui.window.memory import Memory
from ranbox_gui.window.menus import Menus
from ranbox_gui.window.opening import Opener
from ranbox_gui.window.panels.banner import ERROR, NOTICE, Banner
from ranbox_gui.window.panels.status import Status
from ranbox_gui.window.panels.welcome import Welcome
from ranbox_gui.window.state import State
from ranbox_gui.window.widgets import app_icon, column, em, holding
from ranbox_gui.window.workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.setWindowTitle("RanBox")
        self.setWindowIcon(app_icon())
        self.setAcceptDrops(True)
        state = self.state = State(self)
        self._memory = Memory(settings)
        self.welcome, self.workspace = Welcome(), Workspace(state)
        self.error, self.notices = Banner("Error", ERROR), Banner("Notices", NOTICE)
        for problem in (state.runner.failed, state.preparation.runner.failed, self.workspace.data.refused):
            problem.connect(self.error.say)
        self.opener = Opener(self, state, self._memory, self.error, self.workspace.search.run)
        self.menus = Menus(self, state, self.workspace, self.opener, self._memory)
        self.status = Status(state)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.welcome)
        self.pages.addWidget(self.workspace)
        layout = column(self.error, self.notices, margin=em(self, 0.4))
        layout.addWidget(self.pages, 1)
        self.setCentralWidget(holding(layout))
        self.setStatusBar(self.status)

        self.welcome.show_recent(self._memory.recent())
        self.welcome.browse_wanted.connect(self.opener.browse)
        self.welcome.file_wanted.connect(self.opener.open)
        self.welcome.example_wanted.connect(self.opener.offer_example)
        self.workspace.data.import_wanted.connect(self.opener.reimport)
        state.runner.busy_changed.connect(self._clear_error)
        state.table_opened.connect(self._show_workspace)
        state.result_changed.connect(self._show_notices)

        frame = QSize(em(self, 0.3), em(self, 2))
        self.resize(QSize(em(self, 104), em(self, 60)).boundedTo(self.screen().availableSize() - frame))
        self._memory.restore_layout(self, self.workspace.splitters)
        state.preparation.start()

    def _clear_error(self, busy: bool) -> None:
        if busy:
            self.error.say("")

    def _show_workspace(self) -> None:
        assert self.state.table is not None
        # Qt takes [*] for the place of the unsaved mark, unless it is doubled.
        self.setWindowTitle(f"{self.state.table.name.replace('[*]', '[*][*]')} – RanBox")
        self.pages.setCurrentWidget(self.workspace)
        self.workspace.search.run_button.setFocus()

    def _show_notices(self) -> None:
        table, result = self.state.table, self.state.result
        lines = [*(result.notices if result else ()), *reversed(table.notices if table else ())]
        if result and result.complete and not result.boxes:
            lines.append(wording.NO_BOXES)
        self.notices.keep_saying(lines)
        if table and table.origin and not self.notices.offers:
            self.notices.offer(
                {each.title: partial(self.opener.apply, each) for each in table.origin.remedies}
            )

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if len(urls) == 1 and urls[0].isLocalFile():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.opener.open(Path(event.mimeData().urls()[0].toLocalFile()))

    def closeEvent(self, event: QCloseEvent) -> None:
        splitters = self.workspace.splitters if self.state.table else {}
        self._memory.save_layout(self, splitters)
        self.hide()
        self.state.shut_down()
