"""Asks which parts of a file are the reference, and by how much to scale its samples."""

from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import figure, shortened
from ranbox_gui.searches.scaling import Sample, parse_factor, parse_scale, scale_text
from ranbox_gui.tables.column import spelled
from ranbox_gui.window.controls.banner import ERROR, Banner
from ranbox_gui.window.controls.widgets import column, em, heading, holding, plain_label, scrolling

_OK, _CANCEL = QDialogButtonBox.StandardButton.Ok, QDialogButtonBox.StandardButton.Cancel


class PartsDialog(QDialog):
    chosen = Signal(list)

    def __init__(self, file: str, parts: Sequence[str], searched: str | None, parent: QWidget) -> None:
        """`searched` is the part that is open as the table, if this is its file."""
        super().__init__(parent)
        self.setWindowTitle("Reference")
        self._names = [part for part in parts if part != searched]
        self.parts = QListWidget()
        self.parts.setAccessibleName("Sheets, trees or datasets")
        for name in self._names:
            state = Qt.CheckState.Checked if len(self._names) == 1 else Qt.CheckState.Unchecked
            QListWidgetItem(name, self.parts).setCheckState(state)
        buttons = QDialogButtonBox(_CANCEL)
        self.go = buttons.addButton("Use as reference", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._choose)
        buttons.rejected.connect(self.reject)
        self.parts.itemChanged.connect(self._enable)
        prompt = plain_label(f"Which part of {file} is the reference? If you tick several, each is a sample.")
        self.setLayout(column(prompt, self.parts, buttons, margin=em(self, 1)))
        self.setMinimumWidth(em(self, 24))
        self._enable()

    def _ticked(self) -> list[str]:
        states = (self.parts.item(place).checkState() for place in range(len(self._names)))
        return [
            name for name, state in zip(self._names, states, strict=True) if state == Qt.CheckState.Checked
        ]

    def _enable(self) -> None:
        self.go.setEnabled(bool(self._ticked()))

    def _choose(self) -> None:
        self.chosen.emit(self._ticked())
        self.accept()


class SamplesDialog(QDialog):
    chosen = Signal(object)
    """The text of the scale factors, or None if all are 1."""

    def __init__(self, samples: Sequence[Sample], scale: str | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("The reference's samples")
        given: float | dict[str, float] = {}
        with suppress(InputError):  # The dialog replaces text that makes no sense.
            given = parse_scale(scale)
        grid, self.factors = QGridLayout(), dict[str, QLineEdit]()
        grid.setHorizontalSpacing(em(self, 1.2))
        grid.setColumnStretch(0, 1)
        sides = (Qt.AlignmentFlag.AlignLeft, *[Qt.AlignmentFlag.AlignRight] * 3)
        lines: list[list[QWidget]] = [[*map(heading, ("Sample", "Rows", "Total weight", "Scale factor"))]]
        for sample in samples:
            factor = given.get(sample.name, 1.0) if isinstance(given, dict) else given
            editor = self.factors[sample.name] = QLineEdit(spelled(factor))
            editor.setAccessibleName(f"Scale factor of {sample.name}")
            editor.setAlignment(Qt.AlignmentFlag.AlignRight)
            editor.setFixedWidth(em(self, 5))
            labels = [
                *map(plain_label, (shortened(sample.name, 30), f"{sample.rows:,}", figure(sample.weight)))
            ]
            for label in labels:
                label.setWordWrap(False)
            lines.append([*labels, editor])
        for line, widgets in enumerate(lines):
            for place, (widget, side) in enumerate(zip(widgets, sides, strict=True)):
                grid.addWidget(widget, line, place, side)
        self.problem, buttons = Banner("Error", ERROR), QDialogButtonBox(_OK | _CANCEL)
        self.go = buttons.button(_OK)
        buttons.accepted.connect(self._choose)
        buttons.rejected.connect(self.reject)
        prompt = plain_label(
            "From the next run on, a factor multiplies its sample's weights. 0 leaves a sample out."
        )
        self.setLayout(column(prompt, scrolling(holding(grid)), self.problem, buttons, margin=em(self, 1)))
        self.resize(em(self, 30), em(self, min(10 + 2 * len(samples), 30)))

    def _choose(self) -> None:
        try:
            factors = {name: parse_factor(editor.text()) for name, editor in self.factors.items()}
        except InputError as error:
            self.problem.say(str(error))
            return
        self.chosen.emit(scale_text({name: factor for name, factor in factors.items() if factor != 1}))
        self.accept()
