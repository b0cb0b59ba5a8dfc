"""The rows themselves, with every original column. Its selection is the plots' selection."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow.compute as pc
from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QLineEdit

from ranbox_gui import phrases
from ranbox_gui.display.grouping import Groups, filtered, grouped
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.errors import InputError
from ranbox_gui.export.rows import rows_table
from ranbox_gui.export.writers import defused
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, rows_and_money
from ranbox_gui.questions.registry import question_with
from ranbox_gui.searches.result import Result
from ranbox_gui.tables.identifiers import KNOWN_ROWS
from ranbox_gui.tables.money import amounts, net
from ranbox_gui.tables.repeats import repeated_rows
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.table_model import fit_columns, table_view
from ranbox_gui.window.controls.widgets import STRETCH, ElidedLabel, button, column, combo, em, row, tooltip
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.account import AccountDialog
from ranbox_gui.window.panels.lazy import LazyView
from ranbox_gui.window.panels.row_groups import GroupsView
from ranbox_gui.window.panels.rows_model import MarkedModel

MOST_COPIED = 100_000


def _repeated_places(table: Table, result: Result | None) -> np.ndarray:
    """The places of repeated rows among the searched ones, with each set of equal rows together."""
    rows = np.concatenate([np.arange(0), *repeated_rows(table)])
    if result is None:
        return rows
    return np.searchsorted(result.space.rows, rows[np.isin(rows, result.space.rows)])


@dataclass(frozen=True, eq=False)
class _Listing:
    table: Table
    places: np.ndarray
    rows: np.ndarray
    failing: RowSets | None
    amounts: np.ndarray | None
    """The money of each listed row."""
    groups: Groups | None
    unfiltered: int
    problem: str
    """Why the filter could not be used."""


class RowsView(LazyView):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.which = combo(
            "Rows to list",
            {
                "in_box": "In the box",
                "failing": "Fail exactly one cut",
                "selected": "Selected",
                "repeats": "Repeated rows",
                "all": "All rows",
            },
        )
        self.which.setMinimumContentsLength(15)
        self.count = ElidedLabel()
        self.copy_button = button("Copy", self.copy, "Copies the selected rows of this list, or all of it.")
        learning = question_with(KNOWN_ROWS)
        self._question = learning.question if learning else ""
        self.like_button, self.unlike_button = (
            button(
                text, partial(self.mark, mark), f'Marks the selected rows, for "{self._question}" ({keys}).'
            )
            for text, mark, keys in (("✓ One of them", 1, "Ctrl+K"), ("✗ Not", -1, "Ctrl+Shift+K"))
        )
        self.filter = QLineEdit(placeholderText="Filter: any text, or a condition", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter the rows")
        self.filter.setToolTip(
            tooltip(
                "Type text to look for in every cell, or a condition such as amount > 100, and press Enter."
            )
        )
        self.group_by = combo(
            "Group the rows by", help="Counts the rows, and their money, for each value of a column."
        )
        self.group_by.setMinimumContentsLength(15)
        self.account_button = button(
            "All rows of this account",
            self.show_account,
            "Shows the selected row's account in the whole table, with its timeline. It needs an account column.",
        )
        self.groups = GroupsView()
        self.groups.hide()
        self._listing: _Listing | None = None
        self._filter_text = ""
        self.model = MarkedModel(state)
        self.view = table_view(self.model, "Rows")
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        header = self.view.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._anchor, self._is_selecting = 0, False
        self._fitted: Sequence[str] = ()
        top = row(
            self.which, STRETCH, self.account_button, self.like_button, self.unlike_button, self.copy_button
        )
        narrowing = row(self.filter, self.group_by)
        self.setLayout(column(top, narrowing, self.view, self.groups, self.count, margin=em(self, 0.3)))

        for changed in (
            state.box_changed,
            state.table_changed,
            self.which.currentIndexChanged,
            self.group_by.activated,
            header.sortIndicatorChanged,
        ):
            changed.connect(self.invalidate)
        self.filter.editingFinished.connect(self._take_filter)
        self.filter.textChanged.connect(lambda text: None if text else self._take_filter())
        self.groups.view.selectionModel().selectionChanged.connect(self._choose_group)
        self.groups.view.activated.connect(self.show_account)
        self.view.doubleClicked.connect(self.show_account)
        state.table_opened.connect(self._begin)
        state.selection_changed.connect(self._on_selection)
        self.view.pressed.connect(
            lambda index: self._choose(index.row(), QGuiApplication.keyboardModifiers())
        )
        self.view.verticalHeader().sectionPressed.connect(
            lambda line: self._choose(line, QGuiApplication.keyboardModifiers())
        )
        self.view.installEventFilter(self)
        state.answers_changed.connect(self._show_marks)

    def _begin(self) -> None:
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        if self.which.currentData() == "repeats":
            self.which.setCurrentIndex(0)
        self.filter.clear()
        self.group_by.clear()

    def _take_filter(self) -> None:
        if (text := self.filter.text().strip()) != self._filter_text:
            self._filter_text = text
            self.invalidate()

    def _offer_groups(self, table: Table) -> None:
        """The accounts come first."""
        names = ["", *dict.fromkeys([*(each.name for each in table.accounts), *table.names])]
        if names != [self.group_by.itemData(place) for place in range(self.group_by.count())]:
            chosen = self.group_by.currentData()
            self.group_by.clear()
            for name in names:
                self.group_by.addItem(f"By {name}" if name else "Not grouped", name)
            self.group_by.setCurrentIndex(max(self.group_by.findData(chosen), 0))

    def _choose_group(self) -> None:
        if not self._is_stale and (lines := self.groups.view.selectionModel().selectedRows()):
            self._select(np.sort(self.model.places[self.groups.members(lines[0].row())]))

    def _account_row(self) -> int | None:
        """The row whose account would be shown: the first selected one. Before a search, it is the cursor's."""
        if self.model.table is None or not self.model.table.accounts:
            return None
        lines = self._selected_lines()
        if self._state.result is None and self.groups.isHidden():
            lines = np.array([max(self.view.currentIndex().row(), 0)])[: self.model.rowCount()]
        elif self._state.result is None and self.groups.view.currentIndex().isValid():
            lines = np.flatnonzero(self.groups.members(self.groups.view.currentIndex().row()))
        return int(self.model.rows[lines[0]]) if len(lines) else None

    def show_account(self) -> None:
        state, table = self._state, self.model.table
        if table is not None and not self._is_stale and (place := self._account_row()) is not None:
            in_box = state.result.rows_in(state.box) if state.result and state.box else None
            AccountDialog(table, place, in_box, self.group_by.currentData(), self).open()

    def mark(self, mark: int) -> None:
        state = self._state
        if state.result is not None and len(state.selected):
            state.mark_rows(state.result.space.rows[state.selected], mark)

    def _show_marks(self) -> None:
        self.model.headerDataChanged.emit(Qt.Orientation.Vertical, 0, max(self.model.rowCount() - 1, 0))

    def _refresh(self) -> None:
        state, header = self._state, self.view.horizontalHeader()
        result, sets = state.result, state.sets
        if (table := result.table if result else state.table) is None:
            return
        which = self.which.currentData()
        self.which.setEnabled(sets is not None or table.has_repeats)
        self._offer_groups(table)
        selected, text, group_by = state.selected, self._filter_text, self.group_by.currentData()
        by, rising = header.sortIndicatorSection(), header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder

        def work(monitor: Monitor, _: object) -> _Listing:
            places = np.arange(result.rows if result else table.rows)
            if which == "repeats":
                places = _repeated_places(table, result)
            elif result and sets and which != "all":
                places = {"in_box": sets.in_box, "failing": sets.failing_one, "selected": selected}[which]
            rows = result.space.rows[places] if result else places
            unfiltered, problem = len(rows), ""
            if text:
                try:
                    passes = filtered(table, rows, text, monitor)
                except InputError as error:
                    passes, problem = np.zeros(len(rows), bool), str(error)
                places, rows = places[passes], rows[passes]
            if 0 <= by < len(table.columns):
                values = table.columns[by].data.take(rows)
                order = pc.array_sort_indices(values, "ascending" if rising else "descending").to_numpy()
                places, rows = places[order], rows[order]
            money = amounts(table)
            return _Listing(
                table,
                places,
                rows,
                sets if which == "failing" else None,
                None if money is None else money[rows],
                grouped(table, rows, group_by) if group_by else None,
                unfiltered,
                problem,
            )

        self.runner.start(work, self._show)

    def _show(self, listing: _Listing) -> None:
        table, rows, self._listing = listing.table, listing.rows, listing
        self.model.places, self.model.failing = listing.places, listing.failing
        self._anchor = 0
        self.model.show(table, rows)
        if listing.groups is not None:
            self.groups.show_groups(listing.groups, listing.amounts is not None)
        self.groups.setVisible(listing.groups is not None)
        self.view.setVisible(listing.groups is None)
        self.account_button.setVisible(bool(table.accounts))
        if table and len(rows) and table.names != self._fitted:
            self._fitted = table.names
            fit_columns(self.view, self.model)
        self._show_selection(scroll=True)

    def _selected_lines(self) -> np.ndarray:
        return np.flatnonzero(
            np.isin(
                self.model.places, self._state.selected, kind="table" if len(self._state.selected) else None
            )
        )

    def _on_selection(self) -> None:
        if self.which.currentData() == "selected" and not self._is_selecting or not self.isVisible():  # noqa: RUF021
            self.invalidate()
        else:
            self._show_selection(scroll=not self._is_selecting)

    def _count_text(self, listing: _Listing, lines: np.ndarray) -> str:
        """How many rows are listed and selected, and their money."""
        money, selected = listing.amounts, len(self._state.selected)
        text = rows_and_money(len(listing.rows), None if money is None else net(money))
        if len(listing.rows) < listing.unfiltered:
            text += f", of {listing.unfiltered:,}"
        if listing.groups is not None:
            text += f", in {counted(len(listing.groups.summary), 'group')}"
        if selected:
            text += f". {len(lines):,} selected"
            if money is not None:
                text += f" ({phrases.money(net(money[lines]))})"
        if selected > len(lines):
            text += f", and {selected - len(lines):,} that are not in this list"
        return text

    def _show_selection(self, scroll: bool) -> None:
        lines, selected = self._selected_lines(), len(self._state.selected)
        if (listing := self._listing) is not None:
            self.count.setText(listing.problem or self._count_text(listing, lines))
        self.account_button.setEnabled(self._account_row() is not None)
        for pushed in (self.like_button, self.unlike_button):
            pushed.setEnabled(selected > 0 and bool(self._question))
        if scroll and len(lines):
            self.view.verticalScrollBar().setValue(int(lines[0]))
        self.view.viewport().update()

    def _choose(self, line: int, modifiers: Qt.KeyboardModifier) -> None:
        places = self.model.places
        if self._is_stale or self._state.result is None or not 0 <= line < len(places):
            return
        if modifiers & Qt.KeyboardModifier.ShiftModifier:
            chosen = np.sort(places[min(line, self._anchor) : max(line, self._anchor) + 1])
        else:
            adding, self._anchor = modifiers & Qt.KeyboardModifier.ControlModifier, line
            chosen = np.setxor1d(
                self._state.selected if adding else places[:0], places[line : line + 1], assume_unique=True
            )
        self._select(chosen)

    def _select(self, rows: np.ndarray) -> None:
        self._is_selecting = True
        self._state.select(rows if self._state.result else rows[:0])
        self._is_selecting = False

    def copy(self) -> None:
        table, lines = self.model.table, self._selected_lines()
        rows = self.model.rows[lines] if len(lines) else self.model.rows
        groups = self._listing.groups if self._listing else None
        if table is None or len(groups.summary if groups else rows) > MOST_COPIED:
            self.count.setText(f"At most {MOST_COPIED:,} rows can be copied. Export them instead.")
            return

        copied = counted(len(groups.summary), "group") if groups else counted(len(rows), "row")

        def work(monitor: Monitor, _: object) -> str:
            text, safe = io.StringIO(), defused(groups.summary if groups else rows_table(table, rows))
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            writer.writerow(safe.column_names)
            for batch in safe.to_batches(500):
                monitor.checkpoint("Copying")
                writer.writerows(
                    zip(*(data.cast("string").to_pylist() for data in batch.columns), strict=True)
                )
            return text.getvalue()

        def arrived(text: str) -> None:
            QGuiApplication.clipboard().setText(text)
            self.count.setText(f"Copied {copied}.")

        self.runner.start(work, arrived)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        before: QModelIndex = self.view.currentIndex()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.show_account()
        elif event.matches(QKeySequence.StandardKey.SelectAll):
            self._select(np.sort(self.model.places))
        elif event.key() == Qt.Key.Key_S and before.isValid():
            header, rising = self.view.horizontalHeader(), Qt.SortOrder.AscendingOrder
            again = (header.sortIndicatorSection(), header.sortIndicatorOrder()) == (before.column(), rising)
            header.setSortIndicator(before.column(), Qt.SortOrder.DescendingOrder if again else rising)
        elif event.key() in (
            Qt.Key.Key_Up,
            Qt.Key.Key_Down,
            Qt.Key.Key_PageUp,
            Qt.Key.Key_PageDown,
            Qt.Key.Key_Space,
        ):
            if event.key() != Qt.Key.Key_Space:
                self.view.keyPressEvent(event)
            self._choose(self.view.currentIndex().row(), event.modifiers())
        else:
            # Any other letter would start Qt's search through every row.
            return event.text().isprintable() and bool(event.text())
        return True
