"""One control plot: data as points over the stacked reference, with the ratio beneath."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPalette
from PySide6.QtWidgets import QToolTip, QWidget

from ranbox_gui.display.axis import Ticks, round_numbers
from ranbox_gui.display.control import RATIO, ControlPlot
from ranbox_gui.phrases import figure, with_error
from ranbox_gui.window.controls.widgets import em, fitted_together, tooltip
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.histogram_panel import logarithmic_ticks
from ranbox_gui.window.plots.panel import Panel, set_axis_title, set_column_title, set_ticks
from ranbox_gui.window.plots.steps import BandItem

WIDE_BAND = "#777777"


class ControlPanel(Panel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.shown: ControlPlot | None = None
        self._colours: Mapping[str, str] = {}
        self._logarithmic = True
        self.ratio = pg.PlotWidget(background=None, enableMenu=False)
        self.ratio.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.ratio.hideButtons()
        self.ratio.setMouseEnabled(False, False)
        self.ratio.viewport().installEventFilter(self)
        self.ratio.getPlotItem().setContentsMargins(0, 0, em(self, 0.5), 0)
        self.plot.getAxis("bottom").setStyle(showValues=False, tickLength=0)
        self.plot.getAxis("bottom").setHeight(em(self, 0.3))
        for side in ("left", "bottom"):
            font = self.plot.getAxis(side).style["tickFont"]
            self.ratio.getAxis(side).setStyle(tickFont=font, tickLength=3, maxTickLevel=1, maxTextLevel=1)
            self.ratio.getAxis(side).enableAutoSIPrefix(False)
        self.ratio.getAxis("left").setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 9)])
        self.ratio.getAxis("bottom").setHeight(em(self, 2.4))
        for plot in (self.plot, self.ratio):
            plot.getAxis("left").setWidth(em(self, 3.4))
        self.plot.getViewBox().sigXRangeChanged.connect(
            lambda _, ends: self.ratio.setXRange(*ends, padding=0)
        )
        self.pointer.hovered.connect(self._describe_bin)
        self.parts.addWidget(self.ratio)

    def apply_theme(self) -> None:
        super().apply_theme()
        self.ratio.setBackground(self.palette().color(QPalette.ColorRole.Base))
        for side in ("left", "bottom"):
            self.ratio.getAxis(side).setPen(self.plot.getAxis(side).pen())
            self.ratio.getAxis(side).setTextPen(self.ink)
        if self.shown is not None:
            self.show_plot(self.shown, self._colours, self._logarithmic)

    def _placed(self, heights: Any, limits: tuple[float, float], ratio: bool) -> np.ndarray:
        heights = np.clip(heights, *limits)
        return np.asarray(np.log10(heights) if self._logarithmic and not ratio else heights)

    def _draw_errors(self, shown: ControlPlot, ratio: bool, limits: tuple[float, float]) -> None:
        """Draws the bands and the data. A triangle at the edge stands for a point beyond it."""
        plot = self.ratio if ratio else self.plot
        brushes = {False: legend.brush_for(legend.HATCHED, self.ink.name())}
        if shown.mismatch:
            brushes = {True: legend.brush_for(legend.PALE, WIDE_BAND), **brushes}
        for with_mismatch, brush in brushes.items():
            band = BandItem(brush)
            band.show_band(
                shown.histogram.edges, *self._placed(shown.band(with_mismatch, ratio), limits, ratio)
            )
            plot.addItem(band, ignoreBounds=True)
        places, heights, errors = shown.points(ratio)
        ends = self._placed(np.c_[heights - errors, heights + errors].ravel(), limits, ratio)
        plot.addItem(pg.PlotCurveItem(np.repeat(places, 2), ends, connect="pairs", pen=self.ink))
        symbols = np.select([heights < limits[0], heights > limits[1]], ["t", "t1"], "o")
        sizes = np.where(symbols == "o", em(self, 0.3), em(self, 0.5))
        bottom, top = self._placed(limits, limits, ratio)
        inset = np.where(symbols == "o", 0, (0.1 if ratio else 0.04) * (top - bottom))
        placed = np.clip(self._placed(heights, limits, ratio), bottom + inset, top - inset)
        plot.addItem(
            pg.ScatterPlotItem(places, placed, symbol=symbols.tolist(), size=sizes, pen=None, brush=self.ink)
        )

    def _category_ticks(self, labels: list[str], across: int) -> Ticks:
        """Labels take turns on two lines where they are too long for one."""
        metrics, room = QFontMetrics(self.ratio.getAxis("bottom").style["tickFont"]), across // len(labels)
        if all(metrics.horizontalAdvance(text) < room - 2 for text in labels):
            return list(enumerate(labels))
        short = fitted_together(labels, metrics, 2 * room - 2)
        return [(place, "\n" * (place % 2) + text) for place, text in enumerate(short)]

    def _label_columns(self, shown: ControlPlot) -> None:
        histogram, across, axis = shown.histogram, self.width() - em(self, 4.4), self.ratio.getAxis("bottom")
        axis.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 9)])
        set_column_title(
            self.ratio, "" if histogram.bars else shown.axis_title(), histogram.tail_note(), across
        )
        if histogram.bars:
            axis.setTicks([self._category_ticks(histogram.bars.labels, across)])
            return
        ticks = histogram.ticks or round_numbers(*histogram.ends, 6)
        if histogram.ticks is None and np.all(np.diff(histogram.edges) == 1):
            ticks = [tick for tick in ticks if float(tick[0]).is_integer()]
        set_ticks(self.ratio, "bottom", ticks, float(np.ptp(histogram.edges)), across)

    def show_plot(self, shown: ControlPlot, colours: Mapping[str, str], logarithmic: bool) -> None:
        self.shown, self._colours, self._logarithmic = shown, colours, logarithmic
        self.title.setText(". ".join(filter(None, [shown.title, shown.remark])))
        self.setAccessibleName(f"Control plot of {shown.title}")
        self.ratio.setFixedHeight(em(self, 2.4) + self.height() // 5)
        self.plot.clear()
        self.ratio.clear()
        edges, limits = shown.histogram.edges, shown.limits(logarithmic)
        floor = self._placed(np.zeros(len(edges) - 1), limits, False)
        for name, tops in shown.stack().items():
            layer = BandItem(QBrush(QColor(colours[name])))
            layer.show_band(edges, floor, self._placed(tops, limits, False))
            self.plot.addItem(layer, ignoreBounds=True)
        self._draw_errors(shown, False, limits)
        bottom, top = self._placed(limits, limits, False)
        ticks = logarithmic_ticks(bottom, top) if logarithmic else round_numbers(bottom, top, 4)
        set_ticks(self.plot, "left", ticks, top - bottom, self.height() - self.ratio.height() - em(self, 2))
        set_axis_title(self.plot, "left", shown.histogram.counted, self.height() // 2)
        self.plot.setRange(xRange=edges[[0, -1]], yRange=(bottom, top), padding=0)

        low, high = shown.ratio_limits()
        ends = low - 0.3 * (1 - low), high + 0.3 * (1 - low)
        self.ratio.addItem(pg.InfiniteLine(1, angle=0, pen=self.plot.getAxis("left").pen()))
        self._draw_errors(shown, True, ends)
        self.ratio.setRange(xRange=edges[[0, -1]], yRange=ends, padding=0)
        self.ratio.getAxis("left").setTicks([[(each, f"{each:g}") for each in (low, 1, high)]])
        set_axis_title(self.ratio, "left", "ratio", self.ratio.height())
        self.ratio.setToolTip(tooltip(RATIO))
        self._label_columns(shown)

    def _describe_bin(self, point: QPointF, where: QPoint) -> None:
        if (shown := self.shown) is None:
            return
        place, compared = int(shown.histogram.edges.searchsorted(point.x())) - 1, shown.agreement
        if not 0 <= place < len(shown.centres):
            return
        lines = [shown.histogram.bars.labels[place]] if shown.histogram.bars else []
        lines.append(f"Data: {figure(compared.found.total[place])}")
        lines.append(f"Expected: {with_error(compared.expected.total[place], compared.error()[place])}")
        if len(shown.samples) > 1:
            lines += [f"{name}: {figure(counts[place])}" for name, counts in shown.samples.items()]
        QToolTip.showText(where, tooltip("\n".join(lines)), self)
