"""A copula scatterplot for each pair of the current box's columns."""

import itertools
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QCheckBox, QGraphicsPathItem, QGraphicsRectItem, QWidget

from ranbox_gui.display.projection import ALL_ROWS, FAILING, IN_BOX, MOST_MARKERS, SELECTED, Scatter, closed
from ranbox_gui.phrases import counted
from ranbox_gui.window.controls.widgets import STRETCH, ElidedLabel, column, em, row, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.legend import LegendEntry
from ranbox_gui.window.plots.linked import PRESS_RUN, LinkedView
from ranbox_gui.window.plots.markers import Markers
from ranbox_gui.window.plots.panel import Panel, set_axis_title, set_ticks
from ranbox_gui.window.plots.pointer import GRAB_PIXELS, Handle

_SMALL_PANEL_MARKERS = 400
Spans = tuple[tuple[float, float], ...]


def _rectangle(spans: Spans) -> QRectF:
    (left, right), (bottom, top) = spans
    return QRectF(left, bottom, right - left, top - bottom)


class PairPanel(Panel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.scatter: Scatter | None = None
        self.pair = ("", "")
        self.image = pg.ImageItem(axisOrder="col-major")
        self.markers = {
            "failing": Markers(legend.CROSS, FAILING),
            "in_box": Markers(legend.DOT, IN_BOX),
            "selected": Markers(legend.RING, SELECTED),
        }
        self.outline, self.sideband = QGraphicsPathItem(), QGraphicsRectItem()
        for item in (self.image, *self.markers.values(), self.outline, self.sideband):
            self.plot.addItem(item, ignoreBounds=True)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setStyle(hideOverlappingLabels=False)

    def apply_theme(self) -> None:
        super().apply_theme()
        self.outline.setPen(pg.mkPen(self.ink, width=self.devicePixelRatioF()))
        self.sideband.setPen(pg.mkPen(self.ink, style=Qt.PenStyle.DotLine))

    def show_scatter(self, scatter: Scatter, enlarged: bool, keep_axes: bool) -> None:
        if self.scatter is None or scatter.density is not self.scatter.density:
            pixels = np.empty((*scatter.density.shape, 4), np.uint8)
            pixels[...] = pg.colorTuple(QColor(ALL_ROWS))
            pixels[..., 3] = 255 * scatter.shading()
            self.image.setImage(pixels, autoLevels=False, rect=QRectF(0, 0, 1, 1))
        self.scatter, size = scatter, em(self, 0.42 if enlarged else 0.24)
        for (key, markers), extra in zip(self.markers.items(), (1, 0, 5), strict=True):
            markers.show_points(*scatter.points[key], size + extra)
        path = QPainterPath()
        for tile in scatter.tiles:
            path.addRect(_rectangle(tile))
        self.outline.setPath(path)
        if not keep_axes:
            sizes = self.width() - em(self, 5), self.height() - em(self, 4.5)
            for side, ticks, pixels_along in zip(("bottom", "left"), scatter.ticks, sizes, strict=True):
                is_plain = [place for place, _ in ticks] == [0, 0.5, 1]
                set_ticks(self.plot, side, None if enlarged and is_plain else ticks, 1.0, pixels_along)
            self.plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.02)


class PairsView(LinkedView[PairPanel]):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state, editor, PairPanel, aspect=1.0)
        self.exactly_one = QCheckBox("Only rows that fail exactly one cut")
        self.exactly_one.setToolTip(tooltip("Leaves out the rows that fail both of a plot's cuts."))
        self.count = ElidedLabel()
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
        controls = row(self.exactly_one, self.count)
        controls.setStretch(1, 1)
        controls.setSpacing(em(self, 1.5))
        self.setLayout(column(controls, self.grid, key, margin=em(self, 0.3)))
        self.setTabOrder(self.exactly_one, self.grid)
        self.exactly_one.toggled.connect(self._show)
        self._show()

    def _show(self) -> None:
        state = self._state
        pairs = list(itertools.combinations([cut.column for cut in state.plotted], 2))
        self._failing_entry.label.setText(
            f"Fail only {'one of the' if self.exactly_one.isChecked() else 'the'} cuts shown"
        )
        self._selected_entry.setVisible(len(state.selected) > 0)
        self.count.setText(
            f"{counted(len(pairs), 'pair')}, in copula units (ranks from 0 to 1)" if pairs else ""
        )
        self._show_keys(
            pairs, "This box has fewer than two cuts, so it has no pairs." if state.box else PRESS_RUN
        )

    def _draw(self, panel: PairPanel, pair: Any) -> None:
        state, (across, up), enlarged = self._state, pair, self.grid.enlarged is not None
        assert state.sets and state.projector
        most, keep_axes = (
            MOST_MARKERS if enlarged else _SMALL_PANEL_MARKERS,
            state.dragging and panel.pair == pair,
        )
        cuts, panel.pair = (self._cut(across), self._cut(up)), pair
        scatter = state.projector.scatter(
            *cuts, state.sets, self.exactly_one.isChecked(), state.selected, most
        )
        title, remark = f"{up} vs {across}", "sampled" * scatter.sampled
        title += f" ({remark})" if remark else ""
        # The axes name both columns, which is better than a title cut to pieces.
        fits = enlarged or panel.fontMetrics().horizontalAdvance(title) < panel.width() - em(self, 2.8)
        panel.title.setText(title if fits else remark)
        panel.setAccessibleName(f"Scatterplot of {up} against {across}")
        if not keep_axes:
            set_axis_title(panel.plot, "bottom", across, panel.width() - em(self, 3.5))
            set_axis_title(panel.plot, "left", up, panel.height() - em(self, 4))
        panel.show_scatter(scatter, enlarged, keep_axes)
        panel.sideband.setVisible(state.shows_sidebands)
        if state.shows_sidebands:
            outer = [(name, self._sideband(name)) for name in pair]
            panel.sideband.setRect(
                _rectangle(tuple(closed(self._axis(n), c) if c else (0, 1) for n, c in outer))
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
