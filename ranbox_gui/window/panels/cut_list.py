"""A box's cuts: what each adds, a click to drop it, and its edges to type."""

import math
from datetime import UTC, datetime

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHeaderView, QLabel, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.errors import InputError
from ranbox_gui.phrases import figure
from ranbox_gui.space.cuts import Cut, Edge, edge_text
from ranbox_gui.window.controls.widgets import column, em, row, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State

DROP = 1
_EFFECT_HELP = "The rows that the box would hold without this cut, how many are expected, and its score."


def _parse_edge(text: str, is_date: bool) -> Edge:
    if not text.strip():
        return None
    try:
        if is_date:
            moment = datetime.fromisoformat(text.strip())
            return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        if math.isfinite(value := float(text.replace("−", "-"))):
            return value
    except ValueError:
        pass
    raise InputError(
        f"{text!r} is not {'a date like 2024-01-31' if is_date else 'a number like -1.5'}. Leave it empty for no limit."
    )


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
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setMinimumSectionSize(1)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.setColumnWidth(DROP, em(self, 1.3))
        self.low, self.high = QLineEdit(), QLineEdit()
        for edge, name in ((self.low, "Lowest"), (self.high, "Highest")):
            edge.setAccessibleName(f"{name} value of the selected cut")
            edge.setToolTip(
                tooltip(f"{name} value of the selected cut, in original units. Enter applies it.")
            )
            edge.setPlaceholderText("no limit")
            edge.returnPressed.connect(self._type_edges)
        self.setLayout(column(self.tree, row(QLabel("From"), self.low, QLabel("to"), self.high)))
        self.tree.itemClicked.connect(lambda _, place: self._drop() if place == DROP else None)
        self.tree.itemActivated.connect(lambda _, place: place != DROP and self.low.setFocus())
        self.tree.currentItemChanged.connect(self._show_edges)
        QShortcut(
            QKeySequence.StandardKey.Delete, self.tree, self._drop, context=Qt.ShortcutContext.WidgetShortcut
        )
        state.box_changed.connect(self._show)
        self._show()

    def _current(self) -> Cut | None:
        line, cuts = self.tree.currentIndex().row(), self._state.plotted
        return cuts[line] if 0 <= line < len(cuts) else None

    def _effect(self, cut: Cut) -> str:
        box, projector = self._state.box, self._state.projector
        if box is None or projector is None or cut.is_open:
            return "only plotted"
        wider = projector.without(box, cut)
        text = f"without: {wider.n_in:,} rows, {background_of(wider).briefly(wider)}, score {figure(wider.score)}"
        fits = self.fontMetrics().horizontalAdvance(text) < self.tree.columnWidth(0) - em(self, 1)
        return text if fits else text.replace(" rows", "")

    def _show(self) -> None:
        cuts, line = self._state.plotted, self.tree.currentIndex().row()
        if self.tree.topLevelItemCount() != len(cuts):
            self.tree.clear()
            self.tree.addTopLevelItems([QTreeWidgetItem(["", "×"]) for _ in cuts])
        for place, cut in enumerate(cuts):
            if item := self.tree.topLevelItem(place):
                text = f"{cut}\n  {self._effect(cut)}"
                item.setText(0, text)
                item.setToolTip(0, tooltip(f"{text}\n{_EFFECT_HELP}"))
                item.setToolTip(DROP, "Drop this cut (Delete)")
                item.setSizeHint(0, QSize(0, em(self, 2.4)))
                if place == min(max(line, 0), len(cuts) - 1):
                    self.tree.setCurrentItem(item)
        self._show_edges()

    def _show_edges(self) -> None:
        cut, projector = self._current(), self._state.projector
        is_text = cut is None or projector is None or cut.values is not None
        for edge, value in zip(
            (self.low, self.high), (cut.low, cut.high) if cut else (None, None), strict=True
        ):
            edge.setEnabled(not is_text)
            edge.setText("" if value is None else edge_text(value))
            edge.setCursorPosition(0)

    def _type_edges(self) -> None:
        cut, projector = self._current(), self._state.projector
        if cut is None or projector is None:
            return
        try:
            axis = projector.axis(cut.column)
            if axis.categories:
                raise InputError(
                    f"{cut.column} holds text. Add one of its values as a cut under Other columns."
                )
            typed = Cut(
                cut.column,
                _parse_edge(self.low.text(), axis.is_date),
                _parse_edge(self.high.text(), axis.is_date),
            )
            low, high = typed.numbers
            if low is not None and high is not None and low > high:
                raise InputError("The cut's lowest value is above its highest. Change one of them.")
        except InputError as error:
            self._editor.refused.emit(str(error))
            return
        self._editor.set_cut(typed)

    def _drop(self) -> None:
        if cut := self._current():
            if cut.column in self._state.extra_columns:
                self._state.plot_also([name for name in self._state.extra_columns if name != cut.column])
            self._editor.drop_cut(cut.column)
