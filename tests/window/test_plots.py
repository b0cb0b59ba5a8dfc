import itertools
import re

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QFileDialog
from scipy.stats import rankdata

from ranbox_gui.cuts.cut import Cut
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


def test_histograms_show_independently_computed_sets(app, frame):
    view = app.workspace.histograms
    for panel in view.grid.panels.values():
        shown = {key for key, curve in panel.curves.items() if curve.isVisible()}
        assert shown == {"in_box", "failing", "expected"}
    assert not view.legend.switches["reference"].isVisible()
    for layer in ("all", "signal"):
        app.key(view.legend.switches[layer], Qt.Key.Key_Space)
    # All rows would dwarf the box, so they bring a logarithmic axis until the user chooses.
    assert view.logarithmic.isChecked()
    app.key(view.logarithmic, Qt.Key.Key_Space)
    for rank in (0, 3, 9):
        app.click_item(app.workspace.boxes.tree, app.workspace.boxes.items()[rank])
        check_histograms(app, view, frame)
    check_ranks_of_unit_area(app, view, frame)


def check_histograms(app, view, frame):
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
        counts = {}
        for key, rows in sets.items():
            edges, drawn = panel.curves[key].getData()
            counts[key] = np.histogram(values[rows].clip(edges[0], edges[-1]), edges)[0]
            beneath = np.where(counts[key] > 0, counts["in_box"], 0) if key == "failing" else 0
            assert drawn.tolist() == (counts[key] + beneath).tolist()
        is_piled = values.min() < edges[0] or values.max() > edges[-1]
        assert ("the tail" in panel.plot.getAxis("bottom").labelText) == is_piled
        low, high = (mark.value() if mark.isVisible() else None for mark in panel.marks)
        assert np.array_equal(passes(values, low, high), ~fails[cut.column])


def check_ranks_of_unit_area(app, view, frame):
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


def test_pairs_show_independently_computed_sets(app, frame):
    view = app.show(app.workspace.pairs)
    for exactly_one in (False, True):
        view.exactly_one.setChecked(exactly_one)
        app.settle()
        check_pairs(app, view, frame, exactly_one)
    app.key(view.legend.switches["failing"], Qt.Key.Key_Space)
    app.settle()
    assert not any(panel.markers["failing"].isVisible() for panel in view.scatterplots)

    name = max((cut.column for cut in app.state.box.cuts), key=lambda each: frame[each].nunique())
    diagonal, found = view.grid.panels[name, name], app.state.box
    assert diagonal.histogram.counts["in_box"].sum() == found.n_in
    handle = min(diagonal.pointer.handles, key=lambda each: abs(each.place - 0.5))
    app.drag(diagonal, (handle.place, 1), (1.01 if handle.side else -0.01, 1))
    assert {cut.column for cut in set(app.state.box.cuts) ^ set(found.cuts)} == {name}
    assert app.state.box.n_in == (sum(failures(frame, app.state.box).values()) == 0).sum()
    diagonal.pointer.handles = []
    app.drag(diagonal, (0.3, 1), (0.6, 2))
    assert len(app.state.selected) == pytest.approx(0.3 * len(frame), rel=0.1)


def check_pairs(app, view, frame, exactly_one):
    fails = failures(frame, app.state.box)
    failed, panels = sum(fails.values()), view.grid.panels
    assert set(panels) == set(itertools.combinations_with_replacement(fails, 2))
    for pair in itertools.combinations(fails, 2):
        panel, above, beside = panels[pair], panels[pair[0], pair[0]], panels[pair[1], pair[1]]
        assert (panel.x(), panel.y()) == (above.x(), beside.y())
        assert panel.pointer.to_pixel(0.3, 0).x() == above.pointer.to_pixel(0.3, 0).x()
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


