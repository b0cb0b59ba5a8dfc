"""Turns the mouse in one plot into drags of cut edges, brushes, clicks and hovers."""

from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent
from PySide6.QtWidgets import QRubberBand

GRAB_PIXELS = 6


@dataclass(frozen=True)
class Handle:
    column: str
    side: int
    """0 for the low edge, and 1 for the high one."""
    place: float
    is_vertical: bool = True
    extent: tuple[float, float] | None = None


class Pointer(QObject):
    dragged = Signal(object, float)
    drag_ended = Signal()
    brushed = Signal(QRectF, bool)
    clicked = Signal(QPointF, bool)
    """Both signals also say whether Ctrl or Shift was held, to add to the selection."""
    hovered = Signal(QPointF, QPoint)

    def __init__(self, plot: Any) -> None:
        super().__init__(plot)
        self._plot = plot
        self.handles: list[Handle] = []
        self._pressed: QPoint | None = None
        self._held: Handle | None = None
        self._has_moved = False
        self._band = QRubberBand(QRubberBand.Shape.Rectangle, plot.viewport())
        plot.viewport().installEventFilter(self)

    @property
    def holds_edge(self) -> bool:
        return self._pressed is not None and self._held is not None

    def to_data(self, pixel: QPoint) -> QPointF:
        return QPointF(self._plot.getViewBox().mapSceneToView(self._plot.mapToScene(pixel)))

    def to_pixel(self, x: float, y: float) -> QPoint:
        return QPoint(self._plot.mapFromScene(self._plot.getViewBox().mapViewToScene(QPointF(x, y))))

    def _handle_at(self, pixel: QPoint) -> Handle | None:
        point = self.to_data(pixel)

        def distance(handle: Handle) -> int:
            along = point.y() if handle.is_vertical else point.x()
            along = along if handle.extent is None else min(max(along, handle.extent[0]), handle.extent[1])
            nearest = (
                self.to_pixel(handle.place, along)
                if handle.is_vertical
                else self.to_pixel(along, handle.place)
            )
            return (nearest - pixel).manhattanLength()

        return min(
            (each for each in self.handles if distance(each) <= GRAB_PIXELS), key=distance, default=None
        )

    def _move(self, pixel: QPoint) -> None:
        if self._pressed is None:
            handle, shapes = self._handle_at(pixel), Qt.CursorShape
            sizing = shapes.SizeHorCursor if handle and handle.is_vertical else shapes.SizeVerCursor
            self._plot.viewport().setCursor(sizing if handle else shapes.CrossCursor)
            return
        self._has_moved |= (pixel - self._pressed).manhattanLength() > 2
        if self._has_moved and self._held is not None:
            point = self.to_data(pixel)
            self.dragged.emit(self._held, point.x() if self._held.is_vertical else point.y())
        elif self._has_moved:
            self._band.setGeometry(QRect(self._pressed, pixel).normalized())
            self._band.show()

    def _release(self, start: QPoint, pixel: QPoint, adding: bool) -> None:
        self._pressed = None
        self._band.hide()
        if not self._has_moved:
            self.clicked.emit(self.to_data(pixel), adding)
        elif self._held is not None:
            self.drag_ended.emit()
        else:
            self.brushed.emit(QRectF(self.to_data(start), self.to_data(pixel)).normalized(), adding)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            self.hovered.emit(self.to_data(event.pos()), event.globalPos())
            return True
        if not isinstance(event, QMouseEvent):
            return False
        pixel, is_left = event.position().toPoint(), event.button() == Qt.MouseButton.LeftButton
        if event.type() == QEvent.Type.MouseButtonPress and is_left:
            self._pressed, self._held, self._has_moved = pixel, self._handle_at(pixel), False
        elif event.type() == QEvent.Type.MouseMove and not event.buttons() & ~Qt.MouseButton.LeftButton:
            self._move(pixel)
        elif event.type() == QEvent.Type.MouseButtonRelease and is_left and self._pressed is not None:
            self._release(self._pressed, pixel, event.modifiers() != Qt.KeyboardModifier.NoModifier)
        else:
            # The other buttons are left to pyqtgraph, which pans and zooms an enlarged plot with them.
            return is_left and event.type() != QEvent.Type.MouseButtonDblClick
        return True
