import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QGuiApplication, QHelpEvent
from PySide6.QtWidgets import QToolTip

from ranbox_gui.window.model import state as state_module
from ranbox_gui.window.panels.cut_list import DROP
from tests.samples import selected
from tests.window.driver import clustered_frame

CONTROL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def opened(app):
    frame = clustered_frame().assign(shop=["gift cards"] * 70 + ["fuel", "food"] * 715, id=range(7000, 8500))
    app.open(frame)
    app.workspace.data.mixed.click()
    app.workspace.search.form.editors["max_boxes"].put(8)
    return frame


@pytest.fixture
def frame(app, opened):
    app.search(method="ranbox", trials=60, dims=4, statistic="zpl", background="correlated")
    return opened


def smooth_cut(app, frame):
    return max(app.state.box.cuts, key=lambda cut: frame[cut.column].nunique())


def test_dragging_an_edge_makes_a_copy_that_follows_live_and_can_be_undone(app, frame):
    found, cut, view = app.state.box, smooth_cut(app, frame), app.workspace.histograms
    app.choose(view.units, "copula")
    app.settle()
    panel = view.grid.panels[cut.column]
    low, high = (handle.place for handle in panel.pointer.handles)
    side = int(low < 1 - high)
    during = app.drag(panel, ((low, high)[side], 1), ((low - 0.25, high + 0.25)[side], 1))
    copy = app.state.box
    assert during.n_in == copy.n_in == selected(frame, copy.cuts).sum()
    assert copy.volume > found.volume
    assert copy.copy == 1
    assert copy.p_global is copy.p_holdout is None
    assert app.state.result.boxes[0] == found
    assert app.workspace.boxes.items()[-1].text(0).endswith("edited")
    assert app.workspace.box.headline.text().startswith(f"{copy.n_in} rows")
    app.key(app.window, Qt.Key.Key_Z, CONTROL)
    assert (app.state.box, app.state.run.edits) == (found, ())
    app.trigger("Redo")
    assert app.state.box == copy
    app.trigger("Refine from here")
    assert (app.state.box.copy, len(app.state.run.edits)) == (1, 1)
    assert app.state.box.score > copy.score
    app.trigger("Delete the edited copy")
    assert app.state.box == found


def test_dragging_in_a_scatterplot_and_drawing_sidebands(app, frame):
    app.workspace.histograms.sidebands.setChecked(True)
    grid, name, found = app.show(app.workspace.pairs).grid, smooth_cut(app, frame).column, app.state.box
    grid.toggle(next(pair for pair in grid.keys if pair.count(name) == 1))
    app.settle()
    (panel,) = grid.panels.values()
    assert panel.sideband.isVisible()
    assert panel.sideband.rect().contains(panel.outline.path().boundingRect())
    handle = min((h for h in panel.pointer.handles if h.column == name), key=lambda h: abs(h.place - 0.5))
    middle, outwards = sum(handle.extent) / 2, handle.place + (0.2 if handle.side else -0.2)
    order = 1 if handle.is_vertical else -1
    app.drag(panel, (handle.place, middle)[::order], (outwards, middle)[::order])
    assert {cut.column for cut in set(app.state.box.cuts) ^ set(found.cuts)} == {name}
    assert app.state.box.n_in == selected(frame, app.state.box.cuts).sum()
    assert app.state.box.volume > found.volume


def test_typing_and_dropping_cuts(app, frame):
    cuts, found = app.workspace.box.cuts, app.state.box
    rest = selected(frame, found.cuts[1:]).sum()
    assert f": {rest:,}, " in cuts.tree.topLevelItem(0).text(0).replace(" rows", "")
    for text, cause in (("abc", "not a number"), ("1e99", "above its highest"), ("-0.75", "")):
        cuts.editor.low.setText(text)
        cuts.editor.high.setText("50")
        app.key(cuts.editor.low, Qt.Key.Key_Return)
        assert cause in app.window.error.text.text()
    assert (app.state.box.cuts[0].low, app.state.box.n_in) == (
        -0.75,
        selected(frame, app.state.box.cuts).sum(),
    )
    app.click(cuts.tree.viewport(), pos=cuts.tree.visualRect(cuts.tree.model().index(0, DROP)).center())
    assert (app.state.box.cuts, app.state.box.n_in) == (found.cuts[1:], rest)


def test_other_columns_include_text_and_can_be_plotted_or_cut(app, frame):
    view, found = app.show(app.workspace.other_columns), app.state.box
    inside = selected(frame, found.cuts)
    place, separation = next(
        (n, each) for n, each in enumerate(view.separations) if each.cut.column == "shop"
    )
    assert separation.cut.values == ("gift cards",)
    assert separation.inside == pytest.approx((frame["shop"][inside] == "gift cards").mean())
    assert view.separations[-1].cut.column == "note"
    app.click_item(view.tree, view.tree.topLevelItem(place))
    app.click(view.plot_button)
    app.settle()
    app.click(view.cut_button)
    assert app.state.box.n_in == (inside & (frame["shop"] == "gift cards")).sum()
    assert app.show(app.workspace.histograms).grid.panels["shop"].histogram.counts["all"].tolist() == [
        70,
        715,
        715,
    ]


