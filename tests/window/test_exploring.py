"""Looking at a table before any search, and what the window says about the state that it is in."""

import numpy as np
import pandas as pd
import pytest

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import wording
from tests.samples import mixed_frame, selected
from tests.window.driver import clustered_frame


def test_a_table_shows_its_rows_spectra_and_a_histogram_as_soon_as_it_opens(app):
    frame, views = clustered_frame(), app.workspace
    app.open(frame)
    assert views.tabs.currentWidget() is views.explore
    views.explore.bins.setValue(20)
    app.click_item(views.data.columns, views.data.columns.topLevelItem(1))
    drawn = views.explore.histogram.histogram
    assert drawn.counts["all"].tolist() == np.histogram(frame.v1.clip(*drawn.ends), drawn.edges)[0].tolist()
    assert len(drawn.edges) <= 21
    assert {name for name, *_ in views.data.spectra.heights} == set(frame)
    assert app.show(views.rows).model.rowCount() == 1500


@pytest.mark.parametrize("scale", ["original", "log", "copula"])
def test_a_rectangle_becomes_a_box_that_is_counted_marked_and_saved(app, scale):
    rng, view = np.random.default_rng(0), app.workspace.explore
    frame = pd.DataFrame({"a": rng.lognormal(size=900), "b": rng.normal(size=900), "c": rng.random(900)})
    app.open(frame)
    view.show_columns("a", "b", scale)
    app.settle()
    x, y = (view._look.axis(name, scale).copula for name in "ab")
    app.drag(view.pair, (0.1, 0.3), (0.6, 0.7))
    box, inside = app.state.box, (x > 0.1) & (x < 0.6) & (y > 0.3) & (y < 0.7)
    assert box.n_in == selected(frame, box.cuts).sum() == pytest.approx(inside.sum(), rel=0.08)
    assert "drawn" in app.workspace.boxes.items()[0].text(0)
    assert "drawn by hand has no p-value" in app.workspace.box.verdict.text()
    assert not app.window.menus.actions["Check against chance"].isEnabled()
    app.window.documents.path = app.folder / "drawn.ranbox"
    app.trigger("Save")
    app.window.opener.open(app.folder / "drawn.ranbox")
    app.settle()
    assert app.state.box == box
    app.search(method="ranbox", trials=9)
    assert app.workspace.tabs.currentWidget() is app.workspace.histograms


def test_bars_and_blanks_can_be_drawn_over(app):
    frame, view = mixed_frame(0), app.workspace.explore
    app.open(frame)
    name = next(each.name for each in app.state.table.columns if each.is_category)
    view.show_columns(name)
    app.settle()
    counts = view.histogram.histogram.counts["all"]
    app.drag(view.histogram, (1, -0.2), (9, 1.2))
    assert (app.state.box.cuts[0].column, app.state.box.n_in) == (name, counts[:2].sum())
    app.trigger("Undo")
    assert app.state.box is None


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
