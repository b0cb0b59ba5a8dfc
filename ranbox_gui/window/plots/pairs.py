"""A copula scatterplot for each pair of the current box's columns."""

import itertools
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QGraphicsRectItem, QWidget

from ranbox_gui.export.projection import ALL_ROWS, FAILING, IN_BOX, MOST_MARKERS, Scatter
from ranbox_gui.phrases import counted
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.grid import PanelGrid
from ranbox_gui.window.plots.histograms import PRESS_RUN
from ranbox_gui.window.plots.legend import LegendEntry
from ranbox_gui.window.plots.panel import Panel, set_axis_title
from ranbox_gui.window.state import State
from ranbox_gui.window.widgets import STRETCH, ElidedLabel, column, em, row, tooltip

_TICKS = [[(0, "0"), (0.5, "0.5"), (1, "1")]]


class PairPanel(Panel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.scatter: Scatter | None = None
        self.image = pg.ImageItem(axisOrder="col-major")
        self.markers = {
            "failing": pg.ScatterPlotItem(symbol="x", pen=None, brush=FAILING),
            "in_box": pg.ScatterPlotItem(symbol="o", pen=None, brush=IN_BOX),
        }
        self.outline = QGraphicsRectItem()
        for item in (self.image, *self.markers.values(), self.outline):
            self.plot.addItem(item, ignoreBounds=True)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setStyle(hideOverlappingLabels=False)

    def apply_theme(self) -> None:
        super().apply_theme()
        self.outline.setPen(pg.mkPen(self.ink))

    def show_scatter(self, scatter: Scatter, enlarged: bool) -> None:
        self.scatter = scatter
        pixels = np.empty((*scatter.density.shape, 4), np.uint8)
        pixels[...] = pg.colorTuple(QColor(ALL_ROWS))
        pixels[..., 3] = 255 * scatter.shading()
        self.image.setImage(pixels, autoLevels=False, rect=QRectF(0, 0, 1, 1))
        size = em(self, 0.42 if enlarged else 0.24)
        for key, markers in self.markers.items():
            markers.setData(*scatter.points[key], size=size + 2 * (key == "failing"), pen=None)
        (left, right), (bottom, top) = scatter.spans
        self.outline.setRect(left, bottom, right - left, top - bottom)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setTicks(None if enlarged else _TICKS)
        self.plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.015)


class PairsView(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.exactly_one = QCheckBox("Only rows that fail exactly one cut")
        self.exactly_one.setToolTip(tooltip("Leaves out the rows that fail both of a plot's cuts."))
        self.count = ElidedLabel()
        self.grid = PanelGrid(PairPanel, self._draw, aspect=1.0)
        self.grid.setAccessibleName("Scatterplots of the box's column pairs")
        self._failing_entry = LegendEntry("", legend.CROSS, FAILING)
        key = row(
            LegendEntry("All rows", legend.PALE, ALL_ROWS),
            LegendEntry("In the box", legend.DOT, IN_BOX),
            self._failing_entry,
            LegendEntry("The box", legend.OUTLINE),
            STRETCH,
        )
        controls = row(self.exactly_one, self.count)
        controls.setStretch(1, 1)
        controls.setSpacing(em(self, 1.5))
        self.setLayout(column(controls, self.grid, key, margin=em(self, 0.3)))
        self.exactly_one.toggled.connect(self._show)
        state.box_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        box = self._state.box
        pairs = list(itertools.combinations([cut.column for cut in box.cuts], 2)) if box else []
        failing = "one of the cuts shown" if self.exactly_one.isChecked() else "the cuts shown"
        self._failing_entry.label.setText(f"Fail only {failing}")
        self.count.setText(
            f"{counted(len(pairs), 'pair')}, in copula units (ranks from 0 to 1)" if pairs else ""
        )
        self.grid.show_keys(pairs, "This box cuts on one column, so it has no pairs." if box else PRESS_RUN)

    def _draw(self, panel: PairPanel, pair: Any) -> None:
        state, (across, up) = self._state, pair
        assert state.box and state.sets and state.projector
        cuts = {cut.column: cut for cut in state.box.cuts}
        scatter = state.projector.scatter(cuts[across], cuts[up], state.sets, self.exactly_one.isChecked())
        panel.title.setText(f"{'(sampled) ' if scatter.sampled else ''}{up} vs {across}")
        panel.plot.setToolTip(
            f"At most {MOST_MARKERS:,} rows of each set are drawn." if scatter.sampled else ""
        )
        panel.setAccessibleName(f"Scatterplot of {up} against {across}")
        set_axis_title(panel.plot, "bottom", across, panel.width() - em(self, 3.5))
        set_axis_title(panel.plot, "left", up, panel.height() - em(self, 4))
        panel.show_scatter(scatter, self.grid.enlarged is not None)