def test_rows_sort_copy_and_link_with_the_plots(app, frame):
    view, inside = app.show(app.workspace.rows), frame[selected(frame, app.state.box.cuts)]
    assert view.model.rows.tolist() == inside.index.tolist()
    header = view.view.horizontalHeader()
    app.click(header.viewport(), pos=QPoint(header.sectionViewportPosition(0) + 20, 5))
    app.settle()
    inside = inside.sort_values("v0", kind="stable")
    assert view.model.headerData(0, Qt.Orientation.Vertical) == str(inside.index[0] + 1)
    app.click(view.view.viewport(), pos=view.view.visualRect(view.model.index(1, 0)).center())
    app.key(view.view, Qt.Key.Key_Down, SHIFT)
    assert app.state.selected.tolist() == sorted(inside.index[1:3])
    app.key(view.view, Qt.Key.Key_C, CONTROL)
    app.settle()
    assert [line.split("\t")[-2] for line in QGuiApplication.clipboard().text().splitlines()] == [
        "id",
        *map(str, inside["id"][1:3]),
    ]
    app.choose(view.which, "failing")
    app.settle()
    assert view.model.rowCount() == (sum(~selected(frame, [cut]) for cut in app.state.box.cuts) == 1).sum()

    assert all(len(p.pointers.data) == 2 for p in app.show(app.workspace.histograms).grid.panels.values())
    panels = app.show(app.workspace.pairs).scatterplots
    assert all(len(panel.markers["selected"].points[0]) == 2 for panel in panels)
    panel = panels[0]
    panel.pointer.handles = []
    app.drag(panel, (0.1, 0.2), (0.4, 0.45))
    x, y = (app.state.projector.axis(name).copula[app.state.selected] for name in panel.pair)
    assert [x.min(), x.max(), y.min(), y.max()] == pytest.approx([0.1, 0.4, 0.2, 0.45], abs=0.03)
    assert len(panels[-1].markers["selected"].points[0]) == len(x)
    pixel = panel.pointer.to_pixel(*(each[0] for each in panel.markers["in_box"].points))
    app.click(panel.plot.viewport(), pos=pixel)
    (row,) = app.state.selected
    QGuiApplication.sendEvent(panel.plot.viewport(), QHelpEvent(QEvent.Type.ToolTip, pixel, pixel))
    assert f"Row {row + 1:,}" in QToolTip.text()
    assert f"id: {7000 + row}" in QToolTip.text()
    app.choose(app.show(view).which, "selected")
    app.settle()
    assert view.model.rows.tolist() == [row]


def test_searching_without_rows_and_recalling_a_run(app, frame, monkeypatch):
    monkeypatch.setattr(state_module, "_KEPT_VALUES", 0)
    first, box = app.state.result, app.state.box
    app.qtbot.keyClicks(app.workspace.box.name, "ring")
    app.click(app.workspace.box.without)
    app.settle()
    assert app.state.result.space.rows.tolist() == np.flatnonzero(~selected(frame, box.cuts)).tolist()
    app.search(method="grow", trials=20)
    runs = app.workspace.boxes.runs
    assert runs.count() == 3
    assert "Subspaces to try: 60" in runs.itemData(0, Qt.ItemDataRole.ToolTipRole)
    app.choose(runs, 0)
    app.settle()
    assert (app.state.result.boxes, app.state.box) == (first.boxes, box)
    assert app.workspace.search.options() == first.options
    assert app.workspace.box.name.text() == "ring"
    app.trigger("Undo")
    assert app.workspace.box.name.text() == ""


def test_overview(app, opened):
    result = app.search(method="ranbox", trials=40, cvr=1, dims=3)
    view = app.show(app.workspace.overview)
    assert view.correlation == pytest.approx(opened[view.names].corr("spearman").to_numpy())
    assert sum(view.scores.plot.listDataItems()[0].getData()[1]) == 40
    assert (
        f"× {result.space.cvr.removed[0].column}"
        in dict(view.matrix.plot.getAxis("left")._tickLevels[0]).values()
    )


@pytest.mark.parametrize("method", ["ranbox", "iter", "grow"])
def test_replay_leads_from_the_seed_to_the_box(app, opened, method):
    tries = {"keep": 3} if method == "iter" else {"trials": 30}
    app.search(method=method, **tries, dims=3, statistic="zpl", background="volume")
    bar, found = app.workspace.replay, app.state.box
    app.trigger("Replay this box's search")
    assert bar.text.text().startswith("The starting box")
    assert app.state.box == bar.steps[0]
    bar.timer.setInterval(1)
    app.click(bar.play)
    app.until(lambda: bar.play.text() == "Play")
    assert (app.state.box.cuts, bar.slider.value()) == (found.cuts, len(bar.steps) - 1)
    assert app.state.box.score == pytest.approx(found.score)
    assert bar.steps[0].score < found.score
    app.click(bar.close_button)
    assert app.state.box == found
    assert app.workspace.boxes.isVisible()


def test_a_brush_that_outlives_its_table_selects_nothing(app, frame):
    panel, left = next(iter(app.show(app.workspace.pairs).grid.panels.values())), Qt.MouseButton.LeftButton
    app.qtbot.mousePress(panel.plot.viewport(), left, pos=QPoint(1, 1))
    app.state.open_table(app.state.table)
    app.qtbot.mouseRelease(panel.plot.viewport(), left, pos=QPoint(50, 50))
    assert not len(app.state.selected)
