"""The review's two small plots."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from ranbox_gui.display.axis import round_numbers
from ranbox_gui.display.projection import ALL_ROWS, FAILING, IN_BOX, SELECTED
from ranbox_gui.reviewing.comparison import Comparison
from ranbox_gui.window.controls.widgets import STRETCH, em, row
from ranbox_gui.window.plots.chart import Chart
from ranbox_gui.window.plots.legend import CROSS, DOT, OUTLINE, RING, LegendEntry
from ranbox_gui.window.plots.panel import set_axis_title, set_ticks


class ComparisonPlot(Chart):
    def __init__(self, parent: QWidget) -> None:
        self.points: dict[str, pg.ScatterPlotItem] = {}
        super().__init__(parent, "This row among the others")
        pale = QColor(ALL_ROWS)
        pale.setAlphaF(0.45)
        self.points = {
            "others": pg.ScatterPlotItem(size=4, pen=None, brush=pale),
            "no": pg.ScatterPlotItem(size=7, symbol="x", pen=None, brush=FAILING),
            "yes": pg.ScatterPlotItem(size=7, pen=None, brush=IN_BOX),
            "account": pg.ScatterPlotItem(size=9, symbol="s", pen=pg.mkPen(SELECTED, width=1.5), brush=None),
            "row": pg.ScatterPlotItem(size=17, brush=None),
        }
        for points in self.points.values():
            self.plot.addItem(points)
        self._account = LegendEntry("Its account", OUTLINE, SELECTED)
        key = (
            LegendEntry("This row", RING),
            self._account,
            LegendEntry("Yes", DOT, IN_BOX),
            LegendEntry("No", CROSS, FAILING),
        )
        self.parts.addLayout(row(*key, STRETCH, margin=em(self, 0.2)))
        self.plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.06)
        self._shown: Comparison | None = None
        self.apply_theme()

    def apply_theme(self) -> None:
        super().apply_theme()
        if self.points:
            self.points["row"].setPen(pg.mkPen(self.ink, width=2.5))

    def show_comparison(self, shown: Comparison | None) -> None:
        self._shown = shown
        for kind, points in self.points.items():
            points.setData(*(shown.points[kind] if shown else ([], [])))
        self._account.setVisible(shown is not None and shown.points["account"].size > 0)
        self._label_axes()

    def _label_axes(self) -> None:
        for place, (side, pixels) in enumerate((("bottom", self.plot.width()), ("left", self.plot.height()))):
            set_axis_title(
                self.plot, side, self._shown.titles[place] if self._shown else "", int(0.8 * pixels)
            )
            set_ticks(
                self.plot, side, self._shown.ticks[place] if self._shown else [], 1.12, int(0.6 * pixels)
            )

    def resizeEvent(self, event: QEvent) -> None:
        self._label_axes()


class ProgressPlot(Chart):
    """The yeses against the rows seen. Where it goes flat, there is little left to find."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Yeses so far", "Rows seen", "Yeses")
        self.curve = pg.PlotCurveItem(pen=pg.mkPen(IN_BOX, width=2))
        self.plot.addItem(self.curve)

    def show_progress(self, yeses: np.ndarray, title: str) -> None:
        self.title.setText(title)
        self.curve.setData(np.arange(len(yeses)), yeses)
        across, up = max(len(yeses) - 1, 10), max(int(yeses[-1]), 5)
        self.plot.setRange(xRange=(0, across), yRange=(0, up), padding=0.05)
        for side, most, count in (("bottom", across, 4), ("left", up, 3)):
            self.plot.getAxis(side).setTicks([round_numbers(0, most, count)])
