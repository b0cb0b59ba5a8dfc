"""One histogram, with its cut and on request a strip that compares it with what is expected."""

import math
from collections.abc import Collection
from itertools import zip_longest
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainterPath, QPalette
from PySide6.QtWidgets import QGraphicsPathItem, QWidget

from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.histogram import STRIPS, Histogram, Marks, strip_limits
from ranbox_gui.display.projection import (
    ALL_ROWS,
    EXPECTED,
    FAILING,
    IN_BOX,
    REFERENCE,
    SELECTED,
)
from ranbox_gui.window.controls.widgets import em, tooltip
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.legend import brush_for
from ranbox_gui.window.plots.panel import Panel, set_axis_title, set_column_title, set_ticks
from ranbox_gui.window.plots.pointer import Handle
from ranbox_gui.window.plots.steps import BandItem

FILLS = {
    "all": (legend.PALE, ALL_ROWS),
    "failing": (legend.HATCHED, FAILING),
    "in_box": (legend.SOLID, IN_BOX),
}


def _power_of_ten(exponent: int) -> str:
    return f"{10.0**exponent:g}" if -2 <= exponent <= 3 else f"1e{exponent}"


def logarithmic_ticks(floor: float, top: float) -> Ticks:
    powers = range(math.ceil(floor), math.floor(top) + 1)
    if len(powers) > 1:
        return [(power, _power_of_ten(power)) for power in powers]
    values = (step * 10.0**power for power in range(math.floor(floor), math.ceil(top)) for step in (1, 2, 5))
    return [(math.log10(value), f"{value:g}") for value in values if floor <= math.log10(value) <= top]


