"""The search's settings, with Run and Stop."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.searches.options import Options, offered_backgrounds
from ranbox_gui.searches.presets import PRESETS, make_options
from ranbox_gui.settings import settings_of
from ranbox_gui.window.controls.settings_form import SettingsForm
from ranbox_gui.window.controls.widgets import (
    ElidedLabel,
    button,
    column,
    combo,
    heading,
    row,
    scrolling,
    set_font,
    tool_button,
)
from ranbox_gui.window.model.state import State

_CUSTOM, _DEFAULTS = "custom", "defaults"
_KEPT_BY_PRESETS = ("seed", "threads", "max_boxes", "scheduler")


class SearchPanel(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._null_is_reference = state, False
        titles = {_DEFAULTS: "Defaults"} | {name: preset.title for name, preset in PRESETS.items()}
        self.preset = combo("Preset", titles | {_CUSTOM: "Custom"}, "Fills in a set-up that the paper used.")
        self.preset.view().setMinimumWidth(self.preset.view().sizeHintForColumn(0))
        self.form = SettingsForm(Options())
        self.form.rows.insertRow(0, "Preset", self.preset)
        self.reference_name = ElidedLabel("None chosen")
        self.reference_button = tool_button(
            "Choose…", self._browse, "A second table, matched by column name."
        )
        self._reference_row = row(self.reference_name, self.reference_button)
        self.form.rows.insertRow(list(self.form.editors).index("cvr") + 1, "Reference", self._reference_row)
        self.setTabOrder(self.form.editors["background"], self.reference_button)
        self.run_button = button("Run", self.run, "Search the ticked columns (Ctrl+R).")
        self.stop_button = button("Stop", state.runner.stop, "Stop, and keep what was found (Ctrl+.).")
        set_font(self.run_button, bold=True)
        self.setLayout(
            column(heading("Search"), scrolling(self.form), row(self.run_button, self.stop_button))
        )
        # Qt can only put one widget after another, so going before takes two steps.
        QWidget.setTabOrder(self.form.editors["method"], self.preset)
        QWidget.setTabOrder(self.preset, self.form.editors["method"])

        self.preset.activated.connect(self._apply_preset)
        self.form.changed.connect(self._adapt)
        state.run_recalled.connect(self._recall)
        state.reference_changed.connect(self._show_reference)
        state.runner.busy_changed.connect(self._enable)
        state.table_changed.connect(self._enable)
        self._enable()
        self._adapt()

    def _recall(self) -> None:
        if self._state.run is not None:
            self.form.set_values(
                self._state.run.record.options.changed(scheduler=self.form.values()["scheduler"])
            )

    def _browse(self) -> None:
        if names := QFileDialog.getOpenFileNames(self, "Reference table: one file or several")[0]:
            self._state.open_reference([Path(name) for name in names])

    def _show_reference(self) -> None:
        reference = self._state.reference
        self.reference_name.setText(reference.name if reference else "None chosen")

    def _is_reference_needed(self, options: Options) -> bool:
        return self._null_is_reference or options.needs_reference

    def set_null(self, null: str) -> None:
        self._null_is_reference = null_named(null).needs_reference
        self._adapt()

    def _adapt(self) -> None:
        values = self.form.values()
        if values["background"] not in (accepted := offered_backgrounds(values["method"])):
            self.form.editors["background"].put(next(iter(accepted)))  # type: ignore[arg-type]
            return
        options = Options(**values)
        # The automatic search has so few settings that the others would only be clutter.
        unused = [name for name, spec in settings_of(options).items() if not spec.applies(options)]
        self.form.hide_settings(unused if options.kind.is_ensemble else ["effort"])
        self.form.rows.setRowVisible(self._reference_row, self._is_reference_needed(options))
        self._name_preset()

    def options(self) -> Options:
        return Options(**self.form.committed_values())

    def run(self) -> None:
        self._state.search(self.options())

    def _options_of(self, preset: str) -> Options:
        kept = {name: self.form.values()[name] for name in _KEPT_BY_PRESETS}
        return make_options(None if preset == _DEFAULTS else preset).changed(**kept)

    def _apply_preset(self) -> None:
        if self.preset.currentData() != _CUSTOM:
            self.form.set_values(self._options_of(self.preset.currentData()))

    def _name_preset(self) -> None:
        candidates = [name for name in (self.preset.currentData(), _DEFAULTS, *PRESETS) if name != _CUSTOM]
        matching = (name for name in candidates if self._options_of(name) == Options(**self.form.values()))
        self.preset.setCurrentIndex(self.preset.findData(next(matching, _CUSTOM)))

    def _enable(self) -> None:
        busy = self._state.runner.busy
        self.stop_button.setEnabled(busy)
        self.run_button.setEnabled(self._state.table is not None and not busy)
