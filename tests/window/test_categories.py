import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt

from ranbox_gui.analysis import saved
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.monitor import Monitor
from tests.samples import ring_frame, selected


@pytest.fixture
def frame(app):
    frame = ring_frame(0, 3000)
    frame["when"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(
        np.random.default_rng(0).integers(0, 9000, 3000), "h"
    )
    frame["till"] = np.arange(3000) % 7 * 3
    app.open(frame)
    app.search(method="auto", effort="quick")
    return frame


def cut_on(app, name):
    cuts = app.workspace.box.cuts
    app.click_item(cuts.tree, cuts.tree.topLevelItem([cut.column for cut in app.state.plotted].index(name)))
    return next(cut for cut in app.state.box.cuts if cut.column == name)


def test_bars_tiles_and_selecting_a_bar(app, frame):
    box, panels = app.state.box, app.workspace.histograms.grid.panels
    assert app.state.result.rows == 3000
    land, age = panels["land"].histogram, panels["age"].histogram
    assert (land.bars.labels[0], land.counts["in_box"][0], land.counts["all"].sum()) == ("C", box.n_in, 3000)
    others = selected(frame, [cut for cut in box.cuts if cut.column != "land"])
    assert land.counts["failing"].sum() == others.sum() - box.n_in
    assert (age.counts["all"][-1], age.counts["in_box"][-1]) == (frame["age"].isna().sum(), box.n_in)
    assert panels["shop"].histogram.bars.labels[-1].endswith(" others")
    app.click(panels["land"].plot.viewport(), pos=panels["land"].pointer.to_pixel(1, 0))
    assert app.state.selected.tolist() == np.flatnonzero(frame["land"] == "C").tolist()
    for panel in app.show(app.workspace.pairs).scatterplots:
        x, y = panel.scatter.points["in_box"]
        tiles = panel.scatter.tiles
        assert np.any([(x >= a) & (x <= b) & (y >= c) & (y <= d) for (a, b), (c, d) in tiles], axis=0).all()


def test_ticking_categories_and_blanks_with_undo(app, frame):
    editor, before = app.workspace.box.cuts.editor, app.state.box
    shops = cut_on(app, "shop").values
    app.qtbot.keyClicks(editor.filter, "s299")
    editor.categories.setCurrentRow(0)
    app.key(editor.categories, Qt.Key.Key_Space)
    assert cut_on(app, "shop").values == tuple(sorted([*shops, "s299"]))
    cut_on(app, "age")
    app.choose(editor.blanks, "fail")
    assert cut_on(app, "age") == Cut("age")
    app.qtbot.keyClicks(editor.low, "60\r")
    app.choose(editor.blanks, "pass")
    assert cut_on(app, "age") == Cut("age", 60.0, missing=True)
    assert app.state.box.n_in == selected(frame, app.state.box.cuts).sum()
    for _ in range(4):
        app.trigger("Undo")
    assert app.state.box == before
    app.trigger("Replay this box's search")
    assert before.members[0].cuts in [step.cuts for step in app.workspace.replay.steps]
    assert app.workspace.replay.steps[-1].cuts == before.cuts


def test_codes_dates_and_the_switch_are_kept_when_saving(app, frame):
    data = app.workspace.data
    app.click(data.date_button)
    assert not data.date_button.isVisible()
    assert np.array_equal(app.state.table["when hour"], frame["when"].dt.hour)
    app.click_item(data.columns, data.columns.topLevelItem(app.state.table.names.index("till")))
    data.as_categories.trigger()
    space = app.search(method="grow", trials=20).space
    assert ("when weekday" in space.names, space.sample.categories["till"][:2]) == (True, [0, 3])
    data.mixed.click()
    assert app.search(method="grow", trials=20).rows == frame["age"].notna().sum()
    app.choose(app.workspace.boxes.runs, 0)
    app.settle()
    app.window.documents.path = app.folder / "a.ranbox"
    app.trigger("Save")
    loaded = saved.load(app.folder / "a.ranbox", {}, Monitor())
    tables = [run.record.table for run in loaded.analysis.runs]
    assert (loaded.warning, [table.mixed for table in tables]) == ("", [True, True, False])
    assert [table.column("till").is_code for table in tables] == [False, True, True]
