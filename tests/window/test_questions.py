import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from ranbox_gui.display.layers import LAYERS
from ranbox_gui.export.figures import FigureChoices, box_figure, styled
from ranbox_gui.monitor import Monitor
from ranbox_gui.window.panels.known_rows import IdentifiersDialog
from tests.samples import selected

ROWS, NOVEL = 1600, 40


def months():
    """The first rows, all of month 2, are a tight group. Month 2 lacks the shop "gone"."""
    rng = np.random.default_rng(4)
    frame = pd.DataFrame(rng.normal(size=(ROWS, 3)).round(4), columns=list("abc"))
    frame.loc[: NOVEL - 1, ["a", "b"]] = (2.5 + 0.05 * rng.normal(size=(NOVEL, 2))).round(4)
    month = np.where(np.arange(ROWS) < 600, 2, 1)
    shop = np.where((month == 1) & (rng.random(ROWS) < 0.15), "gone", rng.choice(["x", "y"], ROWS))
    return frame.assign(month=month, shop=shop, id=[f"R {n}" for n in range(ROWS)], w=rng.uniform(1, 3, ROWS))


def ask(app, method, **values):
    panel = app.workspace.search
    radio = panel.question.buttons[method]
    app.click(radio, pos=radio.rect().adjusted(0, 0, 20 - radio.width(), 0).center())
    assert all(panel.form.editors[name].isVisible() for name in values)
    app.fill(panel.form, **values)


def run(app):
    app.click(app.workspace.search.run_button)
    app.settle()
    assert not app.window.error.isVisible(), app.window.error.text.text()
    return app.state.result


def histograms(app):
    app.show(app.workspace.histograms)
    return {name: panel.histogram for name, panel in app.workspace.histograms.grid.panels.items()}


def test_each_question_shows_only_its_own_settings(app):
    app.open(months())
    editors, shown = app.workspace.search.form.editors, {}
    for method in app.workspace.search.question.buttons:
        ask(app, method)
        shown[method] = {name for name, editor in editors.items() if editor.isVisible()} - {"seed"}
    assert {"seeding", "statistic", "cvr", "pca"} < shown.pop("ranbox")
    assert shown == {
        "auto": {"effort"},
        "new": {"reference_where", "reference_weight", "uncertainty", "absolute"},
        "like": {"like"},
        "peaks": {"resonance", "within"},
    }


@pytest.mark.parametrize("weight", [None, "w"])
def test_the_scaled_reference_is_drawn_and_what_thinned_out_has_its_own_list(app, weight):
    app.open(frame := months())
    if weight:
        app.choose(app.workspace.data.weight, weight)
    ask(app, "new", reference_where="month < 2")
    result, box = run(app), app.state.box
    assert np.isin(np.arange(NOVEL), result.rows_in(box)).mean() > 0.9
    weights = frame[weight] if weight else pd.Series(np.ones(ROWS))
    total, reference = weights[:600].sum(), frame[600:]
    for units in ("original", "copula"):
        app.choose(app.workspace.histograms.units, units)
        for name, histogram in histograms(app).items():
            passing = np.all(
                [c.admits(reference[c.column].to_numpy()) for c in box.cuts if c.column != name]
                + [reference.month > 0],
                0,
            )
            assert histogram.counts["all"].sum() == pytest.approx(total)
            assert histogram.counts["reference"].sum() == pytest.approx(total)
            assert histogram.counts["expected"].sum() == pytest.approx(
                weights[600:][passing].sum() * total / weights[600:].sum()
            )
    with styled():
        legend = box_figure(app.state.projector, box, "", FigureChoices(layers=LAYERS), Monitor()).legends[0]
    assert {"Reference, scaled", "Expected ± 1σ"} < {text.get_text() for text in legend.texts}

    app.choose(app.workspace.boxes.side, "thinned")
    assert [str(cut) for cut in app.state.box.cuts] == ["shop is gone"]
    bars = histograms(app)["shop"]
    gone = bars.bars.labels.index("gone")
    assert bars.counts["all"][gone] == 0 < bars.counts["reference"][gone]
    assert app.show(app.workspace.chance).null.count() == 1


