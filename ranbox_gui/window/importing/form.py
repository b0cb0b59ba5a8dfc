"""The preview's settings, showing beside each guess what was detected."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QFileDialog, QLineEdit, QPlainTextEdit, QStyle

from ranbox_gui.errors import InputError
from ranbox_gui.settings import settings_of
from ranbox_gui.tables.expression import FUNCTIONS
from ranbox_gui.tables.read_options import AUTO, ReadOptions
from ranbox_gui.tables.table import Origin
from ranbox_gui.window.controls.settings_form import ChoiceEditor, NumberEditor, SettingsForm, TextEditor
from ranbox_gui.window.controls.widgets import em, tooltip

_BY_FORMAT = (
    "encoding",
    "delimiter",
    "skip_lines",
    "header",
    "decimal",
    "date_order",
    "skip_bad_lines",
    "elements",
)


class ImportForm(SettingsForm):
    def __init__(self, options: ReadOptions) -> None:
        super().__init__(options, choices=["part"])
        self._given_part = options.part
        self.missing = QLineEdit("; ".join(options.missing))
        self.missing.setPlaceholderText("-999; age=-1")
        self.missing.setToolTip(tooltip("Further values that mean missing, for all columns or for one."))
        self.computed = QPlainTextEdit(
            "\n".join(f"{name} = {text}" for name, text in options.compute.items())
        )
        self.computed.setPlaceholderText("ratio = pt1 / pt2")
        self.computed.setToolTip(tooltip(f"One to a line. Functions: {', '.join(FUNCTIONS)}."))
        self.computed.setTabChangesFocus(True)
        self.computed.setFixedHeight(em(self, 3.6))
        before = self.editors["where"]
        for title, editor in (("Computed columns", self.computed), ("Also missing", self.missing)):
            editor.setAccessibleName(title)
            editor.textChanged.connect(self.changed)
            self.rows.insertRow(list(self.editors).index("where"), title, editor)
            self.setTabOrder(self.editors["sample_seed"], editor)
        self.setTabOrder(self.computed, before)
        second = self.editors["signal_file"]
        assert isinstance(second, TextEditor)
        folder = self.style().standardIcon(QStyle.StandardPixmap.SP_DirOpenIcon)
        browse = second.addAction(folder, QLineEdit.ActionPosition.TrailingPosition)
        browse.setToolTip("Choose the file")
        browse.triggered.connect(
            lambda: second.put(QFileDialog.getOpenFileName(self, "Signal file")[0] or second.get())
        )
        self._parts: list[str] = []
        self.hide_settings(["part"])

    def options(self) -> ReadOptions:
        values: dict[str, Any] = self.values()
        lines = [line.partition("=") for line in self.computed.toPlainText().splitlines() if line.strip()]
        if not all(equals for _, equals, _ in lines):
            raise InputError("Write each computed column as name = formula.")
        return replace(
            ReadOptions(**values),
            part=values["part"] if len(self._parts) > 1 else self._given_part,
            missing=tuple(filter(None, map(str.strip, self.missing.text().split(";")))),
            compute={name.strip(): formula.strip() for name, _, formula in lines},
        )

    def offer_parts(self, parts: list[str]) -> None:
        editor, self._parts = self.editors["part"], parts
        assert isinstance(editor, ChoiceEditor)
        editor.blockSignals(True)
        editor.offer({part: part for part in parts})
        editor.put(self._given_part)
        editor.blockSignals(False)
        self.hide_settings(["part"] if len(parts) < 2 else [])

    def show_detected(self, origin: Origin) -> None:
        specs = settings_of(ReadOptions)
        hidden = [name for name in _BY_FORMAT if name not in origin.detected]
        if len(self._parts) < 2:
            hidden.append("part")
        self.hide_settings(hidden)
        for name, found in origin.detected.items():
            editor, is_guess = self.editors[name], getattr(origin.options, name) in (None, AUTO)
            text = (
                f"Detected: {(specs[name].choices or {}).get(found, found).lower()}" if is_guess else "Detect"
            )
            if isinstance(editor, ChoiceEditor):
                editor.setItemText(
                    0, {"ambiguous": "Ambiguous: choose", "not needed": "Detect"}.get(found, text)
                )
            elif isinstance(editor, TextEditor):
                editor.setPlaceholderText(text)
            elif isinstance(editor, NumberEditor) and specs[name].unset:
                editor.setSpecialValueText(text)
