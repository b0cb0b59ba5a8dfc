"""Keeps a figure's preview in step with the user's choices. It is drawn off the GUI thread."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from ranbox_gui.display.figure_choices import FigureChoices, FigureStyles
from ranbox_gui.monitor import Monitor
from ranbox_gui.window.controls.widgets import em
from ranbox_gui.window.dialogs.preview import WIDTH, Offer, PreviewDialog
from ranbox_gui.window.model.jobs import Runner

_TYPING_MILLISECONDS = 350
_TYPED = ("title", "counts_label", "labels", "units")
_SHARPNESS = 1.5
"""The picture is drawn so much wider than it is shown, so that it stays sharp when it is fitted."""


@dataclass(frozen=True)
class Drawing:
    offer: Offer
    subject: str
    """What the title belongs to."""
    viewed: FigureChoices
    """The figure as the window shows it."""
    draw: Callable[[FigureChoices, Monitor], Any]
    """Runs in a worker, which also imports matplotlib, since that takes long."""
    settle: Callable[[FigureChoices], FigureChoices] = lambda choices: choices
    """Makes the choices that were left open."""


class Previewer(QObject):
    styled = Signal()
    """The user has changed something that is saved."""
    accepted = Signal(object, object)
    """The `Drawing` that is to be exported, and its `FigureChoices`."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._styles = window, FigureStyles()
        self._open: tuple[Drawing, PreviewDialog] | None = None
        self._runner = Runner(self)
        self._runner.failed.connect(self._show)
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._redraw)

    def open(self, drawing: Drawing, styles: FigureStyles) -> None:
        if self._open is not None:
            self._open[1].reject()
        dialog = PreviewDialog(drawing.offer, self._window)
        self._open, self._styles = (drawing, dialog), styles
        dialog.changed.connect(self._change)
        dialog.reset_wanted.connect(self._reset)
        dialog.finished.connect(self._finish)
        self._follow(0)
        dialog.open()

    def _choices(self, drawing: Drawing) -> FigureChoices:
        return self._styles.applied(drawing.viewed, drawing.offer.kind, drawing.subject)

    def _follow(self, milliseconds: int) -> None:
        assert self._open is not None
        drawing, dialog = self._open
        choices = self._choices(drawing)
        dialog.show_choices(choices, drawing.settle(choices))
        self._pause.start(milliseconds)

    def _change(self, name: str, value: object) -> None:
        if self._open is not None:
            self._styles.change(self._open[0].offer.kind, self._open[0].subject, name, value)
            self.styled.emit()
            self._follow(_TYPING_MILLISECONDS if name in _TYPED else 0)

    def _reset(self) -> None:
        if self._open is not None:
            self._styles.reset(self._open[0].offer.kind, self._open[0].subject)
            self.styled.emit()
            self._follow(0)

    def _redraw(self) -> None:
        if self._open is None:
            return
        drawing = self._open[0]
        choices = self._choices(drawing)
        width = round(_SHARPNESS * em(self._window, WIDTH) * self._window.devicePixelRatioF())

        def work(monitor: Monitor, _: object) -> Any:
            from ranbox_gui.export import figures

            return figures.preview(lambda: drawing.draw(choices, monitor), width)

        self._runner.start(work, self._show)

    def _show(self, outcome: Any) -> None:
        if self._open is not None:
            self._open[1].show_outcome(outcome)

    def _finish(self, is_accepted: int) -> None:
        was_open, self._open = self._open, None
        self._pause.stop()
        self._runner.abandon()
        if was_open is not None and is_accepted:
            self.accepted.emit(was_open[0], self._choices(was_open[0]))
