"""The search's settings, with Run and Stop."""

from dataclasses import asdict, replace

from PySide6.QtWidgets import QWidget

from ranbox_gui.searches.options import Options
from ranbox_gui.searches.presets import PRESETS, make_options
from ranbox_gui.window.settings_form import SettingsForm
from ranbox_gui.window.state import State
from ranbox_gui.window.widgets import (
    button,
    column,
    combo,
    heading,
    row,
    scrolling,
    set_font,
)

_CUSTOM, _DEFAULTS = "custom", "defaults"
_KEPT_BY_PRESETS = ("seed", "threads", "max_boxes")


class SearchPanel(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        titles = {_DEFAULTS: "Defaults"} | {name: preset.title for name, preset in PRESETS.items()}
        self.preset = combo("Preset", titles | {_CUSTOM: "Custom"}, "Fills in a set-up that the paper used.")
        self.preset.view().setMinimumWidth(self.preset.view().sizeHintForColumn(0))
        self.form = SettingsForm(Options())
        self.form.rows.insertRow(0, "Preset", self.preset)
        self.run_button = button("Run", self.run, "Search the ticked columns (Ctrl+R).")
        self.stop_button = button("Stop", state.runner.stop, "Stop, and keep what was found (Ctrl+.).")
        set_font(self.run_button, bold=True)
        self.setLayout(
            column(heading("Search"), scrolling(self.form), row(self.run_button, self.stop_button))
        )
        QWidget.setTabOrder(self.preset, self.form.editors["method"])

        self.preset.activated.connect(self._apply_preset)
        self.form.changed.connect(self._name_preset)
        state.runner.busy_changed.connect(self._enable)
        state.table_changed.connect(self._enable)
        self._enable()

    def run(self) -> None:
        self._state.search(Options(**self.form.committed_values()))

    def _options_of(self, preset: str) -> Options:
        kept = {name: self.form.values()[name] for name in _KEPT_BY_PRESETS}
        return replace(make_options(None if preset == _DEFAULTS else preset), **kept)

    def _apply_preset(self) -> None:
        if self.preset.currentData() != _CUSTOM:
            self.form.set_values(self._options_of(self.preset.currentData()))

    def _name_preset(self) -> None:
        candidates = [name for name in (self.preset.currentData(), _DEFAULTS, *PRESETS) if name != _CUSTOM]
        matching = (name for name in candidates if asdict(self._options_of(name)) == self.form.values())
        self.preset.setCurrentIndex(self.preset.findData(next(matching, _CUSTOM)))

    def _enable(self) -> None:
        busy = self._state.runner.busy
        self.run_button.setEnabled(self._state.table is not None and not busy)
        self.stop_button.setEnabled(busy)
