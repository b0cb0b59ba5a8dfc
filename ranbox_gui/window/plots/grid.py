"""Lays out small plots at a legible size, and draws only those scrolled into view."""

import itertools
import math
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QRect, Qt, QTimer
from PySide6.QtGui import QFocusEvent, QKeyEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QWidget

from ranbox_gui.window.controls.widgets import em
from ranbox_gui.window.plots.panel import Panel

P = TypeVar("P", bound=Panel)
_SLICE_SECONDS = 0.012
"""After this much drawing the event loop gets a turn, in which those panels are painted."""


class PanelGrid(QAbstractScrollArea, Generic[P]):
    def __init__(
        self, make: Callable[[QWidget, Any], P], draw: Callable[[P, Any], None], aspect: float
    ) -> None:
        """`make` gives a panel for a key, and `draw` fills it."""
        super().__init__()
        self._make, self._draw, self._aspect = make, draw, aspect
        self.keys: list[Hashable] = []
        self.panels: dict[Hashable, P] = {}
        """The panels in view, by key."""
        self.enlarged: Hashable | None = None
        self.placeholder, self.least_height = "", 11.5
        self._spare: defaultdict[Hashable, list[P]] = defaultdict(list)
        self._drawn: set[Hashable] = set()
        self._current, self._across = 0, 1
        self.filling = QTimer(self, singleShot=True, interval=0)
        self.filling.timeout.connect(self._arrange)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.viewport().setAutoFillBackground(False)
        self.verticalScrollBar().setSingleStep(em(self, 2))

    def show_keys(self, keys: Sequence[Hashable], placeholder: str, seconds: float) -> None:
        """One panel for each key, all drawn afresh: for `seconds` now, then a few in each turn of the event loop."""
        had_keys, self.keys, self.placeholder = bool(self.keys), list(keys), placeholder
        self._current = min(self._current, max(len(keys) - 1, 0))
        if self.enlarged not in self.keys:
            self.enlarged = None
        self._drawn.clear()
        self._arrange(seconds)
        if had_keys != bool(keys) or not keys:
            self.viewport().update()

    def finish(self) -> None:
        if self.filling.isActive():
            self.filling.stop()
            self._arrange(math.inf)

    def toggle(self, key: Hashable) -> None:
        self._current = self.keys.index(key)
        self.enlarged = None if self.enlarged is not None else key
        self._drawn.clear()
        self._reveal_current()

    def _kind(self, key: Any) -> Hashable:
        """A panel is used again for any key of the same kind."""
        return None

    def _make_room(self) -> None:
        """Sets the margins around the panels. A plain grid has none."""

    def _place(self, panel: P, cell: QRect) -> None:
        panel.setGeometry(cell)
        panel.set_enlarged(self.enlarged is not None)

    def _neighbour(self, down: int) -> int:
        """The number of the panel below the current one, or with -1 above it."""
        return self._current + down * self._across

    def _cells(self) -> dict[Hashable, QRect]:
        """Every panel's place on the whole scrolled page."""
        keys = self.keys if self.enlarged is None else [self.enlarged]
        width, height, gap = self.viewport().width(), self.viewport().height(), em(self, 0.3)
        least_height = em(self, self.least_height)
        most_across = max(int(width / (em(self, 11) * self._aspect)), 1)

        def scale(across: int) -> float:
            return min(width / across / self._aspect, height / math.ceil(len(keys) / across))

        if not keys:
            return {}
        across = max(range(1, min(most_across, len(keys)) + 1), key=scale)
        if scale(across) < least_height:
            across = min(most_across, len(keys))
        cell_width = (width + gap) // across
        filling = min((height + gap) // math.ceil(len(keys) / across), int(1.25 * cell_width))
        cell_height = height + gap if self.enlarged is not None else max(filling, least_height)
        self._across = across
        return {
            key: QRect(
                n % across * cell_width, n // across * cell_height, cell_width - gap, cell_height - gap
            )
            for n, key in enumerate(keys)
        }

    def _arrange(self, seconds: float = _SLICE_SECONDS) -> None:
        if not self.isVisible():
            return
        self._make_room()
        cells, view, bar = self._cells(), self.viewport().rect(), self.verticalScrollBar()
        bar.blockSignals(True)
        bar.setPageStep(view.height())
        bar.blockSignals(False)
        bar.setRange(
            0, max(max((cell.bottom() + 1 for cell in cells.values()), default=0) - view.height(), 0)
        )
        placed = {key: cell.translated(0, -bar.value()) for key, cell in self._cells().items()}
        placed = {key: cell for key, cell in placed.items() if cell.intersects(view)}
        for key in [key for key in self.panels if key not in placed]:
            self._spare[self._kind(key)].insert(0, self.panels.pop(key))
            self._drawn.discard(key)
        deadline = time.perf_counter() + seconds
        # The plot in which an edge is being dragged never waits for the others.
        held = [key for key, panel in self.panels.items() if panel.pointer.holds_edge]
        for key, cell in ({key: placed[key] for key in held} | placed).items():
            if key not in self.panels and (spare := self._spare[self._kind(key)]):
                self.panels[key] = spare.pop()
            panel = self.panels.get(key)
            if panel is None or key not in self._drawn or panel.size() != cell.size():
                if time.perf_counter() >= deadline:
                    # Its last picture can stay for a moment, but not in another panel's place.
                    if panel is not None and key not in self._drawn and panel.geometry() != cell:
                        panel.hide()
                    self.filling.start()
                    continue
                panel = self.panels[key] = panel or self._new_panel(key)
                self._place(panel, cell)
                self._draw(panel, key)
                self._drawn.add(key)
            panel.move(cell.topLeft())
            panel.set_current(self.hasFocus() and key == self.keys[self._current])
            panel.show()
        for panel in itertools.chain(*self._spare.values()):
            panel.hide()

    def _new_panel(self, key: Hashable) -> P:
        panel = self._make(self.viewport(), key)
        panel.apply_theme()
        panel.toggled.connect(self._on_toggle)
        return panel

    def _on_toggle(self, panel: Panel) -> None:
        self.setFocus()
        self.toggle(next(key for key, each in self.panels.items() if each is panel))

    def _reveal_current(self) -> None:
        self._arrange()
        if cell := self._cells().get(self.keys[self._current]):
            bar = self.verticalScrollBar()
            bar.setValue(min(max(bar.value(), cell.bottom() + 1 - self.viewport().height()), cell.top()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        reached = {
            Qt.Key.Key_Left: self._current - 1,
            Qt.Key.Key_Right: self._current + 1,
            Qt.Key.Key_Up: self._neighbour(-1),
            Qt.Key.Key_Down: self._neighbour(1),
        }
        leaving = key == Qt.Key.Key_Escape and self.enlarged is not None
        if self.keys and key in reached:
            self._current = min(max(reached[key], 0), len(self.keys) - 1)
            if self.enlarged is not None:
                self.enlarged = self.keys[self._current]
            self._reveal_current()
        elif self.keys and (leaving or key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)):
            self.toggle(self.keys[self._current])
        else:
            super().keyPressEvent(event)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange(0)

    def showEvent(self, event: QShowEvent) -> None:
        for key, panel in self.panels.items():
            panel.setVisible(key in self._drawn)
        self._arrange(0)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._arrange()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.keys:
            with QPainter(self.viewport()) as painter:
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect(), flags, self.placeholder)
