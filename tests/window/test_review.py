"""The Review view."""

import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from ranbox_gui.analysis.answers import NO, SKIPPED, YES
from ranbox_gui.window.panels.review_answers import AnswersDialog
from tests.reviewing.test_review import two_kinds


def shown(app):
    reviewer = app.workspace.review.reviewer
    app.until(lambda: reviewer.card is not None)
    return reviewer.card.pick.row


@pytest.fixture
def naming(app, monkeypatch):
    def name(text):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(app.folder / text), ""))
        return app.folder / text

    return name


def test_keys_lead_from_nothing_to_a_rule_that_is_kept_current_and_saved(app, naming):
    frame, _ = two_kinds()
    app.open(frame)
    view, state = app.show(app.workspace.review), app.state
    first = shown(app)
    assert f"row {first + 1:,} " in view.title.text()
    assert "usually" in view.why.text()
    assert len(view.plot.points["row"].data) == 1

    app.qtbot.keyClicks(view.note, "says no")
    app.key(view.note, Qt.Key.Key_Return)
    assert not state.answers
    app.key(view.buttons[YES], Qt.Key.Key_S)
    # The next row was ready before the answer.
    assert view.reviewer.card.pick.row != first
    assert [(each.number, each.mark, each.note) for each in state.answers] == [
        (first + 1, SKIPPED, "says no")
    ]
    app.key(view.buttons[YES], Qt.Key.Key_U)
    assert (shown(app), state.answers, view.note.text()) == (first, (), "says no")

    while list(state.row_marks.values()).count(YES) < 6:
        app.key(view.buttons[YES], Qt.Key.Key_Y if shown(app) < 40 else Qt.Key.Key_N)
        assert len(state.answers) < 40
    app.settle()
    app.key(view.buttons[YES], Qt.Key.Key_Y if shown(app) < 40 else Qt.Key.Key_N)
    app.settle()
    yeses = list(state.row_marks.values()).count(YES)
    assert len(state.runs) == 1
    assert (state.result.space.sample.known > 0).sum() == yeses
    assert (state.result.rows_in(state.box) < 40).mean() > 0.8
    assert f"{yeses} of the {yeses} yeses" in view.rule.text()
    assert view.progress.title.text() == f"{yeses} yes in {len(state.answers)} rows"
    assert app.workspace.tabs.currentWidget() is view

    answers, saved = state.answers, naming("work.ranbox")
    app.trigger("Save")
    marks = naming("marks.csv")
    app.trigger("Marked rows, with their notes…")
    assert pd.read_csv(marks).note[0] == "says no"
    app.open(frame[::-1])
    assert not state.answers
    app.window.opener.open(saved)
    app.settle()
    assert [(1001 - each.number, each.mark, each.note) for each in state.answers] == [
        (each.number, each.mark, each.note) for each in answers
    ]


def test_answers_can_be_changed_and_scores_exported_before_any_search(app, naming):
    app.open(two_kinds()[0])
    view = app.show(app.workspace.review)
    for _ in range(2):
        shown(app)
        app.click(view.buttons[NO])
    first, second = app.state.row_marks
    app.click(view.answers_button)
    dialog = view.findChild(AnswersDialog)
    dialog.model.setData(dialog.model.index(0, 2), "checked")
    for line, mark in ((0, YES), (1, None)):
        dialog.view.selectRow(line)
        app.click(dialog.buttons[mark])
    dialog.reject()
    assert [(each.number, each.mark, each.note) for each in app.state.answers] == [(first, YES, "checked")]
    path = naming("rest.csv")
    app.settle()
    app.trigger("Rows to review, with their scores…")
    rest = pd.read_csv(path)
    assert (len(rest), second in set(rest.source_row), rest.likeness.is_monotonic_decreasing) == (
        999,
        True,
        True,
    )
    assert not app.state.runs
