"""Changes one cut: its edges by typing, its categories by ticking, and whether blanks pass."""

import math
from dataclasses import replace
from datetime import UTC, datetime

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QLineEdit, QListWidget, QListWidgetItem, QWidget

from ranbox_gui.cuts.cut import Cut, Edge, category_text, edge_text
from ranbox_gui.display.axis import Axis
from ranbox_gui.display.category_axis import CategoryAxis
from ranbox_gui.errors import InputError
from ranbox_gui.tables.column import Category
from ranbox_gui.window.controls.widgets import column, combo, em, fitted_together, holding, row, tooltip
from ranbox_gui.window.model.editing import Editor

_MOST_LISTED = 200
_BLANKS = {"fail": "Blank cells fail", "pass": "Blank cells pass too", "only": "Only blank cells pass"}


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
    wanted = "a date like 2024-01-31" if is_date else "a number like -1.5"
    raise InputError(f"{text!r} is not {wanted}. Leave it empty for no limit.")


class CutEditor(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._shown: tuple[Cut, Axis] | None = None
        self._listed: list[Category] = []
        self.low, self.high, self.filter = QLineEdit(), QLineEdit(), QLineEdit()
        for edge, name in ((self.low, "Lowest"), (self.high, "Highest")):
            edge.setAccessibleName(f"{name} value of the selected cut")
            edge.setToolTip(
                tooltip(f"{name} value of the selected cut, in original units. Enter applies it.")
            )
            edge.setPlaceholderText("no limit")
            edge.returnPressed.connect(self._type_edges)
        self.filter.setAccessibleName("Find a category")
        self.categories = QListWidget()
        self.categories.setAccessibleName("Categories that pass the selected cut")
        self.categories.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.categories.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.categories.setFixedHeight(em(self, 7))
        self.blanks = combo("Blank cells", _BLANKS)
        self._edges = holding(row(QLabel("From"), self.low, QLabel("to"), self.high))
        self.setLayout(column(self._edges, self.filter, self.categories, self.blanks))
        self.filter.textEdited.connect(self._list_categories)
        self.categories.itemChanged.connect(self._tick)
        self.blanks.activated.connect(self._choose_blanks)
        self.show_cut(None)

    def show_cut(self, shown: tuple[Cut, Axis] | None) -> None:
        earlier, self._shown = self._shown, shown
        cut, axis = shown or (Cut(""), None)
        has_categories = isinstance(axis, CategoryAxis)
        self._edges.setVisible(not has_categories)
        self._edges.setEnabled(shown is not None)
        for edge, value in ((self.low, cut.low), (self.high, cut.high)):
            edge.setText("" if value is None else edge_text(value))
            edge.setCursorPosition(0)
        self.blanks.setVisible(axis is not None and axis.blanks > 0)
        blanks = "fail"
        if cut.missing:
            blanks = "only" if cut.values == () else "pass"
        self.blanks.setCurrentIndex(list(_BLANKS).index(blanks))
        self.categories.setVisible(has_categories)
        self.filter.setVisible(isinstance(axis, CategoryAxis) and len(axis.categories) > 6)
        self.setFocusProxy(self.categories if has_categories else self.low)
        if not isinstance(axis, CategoryAxis):
            return
        if earlier is None or earlier[1] is not axis:
            self.filter.clear()
        self.filter.setPlaceholderText(f"Find among {len(axis.categories):,} categories")
        # While the user ticks, the list holds still.
        if self.categories.hasFocus() and earlier is not None and earlier[1] is axis:
            self._show_ticks(cut)
        else:
            self._list_categories()

    def _list_categories(self) -> None:
        assert self._shown is not None and isinstance(self._shown[1], CategoryAxis)
        cut, axis, wanted = self._shown[0], self._shown[1], self.filter.text().casefold()
        named = set(cut.excluded or cut.values or ())
        counts = dict(zip(axis.categories, axis.counts, strict=True))
        matching = (each for each in axis.categories if wanted in str(each).casefold())
        self._listed = sorted(matching, key=lambda each: each not in named)[:_MOST_LISTED]
        self.categories.clear()
        names = [category_text(each) for each in self._listed]
        short = fitted_together(names, self.fontMetrics(), max(self.width() - em(self, 6), em(self, 10)))
        for each, name, text in zip(self._listed, names, short, strict=True):
            item = QListWidgetItem(f"{text} ({counts[each]:,})")
            item.setToolTip(tooltip(name) if text != name else "")
            self.categories.addItem(item)
        self._show_ticks(cut)

    def _show_ticks(self, cut: Cut) -> None:
        self.categories.blockSignals(True)
        for line, passes in enumerate(cut.takes(self._listed)):
            self.categories.item(line).setCheckState(
                Qt.CheckState.Checked if passes else Qt.CheckState.Unchecked
            )
        self.categories.blockSignals(False)

    def _tick(self, item: QListWidgetItem) -> None:
        if self._shown is not None and isinstance(axis := self._shown[1], CategoryAxis):
            category = self._listed[self.categories.row(item)]
            passes = item.checkState() == Qt.CheckState.Checked
            self.categories.setFocus()
            self._editor.set_cut(axis.ticked(self._shown[0], category, passes))

    def _choose_blanks(self) -> None:
        if self._shown is None:
            return
        cut, choice = self._shown[0], self.blanks.currentData()
        if choice == "only":
            cut = Cut(cut.column, values=())
        elif () in (cut.values, cut.excluded):
            cut = Cut(cut.column)
        self._editor.set_cut(replace(cut, missing=choice != "fail"))

    def _type_edges(self) -> None:
        if self._shown is None:
            return
        cut, axis = self._shown
        try:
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
        self._editor.set_cut(axis.with_edges(cut, typed.low, typed.high))
