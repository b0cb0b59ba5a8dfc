"""`ranbox-gui --self-test`: open, search, draw and export in the real window."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QCoreApplication

from ranbox_gui.analysis.contents import Analysis, Run
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.presets import make_options
from ranbox_gui.tables.gaussian_signal import GaussianKnobs
from ranbox_gui.window.main_window import MainWindow
from ranbox_gui.window.model.jobs import Runner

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
    for view in (window.workspace.histograms, window.workspace.pairs):
        view.grid.finish()
    QCoreApplication.processEvents()
    _require(not window.error.text.text(), window.error.text.text())


def _open_formats(window: MainWindow, folder: Path, given: Path | None) -> int:
    from ranbox_gui.export.samples import write_samples

    values = np.random.default_rng(0).random((200, 2)).round(4)
    paths = write_samples(values, folder)
    for path in [*paths, *filter(None, [given])]:
        window.opener.open(path)
        _settle(window)
        table = window.state.table
        _require(table and table.name == path.name, f"{path.name} did not open")
        is_right = table and (path is given or np.array_equal(table.columns[1].numbers(), values[:, 1]))
        _require(is_right, f"{path.name} was misread")
    return len(paths) if given is None else len(paths) + 1


def _export(window: MainWindow, folder: Path) -> None:
    from ranbox_gui.analysis import saved
    from ranbox_gui.export import figures, report

    state = window.state
    assert state.run and state.result and state.box and state.table
    for suffix in figures.SUFFIXES:
        figures.write_figure(
            state.result, state.box, "", folder / f"figure{suffix}", figures.FigureChoices(), Monitor()
        )
    first = Run(replace(state.result, findings=state.result.findings[:1]))
    report.write_report(first, state.result, folder / "report.pdf", Monitor())
    saved.save(Analysis(state.table, (state.run,)), folder / "saved.ranbox", True, Monitor())
    reopened = saved.load(folder / "saved.ranbox", {}, Monitor()).analysis.runs[0].record
    _require(reopened.findings == state.result.findings, "the saved analysis came back different")


def run_self_test(window: MainWindow, folder: Path, given: Path | None) -> str:
    """Returns a line about what worked, or raises `Failure`. `folder` is empty, and `given` is opened too."""
    _require(not window.windowIcon().pixmap(32).isNull(), "the icon is missing")
    workspace, state, formats = window.workspace, window.state, _open_formats(window, folder, given)
    window.opener.open_example("gaussian", GaussianKnobs(rows=1500, columns=8, signal_rows=80))
    _settle(window)
    _require(state.box and (state.box.gain or 0) > 10, "the search missed the example's signal")
    # Between them, these load the libraries that the automatic search does not.
    state.search(make_options(trials=20, dims=3, cvr=1, pca=6))
    _settle(window)
    state.check("correlated", 20, None)
    views = list(filter(workspace.tabs.isTabVisible, range(workspace.tabs.count())))
    for place in views:
        workspace.tabs.setCurrentIndex(place)
        _settle(window)
        _require(not window.grab().isNull(), f"{workspace.tabs.tabText(place)} was not drawn")
    _require(workspace.histograms.grid.panels and workspace.pairs.grid.panels, "a view has no plots")
    _export(window, folder)
    _settle(window)
    return f"opened {formats} formats, found the example's signal, drew {len(views)} views and exported"
