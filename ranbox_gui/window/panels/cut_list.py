"""A box's cuts: what each adds, and a click to drop it."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display import wording
from ranbox_gui.phrases import figure
from ranbox_gui.window.controls.widgets import column, em, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.cut_editor import CutEditor

DROP = 1
_MOST_LINES = 6
_EFFECT_HELP = "The rows that the box would hold without this cut, and how many are expected there."


class CutList(QWidget):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__()
        self._state, self._editor = state, editor
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Cuts of this box")
        self.tree.setColumnCount(2)
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setAlternatingRowColors(True)
        self.tree.setAllColumnsShowFocus(True)
        self.tree.setWordWrap(True)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setMinimumSectionSize(1)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.setColumnWidth(DROP, em(self, 1.3))
        self.editor = CutEditor(editor)
        layout = column(self.tree, self.editor)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.tree.itemClicked.connect(lambda _, place: self._drop() if place == DROP else None)
        self.tree.itemActivated.connect(lambda _, place: place != DROP and self.editor.setFocus())
        self.tree.currentItemChanged.connect(self._show_in_editor)
        QShortcut(
            QKeySequence.StandardKey.Delete, self.tree, self._drop, context=Qt.ShortcutContext.WidgetShortcut
        )
        self.tree.header().sectionResized.connect(self._show_cuts)
        state.box_changed.connect(self._show)
        self._show()

    def _current(self) -> Cut | None:
        line, cuts = self.tree.currentIndex().row(), self._state.plotted
        return cuts[line] if 0 <= line < len(cuts) else None

    def _effect(self, cut: Cut) -> str:
        box, projector = self._state.box, self._state.projector
        if box is None or projector is None or cut.is_open:
            return "plotted, but not cut on"
        if len(box.cuts) == 1:
            return "its only cut"
        wider = projector.without(box, cut)
        text = f"without it: {wider.n_in:,} rows, {background_of(wider).briefly(wider)}"
        result = self._state.result
        longer = (
            f"{text}, score {figure(wider.score)}" if result and result.options.kind.shows_scores else text
        )
        room = self.tree.columnWidth(0) - em(self, 1)
        shortest = text.replace(" rows", "").replace(" it:", ":")
        return next(
            (each for each in (longer, text) if self.fontMetrics().horizontalAdvance(each) < room), shortest
        )

    def _height(self, text: str) -> int:
        room = QRect(0, 0, max(self.tree.columnWidth(0) - em(self, 0.5), em(self, 8)), 0)
        needed = self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, text).height()
        return min(needed, em(self, _MOST_LINES)) + em(self, 0.4)

    def _show(self) -> None:
        self._show_cuts()
        self._show_in_editor()

    def _show_cuts(self) -> None:
        cuts, line = self._state.plotted, self.tree.currentIndex().row()
        if self.tree.topLevelItemCount() != len(cuts):
            self.tree.clear()
            self.tree.addTopLevelItems([QTreeWidgetItem(["", "×"]) for _ in cuts])
        for place, cut in enumerate(cuts):
            if item := self.tree.topLevelItem(place):
                text = f"{wording.cut_title(cut)}\n  {self._effect(cut)}"
                item.setText(0, text)
                item.setToolTip(0, tooltip(f"{text}\n{_EFFECT_HELP}"))
                item.setToolTip(DROP, "Drop this cut (Delete)")
                item.setSizeHint(0, QSize(0, self._height(text)))
                if place == min(max(line, 0), len(cuts) - 1):
                    self.tree.setCurrentItem(item)

    def _show_in_editor(self) -> None:
        cut, projector = self._current(), self._state.projector
        self.editor.show_cut((cut, projector.axis(cut.column)) if cut and projector else None)

    def _drop(self) -> None:
        if cut := self._current():
            if cut.column in self._state.extra_columns:
                self._state.plot_also([name for name in self._state.extra_columns if name != cut.column])
            self._editor.drop_cut(cut.column)
