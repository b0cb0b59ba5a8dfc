"""Markers of one shape and colour. pyqtgraph's scatter keeps a record for each, too slow to follow a drag."""

from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap

from ranbox_gui.window.plots.legend import draw_symbol


@cache
def _stamp(style: int, colour: str, size: int, scale: float) -> QPixmap:
    stamp = QPixmap(*[round((size + 2) * scale)] * 2)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.scale(scale, scale)
        draw_symbol(painter, style, colour, QRectF(1.5, 1.5, size - 1, size - 1))
    return stamp


class Markers(pg.GraphicsObject):
    def __init__(self, style: int, colour: str) -> None:
        super().__init__()
        self._style, self._colour, self._size = style, colour, 1
        self.points = np.zeros(0), np.zeros(0)
        self._fragments = pg.Qt.internals.PrimitiveArray(QPainter.PixmapFragment, 10)

    def show_points(self, x: np.ndarray, y: np.ndarray, size: int) -> None:
        self.points, self._size = (x, y), size
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(-0.1, -0.1, 1.2, 1.2)

    def paint(self, painter: QPainter, *_: Any) -> None:
        (x, y), to_pixels, scale = self.points, painter.transform(), painter.device().devicePixelRatioF()
        if not len(x):
            return
        stamp = _stamp(self._style, self._colour, self._size, scale)
        self._fragments.resize(len(x))
        fragments = self._fragments.ndarray()
        # Centre, source rectangle, scale, rotation and opacity.
        fragments[:] = 0, 0, 0, 0, stamp.width(), stamp.height(), 1 / scale, 1 / scale, 0, 1
        fragments[:, 0] = x * to_pixels.m11() + to_pixels.dx()
        fragments[:, 1] = y * to_pixels.m22() + to_pixels.dy()
        painter.resetTransform()
        painter.drawPixmapFragments(*self._fragments.drawargs(), stamp)  # type: ignore[call-arg]
