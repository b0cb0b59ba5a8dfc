"""The sortable list of the best boxes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QModelIndex, QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QComboBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from ranbox_gui.analysis.contents import Run
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.cuts.box import BY_HAND, SHIFT, Box
from ranbox_gui.display import shelves, verdicts, wording
from ranbox_gui.phrases import figure, money
from ranbox_gui.searches.result import Result
from ranbox_gui.window.controls.widgets import ElidedLabel, column, combo, em, heading, row, set_font, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import ALL, DISMISSED, STARRED, THINNED, State


@dataclass(frozen=True)
class _Field:
    title: str
    help: str
    value: Callable[[Box], Any]
    text: Callable[[Any], str] = str
    shown: Callable[[Result], bool] = lambda _: True


def _has_shelves(result: Result) -> bool:
    return any(box.shelf not in (None, SHIFT) for box in result.findings[:1]) and not result.is_unsearched


def _is_scored(result: Result) -> bool:
    return result.options.kind.shows_scores


def _is_labelled(result: Result) -> bool:
    return result.signal is not None


def _is_checked(result: Result) -> bool:
    return bool(result.toys or result.options.holdout)


def _expected(box: Box) -> float | None:
    return box.n_expected if background_of(box).expects_rows else None


_MONEY = _Field(
    "Money",
    "The net sum of the amount over the box's rows. Click here to list the largest first.",
    lambda box: box.amount,
    lambda amount: _GAP + money(amount),
    lambda result: result.table.amount is not None,
)
_NUMBERS = (
    _Field("Score", wording.SCORE_CAVEAT, lambda box: box.score, figure, _is_scored),
    _Field("Rows", "N_in: the rows in the box.", lambda box: box.n_in, "{:,}".format, _is_scored),
    _Field("Expected", "N_exp: the rows expected in the box.", _expected, figure, _is_scored),
    _Field(
        "Signal",
        "N_s: the box's labelled signal rows.",
        lambda box: None if box.shelf == SHIFT else box.n_signal,
        "{:,}".format,
        _is_labelled,
    ),
    _Field(
        "Efficiency",
        "The box's share of all the signal.",
        lambda b: b.efficiency,
        "{:.1%}".format,
        lambda result: _is_labelled(result) and _is_scored(result) and not _is_checked(result),
    ),
    _Field(
        "Gain",
        "The box's signal fraction over the table's.",
        lambda box: box.gain,
        figure,
        lambda result: _is_labelled(result) and _is_scored(result),
    ),
    _MONEY,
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
        "Shelf",
        "The way in which it stands out.",
        lambda box: shelves.TITLES.get(box.shelf or "", ""),
        shown=_has_shelves,
    ),
    _Field(
        "Finding",
        "What was found, and its cuts.",
        wording.sentence,
        shown=lambda result: not _is_scored(result),
    ),
    _Field(
        "Cuts",
        "The cuts that select its rows.",
        lambda box: "; ".join(map(wording.cut_title, box.cuts)),
        shown=_is_scored,
    ),
)
_LISTS = {ALL: "All", **shelves.TITLES, THINNED: "Thinned out", STARRED: "Starred", DISMISSED: "Dismissed"}
_FIELDS = (*_NUMBERS, *_WORDS)
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_GAP = "  "
_MOST_MEMBERS = 100


def _indented(field: _Field, text: str) -> str:
    return _GAP + text if field in _WORDS else text


class BoxItem(QTreeWidgetItem):
    def __init__(self, rank: int, title: str, box: Box, run: Run, height: int) -> None:
        mark = run.mark(box)
        if mark.starred:
            title += " ★"
        if box.copy:
            title += " drawn" if box.search == BY_HAND else " edited"
        super().__init__([title])
        self.box = box
        self._keys: list[Any] = [rank]
        for place, field in enumerate(_FIELDS, 1):
            value = verdicts.briefly(box, run.record) if field is _VERDICT else field.value(box)
            self._keys.append(value if field in _WORDS else value or 0)
            self.setText(place, "" if value is None else _indented(field, field.text(value)))
            if field in _NUMBERS:
                self.setTextAlignment(place, _RIGHT)
        for place in (len(_FIELDS) - 1, len(_FIELDS)):
            if mark.name:
                self.setText(place, f"{_GAP}{mark.name}:{self.text(place)}")
            self.setToolTip(place, tooltip("\n".join([wording.headline(box), *map(str, box.cuts)])))
        self.setSizeHint(len(_FIELDS), QSize(0, height))
        if box.members and [each.cuts for each in box.members] != [box.cuts]:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
            self.setToolTip(0, "Expand it for the boxes that it was made from.")

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        assert isinstance(other, BoxItem)
        place = self.treeWidget().sortColumn()
        return bool(self._keys[place] < other._keys[place])


class BoxTable(QWidget):
    def __init__(self, state: State, editor: Editor) -> None:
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
        self.side = combo("Which findings to list")
        self.side.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.side.activated.connect(lambda: state.show_listing(self.side.currentData()))
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Best boxes")
        self.tree.setHeaderLabels(["#", *(_indented(field, field.title) for field in _FIELDS)])
        for place, field in enumerate(_FIELDS, 1):
            self.tree.headerItem().setToolTip(place, tooltip(field.help))
            if field in _NUMBERS:
                self.tree.headerItem().setTextAlignment(place, _RIGHT)
        self.tree.headerItem().setData(
            _FIELDS.index(_MONEY) + 1,
            Qt.ItemDataRole.InitialSortOrderRole,
            Qt.SortOrder.DescendingOrder.value,
        )
        self.tree.setIndentation(em(self, 1))
        self.tree.setUniformRowHeights(True)
        self.tree.setAlternatingRowColors(True)
        self.tree.setAllColumnsShowFocus(True)
        self.tree.setSortingEnabled(True)
        self.tree.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        for place in (len(_FIELDS) - 1, len(_FIELDS)):
            self.tree.header().setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)
        QShortcut(
            QKeySequence.StandardKey.Delete,
            self.tree,
            editor.dismiss,
            context=Qt.ShortcutContext.WidgetShortcut,
        )
        self.standing = ElidedLabel()
        set_font(self.standing, bold=True)
        top = row(heading("Findings"), self.runs, self.summary, self.grouped, self.side)
        top.setStretch(2, 1)
        self.setLayout(column(top, self.standing, self.tree))

        self.tree.currentItemChanged.connect(self._on_pick)
        self.tree.itemExpanded.connect(self._fill)
        self.grouped.toggled.connect(state.set_grouped)
        state.result_changed.connect(self._show)
        state.runner.busy_changed.connect(self._show_standing)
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
            record = run.record
            method = "By hand" if run.record.is_unsearched else run.record.options.kind.title
            title = f"Run {place + 1}: {method}"
            if record.options.holdout:
                title += ", held out"
            if record.table.without:
                title += ", rows set aside"
            if not record.complete:
                title += ", unfinished"
            self.runs.addItem(title, place)
            self.runs.setItemData(
                place, tooltip("\n".join(wording.settings_lines(record.options))), Qt.ItemDataRole.ToolTipRole
            )
        self.runs.setCurrentIndex(self._state.run_number)
        self.runs.setToolTip(self.runs.currentData(Qt.ItemDataRole.ToolTipRole) or "")
        self.runs.setVisible(bool(self._state.runs))

    def _show_standing(self) -> None:
        """What the whole list amounts to, where there is more to say than that it is unchecked."""
        state, text = self._state, ""
        if state.result is not None and not state.result.complete:
            text = (
                "Searching: these are the best so far."
                if state.runner.busy
                else f"Stopped. {verdicts.headline(state.result)}"
            )
        elif state.result is not None and verdicts.headline(state.result) != verdicts.NOT_CHECKED:
            text = verdicts.headline(state.result)
        self.standing.setText(text)
        self.standing.setVisible(bool(text))

    def _show_lists(self) -> None:
        self.side.clear()
        edits = self._state.run.edits if self._state.run else ()
        for name, title in _LISTS.items():
            boxes = [
                b for b in self._state.boxes_in(name) if name in (ALL, STARRED, DISMISSED) or b not in edits
            ]
            if boxes or name in (ALL, self._state.listing):
                self.side.addItem(f"{title} ({len(boxes)})", name)
        self.side.setCurrentIndex(self.side.findData(self._state.listing))
        self.side.setVisible(self.side.count() > 1)

    def _fill(self, item: BoxItem) -> None:
        if not item.childCount():
            members = enumerate(item.box.members[:_MOST_MEMBERS], 1)
            item.addChildren(
                [BoxItem(n, f"{item.text(0)}.{n}", box, self._run, em(self, 1.2)) for n, box in members]
            )

    def _show(self) -> None:
        result, scrolled = self._state.result, self.tree.verticalScrollBar().value()
        expanded = {item.box.identity for item in self.items() if item.isExpanded()}
        listed_before = {item.box.identity for item in self.items()}
        self._show_runs()
        self.summary.setText(wording.label_summary(result) if result else "")
        self.grouped.setVisible(result is not None and _is_scored(result))
        self._show_lists()
        self._show_standing()
        run = self._state.run
        numbered = (
            () if run is None else run.numbered if self._state.grouped else (*run.record.boxes, *run.edits)
        )
        ranks = {id(box): rank for rank, box in enumerate(numbered, 1)}
        symbol = f" ({wording.symbol(result.boxes[0])})" if result and result.boxes else ""
        self.tree.headerItem().setText(1, f"Score{symbol}")
        for place, field in enumerate(_FIELDS, 1):
            self.tree.setColumnHidden(
                place, not (field.shown(result) if result else field.title == "Finding")
            )
        self.tree.blockSignals(True)
        self.tree.clear()
        items = [
            BoxItem(ranks.get(id(box), 0), str(ranks.get(id(box), "")), box, self._run, em(self, 1.2))
            for box in self._state.listed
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
