"""Power studies of the search that is set up in the main window."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from ranbox_gui.atomic import refuse_overwriting
from ranbox_gui.display import wording
from ranbox_gui.errors import InputError
from ranbox_gui.export import power
from ranbox_gui.inference.power import SIMULATION_ONLY, Point, Study, power_points
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.window.controls.banner import ERROR, Banner
from ranbox_gui.window.controls.settings_form import SettingsForm
from ranbox_gui.window.controls.widgets import (
    STRETCH,
    ElidedLabel,
    ask_save_path,
    button,
    column,
    combo,
    em,
    holding,
    plain_label,
    row,
)
from ranbox_gui.window.model.jobs import Runner
from ranbox_gui.window.model.state import State
from ranbox_gui.window.plots.chart import Chart

_SOURCES = {"flat": "Flat simulated data, as in the paper", "own": "My table: what could I have seen?"}
_MEANINGS = {
    "flat": "Power is how often the best score passes what sets without signal reach with probability α.",
    "own": "Power is how often one of the first five findings holds half the injected rows, and is half made of them.",
}


class PowerDialog(QDialog):
    def __init__(self, state: State, options: Callable[[], Options], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Power study")
        self._state, self._options, self._vary = state, options, "signal-rows"
        self.points: list[Point] = []
        self.runner, self.error, self.status = Runner(self), Banner("Error", ERROR), ElidedLabel()
        self.source = combo("Background", _SOURCES)
        self.form = SettingsForm(Study())
        self.meaning = plain_label()
        self.chart = Chart(self, "Power, with 68.3% Clopper–Pearson intervals", "signal rows", "power")
        self._legend = self.chart.plot.addLegend(offset=(-10, -10), labelTextColor=self.chart.ink)
        self.start, self.stop = button("Run", self._start), button("Stop", self.runner.stop)
        self.export = button("Export…", self._export, "As a table or as a figure.")
        closing = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        closing.rejected.connect(self.reject)
        left = holding(column(self.source, self.form, self.meaning, STRETCH, row(self.start, self.stop)))
        left.setFixedWidth(em(self, 21))
        bottom = row(self.status, self.export, closing)
        bottom.setStretch(0, 1)
        self.setLayout(column(self.error, row(left, self.chart), bottom, margin=em(self, 0.7)))
        self.start.setDefault(True)
        self.resize(em(self, 62), em(self, 34))
        self.source.currentIndexChanged.connect(self._adapt)
        self.runner.busy_changed.connect(self._adapt)
        self.runner.failed.connect(self.error.say)
        self.runner.progressed.connect(lambda progress: self.status.setText(str(progress)))
        self._adapt()
        self._show([])

    def _adapt(self) -> None:
        busy, source = self.runner.busy, self.source.currentData()
        self.form.hide_settings(SIMULATION_ONLY if source == "own" else ())
        self.meaning.setText(f"{_MEANINGS[source]} The search is the one set up in the main window.")
        self.start.setEnabled(not busy)
        self.stop.setEnabled(busy)
        self.export.setEnabled(bool(self.points) and not busy)
        if not busy:
            self.status.setText("")

    def _start(self) -> None:
        state, is_own = self._state, self.source.currentData() == "own"
        table, reference = state.table if is_own else None, state.reference
        try:
            study, options = Study(**self.form.committed_values()), self._options()
            if is_own and table is None:
                raise InputError("Open a table first.")
        except InputError as error:
            self.error.say(str(error))
            return

        def work(monitor: Monitor, hand_over: Callable[[list[Point]], None]) -> list[Point]:
            points: list[Point] = []
            for more in power_points(study, options, monitor, table, reference):
                points = points + more
                hand_over(points)
            return points

        self.error.say("")
        self._vary = study.vary
        self.chart.title.setText(
            f"{wording.settings_lines(options)[0]}. Bars are 68.3% Clopper–Pearson intervals"
        )
        self._show([])
        self.runner.start(work, self._show)

    def _show(self, points: list[Point]) -> None:
        self.points, plot = points, self.chart.plot
        plot.clear()
        plot.setLabel("bottom", self._vary.replace("-", " "))
        for (title, curve), (colour, symbol) in zip(power.curves(points).items(), power.STYLES, strict=False):
            x, y, low, high = np.transpose([(each.value, each.power, *each.interval) for each in curve])
            plot.addItem(pg.ErrorBarItem(x=x, y=y, bottom=y - low, top=high - y, pen=colour))
            plot.plot(
                x,
                y,
                pen=colour,
                symbol=symbol,
                symbolBrush=colour,
                symbolPen=colour,
                symbolSize=7,
                name=title,
            )
        values = [each.value for each in points] or [0, 10]
        plot.setRange(xRange=(min(values) - 0.5, max(values) + 0.5), yRange=(0, 1), padding=0.04)
        self.export.setEnabled(bool(points) and not self.runner.busy)

    def _export(self) -> None:
        points, vary, inputs = self.points, self._vary, self._state.files
        if path := ask_save_path(self, "Export the power study", Path("power"), power.SUFFIXES):

            def work(monitor: Monitor, _: object) -> None:
                refuse_overwriting([path], inputs)
                power.write_power(points, vary, path, monitor)

            self.runner.start(work, lambda _: self.status.setText(f"Wrote {path.name}."))

    def done(self, result: int) -> None:
        self.runner.stop()
        super().done(result)
