"""A tree whose lines have a row of cells, a bar for their size, and a rule that wraps across the whole width."""

import math
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QTreeWidgetItemIterator,
)

from ranbox_gui.display.projection import EXPECTED, IN_BOX
from ranbox_gui.display.sizes import Size
from ranbox_gui.window.controls.table_model import Index
from ranbox_gui.window.controls.widgets import em

_MOST_LINES = 8
"""A cut can name thousands of categories. Its tooltip and the box's panel have the rest."""
_PADDING = 0.2
"""The space above and below a finding, in lines of text."""
_BETWEEN = ";  "


class RuleItem(QTreeWidgetItem):
    """A line with the cuts that are written below its cells, and the size that its bar shows."""

    def __init__(self, title: str, cuts: Sequence[str], size: Size) -> None:
        super().__init__([title])
        self.cuts, self.size = cuts, size
        self.setData(0, Qt.ItemDataRole.AccessibleDescriptionRole, f"{'; '.join(cuts)}. {size.words}")


class _Cells(QStyledItemDelegate):
    """Keeps a finding's cells on its first line."""

    def __init__(self, tree: "FindingTree") -> None:
        super().__init__(tree)
        self._tree = tree

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        """Qt takes a line's height from its tallest cell. The widths are set by `fit_columns`."""
        if index.column():
            return QSize(0, 0)
        tree = self._tree
        item = tree.itemFromIndex(index)
        lines = 1 + (len(tree.rule_lines(item)) if isinstance(item, RuleItem) else 0)
        return QSize(0, lines * em(tree, 1) + 2 * em(tree, _PADDING))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        tree, first = self._tree, QStyleOptionViewItem(option)
        tree.style().drawPrimitive(QStyle.PrimitiveElement.PE_PanelItemViewItem, option, painter, tree)
        first.rect = QRect(
            option.rect.left(), option.rect.top() + em(tree, _PADDING), option.rect.width(), em(tree, 1)
        )
        first.state &= ~(QStyle.StateFlag.State_HasFocus | QStyle.StateFlag.State_MouseOver)
        super().paint(painter, first, index)
        if index.column() == tree.bar_column and isinstance(item := tree.itemFromIndex(index), RuleItem):
            self._draw_bar(
                painter, QRectF(first.rect).adjusted(em(tree, 0.4), 1, -em(tree, 0.4), -1), item.size
            )

    def _draw_bar(self, painter: QPainter, area: QRectF, size: Size) -> None:
        """The scale is the square root of a count, so that a dozen rows can be seen beside a thousand."""

        def up_to(value: float, inset: float) -> QRectF:
            width = area.width() * math.sqrt(max(value, 0.0) / max(self._tree.full_scale, size.largest))
            return QRectF(area.left(), area.top() + inset, width, area.height() - 2 * inset)

        painter.fillRect(area, self._tree.palette().base())
        painter.fillRect(area, QColor(128, 128, 128, 28))
        if size.by_luck is not None:
            painter.fillRect(up_to(size.by_luck, 0), QColor(128, 128, 128, 110))
        painter.fillRect(up_to(size.found, area.height() / 4), QColor(IN_BOX))
        mark = min(up_to(size.expected, 0).right(), area.right() - 3)
        painter.fillRect(QRectF(mark, area.top(), 3, area.height()), QColor(EXPECTED))


class FindingTree(QTreeWidget):
    def __init__(self, bar_column: int) -> None:
        super().__init__()
        self.bar_column, self.full_scale = bar_column, 1.0
        self._wrapped: dict[tuple[str, ...], list[str]] = {}
        self.setItemDelegate(_Cells(self))
        self.setIndentation(em(self, 1))
        self.setAlternatingRowColors(True)
        self.setAllColumnsShowFocus(True)
        self.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        # A bar that came and went would change the width, and with it the heights that made it come.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @property
    def _rule_start(self) -> int:
        """A rule stands below the text of the second column."""
        return self.columnWidth(0) + 1 + self.style().pixelMetric(QStyle.PixelMetric.PM_FocusFrameHMargin)

    def _wrap_afresh(self) -> None:
        self._wrapped.clear()
        self.scheduleDelayedItemsLayout()

    def rule_lines(self, item: RuleItem) -> list[str]:
        """A rule is broken between its cuts, and within one only if that alone is wider than the list."""
        if (key := tuple(item.cuts)) not in self._wrapped:
            self._wrapped[key] = self._wrap(key)
        return self._wrapped[key]

    def _wrap(self, cuts: Sequence[str]) -> list[str]:
        metrics, room = (
            self.fontMetrics(),
            max(self.viewport().width() - self._rule_start - em(self, 0.4), em(self, 10)),
        )
        lines = [""]
        for number, cut in enumerate(cuts, 1):
            text = cut + _BETWEEN if number < len(cuts) else cut
            fits = metrics.horizontalAdvance(text) <= room
            for part in [text] if fits else [f"{word} " for word in text.split(" ")]:
                if lines[-1] and metrics.horizontalAdvance(lines[-1] + part.rstrip()) > room:
                    if len(lines) == _MOST_LINES:
                        return [
                            *lines[:-1],
                            metrics.elidedText(lines[-1] + part, Qt.TextElideMode.ElideRight, room),
                        ]
                    lines.append("")
                lines[-1] += part
        return [metrics.elidedText(line.rstrip(), Qt.TextElideMode.ElideMiddle, room) for line in lines]

    def fit_columns(self, places: Iterable[int]) -> None:
        """Qt's own fitting would measure every line again for each that comes or goes, which takes seconds."""
        lines, walk = [], QTreeWidgetItemIterator(self)
        while (item := walk.value()) is not None:
            lines.append(item)
            walk += 1
        lines, advance = (
            [item for item in lines if isinstance(item, RuleItem)],
            self.fontMetrics().horizontalAdvance,
        )
        for place in places:
            widths = [advance(item.text(place)) + (0 if place else self._indent_of(item)) for item in lines]
            title = advance(self.headerItem().text(place)) + em(self, 0.6)
            self.setColumnWidth(place, max([title, *widths]) + em(self, 0.6))
        self._wrap_afresh()

    def _indent_of(self, item: QTreeWidgetItem | None) -> int:
        return 0 if item is None else self.indentation() + self._indent_of(item.parent())

    def clear(self) -> None:
        # Otherwise each line that goes makes the next one current, and has the rest laid out again.
        self.selectionModel().clear()
        super().clear()
        self._wrapped.clear()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._wrap_afresh()

    def drawRow(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().drawRow(painter, option, index)
        if not isinstance(item := self.itemFromIndex(index), RuleItem):
            return
        role = QPalette.ColorRole.HighlightedText if item.isSelected() else QPalette.ColorRole.Text
        top, height = option.rect.top() + em(self, _PADDING), em(self, 1)
        painter.save()
        painter.setPen(option.palette.color(role))
        for number, line in enumerate(self.rule_lines(item), 1):
            place = QRect(self._rule_start, top + number * height, self.viewport().width(), height)
            painter.drawText(place, Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextSingleLine, line)
        painter.restore()