class HistogramPanel(Panel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.histogram: Histogram | None = None
        self.name = ""
        self._floor = self._top = 0.0
        self.curves = {
            key: pg.PlotCurveItem(pen=pg.mkPen(colour), brush=brush_for(style, colour))
            for key, (style, colour) in FILLS.items()
        }
        # The failing rows stand behind the box's, and must not show through them.
        self.curves["in_box"].setBrush(QColor(IN_BOX))
        self.curves |= {
            "signal": pg.PlotCurveItem(),
            "reference": pg.PlotCurveItem(pen=pg.mkPen(REFERENCE, width=2)),
            "expected": pg.PlotCurveItem(pen=pg.mkPen(EXPECTED, width=2)),
            "selected": pg.PlotCurveItem(pen=pg.mkPen(SELECTED, width=2)),
        }
        self.bars = {key: QGraphicsPathItem() for key in self.curves}
        self.marks, self.sidebands, self.open_ends = (
            (pg.InfiniteLine(), pg.InfiniteLine()) for _ in range(3)
        )
        self.pointers = pg.ScatterPlotItem(symbol="t", pen=None, brush=SELECTED, size=em(self, 0.8))
        self.band, self.strip_band = (BandItem(brush_for(legend.PALE, EXPECTED)) for _ in range(2))
        self.band.setZValue(1)
        self.strip_band.setZValue(-1)
        for item in (
            self.band,
            *self.curves.values(),
            *self.bars.values(),
            *self.open_ends,
            *self.sidebands,
            *self.marks,
            self.pointers,
        ):
            self.plot.addItem(item, ignoreBounds=True)
        self.plot.getAxis("bottom").setTickDensity(0.8)
        self.plot.getAxis("left").setTickDensity(0.5)
        self.strip: Any = None
        self._strip_curve = pg.PlotCurveItem()
        self._strip_level = pg.InfiniteLine(angle=0, pen=pg.mkPen(EXPECTED))

    def apply_theme(self) -> None:
        super().apply_theme()
        faint = QColor(self.ink)
        faint.setAlphaF(0.2)
        self.curves["signal"].setPen(pg.mkPen(self.ink))
        for key, bars in self.bars.items():
            bars.setPen(self.curves[key].opts["pen"])
            if key in FILLS:
                bars.setBrush(self.curves[key].opts["brush"])
        for mark, sideband, end in zip(self.marks, self.sidebands, self.open_ends, strict=True):
            mark.setPen(pg.mkPen(self.ink, width=self.devicePixelRatioF(), style=Qt.PenStyle.DashLine))
            sideband.setPen(pg.mkPen(self.ink, style=Qt.PenStyle.DotLine))
            end.setPen(pg.mkPen(faint, style=Qt.PenStyle.DashLine))

    def _set_axes(
        self, histogram: Histogram, filled: np.ndarray, note: str, unit_area: bool, logarithmic: bool
    ) -> None:
        """`filled` are the heights that must show, all above zero."""
        floor, top = 0.0, 1.05 * filled.max()
        ticks: Ticks | None = None
        if logarithmic:
            floor = math.log10(filled.min() / 2 if unit_area else histogram.least)
            top = math.log10(1.4 * filled.max())
            ticks = logarithmic_ticks(floor, top)
        self._floor, self._top = floor, top
        if self.is_bare:
            self.plot.setYRange(floor + 0.012 * (top - floor), top, padding=0)
            return
        counted = "density" if unit_area else histogram.counted
        across = self.width() - em(self, 4)
        upwards = self.height() - em(self, 4.5)
        self.plot.getAxis("bottom").setStyle(hideOverlappingLabels=histogram.ticks is None)
        self.plot.invertY(histogram.bars is not None)
        if histogram.bars is not None:
            labels = zip(histogram.bars.labels, histogram.bars.passing, strict=True)
            texts = [f"✓ {text}" if passes else text for text, passes in labels]
            set_ticks(self.plot, "left", list(enumerate(texts)), 0, 1)
            set_ticks(self.plot, "bottom", ticks, top - floor, across // 2)
            self.plot.setRange(xRange=(floor, top), yRange=histogram.ends, padding=0)
            set_axis_title(self.plot, "bottom", counted, across)
            set_axis_title(self.plot, "left", "", 0)
            return
        set_ticks(self.plot, "left", ticks, top - floor, upwards)
        set_ticks(self.plot, "bottom", histogram.ticks, float(np.ptp(histogram.edges)), across)
        low, high = histogram.edges[[0, -1]]
        margin = 0.03 * (high - low)
        right_margin = 3 * margin if histogram.blank_bin else margin
        # Starting just above the floor hides the outlines of empty bins.
        self.plot.setRange(
            xRange=(low - margin, high + right_margin),
            yRange=(floor + 0.012 * (top - floor), top),
            padding=0,
        )
        set_column_title(self.plot, histogram.title, note, across)
        set_axis_title(self.plot, "left", counted, self.height())

    @property
    def room_for_bars(self) -> int:
        return max((self.height() - em(self, 4.2)) // em(self, 0.85), 3)

    def _draw_bars(self, key: str, lengths: np.ndarray) -> None:
        path = QPainterPath()
        for place in np.flatnonzero(lengths > self._floor + 1e-9):
            path.addRect(self._floor, place - 0.36, lengths[place] - self._floor, 0.72)
        self.bars[key].setPath(path)

    def show_histogram(
        self,
        histogram: Histogram,
        unit_area: bool,
        logarithmic: bool,
        keep_axes: bool,
        layers: Collection[str] | None = None,
    ) -> None:
        """Without `layers`, it draws all that the histogram has. Axes that are kept still grow to hold it."""
        self.histogram, heights = histogram, histogram.drawn(unit_area, layers)
        band = histogram.band(unit_area) if layers is None or "band" in layers else None
        filled = np.concatenate([[], *heights.values(), [] if band is None else band[1]])
        filled = filled[filled > 0]
        if not (unit_area and len(filled)):
            filled = np.r_[filled, 2 * histogram.least]
        highest = math.log10(filled.max()) if logarithmic else filled.max()
        if not keep_axes or highest > self._top:
            along = self.plot.viewRange()[0]
            self._set_axes(histogram, filled, histogram.tail_note(layers), unit_area, logarithmic)
            if keep_axes and histogram.bars is None:
                self.plot.setXRange(*along, padding=0)
        self.band.setVisible(band is not None)
        if band is not None:
            low, high = np.log10(np.maximum(band, 10**self._floor)) if logarithmic else band
            self.band.show_band(histogram.edges, low, high, sideways=histogram.bars is not None)
        for key, curve in self.curves.items():
            curve.setVisible(key in heights and histogram.bars is None)
            self.bars[key].setVisible(key in heights and histogram.bars is not None)
            if key in heights:
                drawn = np.log10(np.maximum(heights[key], 10**self._floor)) if logarithmic else heights[key]
                if histogram.bars is not None:
                    self._draw_bars(key, drawn)
                    continue
                curve.setData(
                    histogram.edges,
                    drawn,
                    stepMode="center",
                    fillLevel=self._floor if key in FILLS else None,
                )

    def _new_strip(self) -> Any:
        strip = pg.PlotWidget(enableMenu=False)
        strip.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        strip.setFixedHeight(em(self, 3.2))
        strip.hideButtons()
        strip.hideAxis("bottom")
        strip.setMouseEnabled(False, False)
        strip.getPlotItem().setContentsMargins(0, em(self, 0.4), em(self, 0.5), em(self, 0.4))
        strip.getAxis("left").setStyle(tickFont=self.plot.getAxis("left").style["tickFont"], tickLength=3)
        strip.getAxis("left").setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 9)])
        for item in (self._strip_curve, self._strip_level, self.strip_band):
            strip.addItem(item)
        self.plot.getViewBox().sigXRangeChanged.connect(lambda _, ends: strip.setXRange(*ends, padding=0))
        self.parts.addWidget(strip)
        return strip

    def _show_beside_bars(self, values: np.ndarray | None, kind: str) -> None:
        """Bars lie on their sides, so each has its ratio or pull in figures at its end."""
        self.plot.showAxis("right", values is not None)
        if values is not None:
            form, axis = "{:.2f}×" if kind == "ratio" else "{:+.1f}σ", self.plot.getAxis("right")
            axis.setStyle(tickFont=self.plot.getAxis("left").style["tickFont"], tickLength=0)
            axis.setTextPen(self.ink)
            axis.setWidth(em(self, 2.8))
            texts = (
                "" if np.isnan(each) else "new" if np.isinf(each) else form.format(each) for each in values
            )
            axis.setTicks([list(enumerate(texts))])

    def show_strip(self, kind: str, is_shift: bool = False) -> None:
        values = None if self.histogram is None else self.histogram.compared(kind)
        has_bars = self.histogram is not None and self.histogram.bars is not None
        self._show_beside_bars(values if has_bars else None, kind)
        values = None if has_bars else values
        self.plot.getAxis("left").setWidth(None if values is None else em(self, 3.4))
        if values is None or self.histogram is None:
            if self.strip is not None:
                self.strip.hide()
            return
        self.strip = strip = self.strip or self._new_strip()
        level = 1.0 if kind == "ratio" else 0.0
        axis = strip.getAxis("left")
        low, high = strip_limits(kind, values, is_shift)
        values = np.nan_to_num(values, nan=level, posinf=high)
        self.strip_band.setVisible((band := self.histogram.strip_band(kind)) is not None)
        if band is not None:
            self.strip_band.show_band(self.histogram.edges, *band)
        strip.setFixedHeight(max(em(self, 3.2), self.height() // 5))
        brush = brush_for(legend.SOLID, IN_BOX)
        self._strip_curve.setData(
            self.histogram.edges, values, stepMode="center", fillLevel=level, brush=brush, pen=None
        )
        self._strip_level.setValue(level)
        strip.setBackground(self.palette().color(QPalette.ColorRole.Base))
        strip.setRange(xRange=self.plot.viewRange()[0], yRange=(low, high), padding=0)
        strip.setToolTip(tooltip(f"The rows that pass the other cuts: {STRIPS[kind]}"))
        axis.setWidth(em(self, 3.4))
        axis.setTextPen(self.ink)
        unit = "×" if level else "σ"
        axis.setTicks([[(each, f"{float(f'{each:.2g}'):g}{unit}") for each in (low, high)]])
        strip.show()

    def show_edges(self, edges: Marks) -> None:
        """Shows edges that cannot be dragged, in place of `show_marks`."""
        for line, place in zip_longest((*self.marks, *self.sidebands, *self.open_ends), edges):
            line.setVisible(place is not None)
            line.setValue(place or 0.0)

    def show_marks(self, sidebands: Marks, pointed_at: np.ndarray, draggable: bool) -> None:
        assert self.histogram is not None
        cuts, ends = self.histogram.cut_marks, self.histogram.ends
        open_ends = [end if draggable and cut is None else None for cut, end in zip(cuts, ends, strict=True)]
        for line, place in zip(
            (*self.marks, *self.sidebands, *self.open_ends), (*cuts, *sidebands, *open_ends), strict=True
        ):
            line.setVisible(place is not None)
            line.setValue(place or 0.0)
        places = [end if cut is None else cut for cut, end in zip(cuts, ends, strict=True)]
        self.pointer.handles = [
            Handle(self.name, side, place) for side, place in enumerate(places) if draggable
        ]
        if self.histogram.bars is not None:
            pointed_at = pointed_at[:0]
        pointed_at = self.histogram.places(pointed_at)
        pointed_at = pointed_at[~np.isnan(pointed_at)]
        if len(pointed_at) or len(self.pointers.data):
            self.pointers.setData(
                pointed_at, np.full(len(pointed_at), self._top - 0.04 * (self._top - self._floor))
            )
