"""A seeded monkey. pytest-qt fails the test on any exception in a slot, and the fixture on a leftover thread."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from tests.samples import mixed_frame
from tests.window.driver import clustered_frame

WEIGHTS = {"run": 3, "menu": 4, "button": 3, "look": 3, "edit": 3, "choose": 3, "tick": 2, "draw": 2}
WEIGHTS |= dict.fromkeys(["open", "recall", "close", "tour"], 1)


class Monkey:
    def __init__(self, app, seed):
        self.app, self.rng, self.workspace = app, np.random.default_rng(seed), app.workspace
        self.files = [app.folder / name for name in ("a.csv", "b.parquet", "broken.csv", "saved.ranbox")]
        mixed_frame(0, 400).join(clustered_frame(2, 400)).to_csv(self.files[0], index=False)
        clustered_frame(4, 250).assign(gaps=[np.nan, 1, 2, 3, 4] * 50).to_parquet(self.files[1])
        self.files[2].write_bytes(b"\0\1\2")

    def pick(self, choices):
        choices = list(choices)
        return choices[self.rng.integers(len(choices))]

    def open(self):
        self.app.window.opener.open(self.pick(self.files))

    def run(self):
        form, method = (
            self.workspace.search.form,
            self.pick(["ranbox", "ranbox", "iter", "grow", "outliers", "auto"]),
        )
        values = {
            "method": method,
            "effort": "quick",
            "trials": self.pick([30, 30, 500_000]),
            "keep": 2,
            "dims": 3,
            "threads": 1,
            "max_boxes": 10,
        }
        for name, value in (values | {"pca": self.pick([None, None, 3]), "cvr": self.pick([0, 1])}).items():
            form.editors[name].put(value)
        self.workspace.search.run_button.click()

    def menu(self):
        names = [
            "Stop",
            "Stop",
            "Undo",
            "Redo",
            "Save",
            "Star the box",
            "Delete the edited copy",
            "Refine from here",
        ]
        names += [
            "Search without these rows",
            "Replay this box's search",
            "Rows in the box…",
            "Cuts as SQL WHERE",
            "Dismiss the box, or bring it back",
            "Check against chance",
        ]
        self.app.window.menus.actions[self.pick(names)].trigger()

    def button(self):
        views = self.workspace
        buttons = [
            views.chance.start,
            views.chance.hold_out,
            views.other_columns.cut_button,
            views.other_columns.plot_button,
        ]
        self.pick(
            [
                *buttons,
                views.data.mixed,
                views.boxes.grouped,
                views.histograms.sidebands,
                views.rows.copy_button,
                views.histograms.zoomed,
                views.pairs.zoomed,
                views.explore.logarithmic,
                views.explore.reset,
                views.explore.only_box,
                views.explore.controls.blanks,
                views.box.dismiss,
            ]
        ).click()

    def look(self):
        self.workspace.tabs.setCurrentIndex(self.pick([1, 2, *range(self.workspace.tabs.count())]))
        if items := self.workspace.boxes.items():
            self.workspace.boxes.tree.setCurrentItem(self.pick(items))

    def choose(self):
        views = self.workspace
        choosers = [
            views.boxes.side,
            views.rows.which,
            views.histograms.strip,
            views.histograms.units,
            views.pairs.units,
        ]
        if (
            chooser := self.pick([*choosers, views.explore.across, views.explore.up, views.explore.units])
        ).count():
            self.app.choose(chooser, chooser.itemData(self.pick(range(chooser.count()))))
        self.pick([views.histograms.bins, views.explore.bins]).setValue(self.pick([5, 50, 400]))

    def draw(self):
        view = self.workspace.explore
        self.workspace.tabs.setCurrentWidget(view)
        self.app.qtbot.wait(20)
        viewport = view.canvas
        start, end = (QPoint(*self.rng.integers(-20, 600, 2).tolist()) for _ in range(2))
        self.app.qtbot.mousePress(viewport, Qt.MouseButton.LeftButton, pos=start)
        self.app.qtbot.mouseMove(viewport, end)
        self.app.qtbot.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=end)

    def tour(self):
        tour = self.app.window.tour
        self.pick(tour.offers).click() if tour.step >= 0 else self.rng.random() < 0.3 and tour.begin()

    def recall(self):
        if (runs := self.workspace.boxes.runs).isEnabled() and runs.count():
            self.app.choose(runs, self.pick(range(runs.count())))

    def edit(self):
        grid = getattr(self.workspace.tabs.currentWidget(), "grid", None)
        if grid is None or not grid.panels or self.rng.random() < 0.3:
            self.app.key(self.workspace.box.cuts.tree, Qt.Key.Key_Delete)
            return self.workspace.box.cuts._drop()
        panel = self.pick(grid.panels.values())
        start, end = (QPoint(*self.rng.integers(-20, 220, 2).tolist()) for _ in range(2))
        if panel.pointer.handles and self.rng.random() < 0.7:
            start.setX(panel.pointer.to_pixel(self.pick(panel.pointer.handles).place, 0).x())
        self.app.qtbot.mousePress(panel.plot.viewport(), Qt.MouseButton.LeftButton, pos=start)
        self.app.qtbot.mouseMove(panel.plot.viewport(), end)
        self.app.qtbot.wait(5)
        return self.app.qtbot.mouseRelease(panel.plot.viewport(), Qt.MouseButton.LeftButton, pos=end)

    def tick(self):
        cuts = self.workspace.box.cuts
        cuts.tree.setCurrentItem(cuts.tree.topLevelItem(self.pick(range(4))))
        if cuts.editor.categories.isVisible() and cuts.editor.categories.count():
            cuts.editor.categories.setCurrentRow(self.pick(range(cuts.editor.categories.count())))
            self.app.key(cuts.editor.categories, Qt.Key.Key_Space)
        if cuts.editor.blanks.isVisible():
            self.app.choose(cuts.editor.blanks, self.pick(["fail", "pass", "only"]))

    def close(self):
        if self.app.window.documents.is_modified:
            self.app.window.close()
            self.answer(["Cancel"])

    def answer(self, choices):
        for question in self.app.window.findChildren(QMessageBox):
            if question.isVisible():
                question.button(getattr(QMessageBox.StandardButton, self.pick(choices))).click()


@pytest.mark.parametrize("seed", range(2))
def test_random_actions_raise_nothing(app, seed, monkeypatch):
    def name_for(_, title, *__):
        return str(app.folder / ("saved.ranbox" if "Save" in title else "rows.csv")), ""

    monkeypatch.setattr(QFileDialog, "getSaveFileName", name_for)
    monkey, boxes = Monkey(app, seed), 0
    app.workspace.chance.count.put(3)
    app.window.opener.open(monkey.files[0])
    app.settle()
    app.search()
    for _ in range(150):
        action = monkey.pick(name for name, weight in WEIGHTS.items() for _ in range(weight))
        getattr(monkey, action)()
        monkey.answer(["Save", "Discard", "Cancel"])
        app.qtbot.wait(monkey.pick([0, 5, 20]))
        assert "fault of its own" not in app.window.error.text.text()
        if app.state.box is not None:
            boxes += 1
            assert app.state.box.n_in == len(app.state.sets.in_box)
    assert boxes
