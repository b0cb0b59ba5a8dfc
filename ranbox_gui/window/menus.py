"""The menu bar and its shortcuts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QMainWindow, QMenu, QWidget

from ranbox_gui.questions.registry import question_with
from ranbox_gui.tables.examples import EXAMPLES
from ranbox_gui.window.dialogs import help
from ranbox_gui.window.files.documents import Documents
from ranbox_gui.window.files.exporting import Exporter
from ranbox_gui.window.files.opening import Opener
from ranbox_gui.window.files.preferences import Preferences
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.workspace import Workspace

Key = QKeySequence.StandardKey


_COPY_FORMS = {
    "text": "Cuts as &text",
    "pandas": "Cuts as a &pandas expression",
    "sql": "Cuts as &SQL WHERE",
    "root": "Cuts as a &ROOT selection",
    "command": "The run as a &command line",
}


class _ShortcutKeeper(QObject):
    """On Linux, text fields would take Ctrl+D and Ctrl+E for editing keys of their own."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and event.modifiers() == Qt.KeyboardModifier.ControlModifier
            and event.key() in (Qt.Key.Key_D, Qt.Key.Key_E)
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Commands:
    """The parts of the window that the menus call on."""

    state: State
    editor: Editor
    workspace: Workspace
    documents: Documents
    opener: Opener
    exporter: Exporter
    preferences: Preferences
    show_power: Callable[[], None]
    begin_tour: Callable[[], None]


