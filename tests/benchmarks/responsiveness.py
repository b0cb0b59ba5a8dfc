"""The real window: starting, redrawing, dragging, zooming, stopping, and the longest stall of its event loop."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks.common import print_head, print_row, seconds, spread
from tests.benchmarks.scaling import simulated

_START = """
import sys, time
from PySide6.QtWidgets import QApplication
from ranbox_gui.window import launch
def wait(app):
    window, launched = next(w for w in app.topLevelWidgets() if w.isVisible()), float(sys.argv[1])
    state, ready = window.state, []
    def until(is_over):
        while not is_over():
            app.processEvents(); time.sleep(0.005)
            if not (ready or state.preparation.runner.busy): ready.append(time.time() - launched)
    app.processEvents(); print(time.time() - launched)
    until(lambda: time.time() > launched + 10)
    from ranbox_gui.tables.examples import EXAMPLES
    for _ in range(4):
        began = time.time()
        state.open_example("collider", EXAMPLES["collider"].knobs())
        until(lambda: state.runner.at_rest)
        assert state.result.complete
        print(time.time() - began)
    until(lambda: ready)
    print(*ready); return 0
QApplication.exec = wait
launch.main([])
"""


def spin(until):
    """Returns the longest turn of the event loop, in milliseconds."""
    from PySide6.QtCore import QCoreApplication

    longest, last = 0.0, time.perf_counter()
    while True:
        QCoreApplication.processEvents()
        longest, last = max(longest, time.perf_counter() - last), time.perf_counter()
        if until():
            return 1e3 * longest
        time.sleep(0.001)


def _start(folder):
    """When the window is shown and every kernel ready, the search at 10 s, and the median of later ones."""
    environment = os.environ | {"NUMBA_CACHE_DIR": folder, "XDG_CONFIG_HOME": folder}
    command = [sys.executable, "-c", _START, str(time.time())]
    printed = subprocess.run(command, env=environment, capture_output=True, check=True)
    shown, first, *later, ready = map(float, printed.stdout.split())
    return shown, ready, first, np.median(later)


def starting(folder, repeats=5):
    pairs = [(_start(own), _start(own)) for own in (tempfile.mkdtemp(dir=folder) for _ in range(repeats))]
    for title, runs in zip(("First start", "Later start"), np.swapaxes(pairs, 0, 1), strict=True):
        (shown, ready, first, later), ratios = np.median(runs, axis=0), runs[:, 2] / runs[:, 3]
        print_row(f"{title}: window shown, search ready", f"{shown:.2f} s, {ready:.1f} s")
        print_row(
            f"{title}: an example's search at 10 s, later ones, and the ratio",
            f"{first:.2f} s, {later:.2f} s, {np.median(ratios):.1f} ({spread(ratios, '.1f')})",
        )


def drawing(window, settle):
    from ranbox_gui.searches.presets import make_options
    from ranbox_gui.tables.from_python import as_table

    state, workspace = window.state, window.workspace
    state.open_table(as_table(simulated(100_000)))
    state.search(make_options("fraud", trials=200))
    settle()
    boxes = [box for box in state.result.boxes if len(box.cuts) == 6][:20]
    workspace.histograms.units.setCurrentIndex(2)
    for view in (workspace.histograms, workspace.pairs):
        workspace.tabs.setCurrentWidget(view)
        state.pick(boxes[0])
        settle()
        taken = [timed(lambda box=box: state.pick(box), view.grid) for box in boxes[1:]]
        print_row(
            f"100,000 rows, {view.objectName()}: change of box, median and longest",
            f"{np.median(taken):.0f} ms, {max(taken):.0f} ms",
        )
        pointer, seen = next(iter(view.grid.panels.values())).pointer, set()
        handle = max(pointer.handles[:2], key=lambda each: 1 - each.place if each.side else each.place)
        frames = []
        for place in np.linspace(handle.place, handle.side, 61)[1:]:
            frames.append(timed(partial(pointer.dragged.emit, handle, place), view.grid))
            seen.add(state.box.cuts)
        assert len(seen) == len(frames)
        pointer.drag_ended.emit()
        print_row(
            f"100,000 rows, {view.objectName()}: dragging an edge",
            f"{1e3 / np.mean(frames):.0f} frames a second",
        )


def zooming(window, settle):
    """Times are the processor's, in the window's thread and in all threads, so a busy machine does not add to them."""
    from PySide6.QtCore import QCoreApplication, QEventLoop, QPointF, QRectF, QTimer

    from ranbox_gui.tables.from_python import as_table

    state, view = window.state, window.workspace.explore
    state.open_table(as_table(simulated(1_000_000)))
    across, up, third = state.table.names[:3]
    settle()

    def measured(act):
        """The processor time until the new picture is painted, the window's longest turn, and the time by the clock."""
        before, began, started = view.canvas.picture, time.process_time(), time.perf_counter()
        QTimer.singleShot(0, act)
        longest, is_shown = 0.0, False
        while not is_shown:
            # Waiting for events takes no processor time, as polling would. The last turn paints.
            is_shown, turn = view.canvas.picture is not before, time.thread_time()
            flags = QEventLoop.ProcessEventsFlag
            QCoreApplication.processEvents(flags.AllEvents if is_shown else flags.WaitForMoreEvents)
            longest = max(longest, 1e3 * (time.thread_time() - turn))
        return 1e3 * (time.process_time() - began), longest, 1e3 * (time.perf_counter() - started)

    steps = {
        "a histogram": lambda: view.show_columns(across),
        "a pair": lambda: view.show_columns(across, up),
        "a pair with a box": lambda: view.canvas.brushed.emit(QRectF(0.2, 0.2, 0.3, 0.3)),
        "that pair in a third column's colours": lambda: view.controls.colour.setCurrentText(third),
        "that pair over as large a reference": lambda: state.set_reference(state.table),
    }
    for title, act in steps.items():
        blocked = measured(act)[1]
        settle()
        notches = [0.75] * 14 + [1 / 0.75] * 14
        taken = np.array(
            [measured(partial(view.canvas.zoomed.emit, QPointF(0.4, 0.4), f, f)) for f in notches]
        )
        print_row(
            f"1,000,000 rows, zooming {title}: processor time, median and longest; the window's longest turn; "
            "the longest by the clock",
            f"{np.median(taken[:, 0]):.0f} ms, {taken[:, 0].max():.0f} ms; "
            f"{max(blocked, taken[:, 1].max()):.0f} ms; {taken[:, 2].max():.0f} ms",
        )


