"""The sortable list of the best boxes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QModelIndex, QSize, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from ranbox_gui.analysis.contents import Run
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.display import verdicts, wording
from ranbox_gui.phrases import figure
from ranbox_gui.searches.result import Result
from ranbox_gui.space.boxes import Box
from ranbox_gui.window.controls.widgets import ElidedLabel, column, combo, em, heading, row, tooltip
from ranbox_gui.window.model.state import State


@dataclass(frozen=True)
class _Field:
    title: str
    help: str
    value: Callable[[Box], Any]
    text: Callable[[Any], str] = str
    shown: Callable[[Result], bool] = lambda _: True


def _is_auto(result: Result) -> bool:
    return result.options.kind.is_ensemble


def _is_question(result: Result) -> bool:
    return result.options.kind.question is not None


def _is_labelled(result: Result) -> bool:
    return result.signal is not None


def _has_known(result: Result) -> bool:
    return result.space.sample.known is not None


def _is_checked(result: Result) -> bool:
    return bool(result.toys or result.options.holdout)


def _expected(box: Box) -> float | None:
    if box.guide is not None and box.shelf is not None:
        return box.guide.expected
    return box.n_expected if background_of(box).expects_rows else None


_NUMBERS = (
    _Field(
        "Score", wording.SCORE_CAVEAT, lambda box: box.score, figure, lambda result: not _is_question(result)
    ),
    _Field("Rows", "N_in: the rows in the box.", lambda box: box.n_in, "{:,}".format),
    _Field(
        "Weight",
        "The sum of their weights.",
        lambda box: box.weight_in,
        figure,
        lambda result: result.space.sample.weights is not None,
    ),
    _Field("Known", "The known rows in the box.", lambda box: box.n_known, "{:,}".format, _has_known),
    _Field(
        "Expected", "N_exp: the rows expected in the box.", _expected, figure, lambda r: not _has_known(r)
    ),
    _Field(
        "Signal",
        "N_s: the box's labelled signal rows.",
        lambda box: box.n_signal,
        "{:,}".format,
        _is_labelled,
    ),
    _Field(
        "Efficiency",
        "The box's share of all the signal.",
        lambda b: b.efficiency,
        "{:.1%}".format,
        lambda result: _is_labelled(result) and not (_is_question(result) or _is_checked(result)),
    ),
    _Field(
        "Gain",
        "The box's signal fraction over the table's.",
        lambda box: box.gain,
        figure,
        lambda result: _is_labelled(result) and not _is_question(result),
    ),
)
_VERDICT = _Field(
    "Chance?",
    "What the Significance view has found.",
    lambda _: "",
    shown=_is_checked,
)
_WORDS = (
    _VERDICT,
    _Field(
        "Dense against",
        "What the search compared it with.",
        lambda b: background_of(b).against,
        shown=_is_auto,
    ),
    _Field(
        "Cuts on",
        "The columns that the box cuts on.",
        lambda box: ", ".join(cut.column if len(box.cuts) > 1 else str(cut) for cut in box.cuts),
    ),
)
_FIELDS = (*_NUMBERS, *_WORDS)
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_GAP = "  "
_MOST_MEMBERS = 100


class BoxItem(QTreeWidgetItem):
    def __init__(self, rank: int, title: str, box: Box, run: Run, height: int) -> None:
        mark = run.mark(box)
        super().__init__([title + " ★" * mark.starred + " edited" * bool(box.copy)])
        self.box = box
        self._keys: list[Any] = [rank]
        for place, field in enumerate(_FIELDS, 1):
            value = verdicts.verdict(box, run.record) if field is _VERDICT else field.value(box)
            self._keys.append(value if field in _WORDS else value or 0)
            self.setText(place, "" if value is None else _GAP * (field in _WORDS) + field.text(value))
            if field in _NUMBERS:
                self.setTextAlignment(place, _RIGHT)
        if mark.name:
            self.setText(len(_FIELDS), f"{_GAP}{mark.name}:{self.text(len(_FIELDS))}")
        self.setToolTip(len(_FIELDS), tooltip("\n".join(str(cut) for cut in box.cuts)))
        self.setSizeHint(len(_FIELDS), QSize(0, height))
        if box.members and [each.cuts for each in box.members] != [box.cuts]:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
            self.setToolTip(0, "Expand it for the boxes that it was made from.")

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        assert isinstance(other, BoxItem)
        place = self.treeWidget().sortColumn()
        return bool(self._keys[place] < other._keys[place])


class BoxTable(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.summary, self.runs = ElidedLabel(), combo("Runs")
        self.runs.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.runs.activated.connect(state.recall)
        state.runner.busy_changed.connect(self.runs.setDisabled)
        self.grouped = QCheckBox("Group similar boxes")
        self.grouped.setToolTip(
            tooltip("Folds boxes with largely the same rows into one finding, and prunes its cuts.")
        )
        self.grouped.setChecked(state.grouped)
        self.side = combo("List", {"new": "New", "thinned": "Thinned out"})
        self.side.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.side.activated.connect(lambda place: state.show_thinned(place == 1))
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Best boxes")
        self.tree.setHeaderLabels(["#", *(_GAP * (field in _WORDS) + field.title for field in _FIELDS)])
        for place, field in enumerate(_FIELDS, 1):
            self.tree.headerItem().setToolTip(place, tooltip(field.help))
            if field in _NUMBERS:
                self.tree.headerItem().setTextAlignment(place, _RIGHT)
        self.tree.setIndentation(em(self, 1))
        self.tree.setUniformRowHeights(True)
        self.tree.setAlternatingRowColors(True)
        self.tree.setAllColumnsShowFocus(True)
        self.tree.setSortingEnabled(True)
        self.tree.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.header().setSectionResizeMode(len(_FIELDS), QHeaderView.ResizeMode.Stretch)
        top = row(heading("Findings"), self.runs, self.summary, self.grouped, self.side)
        top.setStretch(2, 1)
        self.setLayout(column(top, self.tree))

        self.tree.currentItemChanged.connect(self._on_pick)
        self.tree.itemExpanded.connect(self._fill)
        self.grouped.toggled.connect(state.set_grouped)
        state.result_changed.connect(self._show)
        state.box_changed.connect(self._mark_current)
        self._show()

    def items(self, parent: QTreeWidgetItem | None = None) -> list[BoxItem]:
        parent = parent or self.tree.invisibleRootItem()
        return [item for item in map(parent.child, range(parent.childCount())) if isinstance(item, BoxItem)]

    @property
    def _run(self) -> Run:
        assert self._state.run is not None
        return self._state.run

    def _show_runs(self) -> None:
        self.runs.clear()
        for place, run in enumerate(self._state.runs):
            record, method = run.record, run.record.options.kind.title
            remark = ", held out" * bool(record.options.holdout) + ", rows set aside" * bool(
                record.table.without
            )
            self.runs.addItem(f"Run {place + 1}: {method}{remark}", place)
            self.runs.setItemData(
                place, tooltip("\n".join(wording.settings_lines(record.options))), Qt.ItemDataRole.ToolTipRole
            )
        self.runs.setCurrentIndex(self._state.run_number)
        self.runs.setToolTip(self.runs.currentData(Qt.ItemDataRole.ToolTipRole) or "")
        self.runs.setVisible(bool(self._state.runs))

    def _fill(self, item: BoxItem) -> None:
        if not item.childCount():
            members = enumerate(item.box.members[:_MOST_MEMBERS], 1)
            item.addChildren(
                [BoxItem(n, f"{item.text(0)}.{n}", box, self._run, em(self, 1.25)) for n, box in members]
            )

    def _show(self) -> None:
        result, scrolled = self._state.result, self.tree.verticalScrollBar().value()
        expanded = {item.box.identity for item in self.items() if item.isExpanded()}
        listed_before = {item.box.identity for item in self.items()}
        self._show_runs()
        self.summary.setText(wording.label_summary(result) if result else "")
        self.grouped.setVisible(result is not None and not _is_question(result))
        self.side.setVisible(bool(result and result.thinned))
        self.side.setItemText(1, f"Thinned out ({len(result.thinned) if result else 0})")
        self.side.setCurrentIndex(int(self._state.shows_thinned))
        first = 1 + (len(result.findings) if result and self._state.shows_thinned else 0)
        symbol = f" ({wording.symbol(result.boxes[0])})" if result and result.boxes else ""
        self.tree.headerItem().setText(1, f"Score{symbol}")
        for place, field in enumerate(_FIELDS, 1):
            self.tree.setColumnHidden(
                place, not (field.shown(result) if result else field.title in ("Rows", "Cuts on"))
            )
        self.tree.blockSignals(True)
        self.tree.clear()
        items = [
            BoxItem(rank, str(rank), box, self._run, em(self, 1.25))
            for rank, box in enumerate(self._state.listed, first)
        ]
        self.tree.addTopLevelItems(items)
        self.tree.blockSignals(False)
        for item in items:
            item.setExpanded(item.box.identity in expanded)
        self._mark_current()
        self.tree.verticalScrollBar().setValue(scrolled)
        for item in items:
            if item.box.copy and item.box == self._state.box and item.box.identity not in listed_before:
                self.tree.scrollToItem(item)

    def _mark_current(self) -> None:
        if self._state.dragging:
            return
        box, within = self._state.box, (each for item in self.items() for each in (item, *self.items(item)))
        self.tree.blockSignals(True)
        current = next((item for item in within if box and item.box.identity == box.identity), None)
        self.tree.setCurrentIndex(self.tree.indexFromItem(current) if current else QModelIndex())
        self.tree.blockSignals(False)

    def _on_pick(self, item: QTreeWidgetItem | None) -> None:
        if isinstance(item, BoxItem):
            self._state.pick(item.box)
