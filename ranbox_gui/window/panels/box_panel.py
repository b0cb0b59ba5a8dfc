"""The current box in words, with what can be done to it."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QLineEdit, QMenu, QPlainTextEdit, QPushButton, QWidget

from ranbox_gui.analysis.contents import Mark
from ranbox_gui.cuts.box import BY_HAND, SHIFT, Box
from ranbox_gui.display import shelves, verdicts, wording
from ranbox_gui.display.sizes import size_of
from ranbox_gui.searches.result import Record
from ranbox_gui.window.controls.widgets import (
    button,
    column,
    disclosure,
    em,
    heading,
    holding,
    icon,
    plain_label,
    row,
    tool_button,
)
from ranbox_gui.window.model.checking import Checker
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.cut_list import CutList


def _sureness(box: Box, record: Record) -> str:
    """The name of the verdict's icon."""
    if verdicts.is_beyond_chance(box, record):
        return "passed"
    return "like-chance" if verdicts.verdict(box, record) == verdicts.CHANCE else "unchecked"


class BoxPanel(QWidget):
    check_wanted = Signal()

    def __init__(self, state: State, editor: Editor, checker: Checker) -> None:
        super().__init__()
        self._state, self._checker = state, checker
        self.title, self.name, self.note = heading("This box"), QLineEdit(), QPlainTextEdit()
        self.star = tool_button(
            "☆", lambda: editor.mark(starred=self.star.isChecked()), "Star this box (Ctrl+D)."
        )
        self.dismiss = tool_button("✕", editor.dismiss, "Dismiss this finding, or bring it back (Delete).")
        self.dismiss.setAccessibleName("Dismiss")
        self.title.setMinimumWidth(0)
        self.star.setCheckable(True)
        self.star.setAccessibleName("Star")
        for field, text in ((self.name, "Name"), (self.note, "Notes")):
            field.setPlaceholderText(text)
            field.setAccessibleName(f"{text} of this box")
        self.note.setTabChangesFocus(True)
        self.note.setFixedHeight(em(self, 2.8))
        self.headline = plain_label(bold=True, scale=1.2, selectable=True)
        self.details = plain_label(selectable=True)
        self.verdict = plain_label(selectable=True)
        self.sureness = QLabel()
        self.sureness.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.check = button(
            "Check against chance",
            self.check_wanted.emit,
            "Repeats the search on simulated tables with nothing in them, to see how often luck does as well.",
            "chance",
        )
        self.background = plain_label(selectable=True)
        self.more = disclosure("Details", self.background)
        self.cuts = CutList(state, editor)
        self.refine = button("Refine", editor.refine, "Resumes the search from this box.", "refine")
        self.without = button(
            "Search without",
            editor.search_without,
            "Searches again without these rows, to see what they were hiding.",
            "without",
        )
        self.copy_menu, self.export_menu = QMenu("&Copy", self), QMenu("&Export", self)
        copy, export = QPushButton(icon("copy"), "Copy"), QPushButton(icon("export"), "Export")
        copy.setMenu(self.copy_menu)
        export.setMenu(self.export_menu)
        self._needing_a_box = (
            self.name,
            self.star,
            self.dismiss,
            self.note,
            self.cuts,
            self.refine,
            self.without,
            copy,
            export,
        )
        how_sure = row(self.sureness, self.verdict)
        how_sure.setStretch(1, 1)
        parts = (
            self.headline,
            self.details,
            holding(how_sure),
            self.check,
            self.more,
            self.background,
            self.cuts,
            self.note,
            row(self.refine, self.without),
            row(copy, export),
        )
        layout = column(row(self.title, self.name, self.star, self.dismiss), *parts)
        layout.setStretchFactor(self.cuts, 1)
        self.setLayout(layout)
        self.name.textEdited.connect(lambda text: editor.mark(name=text))
        self.note.textChanged.connect(lambda: editor.mark(note=self.note.toPlainText()))
        for changed in (state.box_changed, state.result_changed, state.runner.busy_changed):
            changed.connect(self._show)
        checker.changed.connect(self._show)
        self._show()

    def _show_mark(self, mark: Mark) -> None:
        self.star.setChecked(mark.starred)
        self.star.setText("★" if mark.starred else "☆")
        self.dismiss.setText("↺" if mark.dismissed else "✕")
        if self.name.text() != mark.name:
            self.name.setText(mark.name)
        if self.note.toPlainText() != mark.note:
            self.note.blockSignals(True)
            self.note.setPlainText(mark.note)
            self.note.blockSignals(False)

    def _show(self) -> None:
        box, run = self._state.box, self._state.run
        for widget in self._needing_a_box:
            widget.setEnabled(
                box is not None and not (widget in (self.refine, self.without) and self._state.runner.busy)
            )
        self._show_mark(run.mark(box) if run and box else Mark())
        made = box and box.copy and ("Drawn box" if box.search == BY_HAND else "Edited copy")
        self.title.setText(made or ("This shift" if box and box.shelf == SHIFT else "This box"))
        self.verdict.setText(verdicts.explanation(box, run.record) if box and run else "")
        self.sureness.setVisible(box is not None)
        self.more.setEnabled(box is not None)
        if box is None or run is None:
            self.headline.setText("No box yet")
            self.details.setText("Press Run to search, or draw one under Explore.")
            self.background.clear()
            self.check.hide()
            return
        record = run.record
        self.headline.setText(wording.headline(box))
        first = wording.reason_text(box), wording.money_text(box, record), wording.signal_text(box)
        self.details.setText("\n".join(filter(None, first)))
        self.sureness.setPixmap(icon(_sureness(box, record)).pixmap(em(self, 1.1)))
        if self._checker.result is record and self.verdict.text() == verdicts.NOT_YET:
            self.verdict.setText(f"Checking against chance… {self._checker.progress}")
        can_check = record.complete and bool(record.best_scores) and not self._state.runner.busy
        if self.check.hasFocus() and not can_check:
            self.more.setFocus()
        self.check.setVisible(can_check and self.verdict.text() == verdicts.NOT_YET)
        further = [shelves.chance(box) or size_of(box).words, wording.company_text(box)]
        if record.options.kind.shows_scores:
            further.append(wording.score_sentence(box))
        self.background.setText("\n".join(filter(None, further)))
