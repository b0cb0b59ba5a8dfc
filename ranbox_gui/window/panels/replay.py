"""Plays back one trial's search. Each step becomes the current box, so every view follows."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QSlider, QWidget

from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import wording
from ranbox_gui.display.projection import ALL_ROWS, IN_BOX
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import figure
from ranbox_gui.searches.replay import finishing_steps, replay
from ranbox_gui.window.controls.widgets import STRETCH, button, column, em, heading, plain_label, row
from ranbox_gui.window.model.state import State
from ranbox_gui.window.plots.chart import Chart

STEP_MILLISECONDS = 700


class ReplayBar(QWidget):
    shown = Signal(bool)

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.steps: list[Box] = []
        self._finishing: list[str] = []
        self._scores: list[float] = []
        self._return_to: tuple[Box, tuple[str, ...]] | None = None
        self.timer = QTimer(self, interval=STEP_MILLISECONDS)
        self.play = button("Play", self._toggle)
        self.close_button = button("End replay", self.end)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Step of the search")
        self.slider.setPageStep(1)
        self.text = plain_label()
        self.chart = Chart(self, "Score after each move", "move")
        self._curve = pg.PlotCurveItem(pen=pg.mkPen(ALL_ROWS, width=2))
        self._dot = pg.ScatterPlotItem(brush=IN_BOX, pen=None, size=10)
        self.chart.plot.addItem(self._curve)
        self.chart.plot.addItem(self._dot)
        controls = column(
            heading("Replay"), row(self.play, self.slider, self.close_button), self.text, STRETCH
        )
        layout = row(controls, self.chart)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        layout.setSpacing(em(self, 0.8))
        self.setLayout(layout)
        self.timer.timeout.connect(self._advance)
        self.slider.valueChanged.connect(self._show_step)
        state.box_changed.connect(self._end_if_left)
        self.hide()

    def begin(self, plays: bool = False) -> None:
        result, box = self._state.result, self._state.box
        if result is not None and box is not None and not self.steps:

            def work(monitor: Monitor, _: object) -> tuple[list[Box], list[tuple[str, Box]]]:
                moves = replay(result, box, monitor)
                return moves, finishing_steps(result, moves[-1], box)

            def arrived(found: tuple[list[Box], list[tuple[str, Box]]]) -> None:
                self._start(box, *found)
                if plays and len(self.steps) > 1:
                    self._toggle()

            self._state.runner.start(work, arrived)

    def _start(self, box: Box, moves: list[Box], finishing: list[tuple[str, Box]]) -> None:
        steps, self._finishing = [*moves, *(step for _, step in finishing)], [what for what, _ in finishing]
        # A finding may have been measured afresh, against another background.
        self._scores = [step.score for step in moves]
        if (result := self._state.result) is not None:
            self._scores += [result.scorer.recut(moves[-1], step.cuts).score for _, step in finishing]
        state, scores = self._state, np.array(self._scores)
        if state.box != box:
            return
        self.steps, self._return_to = steps, (box, state.extra_columns)
        state.show(steps[0], [cut.column for step in steps for cut in step.cuts])
        self._curve.setData(np.arange(len(steps)), scores)
        self.chart.plot.setRange(
            xRange=(0, max(len(steps) - 1, 1)),
            yRange=(min(scores.min(), 0), max(scores.max(), 1)),
            padding=0.08,
        )
        self.slider.blockSignals(True)
        self.slider.setRange(0, len(steps) - 1)
        self.slider.setValue(0)
        self.slider.blockSignals(False)
        self._show_step(0)
        self.shown.emit(True)
        self.show()
        self.play.setFocus()

    def _show_step(self, number: int) -> None:
        step = self.steps[number]
        what, moves = "The starting box", len(self.steps) - len(self._finishing) - 1
        if number > moves:
            what = self._finishing[number - moves - 1]
        elif number:
            before, after = (
                {cut.column: cut for cut in each.cuts} for each in (self.steps[number - 1], step)
            )
            moved = next(name for name in before | after if before.get(name) != after.get(name))
            cut = after.get(moved, Cut.open(moved))
            what = f"Move {number} of {moves}: {cut}"
        self.text.setText(f"{what}.\n{wording.headline(step)}. Score {figure(self._scores[number])}.")
        self._dot.setData([number], [self._scores[number]])
        self._state.pick(step)

    def _toggle(self) -> None:
        if self.timer.isActive():
            self.timer.stop()
        else:
            if self.slider.value() == self.slider.maximum():
                self.slider.setValue(0)
            self.timer.start()
        self.play.setText("Pause" if self.timer.isActive() else "Play")

    def _advance(self) -> None:
        self.slider.setValue(self.slider.value() + 1)
        if self.slider.value() == self.slider.maximum():
            self._toggle()

    def _put_away(self) -> None:
        self.steps = []
        self.timer.stop()
        self.play.setText("Play")
        self.hide()
        self.shown.emit(False)

    def _end_if_left(self) -> None:
        if self.steps and self._state.box not in self.steps:
            self._put_away()

    def end(self) -> None:
        if self.steps and self._return_to is not None:
            self._put_away()
            self._state.show(*self._return_to)
