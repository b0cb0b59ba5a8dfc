"""All the rows of one account, with its timeline. Those that the current box holds are marked."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from ranbox_gui.display.grouping import same_value
from ranbox_gui.display.projection import ALL_ROWS, IN_BOX
from ranbox_gui.display.timeline import Timeline, timeline
from ranbox_gui.display.wording import cell_text
from ranbox_gui.phrases import rows_and_money, shortened
from ranbox_gui.tables.money import amount_of
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.table_model import Index, TableModel, fit_columns, table_view
from ranbox_gui.window.controls.widgets import STRETCH, column, combo, em, plain_label, row
from ranbox_gui.window.plots.chart import Chart
from ranbox_gui.window.plots.legend import DOT, RING, LegendEntry
from ranbox_gui.window.plots.panel import set_axis_title

_MOST_POINTS = 5000
"""More of one colour would stall the window, and could not be told apart."""


class _AccountModel(TableModel):
    def __init__(self) -> None:
        super().__init__()
        self.is_in_box = np.zeros(0, bool)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.BackgroundRole and self.is_in_box[index.row()]:
            return QColor(f"#44{IN_BOX[1:]}")
        return super().data(index, role)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        text = super().headerData(section, orientation, role)
        is_number = orientation == Qt.Orientation.Vertical and role == Qt.ItemDataRole.DisplayRole
        return f"● {text}" if text and is_number and self.is_in_box[section] else text


class AccountDialog(QDialog):
    def __init__(self, table: Table, place: int, in_box: np.ndarray | None, by: str, parent: QWidget) -> None:
        """It shows the account of the row at `place`. `by` is the column to start with, if that is an account."""
        super().__init__(parent)
        self.setWindowTitle("All rows of this account")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._table, self._place, self._in_box = table, place, in_box
        names = {c.name: f"{c.name}: {shortened(cell_text(c, place) or 'blank', 40)}" for c in table.accounts}
        self.account = combo("Account", names, "Which of this row's accounts to follow.")
        self.account.setSizeAdjustPolicy(self.account.SizeAdjustPolicy.AdjustToContents)
        self.account.setCurrentIndex(max(self.account.findData(by), 0))
        self.text = plain_label(selectable=True)
        self.chart = Chart(self, "Timeline")
        if timeline(table, np.arange(0)).has_dates:
            dates = pg.DateAxisItem(utcOffset=0)
            dates.setStyle(tickFont=self.chart.plot.getAxis("left").style["tickFont"], tickLength=3)
            self.chart.plot.setAxisItems({"bottom": dates})
            self.chart.apply_theme()
        self.chart.plot.setMouseEnabled(True, False)
        self.others = pg.ScatterPlotItem(size=7, pen=ALL_ROWS, brush=None)
        self.inside = pg.ScatterPlotItem(size=8, pen=IN_BOX, brush=IN_BOX)
        for points in (self.others, self.inside):
            self.chart.plot.addItem(points)
        self.model = _AccountModel()
        self.view = table_view(self.model, "Rows of this account")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        key = row(
            LegendEntry("In the box", DOT, IN_BOX), LegendEntry("Its other rows", RING, ALL_ROWS), STRETCH
        )
        top = row(self.account, self.text)
        top.setStretch(1, 1)
        layout = column(top, self.chart, key, self.view, buttons, margin=em(self, 0.6))
        layout.setStretch(1, 1)
        layout.setStretch(3, 1)
        self.setLayout(layout)
        self.resize(em(self, 58), min(em(self, 36), parent.window().height()))
        self.account.currentIndexChanged.connect(self._show)
        self._show()

    def _show(self) -> None:
        table = self._table
        line = timeline(table, same_value(table.column(self.account.currentData()), self._place))
        marked = np.zeros(len(line.rows), bool) if self._in_box is None else np.isin(line.rows, self._in_box)
        text = f"{rows_and_money(len(line.rows), amount_of(table, line.rows))}."
        if self._in_box is not None:
            text += f" In the box: {rows_and_money(int(marked.sum()), amount_of(table, line.rows[marked]))}."
        self.text.setText(text)
        self.model.is_in_box = marked
        self.model.show(table, line.rows)
        fit_columns(self.view, self.model)
        self._draw(line, marked)

    def _draw(self, line: Timeline, marked: np.ndarray) -> None:
        drawn, plot = 0, self.chart.plot
        for points, chosen in ((self.others, ~marked), (self.inside, marked)):
            places = np.flatnonzero(chosen & line.is_drawn)
            places = places[:: len(places) // _MOST_POINTS + 1]
            points.setData(line.times[places], line.heights[places])
            drawn += len(places)
        some = f": {drawn:,} of the rows are drawn" if drawn < len(line.rows) else ""
        self.chart.title.setText(f"Timeline{some}")
        for side, title in zip(("bottom", "left"), line.titles, strict=True):
            set_axis_title(plot, side, title, em(self, 10))
        if drawn:
            times, heights = line.times[line.is_drawn], line.heights[line.is_drawn]
            margin = 0.04 * np.ptp(times) or (3600 if line.has_dates else 1)
            plot.setXRange(times.min() - margin, times.max() + margin, padding=0)
            plot.setYRange(min(heights.min(), 0), max(heights.max(), 0), padding=0.1)
