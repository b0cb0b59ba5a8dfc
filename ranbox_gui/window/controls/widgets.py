"""Small widgets and helpers. They show users' text as text: Qt would take `<b>` for markup."""

import html
from collections.abc import Callable, Iterable, Sequence
from importlib import resources
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFontMetrics, QIcon, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFileDialog,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ranbox_gui.phrases import shortened_together

L = TypeVar("L", bound=QBoxLayout)
STRETCH = None
_PRIMARY = """
QPushButton { background: #0072B2; color: white; border: 2px solid transparent; border-radius: 4px; padding: 3px 14px; }
QPushButton:hover { background: #1482C2; }
QPushButton:pressed { background: #005A8D; }
QPushButton:focus { border-color: #7FC4EE; }
QPushButton:disabled { background: rgba(128, 128, 128, 130); }
"""


def app_icon() -> QIcon:
    return QIcon(str(resources.files("ranbox_gui.window") / "icon.svg"))


def icon(name: str) -> QIcon:
    """One of the drawings in `icons/`. Their colours are mid-tones, which suit a light theme and a dark one."""
    path = resources.files("ranbox_gui.window") / "icons" / f"{name}.svg"
    return QIcon(str(path)) if path.is_file() else QIcon()


def em(widget: QWidget, lines: float) -> int:
    """A length in lines of the widget's font."""
    return round(widget.fontMetrics().height() * lines)


def fitted_together(names: Sequence[str], metrics: QFontMetrics, pixels: int) -> list[str]:
    """Names that are shown side by side, shortened to a width so that they can still be told apart."""
    short = list(names)
    most = max(map(len, short), default=0)
    while most > 4 and (widest := max(map(metrics.horizontalAdvance, short))) > pixels:
        most = min(most - 1, most * pixels // widest + 2)
        short = shortened_together(names, most)
    return short


def tooltip(text: str) -> str:
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>" if text else ""


def plain_label(
    text: str = "", *, bold: bool = False, scale: float = 1.0, selectable: bool = False
) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    # One long word must not widen the whole panel.
    label.setMinimumWidth(1)
    set_font(label, bold=bold, scale=scale)
    if selectable:
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def set_font(widget: QWidget, *, bold: bool = False, scale: float = 1.0) -> None:
    font = widget.font()
    font.setBold(bold)
    font.setPointSizeF(font.pointSizeF() * scale)
    widget.setFont(font)


def heading(text: str) -> QLabel:
    label = plain_label(text, bold=True)
    label.setWordWrap(False)
    return label


def make_primary(pushed: QPushButton) -> None:
    """Marks the one button on a screen that takes the work forward."""
    set_font(pushed, bold=True)
    pushed.setStyleSheet(_PRIMARY)


def disclosure(text: str, shown: QWidget) -> QToolButton:
    """A flat button that opens and closes a part of a panel, which starts closed."""
    pushed = QToolButton()
    pushed.setText(text)
    pushed.setCheckable(True)
    pushed.setAutoRaise(True)
    pushed.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def follow(is_open: bool) -> None:
        pushed.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        shown.setVisible(is_open)

    pushed.toggled.connect(follow)
    follow(False)
    return pushed


def button(text: str, action: Callable[[], object], help: str = "", picture: str = "") -> QPushButton:
    pushed = QPushButton(text)
    if picture:
        pushed.setIcon(icon(picture))
    pushed.setToolTip(tooltip(help))
    pushed.clicked.connect(lambda: action())
    return pushed


def narrow(box: QComboBox) -> None:
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)


def scrolling(widget: QWidget) -> QScrollArea:
    scroll = QScrollArea()
    scroll.setWidget(holding(column(widget, STRETCH)))
    scroll.setWidgetResizable(True)
    scroll.setFrameShape(QFrame.Shape.NoFrame)
    scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return scroll


def tool_button(text: str, action: Callable[[], object], help: str = "") -> QToolButton:
    pushed = QToolButton()
    pushed.setText(text)
    pushed.setToolTip(tooltip(help))
    pushed.clicked.connect(lambda: action())
    return pushed


def combo(name: str, choices: dict[str, str] | None = None, help: str = "") -> QComboBox:
    """A drop-down that long entries cannot widen. Each entry's data is its key."""
    box = QComboBox()
    box.setAccessibleName(name)
    box.setToolTip(tooltip(help))
    narrow(box)
    for key, text in (choices or {}).items():
        box.addItem(text, key)
    return box


def _filled(layout: L, items: tuple[QWidget | QLayout | None, ...], margin: int) -> L:
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is STRETCH:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def row(*items: QWidget | QLayout | None, margin: int = 0) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, margin)


def column(*items: QWidget | QLayout | None, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def shrinking(layout: QLayout) -> QWidget:
    """A line that is cut off at its end before it would widen the window."""
    outer, inner = QWidget(), holding(layout)
    layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
    inner.setParent(outer)
    outer.setFixedHeight(inner.sizeHint().height())
    return outer


class ElidedLabel(QLabel):
    """One line, shortened in the middle to fit, and whole in its tooltip."""

    def __init__(self, text: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.splitlines()))
        self.setToolTip(tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), int(self.alignment()), text)


def ask_save_path(parent: QWidget, title: str, suggested: Path, suffixes: Iterable[str]) -> Path | None:
    """A name without one of the suffixes gets that of the chosen file type."""
    kinds = {f"{suffix[1:].upper()} (*{suffix})": suffix for suffix in suffixes}
    start = suggested if suggested.suffix in kinds.values() else f"{suggested}{next(iter(kinds.values()))}"
    name, kind = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(kinds))
    if not name or Path(name).suffix.lower() in kinds.values():
        return Path(name) if name else None
    path = Path(name + kinds.get(kind, next(iter(kinds.values()))))
    # The dialog has asked about replacing only the name as it was typed.
    is_safe = (
        not path.exists()
        or QMessageBox.question(parent, title, "That file exists. Replace it?")
        == QMessageBox.StandardButton.Yes
    )
    return path if is_safe else None
