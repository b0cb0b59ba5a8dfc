"""The whole run: its scores, the columns that its best boxes use, and the correlations."""

from collections import Counter

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QToolTip

from ranbox_gui.display.projection import ALL_ROWS, FAILING, IN_BOX
from ranbox_gui.questions.registry import search_title
from ranbox_gui.searches.result import Result
from ranbox_gui.space.cvr import table_correlation
from ranbox_gui.window.controls.widgets import column, combo, em, plain_label, row, tooltip
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.lazy import LazyView
from ranbox_gui.window.plots.chart import Chart

_MOST_BARS = 10
_KEY = "Blue is positive and vermilion negative. A line crosses out each column that was removed. Hover for values."


def _short(name: str) -> str:
    return name if len(name) <= 14 else f"{name[:6]}…{name[-7:]}"


class OverviewView(LazyView):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.search = combo("Search whose scores are shown")
        self.scores = Chart(self, "Scores of all the trials", "score", "trials")
        self.usage = Chart(self, "Columns that the best boxes cut on", "boxes")
        self.matrix = Chart(self, "Rank correlations of the numbers")
        self.names: list[str] = []
        self.correlation = np.zeros((0, 0))
        self._correlated: object = None
        self.matrix.plot.invertY(True)
        self.matrix.plot.hideAxis("bottom")
        self.matrix.plot.getAxis("left").setStyle(textFillLimits=[(0, 1.2)])
        self.usage.plot.invertY(True)
        self.matrix.pointer.hovered.connect(self._name_cell)
        left, right = column(self.search, self.scores, self.usage), column(self.matrix, plain_label(_KEY))
        right.setStretch(0, 1)
        layout = row(left, right, margin=em(self, 0.3))
        layout.setStretch(0, 2)
        layout.setStretch(1, 3)
        self.setLayout(layout)
        self.search.activated.connect(self._show_scores)
        state.result_changed.connect(self.invalidate)

    def _refresh(self) -> None:
        result, chosen = self._state.result, self.search.currentData()
        self.search.clear()
        for name in result.scores if result else ():
            self.search.addItem(search_title(name).capitalize(), name)
        self.search.setCurrentIndex(max(self.search.findData(chosen), 0))
        self.search.setVisible(self.search.count() > 1)
        self._show_scores()
        self._show_usage(result)
        if result is None or result.space is not self._correlated:
            self.matrix.plot.clear()
            self.names, self._correlated = [], None
        if result is not None and self._correlated is None:
            removed = [each.column for each in result.space.cvr.removed] if result.space.cvr else []
            numeric = (each.name for each in result.table.columns if not each.is_category)
            names = [name for name in numeric if name in result.recipe.columns or name in removed]
            if not names:
                return
            self.runner.start(
                lambda monitor, _: table_correlation(
                    result.searched_table, names, result.space.rows, monitor
                ),
                lambda matrix: self._show_matrix(result, names, removed, matrix),
            )

    def _show_scores(self) -> None:
        result = self._state.result
        self.scores.show_counts(
            *(result.scores if result else {}).get(self.search.currentData(), ([0, 1], [0]))
        )

    def _show_usage(self, result: Result | None) -> None:
        boxes = result.boxes if result else ()
        used = Counter(cut.column for box in boxes for cut in box.cuts).most_common(_MOST_BARS)
        self.usage.title.setText(f"Columns that the best {len(boxes)} boxes cut on")
        self.usage.plot.clear()
        self.usage.plot.getAxis("left").setTicks([[(n, _short(name)) for n, (name, _) in enumerate(used)]])
        self.usage.plot.getAxis("left").setStyle(textFillLimits=[(0, 2)])
        if used:
            counts = [count for _, count in used]
            self.usage.plot.addItem(
                pg.BarGraphItem(
                    x0=0, y=np.arange(len(used)), width=counts, height=0.7, brush=IN_BOX, pen=IN_BOX
                )
            )
            self.usage.plot.setRange(xRange=(0, counts[0] * 1.03), yRange=(-0.8, len(used) - 0.2), padding=0)

    def _show_matrix(self, result: Result, names: list[str], removed: list[str], matrix: np.ndarray) -> None:
        self.names = names
        self.correlation = matrix
        self._correlated = result.space
        plot = self.matrix.plot
        size = len(names)
        pixels = np.where(
            (matrix > 0)[..., None], *(pg.colorTuple(QColor(each)) for each in (ALL_ROWS, FAILING))
        )
        pixels[..., 3] = 255 * np.abs(matrix)
        plot.addItem(pg.ImageItem(pixels.astype(np.uint8), levels=None, autoLevels=False))
        for middle in (names.index(name) + 0.5 for name in removed):
            plot.addItem(
                pg.PlotCurveItem(
                    [0, size, middle, middle], [middle, middle, 0, size], connect="pairs", pen="#888888"
                )
            )
        step = max(-(-size * em(self, 0.8) // max(self.matrix.height() - em(self, 2), 1)), 1)
        labels = [f"× {_short(name)}" if name in removed else _short(name) for name in names]
        plot.getAxis("left").setTicks([[(n + 0.5, label) for n, label in enumerate(labels)][::step]])
        plot.setRange(xRange=(0, size), yRange=(0, size), padding=0.015)

    def _name_cell(self, point: QPointF, where: QPoint) -> None:
        x, y = int(point.x()), int(point.y())
        if min(x, y) >= 0 and max(x, y) < len(self.names):
            QToolTip.showText(
                where, tooltip(f"{self.names[y]} and {self.names[x]}: {self.correlation[x, y]:+.2f}"), self
            )
