"""Asks for the name and the formula of a further column."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.extending import extended, reference_for
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.banner import ERROR, Banner
from ranbox_gui.window.controls.widgets import column, em, plain_label
from ranbox_gui.window.model.jobs import Runner
from ranbox_gui.window.model.state import State

_EXAMPLES = """Put a name with spaces in `backticks`. Some examples:
    pt1 / pt2
    prefix(card, 6)
    count_before(card, time, 600)
    sum_before(amount, card, time, 86400)
    distinct_before(shop, card, time)
    amount / mean_by(amount, shop)"""


class NewColumnDialog(QDialog):
    def __init__(self, state: State, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Add a column")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._state, self._runner = state, Runner(self)
        self.name, self.formula, self.error = QLineEdit(), QLineEdit(), Banner("Error", ERROR)
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("&Formula", self.formula)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.add_button = buttons.addButton("Add", QDialogButtonBox.ButtonRole.AcceptRole)
        self.setLayout(column(form, self.error, plain_label(_EXAMPLES), buttons, margin=em(self, 0.7)))
        self.resize(em(self, 32), 0)
        buttons.accepted.connect(self._add)
        buttons.rejected.connect(self.reject)
        self._runner.failed.connect(self.error.say)
        self._runner.busy_changed.connect(self.add_button.setDisabled)

    def done(self, result: int) -> None:
        self._runner.shut_down()
        super().done(result)

    def _add(self) -> None:
        table, reference = self._state.table, self._state.reference
        name, formula = self.name.text().strip(), self.formula.text().strip()
        assert table is not None

        def work(monitor: Monitor, _: object) -> tuple[Table, Table | None]:
            wider = extended(table, name, formula, monitor)
            return wider, reference_for(wider, reference, monitor)

        self._runner.start(work, self._added)

    def _added(self, tables: tuple[Table, Table | None]) -> None:
        self._state.extend_table(*tables)
        self.accept()