def test_a_box_of_twelve_columns_stays_legible_and_any_plot_can_be_enlarged(app):
    frame = pd.DataFrame(np.random.default_rng(0).random((300, 12)).round(4)).add_prefix("v")
    app.open(frame)
    app.search(method="ranbox", trials=2, dims=2)
    app.window.editor.set_cuts([Cut(f"v{n}", None, 0.99 - 0.04 * n) for n in range(12)])
    view = app.show(app.workspace.pairs)
    grid, bar = view.grid, view.grid.verticalScrollBar()
    assert set(grid.columns) == {"v7", "v8", "v9", "v10", "v11"}
    assert (len(grid.panels), bar.maximum()) == (15, 0)
    app.key(view.every, Qt.Key.Key_Space)
    app.settle()
    assert len(grid.keys) == 66 + 12
    assert min(grid.panels[grid.keys[0]].size().toTuple()) > 2.5 * grid.fontMetrics().height()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Right, Qt.Key.Key_Return):
        app.key(grid, key)
    app.settle()
    pair = grid.columns[1], grid.columns[2]
    assert list(grid.panels) == [pair]
    assert grid.panels[pair].width() == grid.viewport().width()
    assert pair[1] in grid.panels[pair].plot.getAxis("left").labelText
    app.key(grid, Qt.Key.Key_Escape)
    app.settle()
    assert len(grid.panels) > 15
    bar.setValue(bar.maximum())
    assert grid._cells()[grid.keys[-1]].bottom() - bar.value() < grid.viewport().height()
    app.key(view.every, Qt.Key.Key_Space)


def test_a_figure_is_styled_in_its_preview_and_the_analysis_keeps_that(app, frame, ranbox, monkeypatch):
    def name_file(name):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(app.folder / name), ""))
        return app.folder / name

    app.workspace.boxes.grouped.setChecked(True)
    app.state.pick(app.state.result.findings[0])
    view, (first, *others) = app.workspace.histograms, (cut.column for cut in app.state.box.cuts)
    app.key(view.legend.switches["all"], Qt.Key.Key_Space)
    app.window.exporter.export_figure(False)
    dialog = app.preview()
    assert dialog.layers["all"].isChecked()
    assert "samples" not in dialog.layers
    for name in others:
        dialog.ticks[name].click()
    dialog.physics.click()
    for line, text in (
        (dialog.title, "$5 <b>$"),
        (dialog.labels[first], "Mass"),
        (dialog.units[first], "GeV"),
    ):
        app.qtbot.keyClicks(line, text)
    for length, value in zip(dialog.lengths, (5.0, 5.0), strict=True):
        length.setValue(value)
    app.settle()
    assert "do not fit" in dialog.picture.text()
    assert not dialog.export.isEnabled()
    app.choose(dialog.sizes, "Page width")
    app.settle()
    exported = name_file("window.svg")
    app.accept_preview()
    saved = name_file("a.ranbox")
    app.window.documents.save()
    app.settle()
    assert ranbox("export", saved, "--figure", app.folder / "command.svg")[0] == 0
    texts = [
        re.findall(r">([^<]+)</text>", (app.folder / name).read_text("utf-8"))
        for name in (exported, "command.svg")
    ]
    assert texts[0] == texts[1]
    assert {"$5 &lt;b&gt;$", "Mass [GeV]", "Data passing other cuts"} < set(texts[0])
    points = re.search(r'width="([\d.]+)pt"', exported.read_text("utf-8"))[1]
    assert float(points) / 72 * 2.54 == pytest.approx(17)

    app.key(view.legend.switches["all"], Qt.Key.Key_Space)
    app.window.documents.open(saved)
    app.settle()
    assert "all" in view.legend.layers
    app.state.pick(app.state.result.findings[1])
    app.window.exporter.export_figure(False)
    dialog = app.preview()
    # The title was another box's, and the style is the analysis's.
    assert (dialog.title.text(), dialog.layers["points"].isChecked()) == ("", True)
    app.click(dialog.reset)
    assert (dialog.layers["points"].isChecked(), dialog.layers["all"].isChecked()) == (False, True)
    dialog.reject()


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
