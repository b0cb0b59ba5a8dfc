"""Explains a simulated example, and offers its knobs."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from ranbox_gui.errors import InputError
from ranbox_gui.tables.examples import EXAMPLES
from ranbox_gui.window.controls.banner import ERROR, Banner
from ranbox_gui.window.controls.settings_form import SettingsForm
from ranbox_gui.window.controls.widgets import STRETCH, column, em, plain_label


class ExampleDialog(QDialog):
    chosen = Signal(str, object)

    def __init__(self, name: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._name, example = name, EXAMPLES[name]
        self.setWindowTitle(f"{example.title} (simulated)")
        self.form = SettingsForm(example.knobs())
        self.problem = Banner("Error", ERROR)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("Simulate and search", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._choose)
        buttons.rejected.connect(self.reject)
        layout = column(
            plain_label(example.explanation), self.form, self.problem, STRETCH, buttons, margin=em(self, 1)
        )
        layout.setSpacing(em(self, 0.8))
        self.setLayout(layout)
        self.go.setDefault(True)
        self.setMinimumWidth(em(self, 30))

    def _choose(self) -> None:
        try:
            knobs = EXAMPLES[self._name].knobs(**self.form.committed_values())
        except InputError as error:
            self.problem.say(str(error))
            return
        self.chosen.emit(self._name, knobs)
        self.accept()
