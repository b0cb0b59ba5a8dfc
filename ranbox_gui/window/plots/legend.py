"""The key to the plots' colours and shapes."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import QLabel, QWidget

from ranbox_gui.window.widgets import em, row

PALE, SOLID, HATCHED, OUTLINE, DASHED, DOT, CROSS = range(7)


def brush_for(style: int, colour: str) -> QBrush:
    tint = QColor(colour)
    tint.setAlphaF({PALE: 0.3, SOLID: 0.85}.get(style, 1.0))
    return QBrush(tint, Qt.BrushStyle.BDiagPattern if style == HATCHED else Qt.BrushStyle.SolidPattern)


class _Swatch(QWidget):
    def __init__(self, style: int, colour: str | None) -> None:
        super().__init__()
        self._style, self._colour = style, colour
        self.setFixedSize(em(self, 0.9), em(self, 0.9))

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = self._colour or self.palette().color(QPalette.ColorRole.Text).name()
        area = QRectF(self.rect()).adjusted(1, 1, -1, -1)
        small = area.adjusted(2, 2, -2, -2)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colour), 1.4))
            if self._style in (PALE, SOLID, HATCHED, DOT):
                painter.setBrush(brush_for(self._style, colour))
            if self._style == DOT:
                painter.drawEllipse(small)
            elif self._style == CROSS:
                painter.drawLine(small.topLeft(), small.bottomRight())
                painter.drawLine(small.topRight(), small.bottomLeft())
            elif self._style == DASHED:
                painter.setPen(QPen(QColor(colour), 1.2, Qt.PenStyle.DashLine))
                painter.drawLine(self.width() // 2, 0, self.width() // 2, self.height())
            else:
                painter.drawRect(area)


class LegendEntry(QWidget):
    """Without a colour it takes the text's."""

    def __init__(self, text: str, style: int, colour: str | None = None) -> None:
        super().__init__()
        self.label = QLabel(text)
        layout = row(_Swatch(style, colour), self.label)
        layout.setSpacing(em(self, 0.25))
        layout.addSpacing(em(self, 0.4))
        self.setLayout(layout)
