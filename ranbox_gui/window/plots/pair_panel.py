"""One scatterplot: all rows as a density, and some as markers."""

from collections.abc import Collection, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem, QGraphicsRectItem, QWidget

from ranbox_gui.display.projection import ALL_ROWS, FAILING, IN_BOX, SELECTED, Scatter
from ranbox_gui.window.controls.widgets import em
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.markers import Markers
from ranbox_gui.window.plots.panel import Panel, set_ticks

Spans = tuple[tuple[float, float], ...]


def rectangle(spans: Spans) -> QRectF:
    (left, right), (bottom, top) = spans
    return QRectF(left, bottom, right - left, top - bottom)


class PairPanel(Panel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.scatter: Scatter | None = None
        self.pair = ("", "")
        self.image = pg.ImageItem(axisOrder="col-major")
        self.markers = {
            "failing": Markers(legend.CROSS, FAILING),
            "in_box": Markers(legend.DOT, IN_BOX),
            "selected": Markers(legend.RING, SELECTED),
        }
        self.outline, self.sideband = QGraphicsPathItem(), QGraphicsRectItem()
        for item in (self.image, *self.markers.values(), self.outline, self.sideband):
            self.plot.addItem(item, ignoreBounds=True)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setStyle(hideOverlappingLabels=False)

    def apply_theme(self) -> None:
        super().apply_theme()
        self.outline.setPen(pg.mkPen(self.ink, width=self.devicePixelRatioF()))
        self.sideband.setPen(pg.mkPen(self.ink, style=Qt.PenStyle.DotLine))

    def show_outline(self, tiles: Sequence[Spans]) -> None:
        path = QPainterPath()
        for tile in tiles:
            path.addRect(rectangle(tile))
        self.outline.setPath(path)

    def show_layers(self, layers: Collection[str]) -> None:
        self.image.setVisible("all" in layers)
        for key in ("failing", "in_box"):
            self.markers[key].setVisible(key in layers)

    def show_scatter(self, scatter: Scatter, enlarged: bool, keep_axes: bool) -> None:
        if self.scatter is None or scatter.density is not self.scatter.density:
            pixels = np.empty((*scatter.density.shape, 4), np.uint8)
            pixels[...] = pg.colorTuple(QColor(ALL_ROWS))
            pixels[..., 3] = 255 * scatter.shading()
            self.image.setImage(pixels, autoLevels=False, rect=QRectF(0, 0, 1, 1))
        self.scatter, size = scatter, em(self, 0.42 if enlarged else 0.24)
        if self.width() < em(self, 5):
            size -= 1
        for (key, markers), extra in zip(self.markers.items(), (1, 0, 5), strict=True):
            markers.show_points(*scatter.points[key], size + extra)
        self.show_outline(scatter.tiles)
        if not (keep_axes or self.is_bare):
            sizes = self.width() - em(self, 5), self.height() - em(self, 4.5)
            for side, ticks, pixels_along in zip(("bottom", "left"), scatter.ticks, sizes, strict=True):
                is_plain = [place for place, _ in ticks] == [0, 0.5, 1]
                set_ticks(
                    self.plot,
                    side,
                    None if enlarged and is_plain and ticks[-1][1] == "1" else ticks,
                    1.0,
                    pixels_along,
                )
            self.plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.02)
