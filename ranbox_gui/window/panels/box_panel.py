"""The current box in words: its counts and its cuts."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QListWidget, QWidget

from ranbox_gui.export import wording
from ranbox_gui.window.state import State
from ranbox_gui.window.widgets import button, column, heading, plain_label


class BoxPanel(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.headline = plain_label(bold=True, scale=1.25, selectable=True)
        self.details = plain_label(selectable=True)
        self.cuts = QListWidget()
        self.cuts.setAccessibleName("Cuts of this box")
        self.cuts.setWordWrap(True)
        self.cuts.setSpacing(2)
        self.cuts.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.copy_button = button("Copy cuts", self.copy, "Put the cuts on the clipboard.")
        caveat = plain_label(wording.SCORE_CAVEAT)
        self.setLayout(
            column(heading("This box"), self.headline, self.details, self.cuts, self.copy_button, caveat)
        )
        state.box_changed.connect(self._show)
        self._show()

    def copy(self) -> None:
        if self._state.box is not None:
            QGuiApplication.clipboard().setText("\n".join(map(wording.cut_text, self._state.box.cuts)))

    def _show(self) -> None:
        box, result = self._state.box, self._state.result
        self.cuts.clear()
        self.copy_button.setEnabled(box is not None)
        if box is None or result is None:
            self.headline.setText("No box yet")
            self.details.setText("A box's cuts appear here, in the table's own units.")
            return
        self.headline.setText(wording.headline(box))
        basis = f"{wording.expectation_text(box)} Its score is {wording.score_text(box)}."
        lines = basis, wording.company_text(box), wording.signal_text(box)
        self.details.setText("\n\n".join(filter(None, lines)))
        self.cuts.addItems([wording.cut_text(cut) for cut in box.cuts])
