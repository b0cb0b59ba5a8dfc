"""The current peak: its spectrum after the cuts, the pulls, and the local p-value along its column."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor, QResizeEvent

from ranbox_gui.display import peak_plot
from ranbox_gui.display.histogram import axis_title
from ranbox_gui.display.peak_plot import PeakPlot
from ranbox_gui.display.projection import ALL_ROWS, IN_BOX
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.window.controls.widgets import STRETCH, ElidedLabel, button, column, em, holding, row, tooltip
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.lazy import LazyView
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.chart import Chart
from ranbox_gui.window.plots.legend import LegendEntry
from ranbox_gui.window.plots.panel import set_axis_title, set_ticks


class SpectrumView(LazyView):
    export_wanted = Signal()

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.shown: PeakPlot | None = None
        self.summary, self.how_sure = ElidedLabel(), ElidedLabel()
        self.export = button("Export…", self.export_wanted.emit, "These plots as a figure.")
        self.counts, self.pulls = Chart(self, "Spectrum", up="rows"), Chart(self, "Pulls", up="pull (σ)")
        self.scan = Chart(self, f"{peak_plot.LOCAL_P}, with these cuts")
        self.scan.setToolTip(tooltip(peak_plot.CAVEAT))
        self.pulls.title.hide()
        self.pulls.setMinimumHeight(em(self, 6))
        self.counts.plot.getAxis("bottom").setStyle(showValues=False)
        self.counts.plot.getAxis("bottom").setHeight(em(self, 0.3))
        for chart in (self.counts, self.pulls):
            chart.plot.getAxis("left").setWidth(em(self, 3.4))
        left = column(self.counts, self.pulls)
        left.setSpacing(0)
        plots = row(left, self.scan)
        for layout, shares in ((left, (3, 2)), (plots, (5, 4))):
            for place, share in enumerate(shares):
                layout.setStretch(place, share)
        key = row(
            LegendEntry(peak_plot.DATA, legend.DOT),
            LegendEntry(peak_plot.BACKGROUND, legend.PALE, ALL_ROWS),
            LegendEntry(peak_plot.WINDOW, legend.PALE, IN_BOX),
            STRETCH,
        )
        self._drawn = holding(column(plots, key))
        top = row(column(self.summary, self.how_sure), self.export)
        top.setStretch(0, 1)
        parts = column(top, self._drawn, STRETCH, margin=em(self, 0.3))
        parts.setStretch(1, 1000)
        self.setLayout(parts)
        state.box_changed.connect(self.invalidate)
        state.result_changed.connect(self.invalidate)
        self._show("")

    @property
    def applies(self) -> bool:
        return peak_plot.has_peak_plots(self._state.result)

    def _refresh(self) -> None:
        result, box = self._state.result, self._state.box
        if result is None or box is None:
            self._show("Select a peak to see its spectrum.")
            return

        def work(monitor: Monitor, _: object) -> PeakPlot | str:
            try:
                return peak_plot.peak_plot(result, box, monitor)
            except InputError as error:
                # A box that is still being edited deserves no banner.
                return str(error)

        self.runner.start(work, self._show)

    def _show(self, outcome: PeakPlot | str) -> None:
        """Shows the plots, or words in their place."""
        self.shown = None if isinstance(outcome, str) else outcome
        self.summary.setText(outcome if isinstance(outcome, str) else outcome.headline)
        self.how_sure.setText(self.shown.how_sure if self.shown else "")
        self.export.setEnabled(self.shown is not None)
        self._drawn.setVisible(self.shown is not None)
        self._draw()

    def _draw(self) -> None:
        if (shown := self.shown) is None:
            return
        picture, ink, tint = shown.picture, self.counts.ink, QColor(IN_BOX)
        tint.setAlphaF(0.2)
        self.counts.title.setText(shown.cuts)
        self.counts.show_counts(picture.edges, picture.expected)
        self.pulls.plot.clear()
        self.scan.plot.clear()
        for chart in (self.counts, self.pulls, self.scan):
            window = pg.LinearRegionItem(picture.window, brush=tint, pen=pg.mkPen(tint), movable=False)
            chart.plot.addItem(window, ignoreBounds=True)
        bars = np.repeat(shown.centres, 2), np.column_stack(shown.errors).ravel()
        self.counts.plot.addItem(pg.PlotCurveItem(*bars, connect="pairs", pen=ink))
        self.counts.plot.addItem(
            pg.ScatterPlotItem(shown.centres, picture.counts, size=em(self, 0.3), pen=None, brush=ink)
        )
        faint = self.pulls.plot.getAxis("left").pen().color()
        self.pulls.plot.addItem(
            pg.PlotCurveItem(
                picture.edges, shown.pulls, stepMode="center", fillLevel=0, pen=None, brush=faint
            )
        )
        pen = pg.mkPen(faint, style=Qt.PenStyle.DashLine)
        for place, text in shown.sigma_lines:
            where = {"position": 0.93, "color": ink, "anchors": [(0.5, 0.85)] * 2}
            self.scan.plot.addItem(pg.InfiniteLine(place, angle=0, pen=pen, label=text, labelOpts=where))
        self.scan.plot.addItem(pg.PlotCurveItem(picture.places, shown.log_p, pen=pg.mkPen(ink, width=2)))
        ends = float(picture.edges[0]), float(picture.edges[-1])
        self.counts.plot.setRange(xRange=ends, yRange=(0, shown.top), padding=0)
        self.pulls.plot.setRange(xRange=ends, yRange=shown.pull_limits, padding=0)
        self.scan.plot.setRange(xRange=shown.scanned_ends, yRange=(shown.log_p_floor, 0), padding=0)
        self.scan.plot.getAxis("left").setTicks([shown.log_p_ticks])
        across = self.width() * 4 // 9 - em(self, 4)
        for chart, (low, high) in ((self.pulls, ends), (self.scan, shown.scanned_ends)):
            set_ticks(chart.plot, "bottom", shown.ticks(low, high), high - low, across)
            set_axis_title(chart.plot, "bottom", axis_title(picture.column, shown.unit), across)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()
