"""Looking at a table before any search, and what the window says about the state that it is in."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QCoreApplication, QPoint, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QFileDialog

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import wording
from tests.display.test_explore import star_field
from tests.samples import mixed_frame, selected
from tests.window.driver import clustered_frame


def test_a_table_shows_its_rows_spectra_and_a_histogram_as_soon_as_it_opens(app):
    frame, views = clustered_frame(), app.workspace
    app.open(frame)
    assert views.tabs.currentWidget() is views.explore
    views.explore.bins.setValue(20)
    app.click_item(views.data.columns, views.data.columns.topLevelItem(1))
    drawn = views.explore.canvas.picture
    assert drawn.bins.counts["all"].tolist() == np.histogram(frame.v1, 20, drawn.spans[0].ends)[0].tolist()
    assert drawn.vertical.ticks[0] == (0, "0")
    assert {name for name, *_ in views.data.spectra.heights} == set(frame)
    assert app.show(views.rows).model.rowCount() == 1500


def drag(app, start, end, button=Qt.MouseButton.LeftButton, modifier=Qt.KeyboardModifier.NoModifier):
    """Between two positions in Explore's frame, as shares of it."""
    canvas = app.workspace.explore.canvas
    start, end = (canvas.to_pixel(*each).toPoint() for each in (start, end))
    app.qtbot.mousePress(canvas, button, modifier, start)
    app.qtbot.mouseMove(canvas, end)
    app.qtbot.mouseRelease(canvas, button, modifier, end)
    app.settle()


def turn_wheel(app, at, notches):
    canvas, still = app.workspace.explore.canvas, Qt.MouseButton.NoButton
    pixel, phase = canvas.to_pixel(*at), Qt.ScrollPhase.NoScrollPhase
    for _ in range(notches):
        turn = QWheelEvent(
            pixel, pixel, QPoint(), QPoint(0, 120), still, Qt.KeyboardModifier.NoModifier, phase, False
        )
        QCoreApplication.sendEvent(canvas, turn)
    app.settle()


def test_a_cluster_is_zoomed_to_boxed_shown_as_a_diagram_exported_and_saved(app, monkeypatch):
    frame, view = star_field(), app.workspace.explore
    app.open(frame)
    offered = {action.text(): action for action in view.usual.menu().actions()}
    offered["Proper motions"].trigger()
    app.settle()
    opened = view.canvas.picture
    assert opened.image is not None
    turn_wheel(app, [span.share(value) for span, value in zip(opened.spans, (-11, -3), strict=True)], 8)
    zoomed = view.canvas.picture
    (left, right), (bottom, top) = (span.ends for span in zoomed.spans)
    assert right - left == pytest.approx(0.75**8 * np.ptp(opened.spans[0].ends))
    assert (
        len(zoomed.points["all"].x)
        == (frame.pmra.between(left, right) & frame.pmdec.between(bottom, top)).sum()
    )

    corners = [
        [span.share(v) for span, v in zip(zoomed.spans, c, strict=True)] for c in ((-12, -4), (-10, -2))
    ]
    drag(app, *corners)
    box = app.state.box
    assert box.n_in == selected(frame, box.cuts).sum() == pytest.approx(400, abs=15)
    assert len(view.canvas.picture.points["in_box"].x) == box.n_in
    assert "drawn" in app.workspace.boxes.items()[0].text(0)
    assert "drawn by hand has no p-value" in app.workspace.box.verdict.text()
    assert not app.window.menus.actions["Check against chance"].isEnabled()

    view.usual.menu().actions()[0].trigger()
    view.only_box.click()
    app.choose(view.controls.colour, "pmra")
    app.settle()
    diagram = view.canvas.picture
    assert (diagram.view.columns, diagram.shown) == (["bp_rp", "phot_g_mean_mag"], box.n_in)
    assert view.canvas.to_pixel(0, 0).y() < view.canvas.to_pixel(0, 1).y()
    for text in ("soon", "14"):
        (field := view.controls.ends[1][0]).selectAll()
        app.qtbot.keyClicks(field, f"{text}\r")
        app.settle()
        assert text == "14" or "needs a number" in app.window.error.text.text()
    faint = selected(frame, box.cuts) & (frame.phot_g_mean_mag >= 14)
    assert view.canvas.picture.shown == faint.sum()
    drag(app, (-0.05, -0.01), (1.05, 1.01))
    assert app.state.box.n_in == faint.sum()

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(app.folder / "plot.svg"), ""))
    app.click(view.export)
    app.settle()
    app.accept_preview()
    assert "phot_g_mean_mag" in (app.folder / "plot.svg").read_text()
    saved, box = view.view, app.state.box
    app.window.documents.path = app.folder / "drawn.ranbox"
    app.trigger("Save")
    view.show_columns("pmra")
    app.window.opener.open(app.folder / "drawn.ranbox")
    app.settle()
    assert (app.state.box, view.view) == (box, saved)
    app.search(method="ranbox", trials=9)
    assert app.workspace.tabs.currentWidget() is app.workspace.histograms


