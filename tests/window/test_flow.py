import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtWidgets import QFileDialog, QLabel, QWidget

import ranbox_gui
from ranbox_gui.display import wording
from ranbox_gui.searches import plan
from ranbox_gui.searches.presets import PRESETS, make_options
from ranbox_gui.tables.examples import EXAMPLES, simulate
from ranbox_gui.window.dialogs.example import ExampleDialog
from ranbox_gui.window.main_window import MainWindow
from ranbox_gui.window.panels.box_items import FINDING, place_of
from tests.window.driver import clustered_frame


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_shows_a_result_in_two_clicks(app, name):
    app.workspace.search.form.editors["effort"].put("quick")
    app.click(app.window.welcome.example_buttons[name])
    app.click(app.window.findChild(ExampleDialog).go)
    app.settle()
    made = simulate(name, EXAMPLES[name].knobs())
    assert all(app.state.table.column(each.name).data.equals(each.data) for each in made.columns)
    assert "simulated" in app.window.windowTitle()
    assert app.state.result.complete
    assert app.workspace.histograms.grid.panels or app.workspace.spectrum.shown


def test_an_examples_knobs_are_checked_and_used(app):
    app.click(app.window.welcome.example_buttons["gaussian"])
    dialog = app.window.findChild(ExampleDialog)
    app.fill(dialog.form, rows=300, columns=4, signal_rows=301)
    app.click(dialog.go)
    assert "do not fit" in dialog.problem.text.text()
    app.fill(dialog.form, signal_rows=30)
    app.key(dialog, Qt.Key.Key_Return)
    app.settle()
    assert (app.state.table.rows, len(app.state.table.searched), app.state.table["signal"].sum()) == (
        300,
        4,
        30,
    )


def test_the_window_finds_what_python_finds(app):
    path = app.open(clustered_frame())
    data = app.workspace.data
    app.click_item(data.columns, data.columns.topLevelItem(2))
    app.key(data.columns, Qt.Key.Key_Space)
    options = {"method": "iter", "keep": 3, "dims": 4, "seeding": "centre", "statistic": "zpl", "seed": 9}
    result = app.search(**options)
    assert result.boxes == ranbox_gui.search(path, columns=["v0", "v1", "v3", "v4", "v5"], **options).boxes
    assert "Searched" in app.window.status.text.text()


def test_choosing_a_label(app):
    app.open(clustered_frame().rename(columns={"Class": "known"}))
    data = app.workspace.data
    app.choose(data.label, "v0")
    assert "too many for a label" in app.window.error.text.text()
    assert data.label.currentData() is None
    app.choose(data.label, "known")
    assert data.signal.currentText() == "1 (60)"
    app.choose(data.signal, "0")
    app.click(data.none_button)
    assert not app.state.table.searched
    app.click(data.all_button)
    result = app.search()
    assert (result.signal.sum(), len(result.space.names)) == (1440, 6)


def test_presets_fill_the_form_and_options_that_do_not_apply_are_hidden(app):
    app.open(clustered_frame(22, 200))
    panel = app.workspace.search
    for name in PRESETS:
        app.choose(panel.preset, name)
        assert panel.options() == make_options(name)
        assert panel.preset.currentData() == name
        assert panel.form.editors["keep"].isVisible() != panel.form.editors["trials"].isVisible()
    app.fill(panel.form, statistic="zpl")
    assert panel.preset.currentText() == "Custom"
    app.click(panel.form.more)
    assert not panel.form.editors["regulariser"].isVisible()
    app.fill(panel.form, statistic="ratio")
    assert panel.form.editors["regulariser"].isVisible()
    app.click(panel.form.more)
    assert not panel.form.editors["regulariser"].isVisible()


def test_sorting_and_selecting_boxes(app):
    app.open(clustered_frame())
    result, boxes = app.search(), app.workspace.boxes
    header = boxes.tree.header()
    app.click(header.viewport(), pos=QPoint(header.sectionViewportPosition(2) + 15, 8))
    counts = [item.box.n_in for item in boxes.items()]
    assert counts in (sorted(counts), sorted(counts, reverse=True))
    assert counts != [box.n_in for box in result.boxes]
    item = next(item for item in boxes.items() if item.box != result.boxes[0])
    app.click_item(boxes.tree, item)
    assert app.state.box == item.box
    assert app.workspace.box.headline.text().startswith(f"{item.box.n_in} rows")
    assert app.workspace.histograms.grid.keys == [cut.column for cut in item.box.cuts]
    app.key(app.window, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier)
    for line, cut in zip(QGuiApplication.clipboard().text().splitlines(), item.box.cuts, strict=True):
        edges = {float(number) for number in re.findall(r"(?<!\w)-?\d[\d.e-]*", line)}
        assert edges == {cut.low, cut.high} - {None}


