"""What CVR removed, and what PCA made."""

from collections.abc import Sequence

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem, QWidget

from ranbox_gui.display import wording
from ranbox_gui.display.projection import ALL_ROWS, FAILING
from ranbox_gui.space.cvr import CvrReport
from ranbox_gui.space.pca import PcaReport
from ranbox_gui.space.space import Space
from ranbox_gui.window.controls.widgets import column, em, plain_label, row
from ranbox_gui.window.model.state import State

_NEITHER = "This search used the columns as they are. Turn on CVR or PCA, and what they do is shown here."


def _new_table(name: str) -> QTableWidget:
    table = QTableWidget()
    table.setAccessibleName(name)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    table.verticalHeader().setDefaultSectionSize(em(table, 1.4))
    return table


def _fill(table: QTableWidget, titles: Sequence[str], lines: dict[str, list[QTableWidgetItem]]) -> None:
    table.setRowCount(len(lines))
    table.setColumnCount(len(titles))
    table.setHorizontalHeaderLabels(titles)
    table.setVerticalHeaderLabels(list(lines))
    for line, items in enumerate(lines.values()):
        for place, item in enumerate(items):
            table.setItem(line, place, item)
    table.resizeColumnsToContents()


def _tinted(value: float) -> QTableWidgetItem:
    item, tint = QTableWidgetItem(f"{value:+.3f}"), QColor(ALL_ROWS if value > 0 else FAILING)
    tint.setAlphaF(0.6 * min(abs(value), 1))
    item.setBackground(tint)
    return item


class PreprocessingView(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._shown: Space | None = None
        self.summary = plain_label(_NEITHER, selectable=True)
        self.removed, self.loadings = _new_table("Columns removed by CVR"), _new_table("PCA loadings")
        self.removed.hide()
        self.loadings.hide()
        tables = row(self.removed, self.loadings)
        tables.setStretch(0, 3)
        tables.setStretch(1, 4)
        layout = column(self.summary, margin=em(self, 0.5))
        layout.addLayout(tables, 1)
        layout.addStretch()
        self.setLayout(layout)
        state.result_changed.connect(self._show)

    def _show(self) -> None:
        result = self._state.result
        space = result.space if result else None
        if space is self._shown:
            return
        self._shown = space
        lines = [wording.cvr_summary(result), wording.pca_summary(result)] if result else []
        self.summary.setText("\n".join(filter(None, lines)) or _NEITHER)
        self.removed.setVisible(bool(space and space.cvr))
        self.loadings.setVisible(bool(space and space.pca))
        if space and space.cvr:
            self._show_cvr(space.cvr)
        if space and space.pca:
            self._show_pca(space.pca)

    def _show_cvr(self, cvr: CvrReport) -> None:
        lines = {
            each.column: [QTableWidgetItem(each.partner), _tinted(each.correlation)] for each in cvr.removed
        }
        _fill(self.removed, ["Most like", "ρ"], lines)

    def _show_pca(self, pca: PcaReport) -> None:
        titles = [f"{name}\n{share:.1%}" for name, share in zip(pca.components, pca.explained, strict=True)]
        lines = {
            name: [_tinted(v) for v in values]
            for name, values in zip(pca.columns, pca.loadings.T, strict=True)
        }
        _fill(self.loadings, titles, lines)
        self.loadings.setToolTip("Each component's share of the variance, and each column's loading on it.")
