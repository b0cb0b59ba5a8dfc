"""The status bar: what is going on, how far it is, and the time left."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from ranbox_gui.display import wording
from ranbox_gui.monitor import Progress
from ranbox_gui.window.controls.widgets import ElidedLabel, button, em
from ranbox_gui.window.model.state import State

_STEPS = 1000
_READY = "Choose a question and press Run, or drag over the plot to draw a box of your own."


class Status(QStatusBar):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.text = ElidedLabel()
        self.bar = QProgressBar()
        self.bar.setAccessibleName("Progress")
        self.bar.setTextVisible(False)
        self.bar.setFixedSize(em(self, 12), em(self, 0.8))
        self.cancel = button("Stop", state.runner.stop)
        self.cancel.setFixedHeight(em(self, 1.3))
        self.setMinimumHeight(em(self, 1.7))
        self.setContentsMargins(em(self, 0.4), 0, 0, 0)
        self.addWidget(self.text, 1)
        self.addPermanentWidget(self.bar)
        self.addPermanentWidget(self.cancel)
        state.runner.progressed.connect(self._show_progress)
        state.preparation.runner.progressed.connect(self._show_preparation)
        for changed in (state.runner.busy_changed, state.preparation.runner.busy_changed):
            changed.connect(self._show_idle)
        state.result_changed.connect(self._show_idle)
        state.runner.stopped.connect(self._show_stopped)
        self._show_idle()

    def _show_progress(self, progress: Progress) -> None:
        self.text.setText(str(progress))
        self.bar.setRange(0, 0 if progress.fraction is None else _STEPS)
        self.bar.setValue(int((progress.fraction or 0) * _STEPS))
        self.bar.show()

    def _show_preparation(self, progress: Progress) -> None:
        if not self._state.runner.busy:
            self._show_progress(progress)

    def _show_stopped(self) -> None:
        if self._state.result is None or self._state.result.complete:
            self.text.setText("Stopped.")

    def _show_idle(self) -> None:
        state = self._state
        self.cancel.setVisible(state.runner.busy)
        if state.runner.busy:
            return
        self.bar.hide()
        if state.result is not None:
            self.text.setText(wording.run_summary(state.result))
        else:
            self.text.setText("Open a table or an example." if state.table is None else _READY)