def test_boxes_appear_during_a_search_and_stop_keeps_them(app):
    app.open(clustered_frame())
    app.start(method="ranbox", trials=2_000_000)
    app.until(lambda: "left" in app.window.status.text.text() and bool(app.workspace.boxes.items()))
    assert not app.workspace.search.run_button.isEnabled()
    best = app.state.box.score
    app.click(app.workspace.search.stop_button)
    assert app.workspace.search.run_button.isEnabled()
    app.settle()
    assert not app.state.result.complete
    assert app.state.box.score >= best
    assert app.window.status.text.text().startswith("Stopped after")


def test_preprocessing_is_off_the_gui_thread_and_is_shown(app, monkeypatch):
    threads, build = [], plan.build_space
    monkeypatch.setattr(plan, "build_space", lambda *a: threads.append(threading.get_ident()) or build(*a))
    app.open(clustered_frame())
    space = app.search(method="ranbox", trials=10, cvr=1, pca=3).space
    view = app.show(app.workspace.preprocessing)
    assert threads[0] != threading.get_ident()
    assert f"from {space.cvr.largest_before:.3f} to {space.cvr.largest_after:.3f}" in view.summary.text()
    assert view.removed.verticalHeaderItem(0).text() == space.cvr.removed[0].column
    assert f"{space.pca.explained[1]:.1%}" in view.loadings.horizontalHeaderItem(1).text()
    assert float(view.loadings.item(4, 2).text()) == pytest.approx(space.pca.loadings[2, 4], abs=1e-3)


def test_closing_mid_search(app):
    app.open(clustered_frame())
    app.start(method="ranbox", trials=2_000_000)
    app.until(lambda: app.state.box is not None)
    assert app.window.close()
    assert not app.state.runner.busy


def test_errors_leave_the_analysis_untouched(app):
    app.open(clustered_frame())
    result = app.search()
    app.start(dims=7)
    app.settle()
    assert "Lower the columns per box" in app.window.error.text.text()
    (app.folder / "empty.csv").touch()
    app.window.opener.open(app.folder / "empty.csv")
    app.answer("Discard")
    app.settle()
    assert "empty.csv" in app.window.error.text.text()
    assert app.state.result is result
    assert app.state.table.name == "table.csv"


def test_too_many_dimensions_is_warned_about(app):
    app.open(clustered_frame(columns=8)[:100])
    app.search(method="ranbox", trials=5, dims=8)
    assert "too many for 100 rows" in app.window.notices.text.text()


def test_a_dropped_file_opens_and_is_remembered(app, qtbot, settings):
    path, dropped = app.folder / "dropped.csv", QMimeData()
    clustered_frame().to_csv(path, index=False)
    dropped.setUrls([QUrl.fromLocalFile(path)])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    app.window.dropEvent(QDropEvent(QPoint(), Qt.DropAction.CopyAction, dropped, *buttons))
    app.settle()
    later = MainWindow(settings, app.folder)
    qtbot.addWidget(later)
    later.show()
    app.click_item(later.welcome.recent, later.welcome.recent.item(0))
    app.until(lambda: later.state.table is not None and later.state.table.origin.path == path)


def test_users_text_stays_text_and_no_score_is_called_a_significance(app):
    app.open(clustered_frame().rename(columns=lambda name: f"<b>{name}&"), "<i>x.csv")
    app.search()
    panel = next(iter(app.workspace.histograms.grid.panels.values()))
    assert panel.plot.getAxis("bottom").label.toPlainText().startswith("<b>v")
    for widget in app.window.findChildren(QWidget):
        text = widget.text() if isinstance(widget, QLabel) else ""
        assert "<b>" not in widget.toolTip()
        assert "<" not in text or widget.textFormat() == Qt.TextFormat.PlainText
        assert "signific" not in (text + widget.toolTip()).lower()


def test_it_fits_a_small_screen(app):
    app.open(clustered_frame().rename(columns=lambda name: name * 60))
    app.search()
    assert app.window.minimumSizeHint().width() <= 1366
    assert app.window.minimumSizeHint().height() <= 700


