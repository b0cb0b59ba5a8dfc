"""Shows a figure as it will be exported, beside the controls that change it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QGridLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from ranbox_gui.display.figure_choices import LEAST_CM, MOST_CM, STRIP_NAMES, FigureChoices
from ranbox_gui.display.layers import LAYERS, PHYSICS
from ranbox_gui.phrases import shortened_together
from ranbox_gui.window.controls.widgets import (
    STRETCH,
    button,
    column,
    combo,
    em,
    heading,
    holding,
    plain_label,
    row,
    scrolling,
    tooltip,
)

WIDTH = 62
"""The picture's width, in lines of text."""
_SIZES = {"Slide, 16:9": (20.0, 11.3), "Page width": (17.0, 12.0), "One column of two": (8.6, 11.0)}
"""In centimetres. A slide's figure is made small, so that its type is large when it fills the screen."""
_AUTOMATIC, _CUSTOM = "Automatic", "Custom"
_HELP = {
    "points": "The rows that pass the other cuts, with their statistical errors.",
    "samples": "What each sample of the reference expects, one upon another.",
    "band": "One standard error of what the reference expects.",
    "caption": "How sure the finding is. A p-value is never printed without what qualifies it.",
}


@dataclass(frozen=True)
class Offer:
    """What can be changed in a figure."""

    kind: str
    title: str
    """The title that it has unless the user gives one."""
    layers: frozenset[str]
    columns: Mapping[str, str] = field(default_factory=dict)
    """The columns that it can plot, each with the file's unit."""
    counts_label: str = ""
    """The usual label of the axis of counts, if it has one."""
    strips: Sequence[str] = ()
    score_label: str = ""
    """The usual label of an axis that is no column."""
    can_hide: bool = True


class _Picture(QLabel):
    """Shows the whole figure, whatever its shape."""

    def __init__(self) -> None:
        super().__init__("Drawing…")
        self._whole: QPixmap | None = None
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setAccessibleName("The figure")

    def show_png(self, png: bytes) -> None:
        self._whole = QPixmap()
        self._whole.loadFromData(png)
        self._fit()

    def say(self, text: str) -> None:
        self._whole = None
        self.setText(text)

    def _fit(self) -> None:
        if self._whole is not None:
            scale, smoothly = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
            fitted = self._whole.scaled(self.size() * scale, Qt.AspectRatioMode.KeepAspectRatio, smoothly)
            fitted.setDevicePixelRatio(scale)
            self.setPixmap(fitted)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()


def _line(name: str, usual: str) -> QLineEdit:
    line = QLineEdit(placeholderText=usual)
    line.setAccessibleName(name)
    return line


def _length(name: str) -> QDoubleSpinBox:
    box = QDoubleSpinBox(minimum=LEAST_CM, maximum=MOST_CM, decimals=1, suffix=" cm")
    box.setKeyboardTracking(False)
    box.setAccessibleName(name)
    return box


