"""All the kept findings in a later table: what has become of each, and its rows there."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from ranbox_gui.display import wording
from ranbox_gui.export.backtest import AppliedFinding, Backtest, Catch
from ranbox_gui.phrases import money, rows_and_money
from ranbox_gui.window.controls.table_model import TableModel, fit_columns, table_view
from ranbox_gui.window.controls.widgets import ElidedLabel, column, em, plain_label, set_font, tooltip
from ranbox_gui.window.model.control_names import on_screen

_COLUMNS = {
    "#": "The finding's number in the list.",
    "Now": "Grown means a larger share of the rows, beyond what chance gives. Gone means that little is left of it.",
    "Rows": "Its rows in this table.",
    "Share": "Its share of this table's rows.",
    "Before": "Its share of the searched rows.",
    "Money": "The net sum of the amount over its rows in this table.",
    "Precision": "The share of its rows that are signal.",
    "Recall": "The share of the signal that it holds.",
    "Rule": "Its name and its cuts.",
}
_WORDS = ("#", "Now", "Rule")
_SHOWN_NOTICES, _GAP = 3, "   "


def _cells(catch: Catch) -> dict[str, str]:
    cells = {
        "#": "All",
        "Rows": f"{catch.n_in:,}",
        "Share": f"{catch.share:.2%}",
        "Rule": "Each row counts once.",
    }
    if catch.amount is not None:
        cells["Money"] = money(catch.amount)
    for title, share in (("Precision", catch.precision), ("Recall", catch.recall)):
        if share is not None:
            cells[title] = f"{share:.1%}"
    if isinstance(catch, AppliedFinding):
        rule = "; ".join(map(wording.cut_title, catch.box.cuts))
        cells |= {
            "#": str(catch.number),
            "Now": catch.trend_text,
            "Before": f"{catch.share_before:.2%}",
            "Rule": f"{catch.name}: {rule}" if catch.name else rule,
        }
    return cells


class BacktestDialog(QDialog):
    def __init__(self, tested: Backtest, actions: Mapping[str, Callable[[], None]], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("All the findings in another table")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._table, self._lines = tested.table, (tested.total, *tested.findings)
        self.text = plain_label("\n".join(tested.summary), selectable=True)
        set_font(self.text, bold=True)
        notices = list(map(on_screen, (*tested.notices, *tested.table.notices)))
        more = [f"Hover here for all {len(notices)} notices."] if len(notices) > _SHOWN_NOTICES else []
        self.notices = plain_label("\n".join([*notices[:_SHOWN_NOTICES], *more]), selectable=True)
        self.notices.setToolTip(tooltip("\n".join(notices)))
        self.tree = QTreeWidget()
        self._list()
        self.listed, self.model = ElidedLabel(), TableModel()
        self.view = table_view(self.model, "Matching rows")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.buttons = {
            text: buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole) for text in actions
        }
        for text, act in actions.items():
            self.buttons[text].clicked.connect(lambda _=False, act=act: act())
        layout = column(
            self.text, self.notices, self.tree, self.listed, self.view, buttons, margin=em(self, 0.6)
        )
        layout.setStretchFactor(self.tree, 1)
        layout.setStretchFactor(self.view, 1)
        self.setLayout(layout)
        self.notices.setVisible(bool(notices))
        self.resize(min(em(self, 72), parent.width()), min(em(self, 40), parent.height()))
        self.tree.currentItemChanged.connect(self._show_rows)
        self.tree.setCurrentIndex(self.tree.model().index(0, 0))
        fit_columns(self.view, self.model)

    def _list(self) -> None:
        tree, lines = self.tree, [_cells(each) for each in self._lines]
        tree.setAccessibleName("What has become of each finding")
        tree.setRootIsDecorated(False)
        tree.setAlternatingRowColors(True)
        tree.setAllColumnsShowFocus(True)
        tree.setHeaderLabels([_GAP + title for title in _COLUMNS])
        tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        tree.header().setSectionResizeMode(len(_COLUMNS) - 1, QHeaderView.ResizeMode.Stretch)
        items = [
            QTreeWidgetItem(tree, [_GAP + cells.get(title, "") for title in _COLUMNS]) for cells in lines
        ]
        for place, (title, help) in enumerate(_COLUMNS.items()):
            tree.headerItem().setToolTip(place, tooltip(help))
            tree.setColumnHidden(place, not any(title in cells for cells in lines))
            for item in () if title in _WORDS else (tree.headerItem(), *items):
                item.setTextAlignment(place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for item, cells in zip(items, lines, strict=True):
            item.setToolTip(len(_COLUMNS) - 1, tooltip(cells["Rule"]))

    def _show_rows(self) -> None:
        catch = self._lines[max(self.tree.currentIndex().row(), 0)]
        whose = f"Finding {catch.number}" if isinstance(catch, AppliedFinding) else "All the findings"
        self.listed.setText(f"{whose}: {rows_and_money(catch.n_in, catch.amount)}")
        self.model.show(self._table, catch.rows)
