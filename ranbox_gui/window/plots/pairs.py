"""A scatterplot for each pair of the current box's columns."""

import itertools
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtWidgets import QCheckBox

from ranbox_gui.display.projection import (
    ALL_ROWS,
    FAILING,
    IN_BOX,
    MOST_MARKERS,
    SELECTED,
    closed,
    surroundings,
)
from ranbox_gui.phrases import counted
from ranbox_gui.window.controls.widgets import STRETCH, ElidedLabel, column, em, row, shrinking, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.choosers import units_box
from ranbox_gui.window.plots.legend import LegendEntry
from ranbox_gui.window.plots.linked import PRESS_RUN, LinkedView
from ranbox_gui.window.plots.pair_panel import PairPanel, rectangle
from ranbox_gui.window.plots.panel import set_axis_title
from ranbox_gui.window.plots.pointer import GRAB_PIXELS, Handle

_SMALL_PANEL_MARKERS = 400


class PairsView(LinkedView[PairPanel]):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state, editor, PairPanel, aspect=1.0)
        self.exactly_one = QCheckBox("Only rows that fail exactly one cut")
        self.exactly_one.setToolTip(tooltip("Leaves out the rows that fail both of a plot's cuts."))
        self.count, self.units, self.zoomed = ElidedLabel(), units_box("copula"), QCheckBox("Zoom")
        self.zoomed.setToolTip(
            tooltip("To the box and its surroundings. An enlarged plot also zooms with the wheel.")
        )
        self.grid.setAccessibleName("Scatterplots of the box's column pairs")
        self._failing_entry = LegendEntry("", legend.CROSS, FAILING)
        self._selected_entry = LegendEntry("Selected", legend.RING, SELECTED)
        key = row(
            LegendEntry("All rows", legend.PALE, ALL_ROWS),
            LegendEntry("In the box", legend.DOT, IN_BOX),
            self._failing_entry,
            LegendEntry("The box (drag its edges)", legend.OUTLINE),
            self._selected_entry,
            STRETCH,
        )
        controls = row(self.units, self.zoomed, self.exactly_one, self.count)
        controls.setStretch(3, 1)
        controls.setSpacing(em(self, 0.8))
        self.setLayout(column(controls, self.grid, shrinking(key), margin=em(self, 0.3)))
        for before, after in itertools.pairwise((self.units, self.zoomed, self.exactly_one, self.grid)):
            self.setTabOrder(before, after)
        for changed in (self.exactly_one.toggled, self.zoomed.toggled, self.units.currentIndexChanged):
            changed.connect(self._show)
        self._show()

    @property
    def _scale(self) -> str:
        return str(self.units.currentData())

    def _show(self) -> None:
        state = self._state
        pairs = list(itertools.combinations([cut.column for cut in state.plotted], 2))
        self._failing_entry.label.setText(
            f"Fail only {'one of the' if self.exactly_one.isChecked() else 'the'} cuts shown"
        )
        self._selected_entry.setVisible(len(state.selected) > 0)
        self.count.setText(counted(len(pairs), "pair") if pairs else "")
        self._show_keys(
            pairs, "This box has fewer than two cuts, so it has no pairs." if state.box else PRESS_RUN
        )

    def _draw(self, panel: PairPanel, pair: Any) -> None:
        state, (across, up), enlarged = self._state, pair, self.grid.enlarged is not None
        assert state.sets and state.projector
        most = MOST_MARKERS if enlarged else _SMALL_PANEL_MARKERS
        keep_axes = state.dragging and panel.pair == pair
        cuts, panel.pair = (self._cut(across), self._cut(up)), pair
        scatter = state.projector.scatter(
            *cuts, state.sets, self.exactly_one.isChecked(), state.selected, most, self._scale
        )
        remark = "sampled" if scatter.sampled else ""
        title = f"{up} vs {across} ({remark})" if remark else f"{up} vs {across}"
        # The axes name both columns, which is better than a title cut to pieces.
        fits = enlarged or panel.fontMetrics().horizontalAdvance(title) < panel.width() - em(self, 2.8)
        panel.title.setText(title if fits else remark)
        panel.setAccessibleName(f"Scatterplot of {up} against {across}")
        if not keep_axes:
            set_axis_title(panel.plot, "bottom", across, panel.width() - em(self, 3.5))
            set_axis_title(panel.plot, "left", up, panel.height() - em(self, 4))
        panel.show_scatter(scatter, enlarged, keep_axes)
        if self.zoomed.isChecked() and not keep_axes:
            panel.plot.setRange(
                xRange=surroundings(scatter.spans[0]), yRange=surroundings(scatter.spans[1]), padding=0
            )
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

    def _rows_within(self, panel: PairPanel, area: QRectF) -> np.ndarray:
        x, y = (self._axis(name).copula for name in panel.pair)
        return np.flatnonzero(
            (x >= area.left()) & (x <= area.right()) & (y >= area.top()) & (y <= area.bottom())
        )

    def _rows_at(self, panel: PairPanel, point: QPointF) -> np.ndarray:
        """The nearest row within reach. A drawn marker wins over the rows of the density behind it."""
        assert panel.scatter is not None
        width, height = (GRAB_PIXELS * abs(each) for each in panel.plot.getViewBox().viewPixelSize())
        near = self._rows_within(panel, QRectF(point.x() - width, point.y() - height, 2 * width, 2 * height))
        marked = np.intersect1d(near, np.concatenate(list(panel.scatter.rows.values())))
        rows = marked if len(marked) else near
        x, y = (self._axis(name).copula[rows] for name in panel.pair)
        return np.asarray(rows[np.argsort(np.hypot((x - point.x()) / width, (y - point.y()) / height))[:1]])
