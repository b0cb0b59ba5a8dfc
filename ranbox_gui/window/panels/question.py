"""The choice among the four questions and the other methods."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QRadioButton, QWidget

from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.questions.registry import METHODS
from ranbox_gui.window.controls.widgets import column, em, icon


class QuestionChooser(QWidget):
    chosen = Signal(str)
    """The name of a method."""

    def __init__(self) -> None:
        super().__init__()
        titles = {name: each.question for name, each in METHODS.items() if each.question}
        titles[RanBox.name] = "The paper's search (RanBox)"
        self.buttons = {name: QRadioButton(title) for name, title in titles.items()}
        for name, radio in self.buttons.items():
            radio.setIcon(icon(name))
            radio.clicked.connect(lambda _=False, name=name: self.chosen.emit(name))
        layout = column(*self.buttons.values())
        layout.setSpacing(em(self, 0.1))
        self.setLayout(layout)

    def show_method(self, method: str) -> None:
        self.buttons.get(method, self.buttons[RanBox.name]).setChecked(True)
