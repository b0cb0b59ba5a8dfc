"""`ranbox-gui --self-test`: search an example in the real window, and draw every view."""

import time

from PySide6.QtCore import QCoreApplication

from ranbox_gui.tables.gaussian import GaussianKnobs
from ranbox_gui.window.jobs import Runner
from ranbox_gui.window.main_window import MainWindow

_PATIENCE_SECONDS = 300


class Failure(Exception):
    pass


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Failure(otherwise)


def _settle(window: MainWindow) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    QCoreApplication.processEvents()
    while not all(runner.at_rest for runner in window.findChildren(Runner)):
        _require(time.monotonic() < deadline, "the work did not end")
        QCoreApplication.processEvents()
        time.sleep(0.005)
    QCoreApplication.processEvents()
    _require(not window.error.text.text(), window.error.text.text())


def run_self_test(window: MainWindow) -> str:
    """Returns a line about what worked, or raises `Failure`."""
    _require(not window.windowIcon().pixmap(32).isNull(), "the icon is missing")
    workspace, state = window.workspace, window.state
    window.opener.open_example("gaussian", GaussianKnobs(signal_rows=100))
    _settle(window)
    _require(state.box and (state.box.gain or 0) > 10, "the search missed the example's signal")
    for place in range(workspace.tabs.count()):
        workspace.tabs.setCurrentIndex(place)
        _settle(window)
        _require(not window.grab().isNull(), f"{workspace.tabs.tabText(place)} was not drawn")
    _require(workspace.histograms.grid.panels and workspace.pairs.grid.panels, "a view has no plots")
    _settle(window)
    return f"found the example's signal and drew {workspace.tabs.count()} views"
