"""The cells of the Rows view, with its marks, its selection and the cut that a row fails."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.projection import FAILING, SELECTED
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.phrases import shortened
from ranbox_gui.window.controls.table_model import Index, TableModel
from ranbox_gui.window.controls.widgets import tooltip
from ranbox_gui.window.model.state import State

_SIGNS = {0: "", 1: "✓ ", -1: "✗ "}


class MarkedModel(TableModel):
    """Selected rows are tinted. Qt's own selection would take seconds over a million scattered rows."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.places = np.arange(0)
        """The places of the shown rows among the searched ones."""
        self.failing: RowSets | None = None
        """A box's row sets, while the shown rows are those that fail one of its cuts."""

    def is_selected(self, line: int) -> bool:
        selected = self._state.selected
        if not len(selected):
            return False
        found = np.searchsorted(selected, self.places[line])
        return bool(found < len(selected) and selected[found] == self.places[line])

    def failed_cut(self, line: int) -> Cut | None:
        return (
            self.failing.failed_cut(int(self.places[line]))
            if self.failing and line < len(self.places)
            else None
        )

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        text = super().headerData(section, orientation, role)
        if text and orientation == Qt.Orientation.Vertical and role == Qt.ItemDataRole.DisplayRole:
            failed = self.failed_cut(section)
            return (
                _SIGNS[self._state.row_marks.get(int(text), 0)]
                + text
                + (f" fails {shortened(failed.column, 18)}" if failed else "")
            )
        if text and orientation == Qt.Orientation.Vertical and (failed := self.failed_cut(section)):
            return tooltip(f"{text}. It fails only: {failed}")
        return text

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.BackgroundRole:
            return super().data(index, role)
        if (
            self.table
            and (failed := self.failed_cut(index.row()))
            and failed.column == self.table.columns[index.column()].name
        ):
            return QColor(f"#66{FAILING[1:]}")
        return QColor(f"#55{SELECTED[1:]}") if self.is_selected(index.row()) else None
