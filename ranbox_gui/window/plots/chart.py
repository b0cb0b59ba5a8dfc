"""A single titled plot that follows the theme."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from ranbox_gui.display.projection import ALL_ROWS
from ranbox_gui.window.controls.widgets import em
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.panel import Panel


class Chart(Panel):
    def __init__(self, parent: QWidget, title: str, across: str = "", up: str = "") -> None:
        super().__init__(parent)
        self.title.setText(title)
        self.setAccessibleName(title)
        self.enlarge.hide()
        self.setMinimumSize(em(self, 10), em(self, 7))
        for side, text in (("bottom", across), ("left", up)):
            if text:
                self.plot.setLabel(side, text)
        self.apply_theme()

    def show_counts(self, edges: Sequence[float] | np.ndarray, counts: Sequence[float] | np.ndarray) -> Any:
        """Replaces everything drawn by a histogram."""
        self.plot.clear()
        brush = legend.brush_for(legend.PALE, ALL_ROWS)
        curve = pg.PlotCurveItem(
            np.array(edges), np.array(counts), stepMode="center", fillLevel=0, pen=ALL_ROWS, brush=brush
        )
        self.plot.addItem(curve)
        self.plot.setRange(xRange=(edges[0], edges[-1]), yRange=(0, max(*counts, 1)), padding=0.03)
        return curve
