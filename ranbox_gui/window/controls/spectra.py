"""A small spectrum beside each column's name."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, QRectF
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ranbox_gui.display.looking import small_spectrum
from ranbox_gui.display.projection import ALL_ROWS
from ranbox_gui.tables.column import Column
from ranbox_gui.window.controls.table_model import Index


class Spectra(QStyledItemDelegate):
    """Each is worked out when it is first painted, so that a thousand columns cost no more than ten."""

    def __init__(self, column_at: Callable[[int], Column], parent: QObject) -> None:
        super().__init__(parent)
        self._column_at = column_at
        self.heights: dict[tuple[str, bool, str | None], np.ndarray] = {}

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        column, area = self._column_at(index.row()), QRectF(option.rect).adjusted(1, 2, -3, -2)
        if (key := (column.name, column.is_category, column.formula)) not in self.heights:
            self.heights[key] = small_spectrum(column)
        is_selected, heights = option.state & QStyle.StateFlag.State_Selected, self.heights[key]
        colour = (
            option.palette.color(QPalette.ColorRole.HighlightedText)
            if is_selected
            else QColor(ALL_ROWS).lighter(125)
        )
        width = area.width() / max(len(heights), 4)
        gap = 1 if len(heights) < 16 else 0
        for place, height in enumerate((heights * area.height()).tolist()):
            bar = QRectF(area.left() + place * width, area.bottom() - height, width - gap, height)
            painter.fillRect(bar, colour)
