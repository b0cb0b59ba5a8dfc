"""The current box's columns as a triangle: a scatterplot for each pair, and a histogram for each column."""

import itertools
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtWidgets import QCheckBox, QWidget

from ranbox_gui.display import wording
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.display.histogram import Binning, axis_title
from ranbox_gui.display.layers import IN_PAIRS, MOST_IN_FULL, ON_DIAGONAL, TIGHTEST, is_dwarfed, tightest
from ranbox_gui.display.projection import (
    ALL_ROWS,
    EXPECTED,
    FAILING,
    IN_BOX,
    MOST_MARKERS,
    SELECTED,
    closed,
    shared_scale,
    shared_ticks,
    surroundings,
)
from ranbox_gui.window.controls.widgets import ElidedLabel, column, em, row, shrinking, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.choosers import units_box
from ranbox_gui.window.plots.histogram_panel import HistogramPanel
from ranbox_gui.window.plots.legend import LayerSwitch, Legend, LegendEntry
from ranbox_gui.window.plots.linked import PRESS_RUN, LinkedView
from ranbox_gui.window.plots.pair_panel import PairPanel, rectangle
from ranbox_gui.window.plots.panel import Panel, set_axis_title, set_ticks
from ranbox_gui.window.plots.pointer import GRAB_PIXELS, Handle
from ranbox_gui.window.plots.triangle import SharedAxis, TriangleGrid

_SMALL_PANEL_MARKERS, _PIXELS_FOR_A_MARKER = (150, 400), 70
"""A small plot marks as many rows of each colour as leave its density visible, within these limits."""
_WHOLE = -0.02, 1.02


def _switches() -> dict[str, LayerSwitch]:
    return {
        "in_box": LayerSwitch("In the box", legend.DOT, IN_BOX, "The rows that pass every cut."),
        "failing": LayerSwitch("", legend.CROSS, FAILING, "These rows pass the cuts on all other columns."),
        "expected": LayerSwitch(
            "Expected",
            legend.LINE,
            EXPECTED,
            "On the diagonal: how many rows would pass the other cuts anyway.",
        ),
        "all": LayerSwitch(
            "All rows", legend.PALE, ALL_ROWS, "The whole table, stronger where it is denser."
        ),
    }


