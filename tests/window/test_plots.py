import itertools

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from scipy.stats import rankdata

from ranbox_gui.tables.gaussian_signal import GaussianKnobs
from tests.samples import passes
from tests.window.driver import clustered_frame


@pytest.fixture
def frame(app):
    frame = clustered_frame()
    app.open(frame)
    app.search()
    return frame


def failures(frame, box):
    return {cut.column: ~passes(frame[cut.column].to_numpy(), cut.low, cut.high) for cut in box.cuts}


@pytest.mark.parametrize("rank", [0, 3, 9])
def test_histograms_show_independently_computed_sets(app, frame, rank):
    view = app.workspace.histograms
    app.click(view.logarithmic, pos=view.logarithmic.rect().center())
    app.click_item(app.workspace.boxes.tree, app.workspace.boxes.items()[rank])
    fails = failures(frame, app.state.box)
    failed = sum(fails.values())
    assert list(view.grid.panels) != []
    for cut in app.state.box.cuts:
        panel, values = view.grid.panels[cut.column], frame[cut.column].to_numpy()
        sets = {
            "all": failed >= 0,
            "in_box": failed == 0,
            "failing": (failed == 1) & fails[cut.column],
            "signal": (failed == 0) & (frame["Class"] == 1),
        }
        for key, rows in sets.items():
            edges, drawn = panel.curves[key].getData()
            assert drawn.tolist() == np.histogram(values[rows].clip(edges[0], edges[-1]), edges)[0].tolist()
        low, high = (mark.value() if mark.isVisible() else None for mark in panel.marks)
        assert np.array_equal(passes(values, low, high), ~fails[cut.column])


def test_copula_units_and_unit_area(app, frame):
    view = app.workspace.histograms
    view.logarithmic.setChecked(False)
    app.choose(view.units, "copula")
    app.choose(view.scaling, "area")
    app.settle()
    for cut in app.state.box.cuts:
        panel = view.grid.panels[cut.column]
        edges, everything = panel.curves["all"].getData()
        in_box = panel.curves["in_box"].getData()[1]
        low = 0 if cut.low is None else (frame[cut.column] < cut.low).mean()
        high = 1 if cut.high is None else (frame[cut.column] <= cut.high).mean()
        assert everything == pytest.approx(1, abs=0.7)
        assert in_box @ np.diff(edges) == pytest.approx(1)
        assert not in_box[(edges[1:] < low) | (edges[:-1] > high)].any()
        assert [m.value() for m in panel.marks if m.isVisible()] == [e for e in (low, high) if 0 < e < 1]


@pytest.mark.parametrize("exactly_one", [False, True])
def test_pairs_show_independently_computed_sets(app, frame, exactly_one):
    view = app.show(app.workspace.pairs)
    view.exactly_one.setChecked(exactly_one)
    app.settle()
    fails = failures(frame, app.state.box)
    failed = sum(fails.values())
    assert set(view.grid.panels) == set(itertools.combinations(fails, 2))
    for pair, panel in view.grid.panels.items():
        shown = fails[pair[0]].astype(int) + fails[pair[1]]
        failing = (failed == shown) & ((shown == 1) if exactly_one else (shown >= 1))
        assert panel.scatter.density.sum() == len(frame)
        for key, rows in {"in_box": failed == 0, "failing": failing}.items():
            points = panel.markers[key].points
            for name, drawn in zip(pair, points, strict=True):
                # A row is drawn somewhere in the range of ranks that its value takes up.
                assert len(drawn) == rows.sum()
                assert (drawn > (rankdata(frame[name], "min")[rows] - 1) / len(frame)).all()
                assert (drawn < rankdata(frame[name], "max")[rows] / len(frame)).all()
            assert all(
                panel.outline.path().boundingRect().contains(x, y) == (key == "in_box")
                for x, y in zip(*points, strict=True)
            )


def test_66_pairs_stay_legible_and_any_can_be_enlarged(app):
    app.window.opener.open_example("gaussian", GaussianKnobs())
    app.settle()
    app.search(method="ranbox", trials=200, dims=12, statistic="zpl", background="volume")
    boxes = app.workspace.boxes
    app.click_item(boxes.tree, next(item for item in boxes.items() if len(item.box.cuts) == 12))
    grid = app.show(app.workspace.pairs).grid
    assert len(grid.keys) == 66
    seen, bar = set(), grid.verticalScrollBar()
    for top in range(0, bar.maximum() + bar.pageStep(), bar.pageStep()):
        bar.setValue(top)
        app.settle()
        seen |= set(grid.panels)
        assert all(
            min(panel.width(), panel.height()) > 10 * grid.fontMetrics().height()
            for panel in grid.panels.values()
        )
    assert seen == set(grid.keys)
    app.click(grid.panels[grid.keys[-1]].enlarge)
    app.settle()
    assert list(grid.panels) == [grid.keys[-1]]
    assert grid.panels[grid.keys[-1]].width() == grid.viewport().width()
    app.key(grid, Qt.Key.Key_Escape)
    app.settle()
    assert len(grid.panels) > 4
    app.key(grid, Qt.Key.Key_Left)
    app.key(grid, Qt.Key.Key_Return)
    app.settle()
    assert list(grid.panels) == [grid.keys[-2]]


def test_plots_follow_a_change_of_theme(app, frame, qapp):
    light = qapp.palette()
    dark = QPalette(QColor("#303030"))
    try:
        qapp.setPalette(dark)
        app.settle()
        for panel in app.workspace.histograms.grid.panels.values():
            assert panel.plot.backgroundBrush().color() == dark.color(QPalette.ColorRole.Base)
            assert panel.marks[0].pen.color() == dark.color(QPalette.ColorRole.Text)
    finally:
        qapp.setPalette(light)
