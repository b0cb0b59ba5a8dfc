from PySide6.QtWidgets import QFileDialog

from tests.questions.test_control_plots import frame


def choose_reference(app):
    app.open(frame(0, shift=0.4)[["x", "moved", "shop"]])
    frame(1).assign(weight=0.5).to_csv(app.folder / "then.csv", index=False)
    app.workspace.search.question.buttons["new"].click()
    app.state.open_reference([app.folder / "then.csv"])
    app.settle()


def test_control_plots_come_with_a_reference_and_follow_the_settings(app, monkeypatch):
    tabs, view, form = app.workspace.tabs, app.workspace.control, app.workspace.search.form
    assert not tabs.isTabVisible(tabs.indexOf(view))
    choose_reference(app)
    assert tabs.currentWidget() is view
    assert tabs.tabBar().sizeHint().width() <= tabs.width()
    assert view.grid.keys[0] == "moved"
    assert "χ²/bin" in view.grid.panels["moved"].title.text()
    form.editors["absolute"].click()
    app.settle()
    assert view.plots.expected == 1000
    app.fill(form, reference_weight="")
    app.settle()
    assert view.plots.expected == 2000

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(app.folder / "c.pdf"), ""))
    app.click(view.export)
    app.settle()
    app.accept_preview()
    assert (app.folder / "c.pdf").read_bytes().startswith(b"%PDF")

    app.fill(form, reference_where="x < 0")
    app.key(form.editors["reference_where"], "\r")
    app.settle()
    assert set(view.grid.keys) == {"moved", "shop"}
    app.open(frame(3), "other.csv")
    assert not tabs.isTabVisible(tabs.indexOf(view))


def test_a_shift_brings_its_ratio_strip(app):
    choose_reference(app)
    app.click(app.workspace.search.run_button)
    app.settle()
    view, findings = app.workspace.histograms, app.state.result.findings
    app.show(app.workspace.pairs)
    app.state.pick(next(box for box in findings if box.shelf == "shift"))
    app.settle()
    assert app.workspace.tabs.currentWidget() is view
    assert view.grid.panels["moved"].strip.isVisible()
    assert view.grid.panels["moved"].band.isVisible()
    app.state.pick(findings[0])
    assert view.strip.currentData() == "none"
