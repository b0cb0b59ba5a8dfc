from dataclasses import replace

import numpy as np
import pandas as pd
from PySide6.QtWidgets import QFileDialog

from ranbox_gui.inference.toys import add_toys
from ranbox_gui.monitor import Monitor
from ranbox_gui.window.model import checking
from tests.question_tables import two_periods
from tests.samples import named
from tests.window.driver import clustered_frame


def test_on_noise_nothing_stands_out(app):
    app.open(pd.DataFrame(named(np.random.default_rng(0).random((600, 6)))))
    app.search()
    view = app.show(app.workspace.chance)
    assert app.workspace.box.verdict.text() == "Not yet checked against chance."
    assert view.count.geometry().right() < view.start.geometry().left()
    view.count.put(30)
    app.click(view.start)
    app.settle()
    assert view.headline.text().startswith("Nothing stands out")
    assert app.workspace.boxes.standing.text() == view.headline.text()
    assert app.workspace.boxes.items()[0].text(8).strip() == "could be"
    early = sum(view.chart.plot.listDataItems()[0].getData()[1])
    assert (early < 30, "stopped early" in app.state.result.notices[-1]) == (True, True)
    app.click(view.start)
    app.settle()
    assert sum(view.chart.plot.listDataItems()[0].getData()[1]) == early + 30
    assert not any("stopped early" in notice for notice in app.state.result.notices)


def test_a_question_is_checked_in_the_background_and_gives_way(app, monkeypatch):
    monkeypatch.setattr(checking, "USUAL_COUNT", 19)
    app.open(two_periods())
    app.trigger("Check in the background")
    state, checker = app.state, app.workspace.checker
    state.ask(method="new", reference_where="month < 6")
    app.until(lambda: checker.result is not None)
    assert app.workspace.box.verdict.text().startswith("Checking against chance")
    assert app.workspace.search.run_button.isEnabled()
    state.drag_to(state.box)
    checker._go_on()
    assert checker.runner._current.monitor._paused.is_set()
    state.end_drag()
    app.window.documents.forget_changes()
    app.settle()
    assert state.box.p_global == 1 / 20
    assert (
        state.result.toys == add_toys(replace(state.result, toys=None), "reference", 19, None, Monitor()).toys
    )
    assert (state.result.options.threads, app.window.documents.is_modified) == (None, False)

    app.click(app.workspace.search.run_button)
    app.until(lambda: checker.result is not None)
    app.trigger("Check in the background")
    assert state.result.toys is None


def test_accumulating_stopping_extending_and_holding_out(app):
    app.open(clustered_frame())
    app.search()
    view = app.show(app.workspace.chance)
    view.count.put(100_000)
    app.click(view.start)
    places = {}

    def watch():
        if (toys := app.state.result.toys) and view.chart.isVisible() and not view._is_stale:
            low, high = view.chart.plot.viewRange()[0]
            places[len(toys.best_scores)] = (view.line.value() - low) / (high - low)
            assert view.headline.text().startswith("Checking: ")
            assert app.workspace.box.verdict.text() == "Not yet checked against chance."
        return len(places) > 1 and max(places) >= 20

    app.until(watch)
    assert np.ptp(list(places.values())) < 1e-6
    app.click(app.workspace.search.stop_button)
    app.settle()
    assert "Extrapolated" in view.text.text()
    done = len(app.state.result.toys.best_scores)
    view.count.put(5)
    app.click(view.start)
    app.settle()
    assert f"none of {done + 5:,} pseudo-experiments" in app.workspace.box.verdict.text()
    assert "the same correlations" in view.text.text()
    app.window.editor.drop_cut(app.state.box.cuts[0].column)
    assert app.state.box.p_global is None
    app.choose(view.null, "independent")
    app.settle()
    app.click(view.hold_out)
    app.settle()
    assert "held out" in app.workspace.boxes.runs.currentText()
    assert "Held out:" in app.workspace.box.verdict.text()


def test_the_null_is_the_truest_unless_the_settings_are_a_presets(app):
    app.open(pd.DataFrame(named(np.random.default_rng(0).random((300, 6)))))
    view, panel, chosen = app.show(app.workspace.chance), app.workspace.search, []
    app.search()
    chosen.append(view.null.currentData())
    for changes in ({"seed": 3}, {"trials": 5}):
        panel.choose_preset("synthetic", **changes)
        app.click(panel.run_button)
        app.settle()
        chosen.append(view.null.currentData())
    assert chosen == ["correlated", "independent", "correlated"]


def test_a_power_study_is_plotted_and_exported(app, monkeypatch):
    app.open(clustered_frame())
    app.fill(app.workspace.search.form, method="grow", trials=10)
    app.trigger("Power study…")
    dialog = app.window.power
    app.fill(dialog.form, values="5,60", sets=4, null_sets=20, rows=400, columns=6)
    app.click(dialog.start)
    app.settle()
    assert [item.getData()[1][-1] for item in dialog.chart.plot.listDataItems() if item.name()] == [1, 1, 1]
    app.choose(dialog.source, "own")
    app.click(dialog.start)
    app.settle()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(app.folder / "power.csv"), ""))
    app.click(dialog.export)
    app.settle()
    assert pd.read_csv(app.folder / "power.csv")["signal_rows"].tolist() == [5, 60]
