"""The open table: which columns are searched, and which are the label, account, weight, time and amount."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QGridLayout,
    QHeaderView,
    QLabel,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import counted
from ranbox_gui.settings import settings_of
from ranbox_gui.tables.behaviour import possible_behaviour, without_behaviour
from ranbox_gui.tables.column import Column, Kind, Role, name_of
from ranbox_gui.tables.labels import label_values, signal_value
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.shaping import as_categories, date_parts, with_date_parts
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.spectra import SPECTRUM_WIDTH, Spectra
from ranbox_gui.window.controls.widgets import (
    STRETCH,
    ElidedLabel,
    column,
    combo,
    disclosure,
    em,
    heading,
    holding,
    row,
    tool_button,
    tooltip,
)
from ranbox_gui.window.model.state import State


def _remark(column: Column) -> str:
    if column.role not in (Role.SEARCH, Role.IGNORED):
        return str(column.role)
    if column.role is Role.SEARCH and column.is_category:
        return "categories"
    if column.role is Role.IGNORED and column.remark:
        return column.remark if len(column.remark) < 12 else f"{column.remark[:10]}…"
    return f"{column.missing:,} blank" if column.missing else ""


class DataPanel(QWidget):
    refused = Signal(str)
    import_wanted = Signal()
    column_wanted = Signal()
    column_chosen = Signal(str)

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.title, self.size_text = ElidedLabel(), ElidedLabel()
        self.columns = QTreeWidget()
        self.columns.setAccessibleName("Columns to search")
        self.columns.setColumnCount(3)
        self.spectra = Spectra(lambda place: self._table.columns[place], self)
        self.columns.setItemDelegate(self.spectra)
        self.columns.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.columns.header().setMinimumSectionSize(1)
        self.columns.setColumnWidth(2, em(self, SPECTRUM_WIDTH))
        self.columns.setHeaderHidden(True)
        self.columns.setRootIsDecorated(False)
        self.columns.setUniformRowHeights(True)
        self.columns.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.columns.header().setStretchLastSection(False)
        self.columns.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.all_button = tool_button(
            "All", lambda: self._tick_all(True), "Tick every column that can be searched"
        )
        self.none_button = tool_button("None", lambda: self._tick_all(False), "Untick every column")
        self.import_button = tool_button("Import…", self.import_wanted.emit, "Change how the file is read")
        self.mixed = QCheckBox("Categories and blanks")
        self.mixed.setToolTip(tooltip(settings_of(ReadOptions)["mixed"].help))
        self.behaviour = QCheckBox("Behaviour")
        self.behaviour.setToolTip(
            tooltip(
                "Adds columns about each account's earlier rows, such as how many it had in the last hour."
            )
        )
        self.in_every_method = QAction(
            "Search behaviour in every method, and not only in the questions", self
        )
        self.in_every_method.setCheckable(True)
        self.add_button = tool_button(
            "Add a column…", self.column_wanted.emit, "Works out a new column by a formula."
        )
        self.date_button = tool_button(
            "Add hour and weekday", self._add_date_parts, "Adds two columns for each column of dates."
        )
        self.as_categories = QAction("Treat as categories", self)
        self.as_categories.setCheckable(True)
        self.as_account = QAction("Treat as an account", self)
        self.as_account.setCheckable(True)
        self.columns.addActions([self.as_categories, self.as_account, self.in_every_method])
        self.columns.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.label = combo(
            "Label column", help="Known answers, to score the boxes with. It is never searched."
        )
        self.signal = combo("Signal value", help="The label's value that marks a signal row.")
        self.account = combo(
            "Account column",
            help="Rows that share an account, such as a card, count together against chance.",
        )
        self.weight = combo(
            "Weight column", help="What each row counts for, when it is compared with a reference."
        )
        self.time = combo("Time column", help="When each row happened.")
        self.amount = combo("Amount column", help="Each row's money.")
        roles = QGridLayout()
        roles.setContentsMargins(0, 0, 0, 0)
        roles.setVerticalSpacing(em(self, 0.2))
        choosers = {
            "Label": self.label,
            "Signal": self.signal,
            "Account": self.account,
            "Weight": self.weight,
            "Time": self.time,
            "Amount": self.amount,
        }
        for place, (title, chooser) in enumerate(choosers.items()):
            line, side = divmod(place, 2)
            roles.addWidget(QLabel(title), line, 2 * side)
            roles.addWidget(chooser, line, 2 * side + 1)
            roles.setColumnStretch(2 * side + 1, 1)
        top = row(heading("Data"), self.title, self.import_button)
        ticks = row(self.size_text, self.all_button, self.none_button)
        top.setStretch(1, 1)
        adding = row(self.add_button, self.date_button, STRETCH)
        role_choosers = holding(roles)
        self.roles = disclosure("Roles: label, account and more", role_choosers)
        self.setLayout(
            column(
                top,
                ticks,
                self.columns,
                adding,
                row(self.mixed, self.behaviour, STRETCH),
                self.roles,
                role_choosers,
            )
        )

        self.columns.itemChanged.connect(self._on_tick)
        self.columns.itemSelectionChanged.connect(self._show_codes)
        self.mixed.clicked.connect(lambda mixed: state.change_roles(self._table.with_mixed(mixed)))
        self.behaviour.clicked.connect(lambda is_on: self._set_behaviour(None if is_on else False))
        self.in_every_method.triggered.connect(lambda is_on: self._set_behaviour(True if is_on else None))
        self.as_categories.triggered.connect(self._declare_categories)
        self.label.activated.connect(self._on_label)
        self.as_account.triggered.connect(self._declare_accounts)
        self.account.activated.connect(
            lambda: state.change_roles(self._table.with_accounts(self.account.currentData()))
        )
        self.weight.activated.connect(self._on_weight)
        self.time.activated.connect(self._on_time_or_amount)
        self.amount.activated.connect(self._on_time_or_amount)
        self.signal.activated.connect(self._on_signal)
        self.columns.currentItemChanged.connect(
            lambda item: self.column_chosen.emit(item.text(0)) if item else None
        )
        state.table_opened.connect(self.spectra.heights.clear)
        state.table_opened.connect(self.columns.scrollToTop)
        state.table_opened.connect(self._open_proposed_roles)
        state.table_changed.connect(self._show)

    def _open_proposed_roles(self) -> None:
        """Roles that were proposed need a look. Without any, the list of columns has the room."""
        table = self._table
        self.roles.setChecked(any((table.label, table.accounts, table.weight, table.time, table.amount)))

    @property
    def _table(self) -> Table:
        assert self._state.table is not None
        return self._state.table

    def _show(self) -> None:
        table = self._table
        self.title.setText(table.name)
        self.import_button.setVisible(table.origin is not None)
        self.size_text.setText(
            f"{counted(table.rows, 'row')}, {counted(len(table.searched), 'column')} ticked"
        )
        self.columns.blockSignals(True)
        if self.columns.topLevelItemCount() != len(table.columns):
            self.columns.clear()
            self.columns.addTopLevelItems([QTreeWidgetItem() for _ in table.columns])
        for place, each in enumerate(table.columns):
            if item := self.columns.topLevelItem(place):
                self._show_column(item, each)
        self.columns.blockSignals(False)
        self.columns.resizeColumnToContents(1)
        self.mixed.setChecked(table.mixed)
        self.mixed.setVisible(any(each.is_category or each.missing for each in table.columns))
        self.date_button.setVisible(bool(date_parts(table)))
        self.behaviour.setVisible(bool(possible_behaviour(table)))
        self.behaviour.setChecked(table.behaviour is not False)
        self.in_every_method.setVisible(bool(table.behaviour_columns))
        self.in_every_method.setChecked(bool(table.behaviour))
        self._show_codes()
        own = without_behaviour(table)
        self._show_label(own)
        self._show_account_and_weight(own)
        self._show_time_and_amount(own)

    def _set_behaviour(self, behaviour: bool | None) -> None:
        self._state.change_roles(replace(self._table, behaviour=behaviour))

    def _selected(self) -> list[Column]:
        """Behaviour columns are left out, since they can be neither categories nor accounts."""
        names = {item.text(0) for item in self.columns.selectedItems()}
        return [each for each in self._table.columns if each.name in names and not each.behaviour]

    def _selected_codes(self) -> list[Column]:
        return [each for each in self._selected() if each.kind in (Kind.INTEGER, Kind.NUMBER)]

    def _show_codes(self) -> None:
        codes = self._selected_codes()
        self.as_categories.setEnabled(bool(codes))
        self.as_categories.setChecked(bool(codes) and all(each.is_code for each in codes))
        selected = self._selected()
        self.as_account.setEnabled(bool(selected))
        self.as_account.setChecked(bool(selected) and all(each.is_account for each in selected))

    def _declare_accounts(self, are_accounts: bool) -> None:
        table, selected = self._table, self._selected()
        names = [
            each.name for each in table.columns if (are_accounts if each in selected else each.is_account)
        ]
        self._state.change_roles(table.with_accounts(names))

    def _declare_categories(self, are_categories: bool) -> None:
        names, table = [each.name for each in self._selected_codes()], self._table
        try:
            table = as_categories(table, names) if are_categories else table.with_categories(names, False)
        except InputError as error:
            self._refuse(error)
        else:
            self._state.change_roles(table)

    def _refuse(self, error: InputError) -> None:
        self._show()
        self.refused.emit(str(error))

    def _add_date_parts(self) -> None:
        self._state.change_roles(with_date_parts(self._table))
        self.columns.scrollToBottom()

    def _show_column(self, item: QTreeWidgetItem, column: Column) -> None:
        item.setText(0, column.name)
        item.setText(1, _remark(column))
        # A behaviour column's name is long, and its end tells it from the others.
        item.setFirstColumnSpanned(column.behaviour is not None)
        item.setToolTip(
            0,
            tooltip(
                f"{column.name}\n{column.kind}, {column.missing:,} blank\n{column.formula or column.remark}".strip()
            ),
        )
        item.setCheckState(
            0, Qt.CheckState.Checked if column.role is Role.SEARCH else Qt.CheckState.Unchecked
        )

    def _show_label(self, table: Table) -> None:
        self.label.clear()
        self.signal.clear()
        self.label.addItem("None", None)
        for name in table.names:
            self.label.addItem(name, name)
        self.signal.setEnabled(table.label is not None)
        if table.label is not None:
            self.label.setCurrentIndex(1 + table.names.index(table.label.name))
            for value, count in label_values(table.label).items():
                self.signal.addItem(f"{value} ({count:,})", value)
            self.signal.setCurrentIndex(self.signal.findData(signal_value(table.label, table.signal)))

    def _show_account_and_weight(self, table: Table) -> None:
        accounts = [each.name for each in table.accounts]
        choices = [[], *([name] for name in table.names)]
        if len(accounts) > 1:
            choices.append(accounts)
        self.account.clear()
        for names in choices:
            self.account.addItem(", ".join(names) or "None", names)
        self.account.setCurrentIndex(choices.index(accounts))
        self.weight.clear()
        self.weight.addItem("None", None)
        for each in table.columns:
            if each.kind in (Kind.NUMBER, Kind.INTEGER, Kind.BOOLEAN):
                self.weight.addItem(each.name, each.name)
        self.weight.setCurrentIndex(self.weight.findData(table.weight.name) if table.weight else 0)

    def _show_time_and_amount(self, table: Table) -> None:
        for chooser, chosen, offered in (
            (self.time, table.time, [c.name for c in table.columns if c.can_be_time]),
            (self.amount, table.amount, [c.name for c in table.columns if c.can_be_amount]),
        ):
            chooser.clear()
            for name in ("", *offered):
                chooser.addItem(name or "None", name)
            chooser.setCurrentIndex(chooser.findData(name_of(chosen)))

    def _on_time_or_amount(self) -> None:
        self._state.change_roles(
            self._table.with_time_and_amount(self.time.currentData(), self.amount.currentData())
        )

    def _on_weight(self) -> None:
        table, name = self._table, self.weight.currentData()
        if name is not None:
            self._state.change_roles(table.with_roles({name: Role.WEIGHT}))
        elif table.weight is not None:
            self._state.change_roles(table.with_roles({table.weight.name: Role.IGNORED}))

    def _tick(self, names: list[str], tick: bool) -> None:
        table = self._table
        names = [name for name in names if (table.column(name).role is Role.SEARCH) != tick]
        self._state.change_roles(
            table.ticked(names) if tick else table.with_roles(dict.fromkeys(names, Role.IGNORED))
        )

    def _tick_all(self, tick: bool) -> None:
        usable = (c for c in self._table.columns if self._table.mixed or not c.is_category)
        self._tick([c.name for c in usable if c.role in (Role.SEARCH, Role.IGNORED)], tick)

    def _on_tick(self, item: QTreeWidgetItem) -> None:
        items = self.columns.selectedItems() if item.isSelected() else [item]
        self._tick([each.text(0) for each in items], item.checkState(0) == Qt.CheckState.Checked)

    def _on_label(self) -> None:
        table, name = self._table, self.label.currentData()
        try:
            if name is not None:
                label_values(table.column(name))
                table = table.with_roles({name: Role.LABEL})
            elif table.label is not None:
                table = replace(table.with_roles({table.label.name: Role.IGNORED}), signal=None)
        except InputError as error:
            self._refuse(error)
        else:
            self._state.change_roles(table)

    def _on_signal(self) -> None:
        self._state.change_roles(self._table.choose(signal=self.signal.currentData()))
