"""A form for any dataclass of settings."""

from collections.abc import Collection, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from PySide6.QtCore import QEvent, QLocale, QObject, Qt, Signal
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from ranbox_gui.settings import Setting, settings_of
from ranbox_gui.window.controls.widgets import em, narrow, tooltip


class NumberEditor(QDoubleSpinBox):
    """Shows no trailing zeros. Where a setting may be unset, one step below its range means that."""

    def __init__(self, spec: Setting) -> None:
        super().__init__()
        assert spec.limits is not None
        self._spec, (self._lowest, highest) = spec, spec.limits
        self.setLocale(QLocale.c())
        self.setDecimals(0 if spec.is_integer else 6)
        self.setSingleStep(1 if spec.is_integer else 0.01 if highest <= 2 else 0.5)
        self.setRange(self._lowest - (self.singleStep() if spec.unset else 0), highest)
        self.setSpecialValueText(spec.unset or "")
        self.setKeyboardTracking(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(em(self, 5))

    def textFromValue(self, value: float) -> str:
        return f"{value:.6f}".rstrip("0").rstrip(".")

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if text and text == self.specialValueText():
            return QValidator.State.Acceptable, text, position
        # Qt would take the comma of 0,5 for a thousands mark, and read 5.
        if "," in text:
            return QValidator.State.Invalid, text, position
        return super().validate(text, position)

    def fixup(self, text: str) -> str:
        return self.specialValueText() if not text.strip() else text

    def get(self) -> float | None:
        if self.value() < self._lowest:
            return None
        return int(self.value()) if self._spec.is_integer else self.value()

    def put(self, value: float | None) -> None:
        self.setValue(self.minimum() if value is None else value)


class ChoiceEditor(QComboBox):
    def __init__(self, spec: Setting) -> None:
        super().__init__()
        narrow(self)
        self.offer(spec.choices or {})

    def offer(self, choices: Mapping[Any, str]) -> None:
        self.clear()
        for value, text in choices.items():
            self.addItem(text, value)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0))

    def get(self) -> Any:
        return self.currentData()

    def put(self, value: Any) -> None:
        self.setCurrentIndex(max(self.findData(value), 0))


class TextEditor(QLineEdit):
    def __init__(self, spec: Setting) -> None:
        super().__init__()
        self.setPlaceholderText(spec.unset or "")

    def get(self) -> str | None:
        return self.text().strip() or None

    def put(self, value: str | None) -> None:
        self.setText(value or "")


class SwitchEditor(QCheckBox):
    def get(self) -> bool:
        return self.isChecked()

    def put(self, value: bool) -> None:
        self.setChecked(value)


Editor = ChoiceEditor | NumberEditor | TextEditor | SwitchEditor


class SettingsForm(QWidget):
    changed = Signal()

    def __init__(self, defaults: Any, choices: Collection[str] = (), first: Sequence[str] = ()) -> None:
        """`choices` names text settings whose values the caller will offer in a list."""
        super().__init__()
        self._specs = settings_of(defaults)
        self.editors: dict[str, Editor] = {}
        self._hidden: Collection[str] = ()
        self._choices = choices
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setVerticalSpacing(em(self, 0.2))
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.more = QToolButton()
        self.more.setText("More settings")
        self.more.setCheckable(True)
        self.more.setAutoRaise(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        ordered = {name: self._specs[name] for name in first} | dict(self._specs)
        for name, spec in sorted(ordered.items(), key=lambda item: item[1].advanced):
            if spec.advanced and self.more.parent() is None:
                self.rows.addRow(self.more)
            self._add_row(name, spec)
        self.more.toggled.connect(self._refresh)
        self.set_values(defaults)

    def _add_row(self, name: str, spec: Setting) -> None:
        editor: Editor
        if spec.choices or name in self._choices:
            editor = ChoiceEditor(spec)
            editor.currentIndexChanged.connect(self._refresh)
        elif spec.plain is str:
            editor = TextEditor(spec)
            editor.textChanged.connect(self._refresh)
        elif spec.plain is bool:
            editor = SwitchEditor()
            editor.toggled.connect(self._refresh)
        else:
            editor = NumberEditor(spec)
            editor.valueChanged.connect(self._refresh)
        editor.setAccessibleName(spec.label)
        editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        editor.installEventFilter(self)
        label = QLabel(spec.label)
        for widget in (label, editor):
            widget.setToolTip(tooltip(spec.help))
        self.rows.addRow(label, editor)
        self.editors[name] = editor

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Scrolling past a setting must not change it.
        if event.type() == QEvent.Type.Wheel and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()
            return True
        return False

    def values(self) -> dict[str, Any]:
        return {name: editor.get() for name, editor in self.editors.items()}

    def committed_values(self) -> dict[str, Any]:
        """`values`, with a number that is still being typed taken in."""
        for editor in self.editors.values():
            if isinstance(editor, NumberEditor):
                editor.interpretText()
        return self.values()

    def set_values(self, settings: Any) -> None:
        for name, editor in self.editors.items():
            editor.blockSignals(True)
            editor.put(getattr(settings, name))
            editor.blockSignals(False)
        self._refresh()

    def hide_settings(self, names: Collection[str]) -> None:
        self._hidden = names
        self._show_rows()

    def _refresh(self) -> None:
        self._show_rows()
        self.changed.emit()

    def _show_rows(self) -> None:
        current, unfolded = SimpleNamespace(**self.values()), self.more.isChecked()
        self.more.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        for name, editor in self.editors.items():
            spec = self._specs[name]
            self.rows.setRowVisible(editor, name not in self._hidden and (unfolded or not spec.advanced))
            for widget in (editor, self.rows.labelForField(editor)):
                widget.setEnabled(spec.applies(current))
