"""A histogram for each column of the current box."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QWidget

from ranbox_gui.export import wording
from ranbox_gui.export.projection import ALL_ROWS, FAILING, IN_BOX, Histogram
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.grid import PanelGrid
from ranbox_gui.window.plots.legend import LegendEntry, brush_for
from ranbox_gui.window.plots.panel import Panel, set_axis_title
from ranbox_gui.window.state import State
from ranbox_gui.window.widgets import STRETCH, column, combo, em, row

PRESS_RUN = "Tick the columns to search, and press Run."
_FILLS = {
    "all": (legend.PALE, ALL_ROWS),
    "in_box": (legend.SOLID, IN_BOX),
    "failing": (legend.HATCHED, FAILING),
}


def _power_of_ten(exponent: int) -> str:
    return f"{10.0**exponent:g}" if -2 <= exponent <= 3 else f"1e{exponent}"


class HistogramPanel(Panel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.histogram: Histogram | None = None
        self.curves = {
            key: pg.PlotCurveItem(pen=pg.mkPen(colour), brush=brush_for(style, colour))
            for key, (style, colour) in _FILLS.items()
        }
        self.curves["signal"] = pg.PlotCurveItem()
        self.marks = pg.InfiniteLine(), pg.InfiniteLine()
        for item in (*self.curves.values(), *self.marks):
            self.plot.addItem(item, ignoreBounds=True)
        self.plot.getAxis("bottom").setTickDensity(0.8)

    def apply_theme(self) -> None:
        super().apply_theme()
        self.curves["signal"].setPen(pg.mkPen(self.ink))
        for mark in self.marks:
            mark.setPen(pg.mkPen(self.ink, style=Qt.PenStyle.DashLine))

    def show_histogram(self, histogram: Histogram, unit_area: bool, logarithmic: bool) -> None:
        self.histogram, heights = histogram, histogram.heights(unit_area)
        filled = np.concatenate([each[each > 0] for each in heights.values()])
        floor, top = 0.0, 1.05 * filled.max()
        ticks = None
        if logarithmic:
            floor, top = math.log10((filled.min() if unit_area else 1) / 2), math.log10(1.4 * filled.max())
            powers = range(math.ceil(floor), math.floor(top) + 1)
            ticks = [[(power, _power_of_ten(power)) for power in powers]]
            heights = {key: np.log10(np.maximum(each, 10**floor)) for key, each in heights.items()}
        self.plot.getAxis("left").setTicks(ticks)
        self.plot.getAxis("bottom").setTicks([histogram.ticks] if histogram.ticks else None)
        for key, curve in self.curves.items():
            curve.setVisible(key in heights)
            if key in heights:
                fill = None if key == "signal" else floor
                curve.setData(histogram.edges, heights[key], stepMode="center", fillLevel=fill)
        for mark, place in zip(self.marks, histogram.cut_marks, strict=True):
            mark.setVisible(place is not None)
            mark.setValue(place or 0.0)
        low, high = histogram.edges[[0, -1]]
        margin = 0.02 * (high - low)
        # Starting just above the floor hides the outlines of empty bins.
        self.plot.setRange(
            xRange=(low - margin, high + margin), yRange=(floor + 0.008 * (top - floor), top), padding=0
        )
        set_axis_title(self.plot, "bottom", histogram.title, self.width() - em(self, 4))
        set_axis_title(self.plot, "left", "density" if unit_area else "rows", self.height())


class HistogramsView(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.units = combo(
            "Units",
            {"original": "Original units", "copula": "Copula (ranks)"},
            "The copula is what the search sees: every column flattened to its ranks. In original units, "
            "the end bins also hold the far tails.",
        )
        self.scaling = combo(
            "Heights", {"counts": "Counts", "area": "Unit area"}, "Unit area compares the sets' shapes."
        )
        self.units.setMinimumContentsLength(11)
        self.logarithmic = QCheckBox("Log scale")
        self.logarithmic.setChecked(True)
        self.grid = PanelGrid(HistogramPanel, self._draw, aspect=1.25)
        self.grid.setAccessibleName("Histograms of the box's columns")
        self._signal_entry = LegendEntry("Labelled signal in the box", legend.OUTLINE)
        key = row(
            LegendEntry("All rows", *_FILLS["all"]),
            LegendEntry("In the box", *_FILLS["in_box"]),
            LegendEntry("Fail only this cut", *_FILLS["failing"]),
            self._signal_entry,
            LegendEntry("Cut", legend.DASHED),
            STRETCH,
        )
        controls = row(self.units, self.scaling, self.logarithmic, STRETCH)
        self.setLayout(column(controls, self.grid, key, margin=em(self, 0.3)))
        for changed in (
            self.units.currentIndexChanged,
            self.scaling.currentIndexChanged,
            self.logarithmic.toggled,
            state.box_changed,
        ):
            changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        box = self._state.box
        self._signal_entry.setVisible(box is not None and box.n_signal is not None)
        self.grid.show_keys([cut.column for cut in box.cuts] if box else [], PRESS_RUN)

    def _draw(self, panel: HistogramPanel, name: Any) -> None:
        state, copula = self._state, self.units.currentData() == "copula"
        assert state.box and state.sets and state.projector
        cut = next(cut for cut in state.box.cuts if cut.column == name)
        panel.title.setText(wording.cut_text(cut))
        panel.setAccessibleName(f"Histogram of {name}")
        histogram = state.projector.histogram(cut, state.sets, copula)
        panel.show_histogram(histogram, self.scaling.currentData() == "area", self.logarithmic.isChecked())
