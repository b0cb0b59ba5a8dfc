"""The sortable list of the best boxes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from ranbox_gui.export import wording
from ranbox_gui.phrases import figure
from ranbox_gui.searches.boxes import Box
from ranbox_gui.window.state import State
from ranbox_gui.window.widgets import ElidedLabel, column, em, heading, row, tooltip


@dataclass(frozen=True)
class _Field:
    title: str
    help: str
    value: Callable[[Box], Any]
    text: Callable[[Any], str]
    needs_label: bool = False


_FIELDS = (
    _Field("Score", wording.SCORE_CAVEAT, lambda box: box.score, figure),
    _Field("Rows", "N_in: the rows in the box.", lambda box: box.n_in, "{:,}".format),
    _Field("Expected", "N_exp: the rows expected in the box.", lambda box: box.n_expected, figure),
    _Field("Signal", "N_s: the box's labelled signal rows.", lambda box: box.n_signal, "{:,}".format, True),
    _Field(
        "Efficiency", "The box's share of all the signal.", lambda box: box.efficiency, "{:.1%}".format, True
    ),
    _Field("Gain", "The box's signal fraction over the table's.", lambda box: box.gain, figure, True),
)
_CUTS = len(_FIELDS) + 1
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_GAP = "   "


class BoxItem(QTreeWidgetItem):
    def __init__(self, rank: int, box: Box, size: QSize) -> None:
        values = [field.value(box) for field in _FIELDS]
        texts = [
            "" if value is None else field.text(value) for field, value in zip(_FIELDS, values, strict=True)
        ]
        super().__init__([str(rank), *texts, _GAP + ", ".join(cut.column for cut in box.cuts)])
        self.box = box
        self._keys: list[Any] = [rank, *(value or 0 for value in values), self.text(_CUTS)]
        self.setToolTip(_CUTS, tooltip("\n".join(wording.cut_text(cut) for cut in box.cuts)))
        for place in range(_CUTS):
            self.setTextAlignment(place, _RIGHT)
        self.setSizeHint(0, size)

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        assert isinstance(other, BoxItem)
        place = self.treeWidget().sortColumn()
        return bool(self._keys[place] < other._keys[place])


class BoxTable(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.summary = ElidedLabel()
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Best boxes")
        self.tree.setHeaderLabels(["#", *(field.title for field in _FIELDS), _GAP + "Cuts on"])
        for place, field in enumerate(_FIELDS, 1):
            self.tree.headerItem().setTextAlignment(place, _RIGHT)
            self.tree.headerItem().setToolTip(place, tooltip(field.help))
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setAlternatingRowColors(True)
        self.tree.setAllColumnsShowFocus(True)
        self.tree.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.tree.setSortingEnabled(True)
        self.tree.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.header().setSectionResizeMode(_CUTS, QHeaderView.ResizeMode.Stretch)
        top = row(heading("Boxes"), self.summary)
        top.setStretch(1, 1)
        self.setLayout(column(top, self.tree))

        self.tree.currentItemChanged.connect(self._on_pick)
        state.result_changed.connect(self._show)
        state.box_changed.connect(self._mark_current)
        self._show()

    def items(self) -> list[BoxItem]:
        every = (self.tree.topLevelItem(place) for place in range(self.tree.topLevelItemCount()))
        return [item for item in every if isinstance(item, BoxItem)]

    def _show(self) -> None:
        result, scrolled = self._state.result, self.tree.verticalScrollBar().value()
        boxes = result.boxes if result else ()
        self.summary.setText(wording.label_summary(result) if result else "")
        self.tree.headerItem().setText(1, f"Score ({result.options.score_symbol})" if result else "Score")
        for place, field in enumerate(_FIELDS, 1):
            self.tree.setColumnHidden(place, field.needs_label and (result is None or result.signal is None))
        self.tree.blockSignals(True)
        self.tree.clear()
        size = QSize(em(self, 2.2), em(self, 1.25))
        self.tree.addTopLevelItems([BoxItem(rank, box, size) for rank, box in enumerate(boxes, 1)])
        self.tree.blockSignals(False)
        self._mark_current()
        self.tree.verticalScrollBar().setValue(scrolled)

    def _mark_current(self) -> None:
        for item in self.items():
            if item.box == self._state.box:
                self.tree.blockSignals(True)
                self.tree.setCurrentItem(item)
                self.tree.blockSignals(False)

    def _on_pick(self, item: QTreeWidgetItem | None) -> None:
        if isinstance(item, BoxItem):
            self._state.pick(item.box)
