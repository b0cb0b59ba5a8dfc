"""What the histograms and the scatterplots share: a grid whose panels edit cuts and select rows."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF
from PySide6.QtWidgets import QToolTip, QWidget

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import wording
from ranbox_gui.display.axis import Axis
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.display.layers import available
from ranbox_gui.window.controls.widgets import tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.plots.grid import PanelGrid
from ranbox_gui.window.plots.panel import Panel
from ranbox_gui.window.plots.pointer import Handle

P = TypeVar("P", bound=Panel)
PRESS_RUN = "Tick the columns to search, and press Run."
_QUICK_ROWS, _QUICK_SECONDS = 250_000, 0.04
_DRAG_SECONDS = 0.06
"""Plots that take longer than this to follow a dragged edge catch up when it rests."""
_MOST_POINTERS = 30


class LinkedView(QWidget, Generic[P]):
    grid: PanelGrid[P]

    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__()
        self._state, self._editor = state, editor
        for changed in (state.box_changed, state.selection_changed):
            changed.connect(self._show)

    @property
    def _scale(self) -> str:
        raise NotImplementedError

    @property
    def _in_copula(self) -> bool:
        """Whether the plots' coordinates run from 0 to 1."""
        return True

    def _show_keys(self, keys: Sequence[Hashable], placeholder: str) -> None:
        """All panels change together where that is quick."""
        state = self._state
        is_slow = state.runner.busy or (state.result is not None and state.result.rows > _QUICK_ROWS)
        seconds = _DRAG_SECONDS if state.dragging else 0 if is_slow else _QUICK_SECONDS
        self.grid.show_keys(keys, placeholder, seconds)

    def _show(self) -> None:
        raise NotImplementedError

    def _draw(self, panel: P, key: Any) -> None:
        raise NotImplementedError

    def _rows_within(self, panel: P, area: QRectF) -> np.ndarray:
        raise NotImplementedError

    def _rows_at(self, panel: P, point: QPointF) -> np.ndarray:
        raise NotImplementedError

    def _axis(self, name: str) -> Axis:
        assert self._state.projector is not None
        return self._state.projector.axis(name, self._scale if self._in_copula else "copula")

    def _cut(self, name: str) -> Cut:
        return next(cut for cut in self._state.plotted if cut.column == name)

    def _is_draggable(self, name: str) -> bool:
        return self._cut(name).values is None and not isinstance(self._axis(name), CategoryAxis)

    def _sideband(self, name: str) -> Cut | None:
        state = self._state
        return (
            state.projector.sidebands(state.box).get(name)
            if state.shows_sidebands and state.projector and state.box
            else None
        )

    def _is_in_motion(self) -> bool:
        """Whether the box is a moment of a drag or of a replay, through which the plots' layout holds still."""
        state = self._state
        return state.dragging or (state.run is not None and state.box not in state.run.every_box)

    def _pointed_at(self) -> np.ndarray:
        """The selected rows, if they are few enough for each to be marked above a histogram."""
        selected = self._state.selected
        return selected if len(selected) <= _MOST_POINTERS else selected[:0]

    def _available(self) -> frozenset[str]:
        state = self._state
        return available(state.projector, state.sets) if state.projector and state.sets else frozenset()

    def _linked(self, panel: P) -> P:
        pointer = panel.pointer
        pointer.dragged.connect(self._drag)
        pointer.drag_ended.connect(self._editor.end_drag)
        pointer.brushed.connect(lambda area, adding: self._select(panel, self._rows_within, area, adding))
        pointer.clicked.connect(lambda point, adding: self._select(panel, self._rows_at, point, adding))
        pointer.hovered.connect(lambda point, where: self._name_rows(panel, point, where))
        return panel

    def _is_live(self, panel: P) -> bool:
        """Another box or table may have arrived between a press and its release."""
        self.grid.finish()
        return any(each is panel and key in self.grid.keys for key, each in self.grid.panels.items())

    def _drag(self, handle: Handle, place: float) -> None:
        if any(cut.column == handle.column for cut in self._state.plotted):
            self._editor.drag(
                self._axis(handle.column).moved(self._cut(handle.column), handle.side, place, self._in_copula)
            )

    def _select(self, panel: P, find: Callable[[P, Any], np.ndarray], place: Any, adding: bool) -> None:
        if self._is_live(panel):
            rows = find(panel, place)
            self.grid.setFocus()
            self._state.select(np.union1d(self._state.selected, rows) if adding else rows)

    def _name_rows(self, panel: P, point: QPointF, where: QPoint) -> None:
        rows = self._rows_at(panel, point) if self._is_live(panel) else np.arange(0)
        result = self._state.result
        text = f"{len(rows):,} rows" if len(rows) > 1 else ""
        if result is not None and len(rows) == 1:
            text = wording.row_name(result.table, int(result.space.rows[rows[0]]))
        QToolTip.showText(where, tooltip(text), panel)
