"""Accounts, weights and repeated rows in the window."""

import pandas as pd
from PySide6.QtCore import QPoint, Qt

from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis
from ranbox_gui.monitor import Monitor
from ranbox_gui.window.dialogs.new_column import NewColumnDialog
from ranbox_gui.window.importing.dialog import ImportDialog
from tests.question_tables import plain
from tests.untidy_tables import customers, payments, two_samples


def test_the_account_is_proposed_can_be_changed_and_can_be_searched(app):
    app.open(
        customers(0, 40).assign(customer_id=lambda each: each.index // 10, shop=lambda each: each.index % 25)
    )
    data = app.workspace.data
    assert (data.account.currentText(), data.columns.topLevelItem(0).text(1)) == ("customer_id", "account")
    data.columns.topLevelItem(0).setCheckState(0, Qt.CheckState.Checked)
    sample = app.search(method="grow", trials=2).space.sample
    assert (list(sample.categories), len(set(sample.accounts))) == (["customer_id"], 40)
    app.click_item(data.columns, data.columns.topLevelItem(5))
    data.as_account.trigger()
    assert data.account.currentText() == "customer_id, shop"
    data.account.setCurrentIndex(0)
    data.account.activated.emit(0)
    assert app.search(method="grow", trials=2).space.sample.accounts is None


def test_a_references_weights_are_proposed_and_can_be_turned_off(app, tmp_path):
    app.open(plain(0).assign(size=2.0 + plain(1).a.abs()).drop(columns="d"))
    two_samples(1).assign(size=lambda each: 2.0 + each.d.abs()).to_csv(tmp_path / "mc.csv", index=False)
    app.state.open_reference([tmp_path / "mc.csv"])
    app.settle()
    assert "The reference's rows are weighted by weight." in app.search(method="new").notices
    assert app.workspace.search.form.editors["reference_weight"].currentText() == "weight (proposed)"
    app.choose(app.workspace.data.weight, "size")
    result = app.search(method="new", reference_weight="")
    assert [notice for notice in result.notices if "weighted" in notice] == [
        "The table's rows are weighted by size."
    ]


def test_the_notice_of_repeats_shows_them_before_and_after_a_search(app):
    app.open(pd.concat([plain(0), plain(0).iloc[[3, 9, 3]]]))
    for _ in range(2):
        app.click(next(each for each in app.window.notices.offers if each.text() == "Show repeated rows"))
        app.settle()
        assert app.workspace.rows.isVisible()
        assert app.workspace.rows.model.rows.tolist() == [3, 600, 602, 9, 601]
        app.search(method="grow", trials=2)


def test_the_time_and_the_amount_are_proposed_and_can_be_changed(app):
    days = pd.date_range("2024-01-01", periods=600, freq="h")
    app.open(plain(0).assign(birth_date=days[::-1], when=days, fare=1.0 + plain(1).a, amount=plain(2).a))
    data = app.workspace.data
    assert (data.time.currentText(), data.amount.currentText()) == ("when", "amount")
    app.choose(data.amount, "fare")
    app.choose(data.time, "")
    assert (app.state.table.time, app.state.table.amount.name) == (None, "fare")


def test_behaviour_follows_the_roles_and_its_tick(app):
    app.open(payments(0, 40))
    data, day = app.workspace.data, "customer_id rows in last day"
    assert data.columns.topLevelItemCount() > 8
    assert day not in app.search(method="grow", trials=2).space.names
    data.in_every_method.trigger()
    assert day in app.search(method="grow", trials=2).space.names
    app.choose(data.amount, "")
    assert app.state.table.names[-1] == "customer_id first seen"
    app.click(data.behaviour, pos=QPoint(8, data.behaviour.height() // 2))
    assert data.columns.topLevelItemCount() == 5
    app.state.recall(1)
    app.settle()
    assert (data.behaviour.isChecked(), app.state.table.names[-1]) == (
        True,
        "amount over usual for customer_id",
    )


def test_adding_a_column_keeps_the_analysis(app, tmp_path):
    app.open(payments(0, 40))
    payments(1, 40).to_csv(tmp_path / "other.csv", index=False)
    app.state.open_reference([tmp_path / "other.csv"])
    app.settle()
    first = app.search(method="grow", trials=2)
    app.click(app.workspace.data.add_button)
    dialog = app.window.findChild(NewColumnDialog)
    app.qtbot.keyClicks(dialog.name, "visits")
    app.qtbot.keyClicks(dialog.formula, "count_by(age")
    app.click(dialog.add_button)
    app.settle()
    assert "not a complete formula" in dialog.error.text.text()
    app.qtbot.keyClicks(dialog.formula, ")")
    app.click(dialog.add_button)
    app.settle()
    app.click(app.workspace.data.import_button)
    app.settle()
    importing = app.window.findChild(ImportDialog)
    importing.form.computed.appendPlainText("share = amount / income")
    app.click(importing.open_button)
    app.settle()
    assert app.state.result is first
    assert {"visits", "share"} <= set(app.state.reference.names)
    assert {"visits", "share"} <= set(app.search(method="grow", trials=2).space.names)
    saved.save(Analysis(app.state.table, tuple(app.state.runs)), tmp_path / "a.ranbox", False, Monitor())
    loaded = saved.load(tmp_path / "a.ranbox", {}, Monitor())
    assert (loaded.warning, len(loaded.analysis.runs)) == ("", 2)
    assert loaded.analysis.table.names == app.state.table.names
