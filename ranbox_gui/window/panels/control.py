"""Each ticked column against the reference, before any search."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from ranbox_gui.display.control import STATISTICAL, ControlPlots, ControlSettings, control_plots
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import shortened
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.presets import make_options
from ranbox_gui.window.controls.widgets import (
    STRETCH,
    ElidedLabel,
    button,
    column,
    em,
    plain_label,
    row,
    shrinking,
    tooltip,
)
from ranbox_gui.window.model.control_names import on_screen
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.lazy import LazyView
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.control_panel import WIDE_BAND, ControlPanel
from ranbox_gui.window.plots.grid import PanelGrid
from ranbox_gui.window.plots.legend import LegendEntry

_ORDER = "The worst agreement comes first. A χ²/bin near 1 is agreement within statistical errors."


class ControlView(LazyView):
    export_wanted = Signal()
    reference_changed = Signal(bool)
    """Says whether there is a reference, whenever another one is chosen or it goes."""

    def __init__(self, state: State, form_values: Callable[[], dict[str, Any]]) -> None:
        super().__init__(state)
        self._form_values = form_values
        self._settings: dict[str, Any] = {}
        self._sides: tuple[object, object] = (None, None)
        self._had_reference = False
        self.plots: ControlPlots | None = None
        self.grid = PanelGrid(lambda parent, _: ControlPanel(parent), self._draw, aspect=1.4)
        self.grid.least_height = 15
        self.grid.setAccessibleName("Control plots")
        self.summary, self.logarithmic = ElidedLabel(), QCheckBox("Log counts")
        self.logarithmic.setChecked(True)
        self.export = button(
            "Export…", self.export_wanted.emit, "These plots as a figure, or only the enlarged one."
        )
        self.changes, self.key = plain_label(bold=True), shrinking(row())
        top = row(self.summary, self.logarithmic, self.export)
        top.setStretch(0, 1)
        self._parts = column(top, self.changes, self.grid, self.key, margin=em(self, 0.3))
        self.setLayout(self._parts)
        self.logarithmic.toggled.connect(self._redraw)
        for changed in (state.table_changed, state.reference_changed):
            changed.connect(self.follow)
        self._show("")

    @property
    def has_reference(self) -> bool:
        return self._state.reference is not None or bool(self._settings.get("reference_where"))

    def follow(self) -> None:
        """Compares afresh if the table, the reference or a setting that bears on them has changed."""
        state, options, declared = self._state, Options(**self._form_values()), ControlSettings.declared()
        settings = {name: value for name, value in options.effective().given.items() if name in declared}
        if state.reference is not None or not options.needs_reference:
            settings.pop("reference_where", None)
        is_other = state.reference is not self._sides[1]
        if settings == self._settings and state.table is self._sides[0] and not is_other:
            return
        self._settings, self._sides = settings, (state.table, state.reference)
        self._show("Comparing with the reference…")
        self.invalidate()
        if is_other or self.has_reference != self._had_reference:
            self._had_reference = self.has_reference
            self.reference_changed.emit(self.has_reference)

    def _refresh(self) -> None:
        table, reference, settings = self._state.table, self._state.reference, self._settings
        if table is None or not self.has_reference:
            self._show("Ask What is new?, and choose a reference.")
            return

        def work(monitor: Monitor, _: object) -> ControlPlots | str:
            try:
                return control_plots(table, reference, make_options(has_reference=True, **settings), monitor)
            except InputError as error:
                # A condition that is still being typed deserves no banner.
                return on_screen(str(error))

        self.runner.start(work, self._show)

    def _show(self, outcome: ControlPlots | str) -> None:
        """Shows the plots, or words in their place."""
        self.plots = plots = None if isinstance(outcome, str) else outcome
        self.export.setEnabled(plots is not None)
        self.summary.setText(f"Worst first. {plots.scaling}" if plots else "")
        self.summary.setToolTip(tooltip("\n".join([_ORDER, *map(on_screen, plots.notices)]) if plots else ""))
        self.changes.setText(" ".join(plots.changes) if plots else "")
        self.changes.setVisible(bool(self.changes.text()))
        self._show_key()
        if isinstance(outcome, str):
            self.grid.show_keys([], outcome, 0)
        else:
            self._redraw()

    def _show_key(self) -> None:
        entries = []
        if plots := self.plots:
            entries = [LegendEntry("Data", legend.DOT), LegendEntry(STATISTICAL, legend.HATCHED)]
            if plots.wide_band:
                entries.append(LegendEntry(plots.wide_band, legend.PALE, WIDE_BAND))
            entries += [
                LegendEntry(shortened(name, 16), legend.SOLID, colour)
                for name, colour in plots.colours.items()
            ]
        key = shrinking(row(*entries, STRETCH))
        self._parts.replaceWidget(self.key, key)
        self.key.hide()
        self.key.deleteLater()
        self.key = key

    def _redraw(self) -> None:
        if self.plots is not None:
            self.grid.show_keys([each.name for each in self.plots.columns], "", 0)

    def _draw(self, panel: ControlPanel, name: Any) -> None:
        assert self.plots is not None
        shown = next(each for each in self.plots.columns if each.name == name)
        panel.show_plot(shown, self.plots.colours, self.logarithmic.isChecked())
