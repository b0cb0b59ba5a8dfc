"""The manual's three walk-throughs, and the tour."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from ranbox_gui.export import report
from ranbox_gui.tables.examples import EXAMPLES
from ranbox_gui.window.dialogs.applied import AppliedDialog
from ranbox_gui.window.dialogs.example import ExampleDialog
from ranbox_gui.window.panels.box_items import FINDING, place_of
from ranbox_gui.window.tour import STEPS


def open_example(app, name, **knobs):
    app.workspace.search.form.editors["effort"].put("quick")
    app.window.documents.forget_changes()
    app.trigger(f"{EXAMPLES[name].title}…")
    dialog = next(each for each in app.window.findChildren(ExampleDialog) if each.isVisible())
    app.fill(dialog.form, **knobs)
    app.click(dialog.go)
    app.settle()


@pytest.fixture
def naming(app, monkeypatch):
    def name(file):
        for dialog in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(app.folder / file), ""))
        return app.folder / file

    return name


def test_a_physicist_finds_checks_and_exports_a_resonance(app, naming):
    open_example(app, "collider", rows=1500, signal_rows=70)
    panel, views = app.workspace.search, app.workspace
    assert app.state.box.efficiency > 0.8
    panel.question.buttons["ranbox"].click()
    app.choose(panel.preset, "physics")
    assert panel.options().dims == 10
    app.settle()
    for name in ("seeding", "statistic", "cvr", "pca"):
        editor = panel.form.editors[name]
        assert editor.visibleRegion().boundingRect().height() == editor.height()
    app.search(method="ranbox", trials=30)
    views.boxes.grouped.setChecked(True)
    app.choose(views.histograms.strip, "pull")
    app.settle()
    for shown in views.histograms.grid.panels.values():
        assert shown.strip.isVisible()
        assert np.nanmax(shown.histogram.compared("pull")) > 3
    app.choose(views.chance.null, "correlated")
    views.chance.count.put(19)
    app.click(views.box.check)
    app.settle()
    assert views.tabs.currentWidget() is views.chance
    assert views.box.verdict.text().startswith("Unlikely to be chance")
    assert ("p ≤ 0.05" in views.box.verdict.text(), views.box.check.isVisible()) == (True, False)
    for action, file in (("Histograms as a figure…", "h.svg"), ("Significance as a figure…", "s.svg")):
        path = naming(file)
        app.trigger(action)
        app.accept_preview()
        assert "p ≤ 0.05" in path.read_text(encoding="utf-8")
    assert all(word in naming("h.svg").read_text(encoding="utf-8") for word in ("Expected", "pull"))
    cover = [text for text, _ in report._cover(app.state.run, app.state.result, 1, app.state.box)]
    assert {"The question", "The finding", "How sure is it?", "How to repeat it"} < set(cover)
    assert "Subspaces to try: 30" in cover[-1]
    app.trigger("Cuts as a ROOT selection")
    assert "&&" in QGuiApplication.clipboard().text()


def test_an_analyst_works_through_findings_and_applies_one(app, naming):
    open_example(app, "fraud", rows=2500, signal_rows=70)
    views, findings = app.workspace, app.state.result.findings
    assert [box.n_signal > 0.8 * box.n_in for box in findings[:2]] == [True, True]
    tree = views.boxes.tree
    assert tree.viewport().height() // tree.sizeHintForRow(0) >= 4
    app.qtbot.keyClicks(views.box.name, "night ring")
    app.click(views.box.star)
    app.click_item(tree, next(item for item in views.boxes.items() if item.box == findings[2]))
    app.click(views.box.dismiss)
    assert (app.state.box, findings[2] in app.state.listed) == (findings[3], False)
    app.choose(views.boxes.side, "starred")
    assert (app.state.listed, app.state.box) == (findings[:1], findings[0])
    rows = app.show(views.rows)
    app.choose(rows.which, "failing")
    app.settle()
    for line, place in enumerate(rows.model.rows):
        (failed,) = (
            cut for cut in findings[0].cuts if not cut.passes(app.state.table.column(cut.column))[place]
        )
        assert rows.model.headerData(line, Qt.Orientation.Vertical).endswith(f"fails {failed.column}")
    path = naming("next.parquet")
    app.trigger("All rows, with a column for the box…")
    pd.read_parquet(path)[:1000].to_parquet(path)
    app.trigger("Apply the box to another table…")
    applied, expected = app.window.findChild(AppliedDialog), pd.read_parquet(path).in_box.sum()
    app.until(lambda: not applied.filling.isActive())
    assert applied.model.rowCount() == applied.panels[1].histogram.counts["in_box"].sum() == expected > 0
    applied.reject()
    path = naming("work.ranbox")
    app.trigger("Save")
    app.window.opener.open(path)
    app.settle()
    assert "night ring" in views.boxes.items()[0].text(place_of(FINDING))
    app.choose(views.boxes.side, "dismissed")
    assert app.state.listed == findings[2:3]
    app.click(views.box.dismiss)
    assert app.state.listed == findings


def test_a_teacher_takes_the_tour(app):
    tour, views, seen = app.window.tour, app.workspace, []
    app.click(app.window.welcome.tour_button)
    for step in STEPS:
        app.settle()
        assert (step.text in tour.text.text(), views.tabs.currentWidget().objectName()) == (True, step.view)
        if step.columns and not step.columns[1]:
            seen.append(views.explore.canvas.picture.bins.counts["all"])
        if step.replays:
            assert views.replay.timer.isActive()
            assert views.replay.steps[-1].cuts == app.state.result.findings[0].cuts
            assert app.state.result.findings[0].gain > 20
            pointed_at = STEPS[tour.step - 1].columns[:2]
            assert {cut.column for box in views.replay.steps for cut in box.cuts} == set(pointed_at)
        if "orange line" in step.text:
            assert app.state.box.n_expected > 5, "The line would be too low to see."
        app.click(tour.offers[-1])
    assert seen[0].max() > 2 * seen[0].mean()
    assert np.ptp(seen[1]) < 0.5 * seen[1].mean()
    assert (tour.isVisible(), app.window.error.isVisible()) == (False, False)
    assert views.boxes.standing.text().startswith("Nothing stands out")
