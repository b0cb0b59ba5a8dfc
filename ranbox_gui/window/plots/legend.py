"""The key to the plots' colours and shapes."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import QEvent, QLineF, QRectF, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QIcon, QPainter, QPaintEvent, QPalette, QPen, QPixmap
from PySide6.QtWidgets import QCheckBox, QLabel, QWidget

from ranbox_gui.window.controls.widgets import em, row, tooltip

PALE, SOLID, HATCHED, OUTLINE, DASHED, DOT, CROSS, RING, LINE, BAND = range(10)


def brush_for(style: int, colour: str) -> QBrush:
    tint = QColor(colour)
    tint.setAlphaF({PALE: 0.3, SOLID: 0.85, HATCHED: 0.55}.get(style, 1.0))
    return QBrush(tint, Qt.BrushStyle.BDiagPattern if style == HATCHED else Qt.BrushStyle.SolidPattern)


def draw_symbol(painter: QPainter, style: int, colour: str, area: QRectF) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(
        QPen(QColor(colour), 1.3, Qt.PenStyle.DashLine if style == DASHED else Qt.PenStyle.SolidLine)
    )
    if style in (PALE, SOLID, HATCHED, DOT):
        painter.setBrush(brush_for(style, colour))
    if style in (DOT, RING):
        painter.drawEllipse(area)
    elif style == CROSS:
        painter.drawLine(area.topLeft(), area.bottomRight())
        painter.drawLine(area.topRight(), area.bottomLeft())
    elif style in (LINE, BAND):
        if style == BAND:
            painter.fillRect(area, brush_for(PALE, colour))
        painter.fillRect(QRectF(area.left(), area.center().y() - 1, area.width(), 2), QColor(colour))
    elif style == DASHED:
        painter.drawLine(QLineF(area.center().x(), area.top(), area.center().x(), area.bottom()))
    else:
        painter.drawRect(area)


class _Swatch(QWidget):
    def __init__(self, style: int, colour: str | None) -> None:
        super().__init__()
        self._style, self._colour = style, colour
        self.setFixedSize(em(self, 0.9), em(self, 0.9))

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = self._colour or self.palette().color(QPalette.ColorRole.Text).name()
        inset = 3 if self._style in (DOT, CROSS) else 1
        with QPainter(self) as painter:
            draw_symbol(
                painter, self._style, colour, QRectF(self.rect()).adjusted(inset, inset, -inset, -inset)
            )


class LegendEntry(QWidget):
    """A swatch and its label. Without a colour, the swatch takes the text's."""

    def __init__(self, text: str, style: int, colour: str | None = None) -> None:
        super().__init__()
        self.label = QLabel(text)
        self.label.setTextFormat(Qt.TextFormat.PlainText)
        layout = row(_Swatch(style, colour), self.label)
        layout.setSpacing(em(self, 0.25))
        layout.addSpacing(em(self, 0.4))
        self.setLayout(layout)


class LayerSwitch(QCheckBox):
    """An entry that also switches its layer on and off."""

    def __init__(self, text: str, style: int, colour: str | None, help: str) -> None:
        super().__init__(text)
        self._style, self._colour = style, colour
        self.setToolTip(tooltip(help))
        self.setIconSize(QSize(em(self, 0.9), em(self, 0.9)))
        self.show_symbol(style)

    def show_symbol(self, style: int) -> None:
        self._style, side, scale = style, self.iconSize().width(), self.devicePixelRatioF()
        picture = QPixmap(self.iconSize() * scale)
        picture.setDevicePixelRatio(scale)
        picture.fill(Qt.GlobalColor.transparent)
        colour = self._colour or self.palette().color(QPalette.ColorRole.Text).name()
        inset = 3 if style in (DOT, CROSS) else 1
        with QPainter(picture) as painter:
            draw_symbol(painter, style, colour, QRectF(inset, inset, side - 2 * inset, side - 2 * inset))
        self.setIcon(QIcon(picture))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.show_symbol(self._style)
        super().changeEvent(event)


class Legend(QWidget):
    """A switch for each layer, and then entries that only explain."""

    changed = Signal()

    def __init__(self, switches: Mapping[str, LayerSwitch], usual: frozenset[str], *entries: QWidget) -> None:
        super().__init__()
        self.switches, self._always = switches, usual - switches.keys()
        layout = row(*switches.values(), *entries)
        layout.setSpacing(em(self, 0.25))
        self.setLayout(layout)
        self.switch_to(usual)
        for switch in switches.values():
            switch.toggled.connect(self.changed)

    @property
    def layers(self) -> frozenset[str]:
        """Those that are on. The band goes with the line that it surrounds."""
        layers = self._always | {name for name, switch in self.switches.items() if switch.isChecked()}
        return layers if "expected" in layers else layers - {"band"}

    def switch_to(self, layers: Collection[str]) -> None:
        with QSignalBlocker(self):
            for name, switch in self.switches.items():
                switch.setChecked(name in layers)
        self.changed.emit()

    def offer(self, layers: Collection[str]) -> None:
        for name, switch in self.switches.items():
            switch.setVisible(name in layers)
