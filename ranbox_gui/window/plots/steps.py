"""Shapes for errors: a band that follows a histogram's bins."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QPainterPath, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsPathItem


class BandItem(QGraphicsPathItem):
    def __init__(self, brush: QBrush) -> None:
        super().__init__()
        self.setPen(QPen(Qt.PenStyle.NoPen))
        self.setBrush(brush)

    def show_band(self, edges: np.ndarray, low: np.ndarray, high: np.ndarray, sideways: bool = False) -> None:
        along = np.repeat(edges, 2)[1:-1]
        outline = np.r_[along, along[::-1]], np.r_[np.repeat(low, 2), np.repeat(high, 2)[::-1]]
        path = QPainterPath()
        path.addPolygon(
            QPolygonF([QPointF(*(each[::-1] if sideways else each)) for each in zip(*outline, strict=True)])
        )
        self.setPath(path)
