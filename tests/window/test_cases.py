"""Money, the Rows view's filter, groups and accounts, a case, and all the findings on a later table."""

import pandas as pd
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from ranbox_gui.analysis.contents import Run
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.window.dialogs.backtest import BacktestDialog
from ranbox_gui.window.panels.account import AccountDialog
from tests.payments import RULES, month, searched, with_rules

OLD, NEW = month(0), month(1, growing=90, closing=0)


@pytest.fixture(scope="module")
def result():
    return searched(OLD)


@pytest.fixture
def opened(app, result):
    app.state.open_table(result.table, [Run(result)], 0)
    app.settle()
    return app


def naming(app, monkeypatch, file):
    for dialog in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(app.folder / file), ""))
    return app.folder / file


def type_filter(app, text):
    app.workspace.rows.filter.selectAll()
    app.qtbot.keyClicks(app.workspace.rows.filter, text)
    app.key(app.workspace.rows.filter, Qt.Key.Key_Return)
    app.settle()


def test_findings_show_their_money_and_are_ordered_by_it(opened, result):
    boxes, header = opened.workspace.boxes, opened.workspace.boxes.tree.header()
    assert f"Money: {OLD.amount[:30].sum():,.2f}" in opened.workspace.box.details.text()
    place = next(n for n in range(header.count()) if boxes.tree.headerItem().text(n) == "Money")
    opened.click(header.viewport(), pos=QPoint(header.sectionViewportPosition(place) + 15, 8))
    largest_first = sorted((box.amount for box in result.findings), reverse=True)
    assert [item.text(place).strip() for item in boxes.items()] == [f"{each:,.2f}" for each in largest_first]


def test_rows_are_filtered_and_grouped(opened):
    rows = opened.show(opened.workspace.rows)
    opened.choose(rows.which, "all")
    type_filter(opened, "amount < 0")
    refunds = OLD[OLD.amount < 0]
    assert rows.count.text() == f"{len(refunds)} rows worth {refunds.amount.sum():,.2f}, of 900"
    opened.choose(rows.group_by, "shop")
    opened.settle()
    model, sums = (
        rows.groups.model,
        refunds.groupby("shop").amount.agg(["size", "sum"]).sort_values("sum")[::-1],
    )
    shown = [[model.index(line, place).data() for place in range(3)] for line in range(model.rowCount())]
    assert shown == [[shop, str(size), f"{total:,.2f}"] for shop, size, total in sums.itertuples()]
    opened.click(rows.groups.view.viewport(), pos=rows.groups.view.visualRect(model.index(1, 0)).center())
    assert opened.state.selected.tolist() == refunds.index[refunds.shop == sums.index[1]].tolist()
    opened.click(rows.copy_button)
    opened.settle()
    assert "\n'=1+1\t" in QGuiApplication.clipboard().text()
    opened.choose(rows.group_by, "")
    type_filter(opened, "STEAD")
    assert rows.model.rows.tolist() == list(range(30))
    type_filter(opened, "amout > 1")
    assert (rows.model.rowCount(), "amout" in rows.count.text()) == (0, True)
    rows.filter.clear()
    opened.settle()
    assert rows.model.rowCount() == 900


def test_all_rows_of_an_account_with_the_findings_rows_marked(opened, result):
    opened.state.pick(result.findings[3])
    rows = opened.show(opened.workspace.rows)
    assert not rows.account_button.isEnabled()
    opened.click(rows.view.viewport(), pos=rows.view.visualRect(rows.model.index(0, 0)).center())
    opened.click(rows.account_button)
    dialog, own = opened.window.findChild(AccountDialog), OLD[-16:]
    assert dialog.model.rows.tolist() == own.index.tolist()
    assert dialog.text.text().startswith(f"16 rows worth {own.amount.sum():,.2f}. In the box: 12 rows")
    assert (
        dialog.inside.getData()[1].tolist()
        == OLD.amount[result.rows_in(result.findings[3])].dropna().tolist()
    )
    assert len(dialog.others.getData()[0]) == own.amount.count() - len(dialog.inside.getData()[0])
    dialog.reject()


def test_masked_cards_are_told_apart_in_plots(app, result):
    cards = tuple(sorted(set(OLD.card))[:4])
    carded = with_rules(result, [(Cut("card", values=cards), *RULES[4])])
    app.state.open_table(carded.table, [Run(carded)], 0)
    panel = app.show(app.workspace.histograms).grid.panels["card"]
    panel.plot.setFixedWidth(220)
    panel.show_histogram(panel.histogram, False, False, False)
    texts = [text for _, text in panel.plot.getAxis("left")._tickLevels[0]]
    assert len(set(texts)) == len(texts)
    assert all("…" in text and text.endswith(tuple(card[-3:] for card in cards)) for text in texts[:4])


def test_all_the_findings_are_applied_and_a_case_is_exported(opened, result, monkeypatch):
    opened.qtbot.keyClicks(opened.workspace.box.name, "<b>ring")
    path = naming(opened, monkeypatch, "case.xlsx")
    opened.trigger("The case as a workbook or PDF…")
    assert pd.read_excel(path, header=None, engine="openpyxl").iloc[0].tolist() == ["Name", "<b>ring"]
    opened.click_item(opened.workspace.boxes.tree, opened.workspace.boxes.items()[4])
    opened.click(opened.workspace.box.dismiss)
    path = naming(opened, monkeypatch, "old.csv")
    opened.trigger("Rows of all the findings…")
    assert set(", ".join(pd.read_csv(path, dtype=str).findings).split(", ")) == set("1234")
    NEW.to_csv(naming(opened, monkeypatch, "new.csv"), index=False)
    opened.trigger("Apply all the findings to another table…")
    dialog = opened.window.findChild(BacktestDialog)
    lines = [dialog.tree.topLevelItem(place) for place in range(dialog.tree.topLevelItemCount())]
    assert [line.text(1).strip() for line in lines] == ["", "Recurring", "Grown", "Gone", "Recurring"]
    assert "precision" in dialog.text.text()
    total = dialog.model.rowCount()
    opened.click_item(dialog.tree, lines[2])
    assert dialog.model.rowCount() == 90
    path = naming(opened, monkeypatch, "later.csv")
    opened.click(dialog.buttons["Export the rows…"])
    opened.settle()
    assert len(pd.read_csv(path)) == total
    opened.click(dialog.buttons["Copy as SQL"])
    assert ("finding_4" in (query := QGuiApplication.clipboard().text()), "finding_5" in query) == (
        True,
        False,
    )
    dialog.reject()
