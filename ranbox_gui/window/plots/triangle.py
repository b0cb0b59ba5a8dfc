"""Pairs as a triangle. Its plots share axes, which stay in view at the left and at the bottom as it scrolls."""

import math
import os
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPaintEvent, QRegion, QResizeEvent
from PySide6.QtWidgets import QWidget

from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.projection import spaced
from ranbox_gui.window.controls.widgets import em, fitted_together
from ranbox_gui.window.plots.grid import PanelGrid
from ranbox_gui.window.plots.panel import Panel

_LEAST_HEIGHT, _WIDEST = 3.4, 2.6
"""A plot is at least so many lines high, and at most so many times as wide as it is high."""
_GAP, _TICK = 3, 3
_Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class SharedAxis:
    ticks: Ticks
    ends: tuple[float, float]
    caption: str
    """What stands above the column's histogram."""

    def labels(self, room: Callable[[str], float]) -> list[tuple[float, float, str]]:
        """The place of each tick and of its label, as shares of the axis. A label keeps within its own plot."""
        low, high = self.ends
        ticks = {text: (place - low) / (high - low) for place, text in self.ticks if low <= place <= high}
        middles = [(min(max(at, room(text) / 2), 1 - room(text) / 2), text) for text, at in ticks.items()]
        return [(ticks[text], middle, text) for middle, text in spaced(middles, room)]


def _fitted(names: Sequence[str], metrics: QFontMetrics, pixels: int) -> list[str]:
    """Names that are too long first lose the start that they all share."""
    shared = len(os.path.commonprefix(list(names)).rstrip("0123456789"))  # noqa: RUF071
    if 1 < shared < min(map(len, names)) and max(map(metrics.horizontalAdvance, names)) > pixels:
        names = [f"…{name[shared:]}" for name in names]
    return fitted_together(names, metrics, pixels)


class _Backdrop(QWidget):
    """Lies behind the plots and reaches into the margins, where a scroll area cannot paint."""

    def __init__(self, grid: QWidget, paint: Callable[[QPainter], None]) -> None:
        super().__init__(grid)
        self._paint = paint
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.lower()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter)


