import numpy as np
import pandas as pd
from PySide6.QtCore import Qt

import ranbox_gui
from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis
from ranbox_gui.monitor import Monitor
from ranbox_gui.window.files import opening
from ranbox_gui.window.importing import dialog as importing
from tests.window.driver import clustered_frame


def settled_dialog(app):
    app.settle()
    dialog = app.window.findChild(importing.ImportDialog)
    app.until(lambda: dialog.runner.at_rest and not dialog.waiting.isActive())
    return dialog


def select(dialog, *names):
    dialog.columns.tree.clearSelection()
    for name in names:
        dialog.columns.tree.findItems(name, Qt.MatchFlag.MatchExactly)[0].setSelected(True)


def test_an_ambiguous_file_asks_and_the_preview_equals_the_table(app):
    path = app.folder / "t.csv"
    path.write_text(
        "Export\na;b;c;d\n" + "".join(f"{n},{n:03};{n * 7 % 31};{n % 5};{n * n}\n" for n in range(1, 60))
    )
    app.window.opener.open(path)
    dialog = settled_dialog(app)
    editors = dialog.form.editors
    assert app.state.table is None
    assert (editors["delimiter"].currentText(), editors["decimal"].currentText()) == (
        "Detected: semicolon",
        "Ambiguous: choose",
    )
    assert not editors["elements"].isVisible()
    app.fill(dialog.form, decimal="comma", where="b > 3")
    app.qtbot.keyClicks(dialog.form.computed, "r = a / b")
    settled_dialog(app)
    select(dialog, "b", "c")
    app.choose(dialog.columns.role, "identifier")
    settled_dialog(app)
    select(dialog, "d")
    app.choose(dialog.columns.role, "unread")
    previewed = settled_dialog(app).rows.table
    assert dialog.rows.data(dialog.rows.index(0, 0)) == "1.001"
    app.click(dialog.open_button)
    app.settle()
    table = app.state.table
    assert [(c.name, c.role) for c in table.columns] == [
        ("a", "search"),
        ("b", "identifier"),
        ("c", "identifier"),
        ("r", "search"),
    ]
    assert all(table.column(name).data == previewed.column(name).data for name in table.names)
    assert (
        table["r"].tolist()
        == ranbox_gui.read_table(path, decimal="comma", where="b > 3", compute={"r": "a/b"})["r"].tolist()
    )

    app.click(app.workspace.data.import_button)
    dialog = settled_dialog(app)
    assert dialog.options() == table.origin.options
    dialog.reject()


def test_choosing_a_sheet(app):
    with pd.ExcelWriter(app.folder / "t.xlsx") as book:
        clustered_frame()[:30].to_excel(book, sheet_name="May", index=False)
        clustered_frame()[:45].to_excel(book, sheet_name="June", index=False)
    app.window.opener.open(app.folder / "t.xlsx")
    dialog = settled_dialog(app)
    app.fill(dialog.form, part="June")
    app.click(dialog.open_button)
    app.settle()
    assert app.state.table.rows == 45


def test_a_big_file_is_previewed_before_it_is_read(app, monkeypatch):
    monkeypatch.setattr(opening, "BIG_FILE_BYTES", 100)
    monkeypatch.setattr(importing, "WHOLE_PREVIEW_BYTES", 100)
    monkeypatch.setattr(importing, "PREVIEW_ROWS", 50)
    app.open(clustered_frame())
    dialog = settled_dialog(app)
    assert dialog.rows.table.rows == 50
    select(dialog, "v0", "v1")
    app.choose(dialog.columns.kind, "text")
    app.fill(dialog.form, sample=300)
    app.click(dialog.open_button)
    app.settle()
    assert (app.state.table.rows, app.state.table.column("v1").kind) == (300, "text")


def test_a_remedy_is_one_click_and_a_code_needs_none(app):
    frame = clustered_frame().assign(posted=20240101 + np.arange(1500) % 28)
    frame.loc[:29, "v2"] = -999
    app.open(frame)
    app.click(app.window.notices.offers[0])
    app.settle()
    assert app.state.table.column("posted").kind == "date"
    assert app.search().rows == 1500
    app.workspace.data.mixed.click()
    app.search()
    assert "Left out 30 rows with a missing or infinite value in v2 (30)" in app.window.notices.text.text()


def test_a_file_that_fails_offers_its_options(app):
    (app.folder / "t.csv").write_text("a,b\n" + "1,2\n" * 30 + "1,2,3\n4,5\n")
    app.window.opener.open(app.folder / "t.csv")
    app.settle()
    app.click(app.window.error.offers[0])
    dialog = settled_dialog(app)
    assert "line 32" in dialog.error.text.text()
    dialog.form.editors["skip_bad_lines"].click()
    assert settled_dialog(app).rows.table.rows == 31
    dialog.reject()


def test_dates_read_as_dates_in_the_plots(app):
    frame = clustered_frame()[["v0", "v1"]]
    app.open(
        frame.assign(
            v1=pd.Timestamp("2024-06-01") + pd.to_timedelta((30 * frame["v0"].rank(pct=True)).round(), "D")
        )
    )
    app.search(method="ranbox", trials=5)
    panel = app.workspace.histograms.grid.panels["v1"]
    assert "2024-0" in panel.title.text()
    assert panel.histogram.ticks[0][1].startswith("2024-06")


def test_a_folder_of_parquet_files_opens_and_is_found_again(app, monkeypatch):
    frame = pd.DataFrame({"x": np.arange(6) / 4, "country": list("DDDFFF")})
    frame.to_parquet(app.folder / "sales", partition_cols=["country"])
    monkeypatch.setattr(opening.QFileDialog, "getExistingDirectory", lambda *_: str(app.folder / "sales"))
    app.window.opener.browse_folder()
    app.settle()
    assert app.state.table.column("country").data.to_pylist() == list("DDDFFF")
    saved.save(Analysis(app.state.table, (), {}), app.folder / "a.ranbox", False, Monitor())
    moved = (app.folder / "sales").rename(app.folder / "moved")
    monkeypatch.setattr(opening.QFileDialog, "getExistingDirectory", lambda *_: str(moved))
    app.window.opener.open(app.folder / "a.ranbox")
    app.settle()
    app.click(app.window.error.offers[1])
    app.settle()
    assert (app.state.table.origin.path, app.state.table.rows) == (moved, 6)
