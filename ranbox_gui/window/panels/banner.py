"""Errors and notices, shown inline so that they never block the window."""

from collections.abc import Sequence

from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolButton, QWidget

from ranbox_gui.window.widgets import STRETCH, column, em, plain_label, row

ERROR, NOTICE = "#D55E00", "#E69F00"


class Banner(QWidget):
    def __init__(self, name: str, colour: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._colour = colour
        self._lines: Sequence[str] = ()
        self.text = plain_label(selectable=True)
        self.dismiss = QToolButton()
        self.dismiss.setText("×")
        self.dismiss.setAccessibleName(f"Dismiss {name.lower()}")
        self.dismiss.setAutoRaise(True)
        self.dismiss.clicked.connect(self.hide)
        layout = row(self.text, column(self.dismiss, STRETCH), margin=em(self, 0.2))
        layout.insertSpacing(0, em(self, 0.5))
        layout.setStretchFactor(self.text, 1)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str) -> None:
        self.text.setText(text)
        self.setVisible(bool(text))

    def keep_saying(self, lines: Sequence[str]) -> None:
        """Like `say`, but lines that were dismissed stay dismissed."""
        if lines != self._lines:
            self._lines = lines
            self.say("\n".join(lines))

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = QColor(self._colour)
        with QPainter(self) as painter:
            painter.fillRect(0, 0, em(self, 0.25), self.height(), colour)
            colour.setAlphaF(0.16)
            painter.fillRect(self.rect(), colour)
