import gc
import itertools
import threading
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QSettings

from ranbox_gui.searches.runtime.warmup import load_kernels
from ranbox_gui.window.main_window import MainWindow
from ranbox_gui.window.model.jobs import Runner
from ranbox_gui.window.plots import grid
from tests.window.driver import HUNG_MILLISECONDS, Driver


@pytest.fixture(autouse=True)
def slow_plots(monkeypatch):
    """Each plot seems to take a slice of time, so a test that does not wait for them fails on any machine."""
    clock = itertools.count(step=0.99 * grid._SLICE_SECONDS)
    monkeypatch.setattr(grid, "time", SimpleNamespace(perf_counter=lambda: next(clock)))


@pytest.fixture
def settings(tmp_path):
    """Checks in the background would make every search take a hundred times as long."""
    made = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
    made.setValue("checks_by_itself", False)
    return made


@pytest.fixture
def app(qtbot, settings, tmp_path):
    """The real window. The test fails if closing it leaves work running."""
    load_kernels()
    # As in the application, widgets must not be collected from a worker thread.
    gc.disable()
    window = MainWindow(settings, tmp_path / "recovery")
    window.resize(1366, 740)
    with qtbot.waitActive(window, timeout=HUNG_MILLISECONDS):
        window.show()
        window.activateWindow()
    yield Driver(window, qtbot, tmp_path)
    window.close_now()
    assert not any(job.isRunning() for runner in window.findChildren(Runner) for job in runner._alive)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("ranbox")]
    window.deleteLater()
    qtbot.wait(1)
    gc.enable()
    gc.collect()
    # What has survived is mostly the libraries' own, and looking through it after every test would take minutes.
    gc.freeze()
