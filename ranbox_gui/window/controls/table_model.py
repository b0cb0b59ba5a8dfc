"""Shows rows of a `Table`, fetching only the cells in view."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

from ranbox_gui.display.wording import cell_text
from ranbox_gui.tables.column import Kind
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.widgets import em, tooltip

Index = QModelIndex | QPersistentModelIndex
_FITTED_COLUMNS, _FITTED_ROWS = 100, 12
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


class TableModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.table: Table | None = None
        self.rows = np.arange(0)

    def show(self, table: Table | None, rows: np.ndarray) -> None:
        self.beginResetModel()
        self.table, self.rows = table, rows
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.columns) if self.table else 0

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if self.table is None or role not in (_Role.DisplayRole, _Role.TextAlignmentRole):
            return None
        column = self.table.columns[index.column()]
        if role == _Role.DisplayRole:
            return cell_text(column, int(self.rows[index.row()]))
        side = Qt.AlignmentFlag.AlignLeft if column.kind is Kind.TEXT else Qt.AlignmentFlag.AlignRight
        return side | Qt.AlignmentFlag.AlignVCenter

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if self.table is None or role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        if orientation == Qt.Orientation.Vertical:
            number = int(self.table.source_rows(self.rows[section])) + 1
            return str(number) if role == _Role.DisplayRole else f"Row {number:,} of the source"
        name = self.table.columns[section].name
        return name if role == _Role.DisplayRole else tooltip(name)


def table_view(model: TableModel, name: str) -> QTableView:
    view = QTableView()
    view.setModel(model)
    view.setAccessibleName(name)
    view.setTabKeyNavigation(False)
    view.setWordWrap(False)
    view.setAlternatingRowColors(True)
    view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    view.verticalHeader().setDefaultSectionSize(em(view, 1.4))
    view.horizontalHeader().setDefaultSectionSize(em(view, 8))
    view.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
    view.setTextElideMode(Qt.TextElideMode.ElideMiddle)
    return view


def fit_columns(view: QTableView, model: TableModel) -> None:
    """Fits the columns to their names and first values.

    Qt's own fitting reads so many cells that it would stall the window.
    """
    for place, column in enumerate(model.table.columns[:_FITTED_COLUMNS] if model.table else ()):
        texts = (cell_text(column, row)[:40] for row in model.rows[:_FITTED_ROWS].tolist())
        cells = max(map(view.fontMetrics().horizontalAdvance, texts), default=0) + em(view, 1.2)
        name = view.fontMetrics().horizontalAdvance(column.name) + em(view, 2)
        view.setColumnWidth(place, min(max(cells, name, em(view, 5)), em(view, 16)))
