"""How long the real window takes from Stop to idle, wherever in a search it is pressed."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.common import mixture, parser, print_head, print_row


def spin(until):
    from PySide6.QtCore import QCoreApplication

    while not until():
        QCoreApplication.processEvents()
        time.sleep(0.001)


def open_window():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    from ranbox_gui.window.interpreter import tune_interpreter
    from ranbox_gui.window.main_window import MainWindow

    app = QApplication([])
    app.collector = tune_interpreter()
    app.scratch = tempfile.TemporaryDirectory()
    window = MainWindow(
        QSettings(f"{app.scratch.name}/settings.ini", QSettings.Format.IniFormat), Path(app.scratch.name)
    )
    window.resize(1366, 740)
    window.show()
    spin(lambda: not window.state.preparation.runner.busy)
    return window


def main():
    from ranbox_gui.searches.presets import make_options
    from ranbox_gui.tables.memory import as_table

    folder, window = parser(__doc__).parse_args().data, open_window()
    state, small = window.state, as_table(mixture(folder, "miniboone", 250, 4750, 0))
    large = as_table(np.random.default_rng(0).random((1_000_000, 12)))
    cases = {
        "5,000 x 50": (small, {}),
        "5,000 x 50, CVR and PCA": (small, {"cvr": 20, "pca": 20}),
        "5,000 x 50, neighbours": (small, {"seeding": "neighbours"}),
        "1,000,000 x 12": (large, {}),
        "1,000,000 x 12, exact KDE": (large, {"seeding": "kde-exact"}),
    }
    print_head(
        "Stop, pressed 0.02 to 2 s into a search",
        "Window idle: median",
        "longest",
        "Worker ended: median",
        "longest",
    )
    for title, (table, options) in cases.items():
        state.open_table(table)
        taken, ended = [], []
        for delay in np.geomspace(0.02, 2, 12):
            state.search(make_options("physics", trials=1_000_000, **options))
            pressed = time.perf_counter() + delay
            spin(lambda pressed=pressed: time.perf_counter() > pressed)
            window.workspace.search.stop_button.click()
            spin(lambda: not state.runner.busy)
            taken.append(1e3 * (time.perf_counter() - pressed))
            spin(lambda: state.runner.at_rest)
            ended.append(1e3 * (time.perf_counter() - pressed))
        print_row(title, *(f"{of(each):.0f} ms" for each in (taken, ended) for of in (np.median, max)))
    window.close_now()


if __name__ == "__main__":
    main()
