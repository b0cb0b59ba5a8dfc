"""The listed rows by the values of one column, with their counts and money."""

from typing import Any

import numpy as np
import pyarrow.compute as pc
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QWidget

from ranbox_gui.display.grouping import Groups
from ranbox_gui.phrases import money
from ranbox_gui.tables.column import Column
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.table_model import Index, TableModel, fit_columns, table_view
from ranbox_gui.window.controls.widgets import column

_MONEY = 2


class _GroupsModel(TableModel):
    has_money = False

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        text = super().data(index, role)
        if role != Qt.ItemDataRole.DisplayRole:
            return text
        if index.column() == _MONEY and self.has_money:
            return money(float(text))
        return text or ("blank" if index.column() == 0 else "")


class GroupsView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.model = _GroupsModel()
        self.groups: Groups | None = None
        self.view = table_view(self.model, "Groups of rows")
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.view.verticalHeader().hide()
        header = self.view.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(self._sort)
        self.setLayout(column(self.view))

    def show_groups(self, groups: Groups, has_money: bool) -> None:
        summary, self.groups, self.model.has_money = groups.summary, groups, has_money
        columns = tuple(map(Column, summary.column_names, summary.columns))
        self.model.show(Table("Groups", columns), np.arange(len(summary)))
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        fit_columns(self.view, self.model)

    def members(self, line: int) -> np.ndarray:
        """Which of the listed rows are in the group on this line."""
        assert self.groups is not None
        return np.asarray(self.groups.of_row == self.model.rows[line])

    def _sort(self, by: int, order: Qt.SortOrder) -> None:
        if (table := self.model.table) is not None and 0 <= by < len(table.columns):
            way = "ascending" if order == Qt.SortOrder.AscendingOrder else "descending"
            self.model.show(
                table, pc.array_sort_indices(table.columns[by].data, way).to_numpy().astype(np.intp)
            )
