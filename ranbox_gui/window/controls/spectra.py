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
from ranbox_gui.window.controls.widgets import em

SPECTRUM_WIDTH, _SPECTRUM_COLUMN = 3.2, 2
"""Its width in lines of text, and its place in the list."""


class Spectra(QStyledItemDelegate):
    """Each is worked out when it is first painted, so that a thousand columns cost no more than ten."""

    def __init__(self, column_at: Callable[[int], Column], parent: QObject) -> None:
        super().__init__(parent)
        self._column_at = column_at
        self.heights: dict[tuple[str, bool, str | None], np.ndarray] = {}

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        column, area = self._column_at(index.row()), QRectF(option.rect)
        if column.behaviour is not None:
            # Its name spans the whole line, and leaves the end of it free.
            room, name = em(option.widget, SPECTRUM_WIDTH), QStyleOptionViewItem(option)
            option.widget.style().drawPrimitive(
                QStyle.PrimitiveElement.PE_PanelItemViewItem, option, painter, option.widget
            )
            name.rect = option.rect.adjusted(0, 0, -room, 0)
            super().paint(painter, name, index)
            area.setLeft(area.right() - room)
        else:
            super().paint(painter, option, index)
            if index.column() != _SPECTRUM_COLUMN:
                return
        area.adjust(1, 2, -3, -2)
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
