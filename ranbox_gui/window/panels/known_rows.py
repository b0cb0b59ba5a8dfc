"""Asks for the identifiers of known rows."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QWidget

from ranbox_gui.errors import InputError
from ranbox_gui.tables.identifiers import rows_named
from ranbox_gui.window.controls.banner import ERROR, Banner
from ranbox_gui.window.controls.widgets import column, em, plain_label
from ranbox_gui.window.model.state import State


class IdentifiersDialog(QDialog):
    def __init__(self, state: State, parent: QWidget) -> None:
        super().__init__(parent)
        self._state = state
        self.setWindowTitle("Known rows")
        self.text, self.problem = QPlainTextEdit(), Banner("Error", ERROR)
        self.text.setAccessibleName("Identifiers")
        self.text.setTabChangesFocus(True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("Mark as known", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._mark)
        buttons.rejected.connect(self.reject)
        prompt = plain_label("Paste the identifiers of the known rows, on separate lines or with commas.")
        self.setLayout(column(prompt, self.text, self.problem, buttons, margin=em(self, 1)))
        self.setMinimumWidth(em(self, 28))

    def _mark(self) -> None:
        try:
            if self._state.table is not None:
                self._state.mark_rows(rows_named(self._state.table, self.text.toPlainText()), 1)
        except InputError as error:
            self.problem.say(str(error))
        else:
            self.accept()
