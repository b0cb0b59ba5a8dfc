"""One small plot with a title and a button that enlarges it."""

import html
from functools import cache
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QIcon, QPainter, QPaintEvent, QPalette, QPen, QPixmap
from PySide6.QtWidgets import QToolButton, QWidget

from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.projection import spaced
from ranbox_gui.window.controls.widgets import ElidedLabel, column, em, fitted_together, row
from ranbox_gui.window.plots.pointer import Pointer


def set_axis_title(plot: Any, side: str, title: str, room: int) -> None:
    """pyqtgraph reads titles as HTML, and lets long ones run over."""
    fitted = plot.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, room)
    axis, text = plot.getAxis(side), html.escape(fitted)
    if axis.labelText != text:
        axis.setLabel(text or None)
        # Only this centres it. Otherwise it begins where the last title did.
        axis.resizeEvent()


def set_column_title(plot: Any, title: str, note: str, room: int) -> None:
    """Without room for both, a note on the bins takes the title's place. The panel names the column too."""
    if note:
        both = f"{title} ({note})"
        unit = title[title.rindex("[") :] if "[" in title and title.endswith("]") else ""
        title = both if plot.fontMetrics().horizontalAdvance(both) <= room else f"{unit} ({note})".strip()
    set_axis_title(plot, "bottom", title, room)


def set_ticks(plot: Any, side: str, ticks: Ticks | None, span: float, pixels: int) -> None:
    """Sets as many ticks as fit without overprinting, on an axis that shows `span` in about so many pixels."""
    if ticks is not None:
        metrics = QFontMetrics(plot.getAxis(side).style["tickFont"])
        names = fitted_together([text for _, text in ticks], metrics, int(0.35 * plot.width()))
        ticks = [(place, name) for (place, _), name in zip(ticks, names, strict=True)]

        def room(text: str) -> float:
            size = metrics.height() - 2 if side == "left" else metrics.horizontalAdvance(text) + 4
            return span * size / max(pixels, 1)

        ticks = spaced(ticks, room)
    plot.getAxis(side).setTicks(None if ticks is None else [ticks])


@cache
def _corner_icon(colour: str, inwards: bool) -> QIcon:
    picture = QPixmap(64, 64)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setPen(QPen(QColor(colour), 4))
        painter.translate(32, 32)
        corner, arm = (6, 14) if inwards else (18, -12)
        for _ in range(4):
            painter.drawLine(corner, corner, corner + arm, corner)
            painter.drawLine(corner, corner, corner, corner + arm)
            painter.rotate(90)
    return QIcon(picture)


class Panel(QWidget):
    toggled = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.is_current = self.is_bare = self._enlarged = False
        self.title = ElidedLabel()
        self.enlarge = QToolButton()
        self.enlarge.setAutoRaise(True)
        self.enlarge.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.enlarge.setFixedHeight(em(self, 1.3))
        self.enlarge.clicked.connect(self._toggle)
        self.plot = pg.PlotWidget(background=None, enableMenu=False)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.hideButtons()
        self.plot.disableAutoRange()
        self.pointer = Pointer(self.plot)
        self.plot.viewport().installEventFilter(self)
        small = QFont(self.font())
        small.setPointSizeF(0.85 * small.pointSizeF())
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setStyle(tickFont=small, tickLength=3, maxTickLevel=1, maxTextLevel=1)
            self.plot.getAxis(side).enableAutoSIPrefix(False)
        self.plot.getAxis("bottom").setHeight(em(self, 2.4))
        self.plot.getPlotItem().setContentsMargins(0, em(self, 0.3), em(self, 0.5), 0)
        top = row(self.title, self.enlarge)
        top.insertSpacing(0, em(self, 0.3))
        self.parts = column(top, self.plot, margin=em(self, 0.2))
        self.parts.setSpacing(0)
        self.setLayout(self.parts)

    @property
    def ink(self) -> QColor:
        return self.palette().color(QPalette.ColorRole.Text)

    def set_current(self, is_current: bool) -> None:
        if is_current != self.is_current:
            self.is_current = is_current
            self.update()

    def set_bare(self, is_bare: bool) -> None:
        """A bare plot fills its frame. It has no title and no axes, since it shares those of a triangle."""
        if is_bare == self.is_bare:
            return
        self.is_bare = is_bare
        for widget in (self.title, self.enlarge):
            widget.setVisible(not is_bare)
        for side in ("left", "bottom"):
            self.plot.showAxis(side, not is_bare)
        self.parts.setContentsMargins(*[1 if is_bare else em(self, 0.2)] * 4)
        margins = (0, 0, 0, 0) if is_bare else (0, em(self, 0.3), em(self, 0.5), 0)
        self.plot.getPlotItem().setContentsMargins(*margins)
        self.plot.getAxis("bottom").setHeight(0 if is_bare else em(self, 2.4))

    def set_enlarged(self, enlarged: bool) -> None:
        self._enlarged = enlarged
        self.enlarge.setIcon(_corner_icon(self.ink.name(), enlarged))
        self.enlarge.setText("Show all")
        styles = Qt.ToolButtonStyle
        self.enlarge.setToolButtonStyle(
            styles.ToolButtonTextBesideIcon if enlarged else styles.ToolButtonIconOnly
        )
        self.enlarge.setAccessibleName("Show all plots" if enlarged else "Enlarge this plot")
        self.enlarge.setToolTip(
            "Back to all the plots (Esc)" if enlarged else "Enlarge (double-click, or Enter)"
        )
        self.plot.setMouseEnabled(enlarged, enlarged)

    def apply_theme(self) -> None:
        self.set_enlarged(self._enlarged)
        faint = QColor(self.ink)
        faint.setAlphaF(0.5)
        self.plot.setBackground(self.palette().color(QPalette.ColorRole.Base))
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setPen(faint)
            self.plot.getAxis(side).setTextPen(self.ink)

    def _toggle(self) -> None:
        self.toggled.emit(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonDblClick:
            self._toggle()
            return True
        if event.type() == QEvent.Type.Wheel and not self._enlarged:
            # The wheel scrolls the grid. It zooms only a plot that has the tab to itself.
            event.ignore()
            return True
        return False

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.apply_theme()

    def paintEvent(self, event: QPaintEvent) -> None:
        frame = QPalette.ColorRole.Highlight if self.is_current else QPalette.ColorRole.Mid
        with QPainter(self) as painter:
            painter.setBrush(self.palette().color(QPalette.ColorRole.Base))
            painter.setPen(self.palette().color(frame))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
