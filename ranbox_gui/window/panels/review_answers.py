"""The list of answers, in which a mark or a note can be changed."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QDialog, QDialogButtonBox, QTableView, QWidget

from ranbox_gui.analysis.answers import NO, WORDS, YES
from ranbox_gui.window.controls.table_model import Index
from ranbox_gui.window.controls.widgets import STRETCH, button, column, em, row
from ranbox_gui.window.model.state import State

_TITLES, _NOTE, _ROOT = ("Row", "Answer", "Note (double-click to change)"), 2, QModelIndex()
_Role = Qt.ItemDataRole


class _AnswersModel(QAbstractTableModel):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self._state.answers)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_TITLES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        return (
            _TITLES[section]
            if role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
            else None
        )

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in (_Role.DisplayRole, _Role.EditRole) or index.row() >= self.rowCount():
            return None
        answer = self._state.answers[index.row()]
        return (f"{answer.number:,}", WORDS[answer.mark], answer.note)[index.column()]

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = super().flags(index)
        return usual | Qt.ItemFlag.ItemIsEditable if index.column() == _NOTE else usual

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        answers = list(self._state.answers)
        answers[index.row()] = replace(answers[index.row()], note=str(value).strip())
        self._state.set_answers(tuple(answers))
        return True


class AnswersDialog(QDialog):
    def __init__(self, state: State, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Answers")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._state, self.model, self.view = state, _AnswersModel(state), QTableView()
        self.view.setModel(self.model)
        self.view.setAccessibleName("Answers")
        self.view.setTabKeyNavigation(False)
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.horizontalHeader().setStretchLastSection(True)
        self.view.verticalHeader().hide()
        self.buttons = {
            mark: button(text, lambda mark=mark: self._change(mark))  # type: ignore[misc]
            for mark, text in ((YES, "✓ Yes"), (NO, "✗ No"), (None, "Remove"))
        }
        closing = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        closing.rejected.connect(self.reject)
        for pushed in self.buttons.values():
            pushed.setAutoDefault(False)
        self.setLayout(column(self.view, row(*self.buttons.values(), STRETCH, closing), margin=em(self, 0.6)))
        self.resize(em(self, 38), em(self, 24))

    def _change(self, mark: int | None) -> None:
        """Gives the selected rows this mark. With None, they become unseen again."""
        chosen = {index.row() for index in self.view.selectionModel().selectedRows()}
        kept = (
            each if line not in chosen else replace(each, mark=mark or each.mark)
            for line, each in enumerate(self._state.answers)
            if mark is not None or line not in chosen
        )
        self.model.beginResetModel()
        self._state.set_answers(tuple(kept))
        self.model.endResetModel()
