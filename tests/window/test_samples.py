"""Choosing a reference's parts, and scaling its samples."""

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.window.panels.reference import PartsDialog, SamplesDialog
from tests.questions.test_samples import events


def test_sheets_of_the_tables_own_file_become_samples_with_factors(app, monkeypatch):
    path, panel = app.folder / "events.xlsx", app.workspace.search
    with pd.ExcelWriter(path) as book:
        for seed, name in enumerate(("data", "z", "top")):
            events(seed).to_excel(book, sheet_name=name, index=False)
    app.state.open_file(path, ReadOptions())
    app.settle()
    app.click(panel.question.buttons["new"])
    assert not panel.samples_button.isVisible()
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
    app.click(panel.reference_button)
    app.settle()
    parts = panel.findChild(PartsDialog)
    assert (parts.parts.count(), parts.go.isEnabled()) == (2, False)
    for place in range(2):
        parts.parts.item(place).setCheckState(Qt.CheckState.Checked)
    app.click(parts.go)
    app.settle()
    app.click(panel.samples_button)
    app.settle()
    dialog = panel.findChild(SamplesDialog)
    dialog.factors["top"].setText("much")
    app.click(dialog.go)
    assert "not a scale factor" in dialog.problem.text.text()
    dialog.factors["top"].setText("1.15")
    app.click(dialog.go)
    assert panel.scale_text.text() == "top=1.15"
    assert "top (200 rows, scaled by 1.15, total weight 230)" in " ".join(app.search(method="new").notices)
