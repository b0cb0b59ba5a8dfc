"""A histogram for each column of the current box."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSignalBlocker
from PySide6.QtWidgets import QCheckBox

from ranbox_gui.cuts.box import SHIFT
from ranbox_gui.display import wording
from ranbox_gui.display.histogram import Binning, coordinates
from ranbox_gui.display.projection import (
    EXPECTED,
    EXPECTED_ERROR,
    REFERENCE,
    SELECTED,
    closed,
    surroundings,
)
from ranbox_gui.window.controls.widgets import STRETCH, column, combo, em, row, shrinking, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.choosers import bins_box, units_box
from ranbox_gui.window.plots.histogram_panel import FILLS, HistogramPanel
from ranbox_gui.window.plots.legend import LegendEntry
from ranbox_gui.window.plots.linked import PRESS_RUN, LinkedView

_MOST_POINTERS = 30


class HistogramsView(LinkedView[HistogramPanel]):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state, editor, HistogramPanel, aspect=1.25)
        self.units, self.bins = units_box("original"), bins_box()
        self.scaling = combo(
            "Heights", {"counts": "Counts", "area": "Unit area"}, "Unit area compares the sets' shapes."
        )
        self.scaling.setMinimumContentsLength(6)
        self.strip = combo(
            "Strip",
            {"none": "No strip", "ratio": "Ratio", "pull": "Pull"},
            "Under each histogram: the rows that pass the other cuts, over those expected or in standard deviations.",
        )
        self.strip.setMinimumContentsLength(6)
        self.zoomed = QCheckBox("Zoom")
        self.zoomed.setToolTip(
            tooltip("To the box and its surroundings. An enlarged plot also zooms with the wheel.")
        )
        self.logarithmic, self.sidebands = QCheckBox("Log counts"), QCheckBox("Sidebands")
        self.logarithmic.setChecked(True)
        self.whole = QCheckBox("Whole spectrum")
        self._reference_entry = LegendEntry("Reference", legend.LINE, REFERENCE)
        self._reference_entry.setToolTip(tooltip("All its rows, scaled as the search scales them."))
        self._expected_entry = LegendEntry("Expected", legend.LINE, EXPECTED)
        self._expected_entry.setToolTip(tooltip("Of the rows that pass the other cuts."))
        self._band_entry = LegendEntry(EXPECTED_ERROR, legend.BAND, EXPECTED)
        self._band_entry.setToolTip(
            tooltip(
                "Of the rows that pass the other cuts. The error is from the reference's size and its mismatch."
            )
        )
        self._shows_shift = self._strip_is_lent = False
        self.sidebands.setToolTip(
            tooltip("Draws the region around the box as dotted lines, in the pairs too.")
        )
        self.grid.setAccessibleName("Histograms of the box's columns")
        self._signal_entry = LegendEntry("Labelled signal", legend.OUTLINE)
        self._selected_entry = LegendEntry("Selected", legend.OUTLINE, SELECTED)
        key = row(
            LegendEntry("All rows", *FILLS["all"]),
            LegendEntry("In the box", *FILLS["in_box"]),
            LegendEntry("Fail only this cut", *FILLS["failing"]),
            self._expected_entry,
            self._band_entry,
            self._signal_entry,
            self._reference_entry,
            self._selected_entry,
            LegendEntry("Cut (drag it)", legend.DASHED),
            STRETCH,
        )
        order = (
            self.units,
            self.bins,
            self.scaling,
            self.strip,
            self.logarithmic,
            self.zoomed,
            self.sidebands,
            self.whole,
        )
        self.setLayout(column(row(*order, STRETCH), self.grid, shrinking(key), margin=em(self, 0.3)))
        for before, after in itertools.pairwise((*order, self.grid)):
            self.setTabOrder(before, after)
        for changed in (
            self.units.currentIndexChanged,
            self.scaling.currentIndexChanged,
            self.logarithmic.toggled,
            self.whole.toggled,
            self.zoomed.toggled,
            self.bins.valueChanged,
            self.strip.currentIndexChanged,
        ):
            changed.connect(self._show)
        self.sidebands.toggled.connect(state.show_sidebands)
        self._show()

    @property
    def _scale(self) -> str:
        return str(self.units.currentData())

    @property
    def _in_copula(self) -> bool:
        return self._scale != "original"

    @property
    def binning(self) -> Binning:
        return Binning(
            scale=self._scale,
            bins=self.bins.value(),
            zoomed=self.zoomed.isChecked(),
            whole=self.whole.isChecked(),
        )

    def _follow_shifts(self) -> None:
        """A shift is seen only in the ratio, so that strip is on for as long as one is selected."""
        is_shift = self._state.box is not None and self._state.box.shelf == SHIFT
        if is_shift == self._shows_shift or self._state.dragging:
            return
        self._shows_shift, chosen = is_shift, self.strip.currentData()
        with QSignalBlocker(self.strip):
            if is_shift and chosen == "none":
                self.strip.setCurrentIndex(self.strip.findData("ratio"))
            elif self._strip_is_lent and chosen == "ratio":
                self.strip.setCurrentIndex(self.strip.findData("none"))
        self._strip_is_lent = is_shift and chosen == "none"

    def _show(self) -> None:
        state = self._state
        self._follow_shifts()
        self._signal_entry.setVisible(state.box is not None and state.box.n_signal is not None)
        box, sets, projector = state.box, state.sets, state.projector
        has_reference = bool(box and projector and projector.stand_in(box.objective))
        has_curve = bool(sets and projector and any(projector.curve(sets, cut.column) for cut in sets.cuts))
        self._reference_entry.setVisible(has_reference)
        self._band_entry.setVisible(has_reference)
        self._expected_entry.setVisible(
            not has_reference and (has_curve or bool(sets and sets.expected is not None))
        )
        self.whole.setVisible(has_curve)
        self.sidebands.setVisible(state.result is None or state.result.options.kind.shows_scores)
        self.grid.least_height = 14.5 if self.strip.currentIndex() > 0 else 11.5
        self._selected_entry.setVisible(len(state.selected) > 0)
        self._show_keys(
            [cut.column for cut in state.plotted], "This box has no cuts." if state.box else PRESS_RUN
        )

    def _coordinates(self, name: str) -> np.ndarray:
        return coordinates(self._axis(name), self._scale)

    def _draw(self, panel: HistogramPanel, name: Any) -> None:
        state, cut, axis = self._state, self._cut(name), self._axis(name)
        assert state.sets and state.projector
        # Bins and axes hold still under a drag.
        earlier = panel.histogram if state.dragging and panel.name == name else None
        panel.name = name
        panel.title.setText(wording.cut_title(cut))
        panel.setAccessibleName(f"Histogram of {name}")
        binning = replace(self.binning, most_bars=panel.room_for_bars)
        histogram = state.projector.histogram(cut, state.sets, binning, state.selected, earlier)
        panel.show_histogram(
            histogram, self.scaling.currentData() == "area", self.logarithmic.isChecked(), earlier is not None
        )
        if binning.zoomed and self._in_copula and earlier is None and histogram.bars is None:
            panel.plot.setXRange(*surroundings(closed(axis, cut)), padding=0)
        panel.show_strip(self.strip.currentData(), self._shows_shift)
        sideband = self._sideband(name)
        few = state.selected if len(state.selected) <= _MOST_POINTERS else state.selected[:0]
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