class TriangleGrid(PanelGrid[Panel]):
    """A key is the column across and the column upwards. On the diagonal they are the same."""

    def __init__(self, make: Callable[[QWidget, Any], Panel], draw: Callable[[Panel, Any], None]) -> None:
        super().__init__(make, draw, aspect=1.0)
        self.columns: list[str] = []
        self.axes: dict[str, SharedAxis] = {}
        self._titles: list[str] = []
        self._small = QFont(self.font())
        self._small.setPointSizeF(0.85 * self._small.pointSizeF())
        self._tick_room = self._name_room = 0
        self._backdrop = _Backdrop(self, self._paint_axes)

    def name_columns(
        self, columns: Sequence[str], titles: Sequence[str], tick_room: int
    ) -> list[tuple[str, str]]:
        """Returns the keys, row by row. `tick_room` is for the ticks' labels on the left, in pixels."""
        if (list(columns), list(titles), tick_room) != (self.columns, self._titles, self._tick_room):
            self.columns, self._titles, self._tick_room = list(columns), list(titles), tick_room
            widths = map(self.fontMetrics().horizontalAdvance, titles[1:])
            self._name_room = min(max(widths, default=0) + _GAP, em(self, 7))
            self.axes = {name: axis for name, axis in self.axes.items() if name in columns}
            self._backdrop.update()
        return [(across, up) for row, up in enumerate(columns) for across in columns[: row + 1]]

    def share_axis(self, name: str, axis: SharedAxis) -> None:
        if self.axes.get(name) != axis:
            self.axes[name] = axis
            # Painting behind the plots would paint them all again.
            around = QRegion(self._backdrop.rect())
            for cell in self._on_backdrop().values():
                around -= cell.intersected(self.viewport().geometry())
            self._backdrop.update(around)

    def _kind(self, key: Any) -> Hashable:
        return bool(key[0] == key[1])

    def _place(self, panel: Panel, cell: QRect) -> None:
        panel.set_bare(self.enlarged is None)
        super()._place(panel, cell)

    def _neighbour(self, down: int) -> int:
        row = (math.isqrt(8 * self._current + 1) - 1) // 2
        place, row = self._current - row * (row + 1) // 2, min(max(row + down, 0), len(self.columns) - 1)
        return row * (row + 1) // 2 + min(place, row)

    def _cells(self) -> dict[Hashable, QRect]:
        if self.enlarged is not None or not self.keys:
            return super()._cells()
        count, top = len(self.columns), em(self, 1.1)
        height = max((self.viewport().height() - top) // count, em(self, _LEAST_HEIGHT))
        width = min(self.viewport().width() // count, int(_WIDEST * height))
        return {
            (across, up): QRect(place * width, top + row * height, width - _GAP, height - _GAP)
            for row, up in enumerate(self.columns)
            for place, across in enumerate(self.columns[: row + 1])
        }

    def _on_backdrop(self) -> dict[Hashable, QRect]:
        corner, scrolled = self.viewport().pos(), self.verticalScrollBar().value()
        return {
            key: cell.translated(corner.x(), corner.y() - scrolled) for key, cell in self._cells().items()
        }

    def _make_room(self) -> None:
        has_axes = self.enlarged is None and bool(self.keys)
        left, bottom = (self._name_room + self._tick_room, em(self, 2.1)) if has_axes else (0, 0)
        if (left, bottom) != (self.viewportMargins().left(), self.viewportMargins().bottom()):
            self.setViewportMargins(left, 0, 0, bottom)
            self._backdrop.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._backdrop.setGeometry(self.rect())
        self._backdrop.update()
        super().resizeEvent(event)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self._backdrop.update()
        super().scrollContentsBy(dx, dy)

    def _paint_axes(self, painter: QPainter) -> None:
        if self.enlarged is not None or not self.keys:
            return
        cells, view = self._on_backdrop(), self.viewport().geometry()
        diagonal = [cells[name, name] for name in self.columns]
        self._paint_bottom(painter, diagonal, min(view.bottom(), diagonal[-1].bottom()) + 1)
        painter.setClipRect(QRect(0, view.top(), view.right() + 1, view.height()))
        self._paint_left(painter, diagonal, view.left())
        self._paint_captions(painter, diagonal, view.right())

    def _paint_captions(self, painter: QPainter, diagonal: Sequence[QRect], edge: int) -> None:
        """Each cut stands above its histogram, in the empty half of the square."""
        painter.setFont(self._small)
        metrics = painter.fontMetrics()
        names = _fitted(self.columns, metrics, diagonal[0].width())
        flags = _Align.AlignLeft | _Align.AlignBottom | Qt.TextFlag.TextWordWrap
        for name, short, cell in zip(self.columns, names, diagonal, strict=True):
            if axis := self.axes.get(name):
                above = QRect(
                    cell.left() + 2, cell.top() - cell.height(), edge - cell.left(), cell.height() - 1
                )
                text, lines = axis.caption, 1 if cell is diagonal[0] else 2.4
                if metrics.horizontalAdvance(name) > above.width():
                    text = text.replace(name, short, 1)
                text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(lines * above.width()))
                painter.drawText(above, flags, text)

    def _paint_bottom(self, painter: QPainter, diagonal: Sequence[QRect], top: int) -> None:
        small, width = QFontMetrics(self._small), diagonal[0].width()
        titles, line = _fitted(self._titles, self.fontMetrics(), width), top + _TICK - 1
        for name, title, cell in zip(self.columns, titles, diagonal, strict=True):
            painter.setFont(self.font())
            painter.drawText(
                QRect(cell.left(), line + small.height(), width, em(self, 1)), _Align.AlignCenter, title
            )
            painter.setFont(self._small)
            if axis := self.axes.get(name):
                labels = axis.labels(lambda text: min((small.horizontalAdvance(text) + 10) / width, 1))
                texts = fitted_together([text for *_, text in labels], small, width)
                for (share, middle, _), text in zip(labels, texts, strict=True):
                    x = round(cell.left() + 1 + share * (width - 2))
                    painter.drawLine(x, top, x, line)
                    area = QRect(round(cell.left() + (middle - 0.5) * width), line, width, small.height())
                    painter.drawText(area, _Align.AlignCenter, text)

    def _paint_left(self, painter: QPainter, diagonal: Sequence[QRect], edge: int) -> None:
        """The first row has only a histogram, whose heights are counts."""
        small, height = QFontMetrics(self._small), diagonal[0].height()
        titles, room = _fitted(self._titles, self.fontMetrics(), self._name_room), self._tick_room - _TICK - 2
        flags = _Align.AlignRight | _Align.AlignVCenter
        for name, title, cell in list(zip(self.columns, titles, diagonal, strict=True))[1:]:
            painter.setFont(self.font())
            painter.drawText(QRect(0, cell.top(), self._name_room, height), flags, title)
            painter.setFont(self._small)
            if axis := self.axes.get(name):
                labels = axis.labels(lambda _: 1.2 * small.height() / height)
                texts = fitted_together([text for *_, text in labels], small, room)
                for (share, middle, _), text in zip(labels, texts, strict=True):
                    y = round(cell.bottom() - 1 - share * (height - 2))
                    painter.drawLine(edge - _TICK, y, edge - 1, y)
                    area = QRect(self._name_room, round(cell.top() + (0.5 - middle) * height), room, height)
                    painter.drawText(area, flags, text)
