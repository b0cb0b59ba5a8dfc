"""The preview's list of columns, where kinds and roles are changed for many at once."""

from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractItemView, QLabel, QTreeWidget, QTreeWidgetItem, QWidget

from ranbox_gui.tables.column import Role
from ranbox_gui.tables.read_options import AUTO, KINDS, ReadOptions
from ranbox_gui.tables.shaping import roles_in, with_roles
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.widgets import STRETCH, column, combo, em, row

UNREAD, CATEGORIES = "unread", "categories"
_ROLES = {role: str(role).capitalize() for role in Role}


class ColumnChoices(QWidget):
    changed = Signal()

    def __init__(self, options: ReadOptions) -> None:
        super().__init__()
        self._kinds = dict(options.kinds) | dict.fromkeys(options.categories, CATEGORIES)
        self._roles = roles_in(options)
        self._read, self._signal, self._computed = options.read, options.signal, set(options.compute)
        self._accounts = options.account
        self._behaviour = options.behaviour
        self._parts = {"time": options.time, "amount": options.amount}
        self._stored: list[str] = []
        self._table: Table | None = None
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Columns")
        self.tree.setHeaderLabels(["Column", "Kind", "Role", "Missing", "Remark"])
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.tree.setColumnWidth(0, em(self, 14))
        kinds = {"": "Read as…", AUTO: "Detect"} | {kind: kind.capitalize() for kind in (*KINDS, CATEGORIES)}
        roles = (
            {"": "Role…", AUTO: "As proposed"}
            | {str(r): t for r, t in _ROLES.items()}
            | {UNREAD: "Do not read"}
        )
        self.kind = combo("Kind of the selected columns", kinds)
        self.role = combo("Role of the selected columns", roles)
        self.setLayout(column(self.tree, row(QLabel("Selected columns:"), self.kind, self.role, STRETCH)))
        self.kind.activated.connect(self._set_kind)
        self.role.activated.connect(self._set_role)
        self.tree.itemSelectionChanged.connect(self._enable)
        self._enable()

    def forget(self) -> None:
        """Drops the choices, for when the columns may be others than those that they name."""
        self._kinds, self._roles, self._read, self._signal, self._accounts = {}, {}, None, None, None
        self._parts = {}

    def applied_to(self, options: ReadOptions, preview: bool) -> ReadOptions:
        """The preview reads every column, so that one that was turned off can be turned on again."""
        gone = self._computed - set(options.compute)
        roles = {name: role for name, role in self._roles.items() if name not in gone and self._is_read(name)}
        if preview:
            roles |= {name: Role.IGNORED for name in self._stored if not self._is_read(name)}
        read = None if preview else self._read
        kinds = {name: kind for name, kind in self._kinds.items() if kind != CATEGORIES}
        codes = tuple(
            name for name in self._kinds if name not in kinds and name not in gone and self._is_read(name)
        )
        accounts = self._accounts and tuple(n for n in self._accounts if n not in gone and self._is_read(n))
        return replace(
            with_roles(options, roles),
            kinds=kinds,
            categories=codes,
            read=read,
            signal=self._signal,
            account=accounts,
            # The preview is of the file's own columns.
            behaviour=False if preview else self._behaviour,
            time=self._still_there(self._parts.get("time"), gone),
            amount=self._still_there(self._parts.get("amount"), gone),
        )

    def read_as(self, kinds: Mapping[str, str]) -> None:
        self._kinds |= kinds
        self.changed.emit()

    def show_table(self, table: Table, options: ReadOptions) -> None:
        self._table = table
        self._computed |= set(options.compute)
        # The label that a signal file brings is in neither file.
        names = table.names[:-1] if options.signal_file else table.names
        self._stored = [name for name in names if name not in options.compute]
        selected, scrolled = set(self._selected()), self.tree.verticalScrollBar().value()
        self.tree.clear()
        for each in table.columns:
            role = _ROLES[each.role] if self._is_read(each.name) else "Not read"
            item = QTreeWidgetItem(
                self.tree,
                [
                    each.name,
                    CATEGORIES if each.is_code else each.kind,
                    role,
                    f"{each.missing:,}",
                    each.remark,
                ],
            )
            item.setSelected(each.name in selected)
        self.tree.doItemsLayout()
        self.tree.verticalScrollBar().setValue(scrolled)

    def _is_read(self, name: str) -> bool:
        return self._read is None or name in self._read or name not in self._stored

    def _selected(self) -> list[str]:
        return [item.text(0) for item in self.tree.selectedItems()]

    def _enable(self) -> None:
        for chooser in (self.kind, self.role):
            chooser.setEnabled(bool(self.tree.selectedItems()))

    def _set_kind(self) -> None:
        kind = self.kind.currentData()
        self.kind.setCurrentIndex(0)
        for name in set(self._selected()) & set(self._stored) if kind else ():
            self._roles.pop(name, None)
            self._kinds.pop(name, None)
            self._kinds |= {} if kind == AUTO else {name: kind}
        self.changed.emit()

    def _still_there(self, name: str | None, gone: set[str]) -> str | None:
        """The chosen time or amount goes back to the proposal once its column is dropped, text or the label."""
        if not name:
            return name
        is_unfit = self._kinds.get(name) == "text" or self._roles.get(name) is Role.LABEL
        return None if is_unfit or name in gone or not self._is_read(name) else name

    def _set_accounts(self, names: list[str], role: str) -> None:
        """An account that is searched stays an account."""
        assert self._table is not None
        proposed = [each.name for each in self._table.columns if each.proposed is Role.ACCOUNT]
        now = [each.name for each in self._table.accounts]
        staying = {Role.ACCOUNT.value: names, Role.SEARCH.value: now, AUTO: proposed}.get(role, [])
        wanted = [name for name in self._table.names if name in (staying if name in names else now)]
        if wanted != now:
            self._accounts = None if wanted == proposed else tuple(wanted)

    def _set_role(self) -> None:
        role, names = self.role.currentData(), self._selected()
        self.role.setCurrentIndex(0)
        if not role or self._table is None:
            return
        read = [n for n in self._stored if (role != UNREAD if n in names else self._is_read(n))]
        self._read = None if len(read) == len(self._stored) else tuple(read)
        label = self._table.label
        if role == Role.LABEL or (label is not None and label.name in names):
            self._signal = None
        if role in (Role.LABEL, Role.WEIGHT):
            names = names[:1]
            self._roles = {name: each for name, each in self._roles.items() if each != role}
        self._set_accounts(names, role)
        for name in names:
            self._roles.pop(name, None)
            if role in _ROLES:
                self._roles[name] = Role(role)
        self.changed.emit()
