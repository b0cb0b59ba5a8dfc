"""The Review view: one row at a time, with why it is shown and a key for each answer."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from ranbox_gui.analysis.answers import FEWEST_FOR_A_RULE, NO, SKIPPED, YES, yeses_so_far
from ranbox_gui.display.wording import cell_text, rule_lines
from ranbox_gui.phrases import shortened
from ranbox_gui.reviewing.progress import holdings, tally
from ranbox_gui.tables.column import Role
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.widgets import (
    STRETCH,
    button,
    column,
    em,
    heading,
    holding,
    plain_label,
    row,
    tooltip,
)
from ranbox_gui.window.model.control_names import on_screen
from ranbox_gui.window.model.reviewing import Card, Reviewer
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.account import AccountDialog
from ranbox_gui.window.panels.review_answers import AnswersDialog
from ranbox_gui.window.plots.review import ComparisonPlot, ProgressPlot

_MOST_CELLS = 300
"""Filling in more of a wide row would be a visible wait. The columns that say why it is shown come first."""


class ReviewView(QWidget):
    rules_wanted = Signal()

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self.reviewer = state, Reviewer(state, self)
        self.title = plain_label(bold=True, scale=1.15, selectable=True)
        self.why = plain_label(selectable=True)
        self.why.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.why.setMinimumHeight(em(self, 4.2))
        self.cells = QTreeWidget()
        self.cells.setAccessibleName("This row's values")
        self.cells.setHeaderLabels(["Column", "Value"])
        self.cells.setRootIsDecorated(False)
        self.cells.setUniformRowHeights(True)
        self.cells.setAlternatingRowColors(True)
        self.cells.setColumnWidth(0, em(self, 13))
        self.plot, self.progress = ComparisonPlot(self), ProgressPlot(self)
        self.progress.setFixedSize(em(self, 19), em(self, 9))
        self.note = QLineEdit(placeholderText="A note on this row")
        self.note.setAccessibleName("Note on this row")
        self.buttons = {
            YES: self._key(
                "✓ Yes", "Y", partial(self._answer, YES), "It is one of those sought. Rows like it follow."
            ),
            NO: self._key("✗ No", "N", partial(self._answer, NO), "It is not. Another kind of row follows."),
            SKIPPED: self._key("Skip", "S", partial(self._answer, SKIPPED), "Moves on, and teaches nothing."),
        }
        self.undo_button = self._key("Undo", "U", self._undo, "Takes back the latest answer.")
        self.note.returnPressed.connect(self.buttons[YES].setFocus)
        self.view = self.buttons[YES]
        self.account_button = button(
            "All rows of this account", self._show_account, "Shows them with their timeline."
        )
        self.rule_title, self.rule = heading("The rule so far"), plain_label(selectable=True)
        self.rule.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.rules_button = button("Show in plots", self.rules_wanted.emit, "Lists the rules as findings.")
        self.answers_button = button(
            "Answers…", self._list_answers, "Lists your answers, and lets you change them."
        )
        self.export_button, self.export_menu = QPushButton("Export"), QMenu(self)
        self.export_button.setMenu(self.export_menu)

        about = row(self.cells, column(self.plot, self.account_button))
        about.setStretch(0, 1)
        about.setStretch(1, 1)
        below = column(
            self.rule_title,
            self.rule,
            row(self.rules_button, self.answers_button, self.export_button, STRETCH),
        )
        below.setStretch(1, 1)
        ending = holding(row(below, self.progress))
        ending.setFixedHeight(self.progress.height())
        keys = row(*self.buttons.values(), self.undo_button, self.note)
        layout = column(self.title, self.why, about, keys, ending, margin=em(self, 0.5))
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.reviewer.card_changed.connect(self._show_card)
        self.reviewer.rules_changed.connect(self._show_standing)
        state.answers_changed.connect(self._show_standing)
        state.table_opened.connect(self.note.clear)
        self._show_card()
        self._show_standing()

    def _key(self, text: str, key: str, act: Callable[[], None], help: str) -> QPushButton:
        pushed = button(f"{text} ({key})", act, help)
        # The key works wherever the focus is, as long as this view shows and no text is being typed.
        shortcut = QShortcut(QKeySequence(key), self, autoRepeat=False)
        shortcut.activated.connect(act)
        return pushed

    def showEvent(self, event: QShowEvent) -> None:
        self.reviewer.set_active(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.reviewer.set_active(False)

    def _answer(self, mark: int) -> None:
        if self.reviewer.card is not None:
            note = self.note.text().strip()
            self.note.clear()
            self.reviewer.answer(mark, note)

    def _undo(self) -> None:
        if (taken_back := self.reviewer.undo()) is not None:
            self.note.setText(taken_back.note)

    def _show_account(self) -> None:
        state, card = self._state, self.reviewer.card
        if state.table is not None and card is not None:
            in_box = state.result.rows_in(state.box) if state.result and state.box else None
            AccountDialog(state.table, card.pick.row, in_box, "", self).open()

    def _list_answers(self) -> None:
        AnswersDialog(self._state, self).open()

    def _show_cells(self, table: Table, card: Card) -> None:
        """The label is left out, since it would give the answer away."""
        first = [each.column for each in card.explanation.reasons]
        others = [
            each.name for each in table.columns if each.name not in first and each.role is not Role.LABEL
        ]
        for name in [*(each for each in first if each in table.names), *others][:_MOST_CELLS]:
            item = QTreeWidgetItem([name, cell_text(table.column(name), card.pick.row)])
            font = item.font(0)
            font.setBold(name in first)
            for place in (0, 1):
                item.setFont(place, font)
                item.setToolTip(place, tooltip(item.text(place)))
            self.cells.addTopLevelItem(item)

    def _show_card(self) -> None:
        reviewer, table = self.reviewer, self._state.table
        card = reviewer.card
        self.cells.clear()
        self.plot.show_comparison(card.comparison if card else None)
        self.account_button.setVisible(bool(table and table.accounts))
        if card is None or table is None:
            self.title.setText(
                "Every row has been seen."
                if reviewer.is_finished
                else ""
                if reviewer.problem
                else "Finding a row…"
            )
            self.why.setText(on_screen(reviewer.problem))
            return
        number = int(table.source_rows(np.array(card.pick.row))) + 1
        self.title.setText(f"Is row {number:,} one of those you are looking for?")
        self.why.setText(
            "\n".join([card.explanation.headline, *(f"• {each.text}" for each in card.explanation.reasons)])
        )
        self._show_cells(table, card)

    def _rule_text(self) -> str:
        reviewer, rules = self.reviewer, self.reviewer.rules
        if reviewer.rule_problem:
            return on_screen(reviewer.rule_problem)
        if rules is None:
            return (
                "Looking for one…" if reviewer.is_ruling else f"It appears after {FEWEST_FOR_A_RULE} yeses."
            )
        if not rules.findings:
            return "No rule sets the yeses apart yet."
        text = shortened(" and ".join(rule_lines(rules.findings[0], rules)), 150)
        if len(rules.findings) > 1:
            text += f" (the first of {len(rules.findings)} rules)"
        doubt = rules.remarks.facts and rules.remarks.facts.doubt
        return (
            f"{text}\n{holdings(rules, self._state.answers)}{' It is still only a guess.' if doubt else ''}"
        )

    def _show_standing(self) -> None:
        answers, rules = self._state.answers, self.reviewer.rules
        self.rule.setText(self._rule_text())
        self.rules_button.setEnabled(rules is not None and bool(rules.findings))
        for pushed in (self.undo_button, self.answers_button):
            pushed.setEnabled(bool(answers))
        self.progress.show_progress(yeses_so_far(answers), tally(answers))
