import shutil

import numpy as np
import pandas as pd
import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from ranbox_gui.window.dialogs.applied import AppliedDialog
from ranbox_gui.window.main_window import MainWindow
from tests.window.driver import Driver, clustered_frame


@pytest.fixture
def naming(app, monkeypatch):
    """Sets the name that the next file dialog returns."""

    def name(text):
        for dialog in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(app.folder / text), ""))
        return app.folder / text

    return name


@pytest.fixture
def worked(app):
    app.open(clustered_frame())
    app.workspace.search.form.editors["max_boxes"].put(3)
    app.search(method="ranbox", trials=20, dims=3)
    app.window.editor.drop_cut(app.state.box.cuts[0].column)
    app.trigger("Star the box")
    app.qtbot.keyClicks(app.workspace.box.note, "look here")
    app.choose(app.workspace.histograms.units, "copula")
    app.show(app.workspace.pairs)
    return app.state.box


@pytest.fixture
def second(app, settings, qtbot):
    made = []

    def open_window():
        made.append(MainWindow(settings, app.folder / "recovery"))
        made[-1].show()
        return Driver(made[-1], qtbot, app.folder)

    yield open_window
    for window in made:
        window.close_now()
        window.deleteLater()


def assert_restored(other, box):
    assert other.state.box == box
    assert other.workspace.box.note.toPlainText() == "look here"
    assert other.workspace.box.star.isChecked()
    assert other.workspace.tabs.currentWidget() is other.workspace.pairs
    assert other.workspace.histograms.units.currentData() == "copula"


def test_closing_asks_and_the_saved_analysis_reopens_with_its_view(app, worked, naming, second):
    assert not app.window.close()
    app.answer("Cancel")
    assert app.window.isVisible()
    naming("work")
    app.window.close()
    app.answer("Save")
    assert not app.window.isVisible()
    other = second()
    other.window.opener.open(app.folder / "work.ranbox")
    other.settle()
    assert_restored(other, worked)
    assert other.window.close()


def test_moved_and_changed_data(app, worked, naming):
    saved = naming("work.ranbox")
    app.trigger("Save")
    (app.folder / "table.csv").unlink()
    clustered_frame()[10:].to_csv(naming("moved.csv"), index=False)
    app.window.opener.open(saved)
    app.settle()
    assert app.window.error.offers[0].text() == "Locate file…"
    app.click(app.window.error.offers[0])
    app.settle()
    assert "changed after this analysis was saved" in app.window.error.text.text()
    assert app.state.box.cuts == worked.cuts
    assert app.state.box.n_in == len(app.state.sets.in_box)


def test_marks_follow_their_rows_and_a_run_outlives_them(app, naming):
    frame = clustered_frame()
    app.open(frame)
    app.state.mark_rows(np.arange(5), 1)
    app.state.ask()
    app.settle()
    cuts = [box.cuts for box in app.state.result.findings]
    app.state.mark_rows(np.array([7]), -1)
    saved = naming("work.ranbox")
    app.trigger("Save")

    def reopen(changed):
        changed.to_csv(app.folder / "table.csv", index=False)
        app.window.opener.open(saved)
        app.settle()
        assert [box.cuts for box in app.state.result.findings] == cuts

    reopen(pd.concat([frame[-10:], frame[1:-10]]))
    assert app.state.row_marks == {11: 1, 12: 1, 13: 1, 14: 1, 17: -1}
    assert "1 of 6 marked rows" in app.window.error.text.text()
    reopen(frame[8:])
    assert not app.state.row_marks
    for place in range(app.workspace.tabs.count()):
        app.show(app.workspace.tabs.widget(place))
    assert app.state.box.n_in == len(app.state.sets.in_box)


def test_unsaved_work_is_offered_after_a_crash_but_not_while_its_window_lives(app, worked, second):
    app.window.documents.autosave.timeout.emit()
    app.settle()
    assert not second().window.news.isVisible()
    (draft,) = (app.folder / "recovery").glob("*.ranbox")
    shutil.copy(draft, draft.with_stem("crashed"))
    other = second()
    other.click(other.window.news.offers[0])
    other.settle()
    assert_restored(other, worked)
    assert other.window.documents.is_modified


def test_exporting_copying_and_applying(app, worked, naming):
    for action, name in {
        "Table of boxes…": "b.xlsx",
        "Pairs as a figure…": "p.svg",
        "PDF report…": "r.pdf",
        "Rows in the box…": "r.csv",
    }.items():
        path = naming(name)
        app.trigger(action)
        if "figure" in action:
            assert not path.exists()
            app.accept_preview()
        assert app.window.status.text.text() == f"Wrote {name}."
    assert len(pd.read_csv(path)) == worked.n_in
    before = naming("table.csv").read_bytes()
    app.trigger("Rows in the box…")
    assert "the data itself" in app.window.error.text.text()
    assert naming("table.csv").read_bytes() == before
    app.trigger("Apply the box to another table…")
    applied = app.window.findChild(AppliedDialog)
    assert applied.text.text().startswith(f"{worked.n_in} of the 1,500 rows")
    assert applied.model.rowCount() == worked.n_in
    app.until(lambda: not applied.filling.isActive())
    assert [panel.histogram.counts["in_box"].sum() for panel in applied.panels] == [worked.n_in] * 2 * len(
        worked.cuts
    )
    applied.reject()
    app.trigger("Cuts as SQL WHERE")
    assert QGuiApplication.clipboard().text().startswith(f'"{worked.cuts[0].column}"')


@pytest.mark.parametrize("blocked", ["folder", "file"])
def test_a_failed_autosave_is_shown(app, worked, monkeypatch, blocked):
    documents = app.window.documents
    if blocked == "folder":
        (app.folder / "plain").touch()
        monkeypatch.setattr(documents, "_folder", app.folder / "plain" / "recovery")
    else:
        monkeypatch.setattr(documents, "_draft", app.folder / "absent" / "draft.ranbox")
    documents.autosave.timeout.emit()
    app.settle()
    assert app.window.error.isVisible()
    assert "not being autosaved" in app.window.error.text.text()
