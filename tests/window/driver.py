"""Works the window as a user would."""

import numpy as np
import pandas as pd
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QComboBox, QMessageBox

from ranbox_gui.window.dialogs.preview import PreviewDialog
from ranbox_gui.window.model.jobs import Runner
from tests.samples import tied_values

HUNG_MILLISECONDS = 600_000
"""Every wait ends with its condition. This limit only fails a test that hangs, however busy the machine is."""


def clustered_frame(columns=6, rows=1500):
    rng = np.random.default_rng(0)
    values = tied_values(rng, rows, columns)
    values[:80] = values[100] + 0.05 * rng.normal(size=(80, columns))
    frame = pd.DataFrame(values.round(5), columns=[f"v{n}" for n in range(columns)])
    return frame.assign(Class=(np.arange(rows) < 60).astype(int), note="a b")


class Driver:
    def __init__(self, window, qtbot, folder):
        self.window, self.qtbot, self.folder = window, qtbot, folder
        self.state, self.workspace = window.state, window.workspace

    def until(self, condition):
        self.qtbot.waitUntil(condition, timeout=HUNG_MILLISECONDS)

    def _is_idle(self):
        """No job runs, and no timer is due to go on with something, such as drawing the next plots."""
        timers = self.window.findChildren(QTimer)
        is_due = any(each.isActive() and each.isSingleShot() and each.interval() == 0 for each in timers)
        return not is_due and all(runner.at_rest for runner in self.window.findChildren(Runner))

    def _stays_idle(self):
        """An event that is still queued, such as a new layout, may start more work."""
        for _ in range(2):
            self.qtbot.wait(1)
            if not self._is_idle():
                return False
        return True

    def settle(self):
        self.until(self._stays_idle)

    def click(self, widget, **where):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, **where)

    def click_item(self, view, item):
        view.scrollToItem(item)
        self.click(view.viewport(), pos=view.visualItemRect(item).center())
        self.settle()

    def key(self, widget, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.keyClick(widget, key, modifier)

    def choose(self, combo, value):
        place = combo.findData(value)
        assert place >= 0
        combo.setCurrentIndex(place)
        combo.activated.emit(place)

    def fill(self, form, **values):
        for name, value in values.items():
            editor = form.editors[name]
            if isinstance(editor, QComboBox):
                self.choose(editor, value)
            else:
                assert editor.isEnabled()
                editor.selectAll()
                self.qtbot.keyClicks(editor, str(value))

    def open(self, frame, name="table.csv"):
        path = self.folder / name
        frame.to_csv(path, index=False)
        self.window.opener.open(path)
        self.settle()
        return path

    def start(self, **options):
        self.fill(self.workspace.search.form, **options)
        self.workspace.boxes.grouped.setChecked(options.get("method") == "auto")
        self.click(self.workspace.search.run_button)

    def search(self, **options):
        self.start(**options or {"method": "ranbox", "trials": 60, "dims": 4})
        self.settle()
        assert not self.window.error.isVisible(), self.window.error.text.text()
        return self.state.result

    def trigger(self, text):
        action = self.window.menus.actions[text]
        assert action.isEnabled(), text
        action.trigger()
        self.settle()

    def preview(self):
        return next(each for each in self.window.findChildren(PreviewDialog) if each.isVisible())

    def accept_preview(self):
        dialog = self.preview()
        assert dialog.picture.pixmap().width() > 400
        self.click(dialog.export)
        self.settle()

    def answer(self, button):
        question = next(box for box in self.window.findChildren(QMessageBox) if box.isVisible())
        self.click(question.button(getattr(QMessageBox.StandardButton, button)))
        self.settle()

    def drag(self, panel, start, end):
        """Between two places in a plot's own coordinates."""
        viewport, left = panel.plot.viewport(), Qt.MouseButton.LeftButton
        start, end = panel.pointer.to_pixel(*start), panel.pointer.to_pixel(*end)
        self.qtbot.mousePress(viewport, left, pos=start)
        for pixel in ((start + end) / 2, end):
            self.qtbot.mouseMove(viewport, pixel)
        during = self.state.box
        self.qtbot.mouseRelease(viewport, left, pos=end)
        self.settle()
        return during

    def show(self, view):
        self.workspace.tabs.setCurrentWidget(view)
        self.settle()
        return view
