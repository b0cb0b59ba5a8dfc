"""A box applied to another table: its rows there, and its plots beside the original's."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QTabWidget, QWidget

from ranbox_gui.display.histogram import Histogram
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.table_model import TableModel, fit_columns, table_view
from ranbox_gui.window.controls.widgets import STRETCH, column, em, holding, plain_label, row, scrolling
from ranbox_gui.window.model.control_names import on_screen
from ranbox_gui.window.plots.histogram_panel import FILLS, HistogramPanel
from ranbox_gui.window.plots.legend import LegendEntry

Comparison = tuple[str, Histogram, Histogram]
"""A cut in words, and its histograms in the original table and in the other."""


class AppliedDialog(QDialog):
    def __init__(
        self,
        lines: Sequence[str],
        names: tuple[str, str],
        comparisons: Sequence[Comparison],
        matching: tuple[Table, np.ndarray],
        export: Callable[[], None],
        parent: QWidget,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("The box in another table")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text = plain_label("\n".join(map(on_screen, lines)), selectable=True)
        self.model = TableModel()
        self.tabs = QTabWidget()
        self.panels: list[HistogramPanel] = []
        self._waiting = [
            (f"{title}, in {name}", histogram)
            for title, *histograms in comparisons
            for name, histogram in zip(names, histograms, strict=True)
        ]
        self._grid = QGridLayout()
        self._grid.setRowStretch(len(comparisons), 1)
        for side in range(2):
            self._grid.setColumnStretch(side, 1)
        # One panel in each turn of the event loop, since a dozen at once would stall it.
        self.filling = QTimer(self, singleShot=True, interval=0)
        self.filling.timeout.connect(self._add_panel)
        if comparisons:
            self.filling.start()
        titles = {"all": "All rows", "in_box": "In the box", "failing": "Fail only this cut"}
        key = row(*(LegendEntry(text, *FILLS[name]) for name, text in titles.items()), STRETCH)
        if comparisons:
            self.tabs.addTab(
                holding(column(scrolling(holding(self._grid)), key, margin=em(self, 0.3))), "Histograms"
            )
        view = table_view(self.model, "Matching rows")
        self.model.show(*matching)
        fit_columns(view, self.model)
        self.tabs.addTab(view, "Matching rows")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.export = buttons.addButton("Export the rows…", QDialogButtonBox.ButtonRole.ActionRole)
        self.export.clicked.connect(lambda: export())
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.text, self.tabs, buttons, margin=em(self, 0.6)))
        self.resize(em(self, 62), min(em(self, 10 + 13.5 * max(len(comparisons), 1)), parent.height()))

    def _add_panel(self) -> None:
        (title, histogram), panel = self._waiting.pop(0), HistogramPanel(self)
        panel.apply_theme()
        panel.enlarge.hide()
        panel.setFixedHeight(em(self, 13))
        panel.resize(em(self, 28), em(self, 13))
        panel.title.setText(title)
        panel.show_histogram(histogram, False, True, False)
        panel.show_edges(histogram.cut_marks)
        self._grid.addWidget(panel, *divmod(len(self.panels), 2))
        self.panels.append(panel)
        if self._waiting:
            self.filling.start()
