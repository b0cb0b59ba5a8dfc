"""Errors and notices, shown inline so that they never block the window."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolButton, QWidget

from ranbox_gui.window.controls.widgets import STRETCH, column, em, plain_label, row, tool_button
from ranbox_gui.window.model.control_names import on_screen

ERROR, NOTICE, NEWS = "#D55E00", "#E69F00", "#0072B2"
_FIRST_LINES = 3


class Banner(QWidget):
    def __init__(self, name: str, colour: str, first_lines: int = _FIRST_LINES) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._colour, self._first = colour, first_lines
        self._lines: list[str] = []
        self.text = plain_label(selectable=True)
        self.offers: list[QToolButton] = []
        self.more = tool_button("", self._unfold)
        self.dismiss = tool_button("×", self.hide)
        self.dismiss.setAccessibleName(f"Dismiss {name.lower()}")
        self.dismiss.setAutoRaise(True)
        self._buttons = row(self.more, self.dismiss)
        layout = row(self.text, column(self._buttons, STRETCH), margin=em(self, 0.2))
        layout.insertSpacing(0, em(self, 0.5))
        layout.setStretchFactor(self.text, 1)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str) -> None:
        self._lines = [""]
        self.keep_saying([text] if text else [])
        self.setVisible(bool(text))

    def keep_saying(self, lines: Sequence[str]) -> None:
        """Like `say`, but lines that were dismissed stay dismissed."""
        lines = list(map(on_screen, lines))
        if lines != self._lines:
            self._lines = lines
            self.text.setText("\n".join(lines[: self._first]))
            self.more.setText(f"Show {len(lines) - self._first} more")
            self.more.setVisible(len(lines) > self._first)
            self.offer({})
            self.setVisible(bool(lines))

    def offer(self, actions: Mapping[str, Callable[[], object]]) -> None:
        """Buttons beside the text, until it changes."""
        for old in self.offers:
            old.hide()
            old.deleteLater()
        self.offers = [tool_button(title, action) for title, action in actions.items()]
        for place, pushed in enumerate(self.offers):
            self._buttons.insertWidget(place, pushed)

    def _unfold(self) -> None:
        self.text.setText("\n".join(self._lines))
        self.more.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = QColor(self._colour)
        with QPainter(self) as painter:
            painter.fillRect(0, 0, em(self, 0.25), self.height(), colour)
            colour.setAlphaF(0.16)
            painter.fillRect(self.rect(), colour)
