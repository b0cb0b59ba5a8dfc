"""The sortable list of the best boxes."""

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QComboBox, QHeaderView, QTreeWidgetItem, QWidget

from ranbox_gui.analysis.contents import Run
from ranbox_gui.display import shelves, verdicts, wording
from ranbox_gui.window.controls.finding_tree import FindingTree
from ranbox_gui.window.controls.widgets import ElidedLabel, column, combo, em, heading, row, set_font, tooltip
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import ALL, DISMISSED, STARRED, THINNED, State
from ranbox_gui.window.panels.box_items import (
    BAR,
    FIELDS,
    FINDING,
    BoxItem,
    Fold,
    fold_of,
    header_item,
    is_scored,
    place_of,
)

_LISTS = {ALL: "All", **shelves.TITLES, THINNED: "Thinned out", STARRED: "Starred", DISMISSED: "Dismissed"}
_MOST_MEMBERS = 100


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
            tooltip(
                "Lists boxes with largely the same rows as one finding, without the cuts that do nothing."
            )
        )
        self.grouped.setChecked(state.grouped)
        self.side = combo("Which findings to list")
        self.side.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.side.activated.connect(lambda: state.show_listing(self.side.currentData()))
        self._opened: set[str] = set()
        """The folds that the user has opened in this run."""
        self._run_number = state.run_number
        self.tree = FindingTree(place_of(BAR))
        self.tree.setAccessibleName("Best boxes")
        self.tree.setHeaderItem(header_item())
        self.tree.setExpandsOnDoubleClick(False)
        self.tree.setSortingEnabled(True)
        self.tree.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        header = self.tree.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(place_of(FINDING), QHeaderView.ResizeMode.Stretch)
        header.moveSection(place_of(FINDING), 1)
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
        self.tree.itemExpanded.connect(self._on_expand)
        self.tree.itemCollapsed.connect(self._on_expand)
        self.tree.itemClicked.connect(self._on_click)
        self.grouped.toggled.connect(state.set_grouped)
        state.result_changed.connect(self._show)
        state.runner.busy_changed.connect(self._show_standing)
        state.box_changed.connect(self._mark_current)
        self._show()

    def _children(self, parent: QTreeWidgetItem | None = None) -> list[QTreeWidgetItem]:
        parent = parent or self.tree.invisibleRootItem()
        return [item for item in map(parent.child, range(parent.childCount())) if item is not None]

    def folds(self) -> list[Fold]:
        return [item for item in self._children() if isinstance(item, Fold)]

    def items(self, parent: QTreeWidgetItem | None = None) -> list[BoxItem]:
        """The findings from top to bottom, folded or not. With a parent, the lines within it."""
        lines = self._children(parent)
        if parent is None:
            lines += [item for fold in self.folds() for item in self._children(fold)]
        return [item for item in lines if isinstance(item, BoxItem)]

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

    def _on_expand(self, item: QTreeWidgetItem) -> None:
        if isinstance(item, Fold):
            self._opened.discard(item.kind)
            if item.isExpanded():
                self._opened.add(item.kind)
        elif isinstance(item, BoxItem) and not item.childCount():
            members = enumerate(item.box.members[:_MOST_MEMBERS], 1)
            item.addChildren([BoxItem(n, f"{item.text(0)}.{n}", box, self._run) for n, box in members])
            self._fit_columns()

    def _fit_columns(self) -> None:
        self.tree.fit_columns([0, *(place_of(field) for field in FIELDS if field not in (FINDING, BAR))])

    def _on_click(self, item: QTreeWidgetItem) -> None:
        if isinstance(item, Fold):
            item.setExpanded(not item.isExpanded())

    def _show_header(self) -> None:
        result, header = self._state.result, self.tree.header()
        symbol = f" ({wording.symbol(result.boxes[0])})" if result and result.boxes else ""
        self.tree.headerItem().setText(1, f"{'Best score' if self._state.grouped else 'Score'}{symbol}")
        for place, field in enumerate(FIELDS, 1):
            self.tree.setColumnHidden(place, not (field.shown(result) if result else field is FINDING))
        # Where there are scores and no sentences, the bars have the room that is left.
        if result is not None and is_scored(result):
            header.setSectionResizeMode(place_of(BAR), QHeaderView.ResizeMode.Stretch)
        else:
            header.setSectionResizeMode(place_of(BAR), QHeaderView.ResizeMode.Fixed)
            header.resizeSection(place_of(BAR), em(self, 8))

    def _list_boxes(self) -> None:
        state, run = self._state, self._state.run
        self.tree.clear()
        if run is None:
            return
        numbered = run.numbered if state.grouped else (*run.record.boxes, *run.edits)
        ranks = {id(box): rank for rank, box in enumerate(numbered, 1)}
        lines: dict[str | None, list[BoxItem]] = {None: []}
        for box in state.listed:
            kind, rank = fold_of(box, run) if state.listing == ALL else None, ranks.get(id(box), 0)
            lines.setdefault(kind, []).append(BoxItem(rank, str(rank or ""), box, run, kind is None))
        sizes = [item.size.largest for item in lines[None] if not item.box.is_background]
        every = (item.size.largest for items in lines.values() for item in items)
        self.tree.full_scale = max(sizes or every, default=1.0) or 1.0
        self.tree.addTopLevelItems(lines.pop(None))
        for kind, items in lines.items():
            fold = Fold(str(kind), len(items))
            fold.addChildren(items)
            self.tree.addTopLevelItem(fold)
            fold.setFirstColumnSpanned(True)
            fold.setExpanded(kind in self._opened)

    def _show(self) -> None:
        result, scrolled = self._state.result, self.tree.verticalScrollBar().value()
        expanded = {item.box.identity for item in self.items() if item.isExpanded()}
        listed_before = {item.box.identity for item in self.items()}
        self._show_runs()
        self.summary.setText(wording.label_briefly(result) if result else "")
        self.summary.setToolTip(tooltip(wording.label_summary(result)) if result else "")
        self.grouped.setVisible(result is not None and is_scored(result))
        self._show_lists()
        self._show_standing()
        self._show_header()
        if self._run_number != self._state.run_number:
            self._run_number, self._opened, scrolled = self._state.run_number, set(), 0
        with QSignalBlocker(self.tree):
            self._list_boxes()
        self._fit_columns()
        items = self.items()
        for item in items:
            item.setExpanded(item.box.identity in expanded)
        self._mark_current()
        self.tree.doItemsLayout()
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
        if current is not None and isinstance(fold := current.parent(), Fold):
            fold.setExpanded(True)
        self.tree.setCurrentIndex(self.tree.indexFromItem(current) if current else QModelIndex())
        self.tree.blockSignals(False)

    def _on_pick(self, item: QTreeWidgetItem | None) -> None:
        if isinstance(item, BoxItem):
            self._state.pick(item.box)
