"""A histogram for each column of the current box."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSignalBlocker
from PySide6.QtWidgets import QCheckBox

from ranbox_gui.cuts.box import SHIFT
from ranbox_gui.display import wording
from ranbox_gui.display.axis import BINS
from ranbox_gui.display.figure_choices import FEWEST_BINS, STRIP_NAMES, FigureStyles
from ranbox_gui.display.histogram import Binning, coordinates
from ranbox_gui.display.layers import USUAL, shows_whole_table, suits_logarithm
from ranbox_gui.display.projection import (
    EXPECTED,
    REFERENCE,
    SELECTED,
    closed,
    surroundings,
)
from ranbox_gui.window.controls.widgets import STRETCH, column, combo, em, row, shrinking, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.choosers import fitted_bins_box, units_box
from ranbox_gui.window.plots.grid import PanelGrid
from ranbox_gui.window.plots.histogram_panel import FILLS, HistogramPanel
from ranbox_gui.window.plots.legend import LayerSwitch, Legend, LegendEntry
from ranbox_gui.window.plots.linked import PRESS_RUN, LinkedView


def _switches() -> dict[str, LayerSwitch]:
    return {
        "in_box": LayerSwitch("In the box", *FILLS["in_box"], "The rows that pass every cut."),
        "failing": LayerSwitch(
            "Fail only this cut",
            *FILLS["failing"],
            "The rows that the box would gain without this plot's cut.",
        ),
        "expected": LayerSwitch(
            "Expected",
            legend.LINE,
            EXPECTED,
            "How many rows would pass the other cuts if nothing were there. Against a reference, its band is "
            "one standard error, from the reference's size and its mismatch.",
        ),
        "all": LayerSwitch("All rows", *FILLS["all"], "The whole table, without any cut."),
        "reference": LayerSwitch(
            "Reference", legend.LINE, REFERENCE, "All its rows, scaled as the search scales them."
        ),
        "signal": LayerSwitch(
            "Signal", legend.OUTLINE, None, "The rows in the box that are labelled signal."
        ),
    }


class HistogramsView(LinkedView[HistogramPanel]):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state, editor)
        self.grid = PanelGrid(lambda parent, _: self._linked(HistogramPanel(parent)), self._draw, aspect=1.25)
        self.figure_styles = FigureStyles()
        """What the user has changed in the previews of this analysis's figures."""
        self.units, self.bins = units_box("original"), fitted_bins_box()
        self.scaling = combo(
            "Heights", {"counts": "Counts", "area": "Unit area"}, "Unit area compares the sets' shapes."
        )
        self.scaling.setMinimumContentsLength(6)
        self.strip = combo(
            "Strip",
            STRIP_NAMES,
            "Under each histogram: the rows that pass the other cuts, over those expected or in standard deviations.",
        )
        self.strip.setMinimumContentsLength(6)
        self.zoomed = QCheckBox("Zoom")
        self.zoomed.setToolTip(
            tooltip("To the box and its surroundings. An enlarged plot also zooms with the wheel.")
        )
        self.logarithmic, self.sidebands = QCheckBox("Log counts"), QCheckBox("Sidebands")
        self.logarithmic.setToolTip(
            tooltip("Until you click it, this is on only where other rows would dwarf those of the box.")
        )
        self.chosen_logarithmic: bool | None = None
        self._is_dwarfed = False
        self.whole = QCheckBox("Whole spectrum")
        self._shows_shift = self._strip_is_lent = False
        self.sidebands.setToolTip(
            tooltip("Draws the region around the box as dotted lines, in the pairs too.")
        )
        self.grid.setAccessibleName("Histograms of the box's columns")
        self._selected_entry = LegendEntry("Selected", legend.OUTLINE, SELECTED)
        self._cut_entry = LegendEntry("Cut", legend.DASHED)
        self.legend = Legend(_switches(), USUAL, self._selected_entry, self._cut_entry)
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
        self.setLayout(
            column(row(*order, STRETCH), self.grid, shrinking(row(self.legend)), margin=em(self, 0.3))
        )
        for before, after in itertools.pairwise((*order, self.grid, *self.legend.switches.values())):
            self.setTabOrder(before, after)
        for changed in (
            self.units.currentIndexChanged,
            self.scaling.currentIndexChanged,
            self.legend.changed,
            self.whole.toggled,
            self.zoomed.toggled,
            self.bins.valueChanged,
            self.strip.currentIndexChanged,
        ):
            changed.connect(self._show)
        self.sidebands.toggled.connect(state.show_sidebands)
        self.logarithmic.toggled.connect(self.choose_logarithmic)
        state.table_opened.connect(self._forget_styles)
        self._show()

    def _forget_styles(self) -> None:
        self.figure_styles = FigureStyles()

    def choose_logarithmic(self, logarithmic: bool | None) -> None:
        """With None, the axis suits each box."""
        self.chosen_logarithmic = logarithmic
        self._show()

    def _follow_heights(self) -> None:
        state = self._state
        if state.box and state.sets and not self._is_in_motion():
            self._is_dwarfed = suits_logarithm(state.box, state.sets)
        suits = self._is_dwarfed or shows_whole_table(self.legend.layers & self._available())
        with QSignalBlocker(self.logarithmic):
            self.logarithmic.setChecked(suits if self.chosen_logarithmic is None else self.chosen_logarithmic)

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
            bins=max(self.bins.value() or BINS, FEWEST_BINS),
            is_fitted=not self.bins.value(),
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
        self._follow_heights()
        sets, projector, layers = state.sets, state.projector, self._available()
        has_curve = bool(sets and projector and any(projector.curve(sets, cut.column) for cut in sets.cuts))
        self.legend.offer(layers)
        self.legend.switches["expected"].show_symbol(legend.BAND if "band" in layers else legend.LINE)
        self.whole.setVisible(has_curve)
        self.sidebands.setVisible(state.result is None or state.result.options.kind.shows_scores)
        self.grid.least_height = 14.5 if self.strip.currentIndex() > 0 else 11.5
        self._selected_entry.setVisible(len(state.selected) > 0)
        self._cut_entry.setVisible(bool(layers) and not len(state.selected))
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
            histogram,
            self.scaling.currentData() == "area",
            self.logarithmic.isChecked(),
            earlier is not None,
            self.legend.layers | {"selected"},
        )
        if binning.zoomed and self._in_copula and earlier is None and histogram.bars is None:
            panel.plot.setXRange(*surroundings(closed(axis, cut)), padding=0)
        panel.show_strip(self.strip.currentData(), self._shows_shift)
        sideband = self._sideband(name)
        outer = axis.place_of(sideband, self._in_copula) if sideband else (None, None)
        panel.show_marks(
            outer, self._coordinates(name)[self._pointed_at()], draggable=self._is_draggable(name)
        )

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