class PairsView(LinkedView[Panel]):
    grid: TriangleGrid

    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state, editor)
        self.grid = TriangleGrid(self._new_panel, self._draw)
        self._plotted: set[str] = set()
        self._order: list[str] = []
        self._tightest: list[str] = []
        self._logarithmic: dict[str, bool] = {}
        self.exactly_one = QCheckBox("Fail exactly one cut")
        self.exactly_one.setToolTip(tooltip("Leaves out the rows that fail both of a plot's cuts."))
        self.remark, self.units, self.zoomed = ElidedLabel(), units_box("copula"), QCheckBox("Zoom")
        self.zoomed.setToolTip(
            tooltip("To the box and its surroundings. An enlarged plot also zooms with the wheel.")
        )
        self.every = QCheckBox()
        self.every.setToolTip(tooltip(f"Otherwise only the {TIGHTEST} whose cuts pass the fewest rows."))
        self.grid.setAccessibleName("Scatterplots of the box's column pairs")
        self._selected_entry = LegendEntry("Selected", legend.RING, SELECTED)
        self._box_entry = LegendEntry("The box (drag its edges)", legend.OUTLINE)
        self.legend = Legend(_switches(), IN_PAIRS, self._selected_entry, self._box_entry)
        order = self.units, self.zoomed, self.exactly_one, self.every
        controls = row(*order, self.remark)
        controls.setStretch(len(order), 1)
        controls.setSpacing(em(self, 0.8))
        self.setLayout(column(controls, self.grid, shrinking(row(self.legend)), margin=em(self, 0.3)))
        for before, after in itertools.pairwise((*order, self.grid, *self.legend.switches.values())):
            self.setTabOrder(before, after)
        for changed in (
            self.exactly_one.toggled,
            self.zoomed.toggled,
            self.every.toggled,
            self.units.currentIndexChanged,
            self.legend.changed,
        ):
            changed.connect(self._show)
        self._show()

    @property
    def scatterplots(self) -> list[PairPanel]:
        """Those in view."""
        return [panel for panel in self.grid.panels.values() if isinstance(panel, PairPanel)]

    @property
    def _scale(self) -> str:
        return shared_scale(str(self.units.currentData()))

    def _new_panel(self, parent: QWidget, pair: Any) -> Panel:
        return self._linked(HistogramPanel(parent) if pair[0] == pair[1] else PairPanel(parent))

    def _columns(self) -> list[str]:
        """The columns keep their places through a drag or a replay, in which only the cuts change."""
        state, cuts = self._state, self._state.plotted
        is_same = {cut.column for cut in cuts} == self._plotted
        if not (is_same and (self._is_in_motion() or (state.box and state.box.copy))):
            self._order = [cut.column for cut in cuts]
            self._plotted, self._tightest = set(self._order), self._order
            if len(cuts) > MOST_IN_FULL and state.projector:
                self._tightest = tightest(state.projector, cuts, state.extra_columns)
        columns = self._order if self.every.isChecked() else self._tightest
        return columns if len(columns) > 1 else []

    def _title(self, name: str) -> str:
        assert self._state.projector is not None
        return axis_title(name, "" if self._scale == "copula" else self._state.projector.unit(name))

    def _show(self) -> None:
        state, columns = self._state, self._columns()
        self.legend.offer(self._available() if columns else ())
        self.legend.switches["failing"].setText(
            f"Fail only {'one of the' if self.exactly_one.isChecked() else 'the'} cuts shown"
        )
        self._selected_entry.setVisible(len(state.selected) > 0)
        self._box_entry.setVisible(bool(columns) and not len(state.selected))
        self.every.setText(f"All {len(self._order)} columns")
        self.every.setVisible(len(self._order) > MOST_IN_FULL)
        is_part = 0 < len(columns) < len(self._order)
        self.remark.setText(f"Shown: the {len(columns)} tightest cuts" if is_part else "")
        has_words = any(cut.values is not None or cut.excluded or cut.missing for cut in state.plotted)
        tick_room = em(self, 4 if has_words else 2.4 if self._scale == "copula" else 3)
        self._show_keys(
            self.grid.name_columns(columns, [self._title(name) for name in columns], tick_room),
            "This box has fewer than two cuts, so it has no pairs." if state.box else PRESS_RUN,
        )

    def _ends(self, name: str) -> tuple[float, float]:
        """What a column's axis shows. It holds still under a drag."""
        if self._state.dragging and name in self.grid.axes:
            return self.grid.axes[name].ends
        return surroundings(closed(self._axis(name), self._cut(name))) if self.zoomed.isChecked() else _WHOLE

    def _share_axis(self, name: str) -> None:
        cut, remark = self._cut(name), " (log counts)" if self._logarithmic.get(name) else ""
        ticks = shared_ticks(self._axis(name), cut, self._scale, self._ends(name))
        self.grid.share_axis(name, SharedAxis(ticks, self._ends(name), wording.cut_title(cut) + remark))

    def _draw(self, panel: Panel, pair: Any) -> None:
        if isinstance(panel, HistogramPanel):
            self._draw_histogram(panel, pair[0])
        else:
            assert isinstance(panel, PairPanel)
            self._draw_scatter(panel, pair)
        for name in set(pair):
            self._share_axis(name)

    def _draw_histogram(self, panel: HistogramPanel, name: str) -> None:
        state, cut, axis = self._state, self._cut(name), self._axis(name)
        assert state.sets and state.projector
        earlier = panel.histogram if state.dragging and panel.name == name else None
        if earlier is None:
            self._logarithmic[name] = is_dwarfed(state.sets, [name])
        panel.name = name
        panel.title.setText(wording.cut_title(cut))
        panel.setAccessibleName(f"Histogram of {name}")
        binning = Binning(scale=self._scale, is_fitted=True, zoomed=self.zoomed.isChecked())
        histogram = state.projector.diagonal(cut, state.sets, binning, state.selected, earlier)
        layers = (self.legend.layers & ON_DIAGONAL) | {"selected"}
        panel.show_histogram(histogram, False, self._logarithmic[name], earlier is not None, layers)
        if earlier is None:
            panel.plot.setXRange(*(ends := self._ends(name)), padding=0)
            if isinstance(axis, CategoryAxis) and not panel.is_bare:
                set_ticks(panel.plot, "bottom", axis.copula_ticks(cut), ends[1] - ends[0], panel.width())
        sideband = self._sideband(name)
        outer = axis.place_of(sideband, True) if sideband else (None, None)
        panel.show_marks(outer, axis.copula[self._pointed_at()], draggable=self._is_draggable(name))

    def _draw_scatter(self, panel: PairPanel, pair: tuple[str, str]) -> None:
        state, (across, up), enlarged = self._state, pair, self.grid.enlarged is not None
        assert state.sets and state.projector
        fitting = np.clip(panel.width() * panel.height() // _PIXELS_FOR_A_MARKER, *_SMALL_PANEL_MARKERS)
        most = MOST_MARKERS if enlarged else int(fitting)
        keep_axes = state.dragging and panel.pair == pair
        cuts, panel.pair = (self._cut(across), self._cut(up)), pair
        scatter = state.projector.scatter(
            *cuts, state.sets, self.exactly_one.isChecked(), state.selected, most, self._scale
        )
        if scatter.sampled and "sampled" not in (remark := self.remark.text()):
            self.remark.setText(f"{remark}, sampled" if remark else "The markers are sampled")
        panel.title.setText(f"{up} vs {across}")
        panel.setAccessibleName(f"Scatterplot of {up} against {across}")
        if enlarged and not keep_axes:
            titles = [axis_title(name, state.projector.unit(name), self._scale) for name in pair]
            set_axis_title(panel.plot, "bottom", titles[0], panel.width() - em(self, 3.5))
            set_axis_title(panel.plot, "left", titles[1], panel.height() - em(self, 4))
        panel.show_layers(self.legend.layers)
        panel.show_scatter(scatter, enlarged, keep_axes)
        if not keep_axes:
            panel.plot.setRange(xRange=self._ends(across), yRange=self._ends(up), padding=0)
        panel.sideband.setVisible(state.shows_sidebands)
        if state.shows_sidebands:
            outer = [(name, self._sideband(name)) for name in pair]
            panel.sideband.setRect(
                rectangle(tuple(closed(self._axis(n), c) if c else (0, 1) for n, c in outer))
            )
        panel.pointer.handles = [
            Handle(name, side, place, axis == 0, scatter.spans[1 - axis])
            for axis, name in enumerate(pair)
            for side, place in enumerate(scatter.spans[axis])
            if self._is_draggable(name)
        ]

    def _between(self, name: str, low: float, high: float) -> np.ndarray:
        places = self._axis(name).copula
        return np.flatnonzero((places >= low) & (places < high))

    def _rows_within(self, panel: Panel, area: QRectF) -> np.ndarray:
        if isinstance(panel, HistogramPanel):
            return self._between(panel.name, area.left(), area.right())
        assert isinstance(panel, PairPanel)
        x, y = (self._axis(name).copula for name in panel.pair)
        return np.flatnonzero(
            (x >= area.left()) & (x <= area.right()) & (y >= area.top()) & (y <= area.bottom())
        )

    def _rows_at(self, panel: Panel, point: QPointF) -> np.ndarray:
        """A bin's rows, or the nearest row within reach. A drawn marker wins over the density behind it."""
        if isinstance(panel, HistogramPanel):
            assert panel.histogram is not None
            edges = panel.histogram.edges
            place = int(edges.searchsorted(point.x(), "right"))
            return (
                self._between(panel.name, *edges[place - 1 : place + 1])
                if 0 < place < len(edges)
                else np.arange(0)
            )
        assert isinstance(panel, PairPanel) and panel.scatter is not None
        width, height = (GRAB_PIXELS * abs(each) for each in panel.plot.getViewBox().viewPixelSize())
        near = self._rows_within(panel, QRectF(point.x() - width, point.y() - height, 2 * width, 2 * height))
        marked = np.intersect1d(near, np.concatenate(list(panel.scatter.rows.values())))
        rows = marked if len(marked) else near
        x, y = (self._axis(name).copula[rows] for name in panel.pair)
        return np.asarray(rows[np.argsort(np.hypot((x - point.x()) / width, (y - point.y()) / height))[:1]])
