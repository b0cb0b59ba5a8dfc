"""The view of a set of rules."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from ranbox_gui.analysis.contents import Analysis
from ranbox_gui.analysis.saved import load, save
from ranbox_gui.monitor import Monitor
from tests.question_tables import two_frauds

LATEST = two_frauds()[1600:]


@pytest.fixture
def view(app):
    app.open(two_frauds())
    tabs, rules = app.workspace.tabs, app.workspace.rules
    assert not tabs.isTabVisible(tabs.indexOf(rules))
    app.state.ask(method="like", like="fraud")
    app.settle()
    assert tabs.currentWidget() is rules
    return rules


def alerts(app):
    """Counts the latest rows that pass the rules which an export of all the findings would use."""
    rows = {row for box in app.state.run.kept.values() for row in app.state.result.rows_in(box)}
    return int(LATEST.index.isin(rows).sum())


def says(view, count):
    return view.total.text().startswith(f"Together: {count} alerts")


def press(app, widget, key):
    app.key(widget, key)
    app.settle()


def test_ticks_and_edits_change_the_totals_and_the_kept_rules(app, view):
    both = alerts(app)
    assert says(view, both)
    app.click_item(view.tree, view.tree.topLevelItem(1))
    assert app.state.box == app.state.result.findings[1]
    press(app, view.tree, Qt.Key.Key_Space)
    assert list(app.state.run.kept) == [1] and alerts(app) < both and says(view, alerts(app))
    app.trigger("Undo")
    assert says(view, both) and view.tree.topLevelItem(1).checkState(0) == Qt.CheckState.Checked

    app.click_item(view.tree, view.tree.topLevelItem(0))
    app.click_item(view.tree, view.tree.topLevelItem(1))
    app.window.editor.set_cut(replace(app.state.box.cuts[0], high=-1.0))
    app.settle()
    assert app.state.run.kept[2].cuts[0].high == -1.0 and alerts(app) > both and says(view, alerts(app))
    assert view.tree.topLevelItem(1).text(0) == "2 (edited). c ≤ -1"
    save(Analysis.of(app.state.run), app.folder / "a.ranbox", False, Monitor())
    assert load(app.folder / "a.ranbox", {}, Monitor()).analysis.runs[0].kept == app.state.run.kept

    press(app, view.slider, Qt.Key.Key_Home)
    assert app.state.run.kept[2].cuts[0].high == -1.0
    press(app, view.tree, Qt.Key.Key_Space)
    assert list(app.state.run.kept) == [1]


def test_the_slider_trades_alerts_against_catch_and_leads_back(app, view):
    start, found = view.slider.value(), alerts(app)
    press(app, view.slider, Qt.Key.Key_End)
    most = alerts(app)
    assert says(view, most)
    press(app, view.slider, Qt.Key.Key_Home)
    assert says(view, alerts(app)) and alerts(app) <= found < most
    for _ in range(start):
        press(app, view.slider, Qt.Key.Key_Right)
    assert app.state.run.edits == () and says(view, found)
    app.search(method="ranbox", trials=20, dims=2)
    assert not app.workspace.tabs.isTabVisible(app.workspace.tabs.indexOf(view))
    assert not app.window.menus.actions["Rules"].isEnabled()
