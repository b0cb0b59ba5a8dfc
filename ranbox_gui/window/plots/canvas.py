"""Draws a picture of the Explore tab, and turns the mouse and the keys into zooms and drawn boxes.

It is painted directly, since the picture is already laid out, and so needs no scene with coordinates of its own.
"""

import math
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPalette,
    QPen,
    QPixmap,
    QPolygonF,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QRubberBand, QSizePolicy, QWidget

from ranbox_gui.display.explore.picture import (
    ALL,
    BOX,
    COLOURS,
    REFERENCE,
    Key,
    Picture,
    Points,
    Room,
    Side,
)
from ranbox_gui.window.controls.widgets import em

_NOTCH = 0.75
"""One notch of the wheel narrows the view to this share."""
_KEY_STEP = 0.15
_ARROWS = {
    Qt.Key.Key_Left: (1, 0),
    Qt.Key.Key_Right: (-1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_ZOOMS = {Qt.Key.Key_Plus: _NOTCH, Qt.Key.Key_Equal: _NOTCH, Qt.Key.Key_Minus: 1 / _NOTCH}
_SLANT = 35
_Align = Qt.AlignmentFlag


def _tint(colour: str | QColor, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


def _image(pixels: np.ndarray) -> QImage:
    form = QImage.Format.Format_RGBA8888 if pixels.shape[2] == 4 else QImage.Format.Format_RGB888
    height, width, depth = pixels.shape
    return QImage(pixels.tobytes(), width, height, width * depth, form).copy()


@lru_cache(maxsize=2000)
def _stamp(colour: tuple[int, ...], size: float, is_ring: bool, scale: float) -> QPixmap:
    """A point, ready to copy. Drawing each afresh would take several times as long."""
    side = math.ceil(size + 2)
    stamp = QPixmap(round(side * scale), round(side * scale))
    stamp.setDevicePixelRatio(scale)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(*colour) if is_ring else QColor(Qt.GlobalColor.transparent))
        painter.setBrush(QColor(Qt.GlobalColor.transparent) if is_ring else QColor(*colour))
        painter.drawEllipse(QPointF(side / 2, side / 2), size / 2, size / 2)
    return stamp


class Canvas(QWidget):
    """Its signals give positions as shares of the frame, with any flip undone."""

    zoomed = Signal(QPointF, float, float)
    """The position that stays, and by how much the view widens across and up."""
    panned = Signal(QPointF)
    brushed = Signal(QRectF)
    """A rectangle was drawn with the left button."""
    framed = Signal(QRectF)
    """A rectangle was drawn with Shift held, to zoom to."""
    reset = Signal()
    resized = Signal()
    pointed = Signal(object)
    """The position of the mouse, or None once it has left the frame."""

    def __init__(self) -> None:
        super().__init__()
        self.picture: Picture | None = None
        self.frame = QRectF(0, 0, 1, 1)
        self._pressed: QPoint | None = None
        self._band = QRubberBand(QRubberBand.Shape.Rectangle, self)
        self.setAccessibleName("Plot")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setMouseTracking(True)
        self.setMinimumSize(em(self, 12), em(self, 8))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def room(self) -> Room:
        line = em(self, 1)
        return Room(max(self.width() / line - 8, 4), max(self.height() / line - 4, 4))

    @property
    def is_dark(self) -> bool:
        return self.palette().color(QPalette.ColorRole.Base).lightness() < 128

    def show_picture(self, picture: Picture | None) -> None:
        self.picture = picture
        self.setAccessibleDescription(picture.note if picture else "")
        self._lay_out()
        self.update()

    def _widest(self, texts: list[str]) -> int:
        return max(map(self.fontMetrics().horizontalAdvance, texts), default=0)

    def _lay_out(self) -> None:
        """The margins have room to spare, so that the frame stays where it is from one zoom to the next."""
        if (picture := self.picture) is None:
            return
        line, key = em(self, 1), picture.key
        left = max(self._widest([text for _, text in picture.vertical.ticks]), 2.2 * line) + 1.9 * line
        bottom, right = 2.7 * line, 4.8 * line if picture.bins is None else 1.5 * line
        if picture.horizontal.is_slanted:
            widest = self._widest([text for _, text in picture.horizontal.ticks])
            bottom += widest * np.sin(np.radians(_SLANT))
        if key and key.names:
            right = min(max(self._widest(key.names) + 1.9 * line, self._widest([key.title]) + line), 9 * line)
        elif key:
            right = max(right, self._widest([text for _, text in key.ticks]) + 3.1 * line)
        width, height = max(self.width() - left - right, line), max(self.height() - bottom - 0.7 * line, line)
        self.frame = QRectF(round(left), round(0.7 * line), round(width), round(height))

    def _pixels(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        assert self.picture is not None
        x = 1 - x if self.picture.horizontal.is_flipped else x
        y = y if self.picture.vertical.is_flipped else 1 - y
        return self.frame.left() + x * self.frame.width(), self.frame.top() + y * self.frame.height()

    def to_pixel(self, x: float, y: float) -> QPointF:
        across, up = self._pixels(np.array(x), np.array(y))
        return QPointF(float(across), float(up))

    def to_shares(self, pixel: QPoint | QPointF) -> QPointF:
        start, end = self.to_pixel(0, 0), self.to_pixel(1, 1)
        offset, size = QPointF(pixel) - start, end - start
        return QPointF(offset.x() / size.x(), offset.y() / size.y())

    def _polygon(self, x: np.ndarray, y: np.ndarray) -> QPolygonF:
        across, up = self._pixels(x, y)
        return QPolygonF(list(map(QPointF, across.tolist(), up.tolist())))

    def _draw_bins(self, painter: QPainter, picture: Picture) -> None:
        assert picture.bins is not None
        for layer in picture.layers:
            along, heights = picture.bins.outline(layer)
            shape = self._polygon(*((along, heights) if picture.horizontal.span else (heights, along)))
            if layer in (ALL, BOX):
                painter.setPen(QColor(COLOURS[layer]))
                painter.setBrush(
                    _tint(COLOURS[layer], 0.85 if layer == BOX else 0.55 if self.is_dark else 0.3)
                )
                painter.drawPolygon(shape)
            else:
                painter.setPen(QPen(QColor(COLOURS[layer]), 2))
                painter.drawPolyline(shape)

    def _draw_points(self, painter: QPainter, picture: Picture, layer: str, points: Points) -> None:
        size, scale = round(2 * em(self, 1) * picture.point_size(layer)) / 2, self.devicePixelRatioF()
        colour, is_ring = QColor(COLOURS[layer]), picture.is_ringed(layer)
        colour = _tint(colour.lighter(135) if self.is_dark else colour, 1 if is_ring else 0.8)
        own = (
            [colour.getRgb()] * len(points.x)
            if points.colours is None
            else map(tuple, points.colours.tolist())
        )
        x, y = (
            (each - math.ceil(size + 2) / 2).round().astype(int).tolist()
            for each in self._pixels(points.x, points.y)
        )
        for left, top, rgb in zip(x, y, own, strict=True):
            painter.drawPixmap(left, top, _stamp(rgb, size, is_ring, scale))

    def _draw_rows(self, painter: QPainter, picture: Picture, ink: QColor) -> None:
        painter.save()
        painter.setClipRect(self.frame)
        if picture.bins is not None:
            self._draw_bins(painter, picture)
        if picture.image is not None:
            cells = picture.image[:: 1 if picture.vertical.is_flipped else -1]
            painter.drawImage(self.frame, _image(cells[:, :: -1 if picture.horizontal.is_flipped else 1]))
        for layer, points in picture.points.items():
            self._draw_points(painter, picture, layer, points)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(COLOURS[REFERENCE]).lighter(125 if self.is_dark else 100), 1.8))
        for line in picture.contours:
            painter.drawPolyline(self._polygon(line[:, 0], line[:, 1]))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        outline = QPainterPath()
        for (left, right), (bottom, top) in picture.outlines:
            outline.addRect(QRectF(self.to_pixel(left, bottom), self.to_pixel(right, top)).normalized())
        painter.strokePath(outline, QPen(ink, 1, Qt.PenStyle.DashLine))
        painter.restore()

    def _write(self, painter: QPainter, at: QPointF, text: str, align: _Align, angle: float = 0) -> None:
        """Writes a line of text that begins, ends or is centred at a point."""
        width, height = self._widest([text]) + 2, em(self, 1)
        start = {_Align.AlignLeft: 0.0, _Align.AlignRight: -width}.get(align, -width / 2)
        if not angle:
            start = min(max(start, -at.x()), self.width() - at.x() - width)
        painter.save()
        painter.translate(at)
        painter.rotate(angle)
        painter.drawText(QRectF(start, -height / 2, width, height), _Align.AlignCenter, text)
        painter.restore()

    def _fitted(self, text: str, pixels: float) -> str:
        return self.fontMetrics().elidedText(
            " ".join(text.split()), Qt.TextElideMode.ElideMiddle, int(pixels)
        )

    def _draw_sides(self, painter: QPainter, across: Side, up: Side) -> None:
        frame, line = self.frame, em(self, 1)
        for share, text in across.ticks:
            foot = QPointF(round(self.to_pixel(share, 0).x()), frame.bottom())
            painter.drawLine(foot, foot + QPointF(0, 4))
            if across.is_slanted:
                self._write(painter, foot + QPointF(0, 0.6 * line), text, _Align.AlignRight, -_SLANT)
            else:
                self._write(painter, foot + QPointF(0, 0.8 * line), text, _Align.AlignCenter)
        for share, text in up.ticks:
            foot = QPointF(frame.left(), round(self.to_pixel(0, share).y()))
            painter.drawLine(foot, foot - QPointF(4, 0))
            self._write(painter, foot - QPointF(6, 0), text, _Align.AlignRight)
        below, beside = (
            QPointF(frame.center().x(), self.height() - 0.8 * line),
            QPointF(0.8 * line, frame.center().y()),
        )
        self._write(painter, below, self._fitted(across.title, frame.width()), _Align.AlignCenter)
        self._write(painter, beside, self._fitted(up.title, frame.height() + line), _Align.AlignCenter, -90)

    def _draw_key(self, painter: QPainter, key: Key) -> None:
        frame, line = self.frame, em(self, 1)
        left = frame.right() + 0.6 * line
        if key.names:
            room = self.width() - left
            self._write(
                painter,
                QPointF(left, frame.top() + line / 2),
                self._fitted(key.title, room),
                _Align.AlignLeft,
            )
            for number, (name, colour) in enumerate(zip(key.names, key.colours.tolist(), strict=False)):
                middle = frame.top() + (1.7 + 1.1 * number) * line
                painter.fillRect(QRectF(left, middle - 0.3 * line, 0.6 * line, 0.6 * line), QColor(*colour))
                self._write(
                    painter,
                    QPointF(left + 0.9 * line, middle),
                    self._fitted(name, room - line),
                    _Align.AlignLeft,
                )
            return
        bar = QRectF(left, frame.top(), round(0.7 * line), frame.height())
        painter.drawImage(bar, _image(key.colours[::-1, None]))
        for share, text in key.ticks:
            foot = QPointF(bar.right(), round(bar.bottom() - share * bar.height()))
            painter.drawLine(foot, foot + QPointF(3, 0))
            self._write(painter, foot + QPointF(4, 0), text, _Align.AlignLeft)
        beside = QPointF(self.width() - 0.8 * line, frame.center().y())
        self._write(painter, beside, self._fitted(key.title, frame.height() + line), _Align.AlignCenter, -90)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, ink = self.palette(), self.palette().color(QPalette.ColorRole.Text)
        with QPainter(self) as painter:
            painter.setBrush(palette.color(QPalette.ColorRole.Base))
            painter.setPen(
                palette.color(QPalette.ColorRole.Highlight if self.hasFocus() else QPalette.ColorRole.Mid)
            )
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            if (picture := self.picture) is None:
                return
            self._draw_rows(painter, picture, ink)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(_tint(ink, 0.5))
            painter.drawRect(self.frame)
            painter.setPen(ink)
            self._draw_sides(painter, picture.horizontal, picture.vertical)
            if picture.key is not None:
                self._draw_key(painter, picture.key)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()
        self.resized.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Over an axis, the wheel zooms only that one."""
        if self.picture is not None:
            pixel, factor = event.position(), _NOTCH ** (event.angleDelta().y() / 120)
            across, up = pixel.x() >= self.frame.left(), pixel.y() <= self.frame.bottom()
            self.zoomed.emit(self.to_shares(pixel), factor if across else 1.0, factor if up else 1.0)

    def _pan(self, start: QPointF, end: QPointF) -> None:
        self.panned.emit(self.to_shares(start) - self.to_shares(end))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if self.picture is not None and key in _ZOOMS:
            self.zoomed.emit(QPointF(0.5, 0.5), _ZOOMS[key], _ZOOMS[key])
        elif self.picture is not None and key in _ARROWS:
            across, up = _ARROWS[key]
            self._pan(QPointF(), QPointF(across * self.frame.width(), up * self.frame.height()) * _KEY_STEP)
        elif key == Qt.Key.Key_Home:
            self.reset.emit()
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position().toPoint()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.picture is None:
            return
        pixel = event.position().toPoint()
        self.pointed.emit(self.to_shares(pixel) if self.frame.contains(event.position()) else None)
        if self._pressed is None:
            return
        if event.buttons() & (Qt.MouseButton.RightButton | Qt.MouseButton.MiddleButton):
            self._pan(QPointF(self._pressed), QPointF(pixel))
            self._pressed = pixel
        else:
            self._band.setGeometry(QRect(self._pressed, pixel).normalized())
            self._band.show()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        start, end, self._pressed = self._pressed, event.position().toPoint(), None
        self._band.hide()
        if start is None or self.picture is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if (end - start).manhattanLength() > 4:
            area = QRectF(self.to_shares(start), self.to_shares(end)).normalized()
            (self.framed if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else self.brushed).emit(
                area
            )

    def leaveEvent(self, event: object) -> None:
        self.pointed.emit(None)