class PreviewDialog(QDialog):
    changed = Signal(str, object)
    """The name of one of the `FigureChoices`, and its value. None takes the choice back."""
    reset_wanted = Signal()

    def __init__(self, offer: Offer, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Preview")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._offer, self._choices, self.picture = offer, FigureChoices(), _Picture()
        self.title, self.counts_label = (
            _line("Title", offer.title),
            _line("Label of the counts", offer.counts_label),
        )
        self.sizes = combo("Size", {name: name for name in (_AUTOMATIC, *_SIZES, _CUSTOM)})
        self.lengths = _length("Width"), _length("Height")
        self.layers = {name: QCheckBox(text) for name, text in LAYERS.items() if name in offer.layers}
        self.strip = combo(
            "Strip", {name: STRIP_NAMES[name] for name in offer.strips}, "Found against expected."
        )
        self.logarithmic = QCheckBox("Log counts")
        self.physics = button(
            "Physics style",
            self._choose_physics,
            "Data as points over the stacked samples, with a band and ratios.",
        )
        self.ticks = {name: QCheckBox() for name in offer.columns}
        named = [*offer.columns, *filter(None, [offer.score_label])]
        shortened = shortened_together(named, 22)
        self.labels = {
            name: _line(f"Label of {name}", short) for name, short in zip(named, shortened, strict=True)
        }
        self.units = {name: _line(f"Unit of {name}", "unit") for name in offer.columns}
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.reset = buttons.addButton("Reset", QDialogButtonBox.ButtonRole.ResetRole)
        self.reset.setToolTip(tooltip("Back to what the window shows. Your labels and units stay."))
        self.export = buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        for pushed in (self.physics, self.reset):
            pushed.setAutoDefault(False)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        kept = plain_label("Your changes are kept with the analysis.")
        controls = scrolling(
            holding(column(self._page(), *self._layers(), *self._axes(), kept, margin=em(self, 0.2)))
        )
        controls.setFixedWidth(em(self, 24))
        self.setLayout(column(row(self.picture, controls), buttons, margin=em(self, 0.6)))
        self.resize(min(em(self, WIDTH + 26), parent.width()), min(em(self, 48), parent.height()))
        self._show_size(_SIZES["Page width"])
        self.export.setDefault(True)
        self._listen()

    def _page(self) -> QLayout:
        form = QFormLayout()
        form.addRow("Title", self.title)
        form.addRow("Size", self.sizes)
        form.addRow("", row(self.lengths[0], QLabel("×"), self.lengths[1], STRETCH))
        return form

    def _layers(self) -> list[QWidget | QLayout]:
        grid = QGridLayout()
        for place, (name, switch) in enumerate(self.layers.items()):
            switch.setToolTip(tooltip(_HELP.get(name, "")))
            grid.addWidget(switch, *divmod(place, 2))
        if not self._offer.strips:
            return [heading("Layers"), grid]
        top = row(heading("Layers"), STRETCH, *([self.physics] if "in_box" in self.layers else []))
        below = (len(self.layers) + 1) // 2
        grid.addWidget(self.strip, below, 0)
        grid.addWidget(self.logarithmic, below, 1)
        return [top, grid]

    def _axes(self) -> list[QWidget | QLayout]:
        grid = QGridLayout()
        grid.setColumnStretch(1, 3)
        grid.setColumnStretch(2, 1)
        if self._offer.counts_label:
            grid.addWidget(self.counts_label, 0, 1, 1, 2)
        for place, (name, label) in enumerate(self.labels.items(), 1):
            label.setToolTip(tooltip(name))
            grid.addWidget(label, place, 1, 1, 1 if name in self.units else 2)
            if name in self.units:
                grid.addWidget(self.units[name], place, 2)
            if name in self.ticks and self._offer.can_hide:
                self.ticks[name].setAccessibleName(f"Plot {name}")
                self.ticks[name].setToolTip(tooltip("Whether this column is plotted."))
                grid.addWidget(self.ticks[name], place, 0)
        return [heading("Axis labels and units"), grid]

    def _listen(self) -> None:
        """Only what the user does is heard, and not what `show_choices` does."""
        for name, line in (("title", self.title), ("counts_label", self.counts_label)):
            line.textEdited.connect(partial(self._change_text, name))
        for name, line in self.labels.items():
            line.textEdited.connect(partial(self._change_column, "labels", name, ""))
        for name, line in self.units.items():
            line.textEdited.connect(partial(self._change_column, "units", name, self._offer.columns[name]))
        for switch in self.layers.values():
            switch.clicked.connect(self._change_layers)
        for tick in self.ticks.values():
            tick.clicked.connect(self._change_hidden)
        for length in self.lengths:
            length.valueChanged.connect(self._change_size)
        self.sizes.activated.connect(self._choose_size)
        self.strip.activated.connect(lambda: self.changed.emit("strip", self.strip.currentData()))
        self.logarithmic.clicked.connect(lambda on: self.changed.emit("logarithmic", on))
        self.reset.clicked.connect(self.reset_wanted)

    def _change_text(self, name: str, text: str) -> None:
        self.changed.emit(name, text or None)

    def _change_column(self, part: str, name: str, usual: str, text: str) -> None:
        texts: dict[str, Any] = {**getattr(self._choices, part), name: text}
        if text == usual:
            del texts[name]
        self.changed.emit(part, texts or None)

    def _change_layers(self) -> None:
        """Layers that this figure lacks stay as they were, for the figures that have them."""
        others = self._choices.layers_of(self._offer.kind) - self._offer.layers
        self.changed.emit(
            "layers", [*others, *(name for name, each in self.layers.items() if each.isChecked())]
        )

    def _change_hidden(self) -> None:
        self.changed.emit("hidden", [name for name, each in self.ticks.items() if not each.isChecked()])

    def _change_size(self) -> None:
        self.changed.emit("size", [each.value() for each in self.lengths])

    def _choose_size(self) -> None:
        if (name := self.sizes.currentData()) == _CUSTOM:
            self._change_size()
        else:
            self.changed.emit("size", _SIZES.get(name))

    def _choose_physics(self) -> None:
        self.changed.emit("layers", list(PHYSICS))
        self.changed.emit("strip", "ratio" if "expected" in self.layers else "none")

    def _show_size(self, size: Sequence[float]) -> None:
        for box, length in zip(self.lengths, size, strict=True):
            with QSignalBlocker(box):
                box.setValue(length)

    def show_choices(self, choices: FigureChoices, shown: FigureChoices) -> None:
        """`shown` are the same choices, with the strip and the axis that this figure gets if those are left open."""
        self._choices = choices
        texts = {self.title: choices.title, self.counts_label: choices.counts_label}
        texts |= {line: choices.labels.get(name, "") for name, line in self.labels.items()}
        texts |= {
            line: choices.units.get(name, self._offer.columns[name]) for name, line in self.units.items()
        }
        for line, text in texts.items():
            if line.text() != text:
                line.setText(text)
        for name, switch in self.layers.items():
            switch.setChecked(name in choices.layers_of(self._offer.kind))
        for name, tick in self.ticks.items():
            tick.setChecked(name not in choices.hidden)
        self.strip.setCurrentIndex(max(self.strip.findData(shown.strip), 0))
        self.logarithmic.setChecked(bool(shown.logarithmic))
        names = {size: name for name, size in _SIZES.items()}
        name = names.get((choices.size[0], choices.size[1]), _CUSTOM) if choices.size else _AUTOMATIC
        self.sizes.setCurrentIndex(self.sizes.findData(name))
        if choices.size:
            self._show_size(choices.size)

    def show_outcome(self, outcome: tuple[bytes, tuple[float, float]] | str) -> None:
        """Shows a PNG of a size in centimetres, or the reason why there is none."""
        self.export.setEnabled(not isinstance(outcome, str))
        if isinstance(outcome, str):
            self.picture.say(outcome)
        else:
            self.picture.show_png(outcome[0])
            self._show_size(outcome[1])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter ends the typing of a text or a number, and does not export."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (is_enter and isinstance(self.focusWidget(), QLineEdit | QDoubleSpinBox)):
            super().keyPressEvent(event)
