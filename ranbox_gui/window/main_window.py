"""Assembles the window from its parts."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, QSize
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from ranbox_gui.window.controls.banner import ERROR, NEWS, NOTICE, Banner
from ranbox_gui.window.controls.widgets import app_icon, column, em, holding
from ranbox_gui.window.dialogs.power import PowerDialog
from ranbox_gui.window.files.documents import Documents
from ranbox_gui.window.files.exporting import Exporter
from ranbox_gui.window.files.opening import Opener
from ranbox_gui.window.files.preferences import Preferences
from ranbox_gui.window.files.saved_view import SavedView
from ranbox_gui.window.menus import Commands, Menus
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.jobs import Runner
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.status import Status
from ranbox_gui.window.panels.welcome import Welcome
from ranbox_gui.window.panels.workspace import Workspace
from ranbox_gui.window.toolbar import toolbar
from ranbox_gui.window.tour import Tour


class MainWindow(QMainWindow):
    def __init__(self, settings: QSettings, recovery: Path) -> None:
        super().__init__()
        self.setWindowTitle("RanBox")
        self.setWindowIcon(app_icon())
        self.setAcceptDrops(True)
        state = self.state = State(self)
        self._preferences, self._may_close = Preferences(settings), False
        self.editor, self.status = Editor(state), Status(state)
        self.welcome, self.workspace = Welcome(), Workspace(state, self.editor)
        self.error = Banner("Error", ERROR)
        self.notices = Banner("Notices", NOTICE, first_lines=1)
        self.news = Banner("Message", NEWS)
        self.documents = Documents(self, state, SavedView(state, self.workspace), self.error, recovery)
        self.exporter = Exporter(self, state, self.workspace)
        refusing = self.workspace.data, self.editor, self.exporter
        for problem in (
            state.runner.failed,
            state.preparation.runner.failed,
            *(each.refused for each in refusing),
        ):
            problem.connect(self.error.say)
        for speaker in (self.editor, self.documents, self.exporter):
            speaker.said.connect(self.status.text.setText)
        self.opener = Opener(self, state, self.documents, self._preferences, self.error)
        self.power = PowerDialog(state, self.workspace.search.options, self)
        self.tour = Tour(state, self.workspace, self.documents)
        commands = Commands(
            state=state,
            editor=self.editor,
            workspace=self.workspace,
            documents=self.documents,
            opener=self.opener,
            exporter=self.exporter,
            preferences=self._preferences,
            show_power=self.power.show,
            begin_tour=self.tour.begin,
        )
        self.menus = Menus(self, commands)
        self.workspace.box.check_wanted.connect(self.menus.actions["Check against chance"].trigger)
        self.toolbar = toolbar(self.menus, self.workspace)
        self.addToolBar(self.toolbar)
        self.toolbar.hide()
        self.pages = QStackedWidget()
        self.pages.addWidget(self.welcome)
        self.pages.addWidget(self.workspace)
        layout = column(self.error, self.news, self.tour, self.notices, margin=em(self, 0.4))
        layout.addWidget(self.pages, 1)
        self.setCentralWidget(holding(layout))
        self.setStatusBar(self.status)

        self.welcome.show_recent(self._preferences.recent())
        self.welcome.browse_wanted.connect(self.opener.browse)
        self.welcome.tour_wanted.connect(self.tour.begin)
        self.welcome.file_wanted.connect(self.opener.open)
        self.welcome.example_wanted.connect(self.opener.offer_example)
        self.workspace.data.import_wanted.connect(self.opener.reimport)
        self.workspace.data.column_wanted.connect(self.opener.add_column)
        state.runner.busy_changed.connect(self._clear_error)
        state.table_opened.connect(self._show_workspace)
        state.result_changed.connect(self._show_notices)

        frame = QSize(em(self, 0.3), em(self, 2))
        self.resize(QSize(em(self, 104), em(self, 60)).boundedTo(self.screen().availableSize() - frame))
        self._preferences.restore_layout(self, self.workspace.splitters)
        self.documents.changed.connect(self._show_title)
        # An error is about what was just tried, and goes once anything that could have caused it changes.
        for changed in (
            self.editor.history_changed,
            self.workspace.search.form.changed,
            state.reference_changed,
            state.table_changed,
        ):
            changed.connect(self._forget_error)
        self.documents.offer_recovery(self.news)
        self.workspace.checker.give_way_to(self.findChildren(Runner))
        state.preparation.start()

    def _forget_error(self) -> None:
        self.error.say("")

    def _clear_error(self, busy: bool) -> None:
        if busy:
            self.error.say("")

    def _show_title(self) -> None:
        if self.state.table is not None:
            name = (self.documents.path or self.state.table).name
            # Qt takes [*] for the place of the unsaved mark, unless it is doubled.
            self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – RanBox")
            self.setWindowModified(self.documents.is_modified)

    def _show_workspace(self) -> None:
        self.pages.setCurrentWidget(self.workspace)
        self.toolbar.show()
        self.workspace.search.run_button.setFocus()

    def _show_notices(self) -> None:
        table, result = self.state.table, self.state.result
        lines = [*(result.notices if result else ()), *reversed(table.notices if table else ())]
        if result and result.reference:
            lines += [f"In the reference: {notice}" for notice in result.reference.notices]
        self.notices.keep_saying(lines)
        if table and not self.notices.offers:
            remedies = table.origin.remedies if table.origin else ()
            offers: dict[str, Callable[[], object]] = {
                each.title: partial(self.opener.apply, each) for each in remedies
            }
            if table.has_repeats:
                offers["Show repeated rows"] = self.workspace.show_repeats
            self.notices.offer(offers)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if urls and all(url.isLocalFile() for url in urls):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.opener.open_several([Path(url.toLocalFile()) for url in event.mimeData().urls()])

    def close_now(self) -> None:
        """Closes the window without asking about unsaved work."""
        self._may_close = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.documents.is_modified and not self._may_close:
            event.ignore()
            self.documents.when_safe(self.close_now)
            return
        self._preferences.save_layout(self, self.workspace.splitters if self.state.table else {})
        self.power.hide()
        self.hide()
        self.workspace.replay.end()
        self.state.shut_down()
        self.documents.forget_changes()
