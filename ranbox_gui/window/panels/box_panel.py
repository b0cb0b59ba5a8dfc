"""The current box in words, with what can be done to it."""

from PySide6.QtWidgets import QLineEdit, QMenu, QPlainTextEdit, QPushButton, QWidget

from ranbox_gui.analysis.contents import Mark
from ranbox_gui.cuts.box import BY_HAND, SHIFT
from ranbox_gui.display import verdicts, wording
from ranbox_gui.window.controls.widgets import (
    button,
    column,
    em,
    heading,
    plain_label,
    row,
    tool_button,
    tooltip,
)
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.cut_list import CutList


class BoxPanel(QWidget):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__()
        self._state = state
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
        self.cuts = CutList(state, editor)
        self.refine = button("Refine", editor.refine, "Refine from here: resumes the search from this box.")
        self.without = button(
            "Search without", editor.search_without, "Searches again without these rows, for the next thing."
        )
        self.copy_menu, self.export_menu = QMenu("&Copy", self), QMenu("&Export", self)
        copy, export = QPushButton("Copy"), QPushButton("Export")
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
        parts = (
            self.headline,
            self.details,
            self.verdict,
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
        if box is None:
            self.headline.setText("No box yet")
            self.details.setText("Press Run to search, or draw one under Explore.")
            return
        self.headline.setText(wording.headline(box))
        basis = wording.expectation_text(box)
        if run and run.record.options.kind.shows_scores:
            basis += f" Its score, {wording.score_text(box)}, only ranks boxes."
        self.details.setToolTip(tooltip(wording.company_text(box)))
        money = wording.money_text(box, run.record) if run else ""
        self.details.setText("\n".join(filter(None, (money, basis, wording.signal_text(box)))))