def test_kernels_are_cached_where_the_user_asks(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    script = (
        "import numpy; from ranbox_gui.monitor import Monitor; from ranbox_gui.space.copula import build_index;"
        "build_index([numpy.arange(30.0)], 10, Monitor())"
    )
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    assert list(tmp_path.rglob("*.nbc"))


def test_findings_are_whole_sentences_with_chance_folded_away(app):
    views, tabs = app.workspace, app.workspace.tabs

    def shown_tabs():
        return {tabs.widget(n).objectName() for n in range(tabs.count()) if tabs.isTabVisible(n)}

    app.open(
        clustered_frame().rename(columns=lambda name: name.replace("v", "a_rather_long_name_of_a_column_"))
    )
    form, boxes, tree = views.search.form, views.boxes, views.boxes.tree
    assert [name for name, editor in form.editors.items() if editor.isVisible()] == ["effort", "seed"]
    assert not shown_tabs() & {"histograms", "pairs", "chance", "overview"}
    assert not views.box.isVisible()
    result = app.search(method="auto", effort="quick")
    assert shown_tabs() >= {"histograms", "pairs", "chance", "overview"}
    assert "preprocessing" not in shown_tabs()
    first = boxes.items()[0]
    assert sorted(map(id, result.findings)) == sorted(id(item.box) for item in boxes.items())
    assert (tree.isColumnHidden(1), first.text(place_of(FINDING))) == (True, wording.headline(first.box))
    assert (first.size.found, first.size.expected) == (first.box.n_in, first.box.guide.expected)
    for item in boxes.items():
        assert " ".join(tree.rule_lines(item)).split() == "; ".join(map(str, item.box.cuts)).split()
    assert max(len(tree.rule_lines(item)) for item in boxes.items()) > 1

    assert not views.box.background.isVisible()
    app.click(views.box.more)
    assert (views.box.background.isVisible(), "Also found by" in views.box.background.text()) == (True, True)
    app.key(tree, Qt.Key.Key_Right)
    app.click_item(tree, first.child(1))
    assert app.state.box == result.findings[0].members[1]

    fold, by_chance = (
        boxes.folds()[0],
        [b for b in result.findings if not b.stands_out and not b.is_background],
    )
    assert ([item.box for item in boxes.items(fold)], fold.isExpanded()) == (by_chance, False)
    for order in (Qt.SortOrder.DescendingOrder, Qt.SortOrder.AscendingOrder):
        tree.sortByColumn(0, order)
        assert tree.indexOfTopLevelItem(fold) == tree.topLevelItemCount() - len(boxes.folds())
    app.click_item(tree, fold)
    assert fold.isExpanded()
    app.click_item(tree, fold.child(0))
    app.click(views.box.star)
    assert (tree.currentItem().box, tree.currentItem().parent()) == (by_chance[0], None)


def test_scored_findings_are_listed_by_the_score_that_they_show(app):
    app.open(clustered_frame())
    app.search(method="ranbox", trials=60, dims=5)
    app.workspace.boxes.grouped.setChecked(True)
    items = sorted(app.workspace.boxes.items(), key=lambda item: int(item.text(0)))
    scores = [float(item.text(1)) for item in items if item.box.n_in >= 3]
    assert len(scores) > 3
    assert scores == sorted(scores, reverse=True)


def test_a_reference_table_is_chosen_in_the_window(app, monkeypatch):
    clustered_frame()[100:].to_csv(app.folder / "last month.csv", index=False)
    monkeypatch.setattr(
        QFileDialog, "getOpenFileNames", lambda *_: ([str(app.folder / "last month.csv")], "")
    )
    app.open(clustered_frame())
    panel = app.workspace.search
    app.fill(panel.form, method="grow")
    assert panel.form.values()["background"] == "volume"
    app.fill(panel.form, background="reference")
    app.click(panel.reference_button)
    app.settle()
    assert panel.reference_name.text() == "last month.csv"
    assert app.search(method="grow", trials=200).boxes[0].gain > 10


def test_only_the_state_changes_the_state():
    changing = re.compile(r"state\.\w+(\.emit\(|(\[.*\])?(, [\w.]+)* [+|&-]?= |\.(append|clear|pop)\()")
    sources = (
        path for path in Path(ranbox_gui.__file__).parent.glob("window/**/*.py") if path.name != "state.py"
    )
    assert changing.search("self._state.dragging = True")
    assert [path.name for path in sources if changing.search(path.read_text(encoding="utf-8"))] == []