class Menus:
    def __init__(self, window: QMainWindow, commands: Commands) -> None:
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._window, self._commands, self._state = window, commands, commands.state
        self._workspace, self._opener = commands.workspace, commands.opener
        self.actions: dict[str, QAction] = {}
        """The actions by their text, without the marks of mnemonics."""
        bar, state = window.menuBar(), commands.state
        for title, fill in {
            "&File": self._file,
            "&Edit": self._edit,
            "&Search": self._search,
            "&View": self._view,
        }.items():
            fill(bar.addMenu(title))
        menu = bar.addMenu("&Help")
        self._add(menu, "Take the &tour", commands.begin_tour)
        self._add(menu, "&Guide", partial(help.show_guide, window), "F1")
        self._add(menu, "&About RanBox", partial(help.show_about, window))
        editor, documents = commands.editor, commands.documents
        for changed in (
            state.table_changed,
            state.box_changed,
            state.selection_changed,
            state.answers_changed,
            state.result_changed,
            state.runner.busy_changed,
            editor.history_changed,
            documents.changed,
        ):
            changed.connect(self._enable)
        self._enable()
        keeper = _ShortcutKeeper(window)
        for field in (*self._workspace.findChildren(QLineEdit), self._workspace.box.note):
            field.installEventFilter(keeper)

    def _has_box(self) -> object:
        return self._state.box

    def _has_kept(self) -> object:
        return self._state.box and self._state.run and self._state.run.kept

    def _has_selection(self) -> object:
        return len(self._state.selected)

    def _has_time_for(self, has_work: Callable[[], object]) -> object:
        return has_work() and not self._state.runner.busy

    def _has_box_and_time(self) -> object:
        return self._state.box and not self._state.runner.busy

    def _file(self, menu: QMenu) -> None:
        window, opener = self._window, self._opener
        state, documents, exporter = self._state, self._commands.documents, self._commands.exporter
        self._add(menu, "&Open…", opener.browse, Key.Open)
        self._add(menu, "Open with &preview…", partial(opener.browse, True), "Ctrl+Shift+O")
        self._add(menu, "Open se&veral as one table…", opener.browse_several)
        self._add(menu, "Open a Parquet fo&lder…", opener.browse_folder)
        self._add(
            menu, "&Import options…", opener.reimport, "Ctrl+I", lambda: state.table and state.table.origin
        )
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        examples = menu.addMenu("Simulated e&xamples")
        for name, example in EXAMPLES.items():
            self._add(examples, f"{example.title}…", partial(opener.offer_example, name))
        menu.addSeparator()
        self._add(menu, "&Save", documents.save, Key.Save, lambda: state.table)
        self._add(menu, "Save &as…", partial(documents.save, True), "Ctrl+Shift+S", lambda: state.table)
        embed = self._add(
            menu, "Embed the &table when saving", lambda: documents.set_embeds(embed.isChecked())
        )
        embed.setCheckable(True)
        documents.changed.connect(lambda: embed.setChecked(documents.embeds))
        exports: dict[str, Callable[[], None]] = {
            "&Rows in the box…": partial(exporter.export_rows, False),
            "&All rows, with a column for the box…": partial(exporter.export_rows, True),
            "Table of &boxes…": exporter.export_boxes,
            "&Histograms as a figure…": partial(exporter.export_figure, False),
            "&Pairs as a figure…": partial(exporter.export_figure, True),
            "P&DF report…": exporter.export_report,
            "The case as a &workbook or PDF…": exporter.export_case,
            "Apply the box to another &table…": exporter.apply_elsewhere,
        }
        menu.addMenu(self._workspace.box.export_menu)
        for text, act in exports.items():
            self._add(self._workspace.box.export_menu, text, act, when=self._has_box_and_time)
        for text, act in (
            ("Apply all the &findings to another table…", exporter.apply_all),
            ("Rows of a&ll the findings…", exporter.export_all_rows),
        ):
            self._add(
                self._workspace.box.export_menu,
                text,
                act,
                when=lambda: self._has_kept() and not state.runner.busy,
            )
        self._add(
            self._workspace.box.export_menu,
            "Spectru&m as a figure…",
            exporter.export_spectrum,
            when=lambda: self._has_box_and_time() and self._workspace.spectrum.applies,
        )
        self._add(
            self._workspace.box.export_menu,
            "&Significance as a figure…",
            exporter.export_significance,
            when=lambda: self._has_box_and_time() and state.result and state.result.toys,
        )
        for text, act, has_rows in (
            ("Rows to re&view, with their scores…", exporter.export_review, lambda: state.table),
            ("&Marked rows, with their notes…", exporter.export_marks, lambda: state.answers),
        ):
            when = partial(self._has_time_for, has_rows)
            action = self._add(self._workspace.box.export_menu, text, act, when=when)
            self._workspace.review.export_menu.addAction(action)
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

    def _edit(self, menu: QMenu) -> None:
        state, editor, panel = self._state, self._commands.editor, self._workspace.box
        self._add(menu, "&Undo", editor.undo, Key.Undo, lambda: editor.history.canUndo())
        self._add(menu, "&Redo", editor.redo, when=lambda: editor.history.canRedo()).setShortcuts(
            [QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")]
        )
        menu.addSeparator()
        menu.addMenu(panel.copy_menu)
        for form, text in _COPY_FORMS.items():
            shortcut = "Ctrl+Shift+C" if form == "text" else ""
            self._add(
                panel.copy_menu, text, partial(self._commands.exporter.copy, form), shortcut, self._has_box
            )
        for form, text in (
            ("sql", "All the findings as one SQL &query"),
            ("pandas", "All the findings as one pandas &expression"),
        ):
            self._add(
                panel.copy_menu, text, partial(self._commands.exporter.copy_all, form), when=self._has_kept
            )
        self._add(menu, "&Star the box", panel.star.click, "Ctrl+D", self._has_box)
        self._add(menu, "Dis&miss the box, or bring it back", editor.dismiss, when=self._has_box)
        self._add(menu, "&Name the box", panel.name.setFocus, "F2", self._has_box)
        self._add(menu, "&Edit its cuts", panel.cuts.tree.setFocus, "Ctrl+E", self._has_box)
        self._add(
            menu, "&Delete the edited copy", editor.delete_copy, when=lambda: state.box and state.box.copy
        )
        menu.addSeparator()
        rows = self._workspace.rows
        self._add(
            menu, "Selected rows are &one of them", partial(rows.mark, 1), "Ctrl+K", self._has_selection
        )
        self._add(menu, "Selected rows are no&t", partial(rows.mark, -1), "Ctrl+Shift+K", self._has_selection)
        self._add(
            menu, "Select no ro&ws", lambda: state.select(state.selected[:0]), "Ctrl+Shift+A", self._has_box
        )

    def _search(self, menu: QMenu) -> None:
        state, editor, workspace = self._state, self._commands.editor, self._workspace
        self._add(menu, "&Run", workspace.search.run, "Ctrl+R", lambda: state.table and not state.runner.busy)
        self._add(menu, "&Stop", state.runner.stop, "Ctrl+.", lambda: state.runner.busy)
        self._add(
            menu,
            "&Check against chance",
            self._check,
            "Ctrl+T",
            lambda: (
                self._has_box_and_time()
                and state.result
                and state.result.complete
                and state.result.best_scores
            ),
        )
        preferences = self._commands.preferences
        by_itself = self._add(
            menu, "Check in the &background", lambda: preferences.set_checks_by_itself(by_itself.isChecked())
        )
        by_itself.setCheckable(True)
        by_itself.setChecked(preferences.checks_by_itself())
        by_itself.toggled.connect(workspace.checker.turn)
        workspace.checker.turn(by_itself.isChecked())
        menu.addSeparator()
        self._add(menu, "Re&fine from here", editor.refine, when=self._has_box_and_time)
        self._add(menu, "Search &without these rows", editor.search_without, when=self._has_box_and_time)
        if question_with("within"):
            self._add(menu, "Look for pea&ks in these rows", editor.find_peaks, when=self._has_box_and_time)
        self._add(menu, "Re&play this box's search", workspace.replay.begin, "Ctrl+P", self._has_box_and_time)

        menu.addSeparator()
        self._add(menu, "P&ower study…", self._commands.show_power)

    def _check(self) -> None:
        self._workspace.tabs.setCurrentWidget(self._workspace.chance)
        self._workspace.chance.begin()

    def _view(self, menu: QMenu) -> None:
        state, tabs = self._state, self._workspace.tabs
        self._add(
            menu, "&List of findings", self._workspace.boxes.tree.setFocus, "Ctrl+L", lambda: state.table
        )
        self._tab_actions = [
            self._add(
                menu, tabs.tabText(place), partial(self._show_tab, place), when=partial(self._has_tab, place)
            )
            for place in range(tabs.count())
        ]
        self._workspace.control.reference_changed.connect(self._enable)

    def _has_tab(self, place: int) -> bool:
        return self._state.table is not None and self._workspace.tabs.isTabVisible(place)

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        shortcut: Key | str = "",
        when: Callable[[], object] | None = None,
    ) -> QAction:
        action = menu.addAction(text)
        self.actions[text.replace("&", "")] = action
        action.setShortcut(QKeySequence(shortcut))
        action.triggered.connect(lambda: act())
        if when is not None:
            self._conditions[action] = when
        return action

    def _enable(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))
        # The tabs come and go, and each has the number of the place where it is seen.
        keys = iter("1234567890")
        for action in self._tab_actions:
            key = next(keys, "") if action.isEnabled() else ""
            action.setShortcut(QKeySequence(key and f"Ctrl+{key}"))

    def _show_tab(self, place: int) -> None:
        self._workspace.tabs.setCurrentIndex(place)
        view = self._workspace.tabs.currentWidget()
        target: QWidget = getattr(view, "grid", None) or getattr(view, "view", view)
        target.setFocus()

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._commands.preferences.recent():
            self._add(self._recent, str(path).replace("&", "&&"), partial(self._opener.open, path))
        if self._recent.isEmpty():
            self._recent.addAction("None yet").setEnabled(False)
