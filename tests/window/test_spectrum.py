"""The search for a resonance in the window, and its picture."""

from PySide6.QtWidgets import QFileDialog

from tests.questions.test_resonance import hidden


def test_a_resonance_is_chosen_drawn_edited_and_exported(app, ranbox, monkeypatch):
    table, view, tabs = app.open(hidden()), app.workspace.spectrum, app.workspace.tabs
    assert not tabs.isTabVisible(tabs.indexOf(view))
    app.search(method="peaks", resonance="mass")
    box = app.state.box
    assert tabs.currentWidget() is view and view.shown.picture.window == box.cuts[0].numbers
    assert f"{box.n_in} rows for" in view.summary.text()

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(app.folder / "bump.svg"), ""))
    app.click(view.export)
    app.settle()
    app.accept_preview()
    assert "Local p-value" in (app.folder / "bump.svg").read_text()
    ranbox("search", table, "--resonance", "mass", "--save", app.folder / "a.ranbox")
    ranbox("export", app.folder / "a.ranbox", "--spectrum", app.folder / "b.svg", "--title", "A bump")
    assert "A bump" in (app.folder / "b.svg").read_text()

    app.window.editor.set_cuts(box.cuts[1:])
    app.settle()
    assert view.shown is None and "needs a window" in view.summary.text() and not view.export.isEnabled()