def test_a_reference_file_and_a_condition_replace_one_another(app, monkeypatch):
    frame, paths = months(), [app.folder / name for name in ("one.csv", "two.csv")]
    frame[600:1000].to_csv(paths[0], index=False)
    frame[1000:].to_csv(paths[1], index=False)
    app.open(frame[:600])
    ask(app, "new", reference_where="a < 0")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (list(map(str, paths)), ""))
    app.click(app.workspace.search.reference_button)
    app.settle()
    assert (app.state.reference.rows, app.workspace.search.options().reference_where) == (1000, None)
    app.fill(app.workspace.search.form, reference_where="a < 0")
    assert app.state.reference is None
    app.trigger("Open several as one table…")
    assert (app.state.table.rows, app.workspace.search.options().method) == (1000, "auto")


def test_rows_are_pasted_marked_and_saved(app):
    app.open(months())
    ask(app, "like")
    app.click(app.workspace.search.paste_button)
    dialog = app.window.findChild(IdentifiersDialog)
    dialog.text.setPlainText("R 0\nR 1\nnobody")
    app.click(dialog.go)
    assert "'nobody'" in dialog.problem.text.text()
    dialog.text.setPlainText("R 0\nR 1\n R 2 \n\nR 3")
    app.click(dialog.go)
    found = run(app).findings[0]
    assert found.n_known == 4
    for name, histogram in histograms(app).items():
        passing = [selected(months(), [cut]).mean() for cut in found.cuts if cut.column != name]
        assert histogram.counts["expected"].sum() == pytest.approx(ROWS * np.prod(passing), rel=0.02)

    rows = app.show(app.workspace.rows)
    app.choose(rows.which, "all")
    app.settle()
    yes, no = 5, 6
    for line, pushed in enumerate((rows.like_button, rows.unlike_button), 4):
        app.click(rows.view.viewport(), pos=rows.view.visualRect(rows.model.index(line, 0)).center())
        app.click(pushed)
    assert [rows.model.headerData(n, Qt.Orientation.Vertical) for n in (4, 5)] == [f"✓ {yes}", f"✗ {no}"]
    marks = {1: 1, 2: 1, 3: 1, 4: 1, yes: 1, no: -1}

    path = app.folder / "marked.ranbox"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        app.trigger("Save")
    app.open(months()[:100], "other.csv")
    assert not app.state.row_marks
    app.window.opener.open(path)
    app.settle()
    assert app.state.row_marks == marks
    known = run(app).space.sample.known
    assert {int(place) + 1: known[place] for place in np.flatnonzero(known)} == marks


def test_peaks_in_the_rows_of_a_finding_are_drawn_on_their_background(app):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"mass": rng.uniform(0, 100, 4000).round(3), "x": rng.random(4000).round(4)})
    frame.loc[:149, "mass"], frame.loc[:149, "x"] = rng.normal(40, 0.2, 150).round(3), frame.x[:150] / 2
    app.open(frame)
    ask(app, "peaks")
    run(app)
    box, histogram = app.state.box, histograms(app)["mass"]
    assert box.cuts[0].low < 40 < box.cuts[0].high
    assert histogram.counts["all"].sum() == frame.mass.between(*histogram.ends, "left").sum() < 4000
    assert histogram.counts["expected"] == pytest.approx(38.5 * np.diff(histogram.edges), rel=0.35)
    app.workspace.histograms.whole.setChecked(True)
    assert histograms(app)["mass"].counts["all"].sum() == 4000

    app.window.editor.set_cuts([type(box.cuts[0])("x", None, 0.5)])
    app.trigger("Look for peaks in these rows")
    assert app.state.box.n_in == (frame.mass.between(*app.state.box.cuts[0].numbers) & (frame.x <= 0.5)).sum()
    assert app.state.box.cuts[0].low < 40 < app.state.box.cuts[0].high
    assert app.state.box.n_in / app.state.box.n_expected > box.n_in / box.n_expected


def test_axis_titles_stay_centred_when_they_change(app):
    app.open(months().rename(columns={"a": "a much longer name"}))
    app.search(method="auto", effort="quick")
    view = app.show(app.workspace.histograms)
    for box in app.state.result.findings[:3]:
        app.state.pick(box)
        app.settle()
        for axis in (panel.plot.getAxis("bottom") for panel in view.grid.panels.values()):
            middle = axis.label.pos().x() + axis.label.boundingRect().width() / 2
            assert middle == pytest.approx(axis.size().width() / 2, abs=2)