def timed(act, grid=None):
    """Until it is all drawn and painted."""
    began = time.perf_counter()
    act()
    spin(lambda: not (grid and grid.filling.isActive()))
    spin(lambda: True)
    return 1e3 * (time.perf_counter() - began)


def stalls(window, settle, folder):
    import pyarrow as pa
    from pyarrow import csv
    from PySide6.QtCore import QRectF
    from PySide6.QtWidgets import QFileDialog

    from ranbox_gui.searches.presets import make_options
    from ranbox_gui.tables.read_options import ReadOptions
    from ranbox_gui.window.dialogs.preview import PreviewDialog

    state, workspace = window.state, window.workspace
    csv.write_csv(
        pa.table({name: values.round(5) for name, values in simulated(1_000_000).items()}), folder / "big.csv"
    )
    workspace.tabs.setCurrentIndex(0)

    def export(name, act):
        QFileDialog.getSaveFileName = lambda *_: (str(folder / name), "")
        act()

    def showing(view, chooser, place):
        workspace.tabs.setCurrentWidget(view)
        chooser.setCurrentIndex(place)

    def apply():
        QFileDialog.getOpenFileName = lambda *_: (str(folder / "big.csv"), "")
        window.exporter.apply_elsewhere()

    def list_everything():
        state.select(np.arange(state.result.rows))
        workspace.rows.which.setCurrentIndex(2)
        workspace.tabs.setCurrentWidget(workspace.rows)
        workspace.rows.view.horizontalHeader().setSortIndicator(
            1, workspace.rows.view.horizontalHeader().sortIndicatorOrder()
        )

    steps = {
        "opening a CSV": lambda: state.open_file(folder / "big.csv", ReadOptions()),
        "exploring a pair": lambda: workspace.explore.up.setCurrentIndex(2),
        "drawing a box": lambda: workspace.explore.canvas.brushed.emit(QRectF(0.2, 0.2, 0.3, 0.3)),
        "the automatic search, quick": lambda: state.search(make_options(effort="quick")),
        "choosing another finding": lambda: state.pick(state.result.findings[1]),
        "changing to log axes": lambda: showing(workspace.histograms, workspace.histograms.units, 1),
        "adding a strip": lambda: showing(workspace.histograms, workspace.histograms.strip, 2),
        "showing pairs in original units": lambda: showing(workspace.pairs, workspace.pairs.units, 1),
        "showing all rows in the histograms": lambda: (
            workspace.tabs.setCurrentWidget(workspace.histograms),
            workspace.histograms.legend.switches["all"].click(),
        ),
        "exporting every row": lambda: export("rows.csv", lambda: window.exporter.export_rows(True)),
        "previewing a figure": lambda: window.exporter.export_figure(False),
        "exporting it": lambda: export("figure.png", window.findChildren(PreviewDialog)[-1].accept),
        "applying the box to as many rows": apply,
        "saving": lambda: export("saved.ranbox", window.documents.save),
        "listing and sorting every row": list_everything,
    }
    for title, act in steps.items():
        acting, _ = seconds(act, 1)
        print_row(f"1,000,000 x 30: longest stall while {title}", f"{max(1e3 * acting, settle()):.0f} ms")
        assert not window.error.isVisible(), window.error.text.text()
    workspace.tabs.setCurrentWidget(workspace.histograms)
    taken = []
    for delay in np.geomspace(0.05, 5, 6):
        state.search(make_options("physics"))
        pressed = time.perf_counter() + delay
        spin(lambda pressed=pressed: time.perf_counter() > pressed)
        workspace.search.stop_button.click()
        assert not state.runner.busy
        idle = time.perf_counter()
        spin(lambda: state.runner.at_rest)
        taken.append((idle - pressed, time.perf_counter() - pressed))
    print_row(
        "1,000,000 x 30: longest from Stop to idle, and to the worker's end",
        ", ".join(f"{1e3 * t:.0f} ms" for t in np.max(taken, axis=0)),
    )


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "xcb" if "DISPLAY" in os.environ else "offscreen")
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    from ranbox_gui.window.main_window import MainWindow
    from ranbox_gui.window.model.interpreter import tune_interpreter
    from ranbox_gui.window.model.jobs import Runner

    with tempfile.TemporaryDirectory() as scratch:
        folder, app = Path(scratch), QApplication([])
        print_head("The window at 1366 x 768", "Measured")
        if not {"--warm", "--zoom"}.intersection(sys.argv):
            starting(folder)
        app.collector = tune_interpreter()
        window = MainWindow(
            QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat), folder / "recovery"
        )
        window.workspace.checker.turn(False)
        window.show()
        runners = window.findChildren(Runner)

        def settle():
            longest = spin(lambda: all(runner.at_rest for runner in runners))
            end = time.perf_counter() + 0.5
            return max(
                longest, spin(lambda: time.perf_counter() > end and all(runner.at_rest for runner in runners))
            )

        if "--zoom" not in sys.argv:
            drawing(window, settle)
            stalls(window, settle, folder)
        zooming(window, settle)
        window.close_now()


if __name__ == "__main__":
    main()