def test_bars_can_be_drawn_over_and_the_view_moved(app):
    frame, view = mixed_frame(0), app.workspace.explore
    app.open(frame)
    name = next(each.name for each in app.state.table.columns if each.is_category)
    view.show_columns(name)
    app.settle()
    bins = view.canvas.picture.bins
    drag(app, (0.1, bins.starts[0]), (0.5, bins.ends[1]))
    assert (app.state.box.cuts[0].column, app.state.box.n_in) == (name, bins.counts["all"][:2].sum())
    app.trigger("Undo")
    assert app.state.box is None
    view.show_columns(next(c.name for c in app.state.table.columns if c.kind == "number"), scale="copula")
    app.settle()
    drag(app, (0.2, 0.5), (0.4, 0.6), modifier=Qt.KeyboardModifier.ShiftModifier)
    drag(app, (0.7, 0.5), (0.2, 0.5), Qt.MouseButton.RightButton)
    assert view.canvas.picture.spans[0].ends == pytest.approx((0.3, 0.5), abs=0.01)
    app.key(view.canvas, Qt.Key.Key_Home)
    app.settle()
    assert (view.canvas.picture.spans[0].ends, app.state.box) == ((0, 1), None)


@pytest.mark.parametrize("background", ["sidebands", "volume", "correlated"])
def test_what_is_drawn_as_expected_inside_a_cut_is_the_boxs_number(app, background):
    app.open(
        pd.DataFrame(np.random.default_rng(0).normal(size=(2000, 3)) @ np.triu(np.ones((3, 3)))).add_prefix(
            "v"
        )
    )
    app.search(method="ranbox", trials=10, dims=3, background=background, statistic="zpl")
    view, box = app.workspace.histograms, app.state.box
    view.bins.setValue(400)
    for scale in ("original", "log", "copula"):
        app.choose(view.units, scale)
        app.settle()
        assert view.grid.panels
        for panel in view.grid.panels.values():
            drawn, (low, high) = panel.histogram, panel.histogram.cut_marks
            ends = np.interp(
                [-1e9 if low is None else low, 1e9 if high is None else high],
                drawn.edges,
                np.r_[0, drawn.counts["expected"].cumsum()],
            )
            assert ends[1] - ends[0] == pytest.approx(box.n_expected, rel=0.05)


def test_pairs_in_original_units_keep_a_boxs_rows_inside_it_and_can_be_dragged(app):
    frame = clustered_frame()
    app.open(frame)
    app.search()
    view, found = app.show(app.workspace.pairs), app.state.box
    app.choose(view.units, "original")
    app.settle()
    panel = view.scatterplots[0]
    for places, (low, high) in zip(panel.scatter.points["in_box"], panel.scatter.spans, strict=True):
        assert low - 1e-6 <= places.min() <= places.max() <= high + 1e-6
    view.zoomed.setChecked(True)
    app.settle()
    (low, high), (bottom, top) = panel.scatter.spans
    assert np.ptp(panel.plot.viewRange()[0]) <= 3 * (high - low) + 0.03
    app.drag(panel, (high, (bottom + top) / 2), ((low + high) / 2, (bottom + top) / 2))
    assert selected(frame, app.state.box.cuts).sum() == app.state.box.n_in < found.n_in


def test_a_stopped_run_says_so_and_an_error_goes_with_its_cause(app):
    app.open(clustered_frame())
    app.start(method="ranbox", trials=1_000_000)
    app.until(lambda: app.state.box is not None)
    app.click(app.workspace.search.stop_button)
    app.settle()
    assert app.workspace.boxes.standing.text().startswith("Stopped.")
    assert app.workspace.boxes.runs.currentText().endswith("unfinished")
    app.start(dims=30)
    app.settle()
    assert app.window.error.isVisible()
    app.workspace.search.form.editors["dims"].put(3)
    assert not app.window.error.isVisible()


def test_a_cut_on_dates_keeps_its_columns_name():
    cut = Cut(
        "when", pd.Timestamp("2024-01-02 03:04").to_pydatetime(), pd.Timestamp("2024-02-01").to_pydatetime()
    )
    assert wording.cut_title(cut) == "when: 2024-01-02 03:04:00 to 2024-02-01"
