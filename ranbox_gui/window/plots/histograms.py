"""A histogram for each column of the current box."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QCheckBox, QGraphicsPathItem, QWidget

from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.display.projection import (
    ALL_ROWS,
    EXPECTED,
    FAILING,
    IN_BOX,
    REFERENCE,
    SELECTED,
    Histogram,
    Marks,
)
from ranbox_gui.window.controls.widgets import STRETCH, column, combo, em, row, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.legend import LegendEntry, brush_for
from ranbox_gui.window.plots.linked import PRESS_RUN, LinkedView
from ranbox_gui.window.plots.panel import Panel, set_axis_title, set_ticks
from ranbox_gui.window.plots.pointer import Handle

_FILLS = {
    "all": (legend.PALE, ALL_ROWS),
    "in_box": (legend.SOLID, IN_BOX),
    "failing": (legend.HATCHED, FAILING),
}
_MOST_POINTERS = 30


def _power_of_ten(exponent: int) -> str:
    return f"{10.0**exponent:g}" if -2 <= exponent <= 3 else f"1e{exponent}"


def _logarithmic_ticks(floor: float, top: float) -> Ticks:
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
            for key, (style, colour) in _FILLS.items()
        }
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
        for item in (
            *self.curves.values(),
            *self.bars.values(),
            *self.open_ends,
            *self.sidebands,
            *self.marks,
            self.pointers,
        ):
            self.plot.addItem(item, ignoreBounds=True)
        self.plot.getAxis("bottom").setTickDensity(0.8)

    def apply_theme(self) -> None:
        super().apply_theme()
        faint = QColor(self.ink)
        faint.setAlphaF(0.2)
        self.curves["signal"].setPen(pg.mkPen(self.ink))
        for key, bars in self.bars.items():
            bars.setPen(self.curves[key].opts["pen"])
            if key in _FILLS:
                bars.setBrush(brush_for(*_FILLS[key]))
        for mark, sideband, end in zip(self.marks, self.sidebands, self.open_ends, strict=True):
            mark.setPen(pg.mkPen(self.ink, width=self.devicePixelRatioF(), style=Qt.PenStyle.DashLine))
            sideband.setPen(pg.mkPen(self.ink, style=Qt.PenStyle.DotLine))
            end.setPen(pg.mkPen(faint, style=Qt.PenStyle.DashLine))

    def _set_axes(self, histogram: Histogram, unit_area: bool, logarithmic: bool) -> None:
        filled = np.concatenate(
            [
                [2 * histogram.least] * (not unit_area),
                *(h[h > 0] for h in histogram.heights(unit_area).values()),
            ]
        )
        floor, top = 0.0, 1.05 * filled.max()
        ticks: Ticks | None = None
        if logarithmic:
            floor, top = (
                math.log10(filled.min() / 2 if unit_area else histogram.least),
                math.log10(1.4 * filled.max()),
            )
            ticks = _logarithmic_ticks(floor, top)
        self._floor, self._top = floor, top
        counted, across, upwards = (
            "density" if unit_area else histogram.counted,
            self.width() - em(self, 4),
            self.height() - em(self, 4.5),
        )
        self.plot.getAxis("bottom").setStyle(hideOverlappingLabels=histogram.ticks is None)
        self.plot.invertY(histogram.bars is not None)
        if histogram.bars is not None:
            labels = zip(histogram.bars.labels, histogram.bars.passing, strict=True)
            set_ticks(self.plot, "left", [(n, "✓ " * ok + text) for n, (text, ok) in enumerate(labels)], 0, 1)
            set_ticks(self.plot, "bottom", ticks, top - floor, across // 2)
            self.plot.setRange(xRange=(floor, top), yRange=histogram.ends, padding=0)
            set_axis_title(self.plot, "bottom", counted, across)
            set_axis_title(self.plot, "left", "", 0)
            return
        set_ticks(self.plot, "left", ticks, top - floor, upwards)
        set_ticks(self.plot, "bottom", histogram.ticks, float(np.ptp(histogram.edges)), across)
        low, high = histogram.edges[[0, -1]]
        margin = 0.03 * (high - low)
        # Starting just above the floor hides the outlines of empty bins.
        self.plot.setRange(
            xRange=(low - margin, high + margin * (1 + 2 * bool(histogram.blank_bin))),
            yRange=(floor + 0.012 * (top - floor), top),
            padding=0,
        )
        set_axis_title(self.plot, "bottom", histogram.title, across)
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
        self, histogram: Histogram, unit_area: bool, logarithmic: bool, keep_axes: bool
    ) -> None:
        self.histogram, heights = histogram, histogram.heights(unit_area)
        if not keep_axes:
            self._set_axes(histogram, unit_area, logarithmic)
        for key, curve in self.curves.items():
            curve.setVisible(key in heights and histogram.bars is None)
            self.bars[key].setVisible(key in heights and histogram.bars is not None)
            if key in heights and not (keep_axes and key == "all"):
                drawn = np.log10(np.maximum(heights[key], 10**self._floor)) if logarithmic else heights[key]
                if histogram.bars is not None:
                    self._draw_bars(key, drawn)
                    continue
                curve.setData(
                    histogram.edges,
                    drawn,
                    stepMode="center",
                    fillLevel=self._floor if key in _FILLS else None,
                )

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
        pointed_at = self.histogram.places(pointed_at[: len(pointed_at) * (self.histogram.bars is None)])
        pointed_at = pointed_at[~np.isnan(pointed_at)]
        if len(pointed_at) or len(self.pointers.data):
            self.pointers.setData(
                pointed_at, np.full(len(pointed_at), self._top - 0.04 * (self._top - self._floor))
            )


class HistogramsView(LinkedView[HistogramPanel]):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state, editor, HistogramPanel, aspect=1.25)
        units = {"original": "Original units", "copula": "Copula (ranks)"}
        self.units = combo(
            "Units", units, "The copula is what the search sees: every column flattened to its ranks."
        )
        self.scaling = combo(
            "Heights", {"counts": "Counts", "area": "Unit area"}, "Unit area compares the sets' shapes."
        )
        self.units.setMinimumContentsLength(11)
        self.logarithmic, self.sidebands = QCheckBox("Log scale"), QCheckBox("Sidebands")
        self.logarithmic.setChecked(True)
        self.whole = QCheckBox("Whole spectrum")
        self._reference_entry = LegendEntry("Reference, scaled", legend.LINE, REFERENCE)
        self._expected_entry = LegendEntry("Expected", legend.LINE, EXPECTED)
        self._expected_entry.setToolTip(tooltip("Of the rows that pass the other cuts."))
        self.sidebands.setToolTip(
            tooltip("Draws the region around the box as dotted lines, in the pairs too.")
        )
        self.grid.setAccessibleName("Histograms of the box's columns")
        self._signal_entry = LegendEntry("Labelled signal", legend.OUTLINE)
        self._selected_entry = LegendEntry("Selected", legend.OUTLINE, SELECTED)
        key = row(
            LegendEntry("All rows", *_FILLS["all"]),
            LegendEntry("In the box", *_FILLS["in_box"]),
            LegendEntry("Fail only this cut", *_FILLS["failing"]),
            self._expected_entry,
            self._signal_entry,
            LegendEntry("Cut (drag it)", legend.DASHED),
            self._selected_entry,
            STRETCH,
        )
        controls = row(
            self.units,
            self.scaling,
            self.logarithmic,
            self.sidebands,
            self.whole,
            STRETCH,
            self._reference_entry,
        )
        self.setLayout(column(controls, self.grid, key, margin=em(self, 0.3)))
        self.setTabOrder(self.sidebands, self.whole)
        self.setTabOrder(self.whole, self.grid)
        for changed in (
            self.units.currentIndexChanged,
            self.scaling.currentIndexChanged,
            self.logarithmic.toggled,
            self.whole.toggled,
        ):
            changed.connect(self._show)
        self.sidebands.toggled.connect(state.show_sidebands)
        self._show()

    @property
    def _in_copula(self) -> bool:
        return bool(self.units.currentData() == "copula")

    def _show(self) -> None:
        state = self._state
        self._signal_entry.setVisible(state.box is not None and state.box.n_signal is not None)
        box, sets, projector = state.box, state.sets, state.projector
        has_reference = bool(box and projector and projector.stand_in(box.objective))
        has_curve = bool(sets and projector and any(projector.curve(sets, cut.column) for cut in sets.cuts))
        self._reference_entry.setVisible(has_reference)
        self._expected_entry.setVisible(has_reference or has_curve)
        self.whole.setVisible(has_curve)
        self.sidebands.setVisible(not (state.result and state.result.options.kind.background))
        self._selected_entry.setVisible(len(state.selected) > 0)
        self._show_keys(
            [cut.column for cut in state.plotted], "This box has no cuts." if state.box else PRESS_RUN
        )

    def _coordinates(self, name: str) -> np.ndarray:
        axis = self._axis(name)
        return axis.copula if self._in_copula and not isinstance(axis, CategoryAxis) else axis.values

    def _draw(self, panel: HistogramPanel, name: Any) -> None:
        state, cut, axis = self._state, self._cut(name), self._axis(name)
        assert state.sets and state.projector
        # Bins and axes hold still under a drag.
        earlier = panel.histogram if state.dragging and panel.name == name else None
        panel.name = name
        panel.title.setText(str(cut))
        panel.setAccessibleName(f"Histogram of {name}")
        histogram = state.projector.histogram(
            cut,
            state.sets,
            self._in_copula,
            state.selected,
            earlier,
            panel.room_for_bars,
            not self.whole.isChecked(),
        )
        panel.show_histogram(
            histogram, self.scaling.currentData() == "area", self.logarithmic.isChecked(), earlier is not None
        )
        sideband, few = (
            self._sideband(name),
            state.selected[: _MOST_POINTERS * (len(state.selected) <= _MOST_POINTERS)],
        )
        outer = axis.place_of(sideband, self._in_copula) if sideband else (None, None)
        panel.show_marks(outer, self._coordinates(name)[few], draggable=self._is_draggable(name))

    def _between(self, panel: HistogramPanel, low: float, high: float) -> np.ndarray:
        assert panel.histogram is not None
        places = panel.histogram.places(self._coordinates(panel.name))
        return np.flatnonzero((places >= low) & (places < high))

    def _rows_within(self, panel: HistogramPanel, area: QRectF) -> np.ndarray:
        if panel.histogram is not None and panel.histogram.bars is not None:
            return self._between(panel, area.top() - 0.5, area.bottom() + 0.5)
        return self._between(panel, area.left(), area.right())

    def _rows_at(self, panel: HistogramPanel, point: QPointF) -> np.ndarray:
        assert panel.histogram is not None
        edges = panel.histogram.edges
        place = int(np.searchsorted(edges, point.y() if panel.histogram.bars else point.x(), "right"))
        return self._between(panel, *edges[place - 1 : place + 1]) if 0 < place < len(edges) else np.arange(0)
