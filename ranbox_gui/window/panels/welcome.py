"""What the empty window offers."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QListWidget, QListWidgetItem, QWidget

from ranbox_gui.tables.examples import EXAMPLES
from ranbox_gui.window.controls.widgets import (
    STRETCH,
    app_icon,
    button,
    column,
    em,
    heading,
    holding,
    make_primary,
    plain_label,
    row,
    tooltip,
)


class Welcome(QWidget):
    browse_wanted = Signal()
    tour_wanted = Signal()
    file_wanted = Signal(object)
    example_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        icon = QLabel()
        icon.setPixmap(app_icon().pixmap(em(self, 4)))
        motto = plain_label(
            "Find where the rows of a table crowd together, as cuts you can read.", scale=1.15
        )
        title = row(icon, column(plain_label("RanBox", bold=True, scale=2.2), motto))
        title.setStretch(1, 1)
        title.setSpacing(em(self, 0.8))
        self.open_button = button("Open a table…", self.browse_wanted.emit)
        make_primary(self.open_button)
        self.open_button.setMinimumSize(em(self, 11), em(self, 2.2))
        self.recent = QListWidget()
        self.recent.setAccessibleName("Recent files")
        self.recent.itemClicked.connect(self._on_recent)
        self.recent.itemActivated.connect(self._on_recent)
        self._recent_part = holding(column(heading("Recent files"), self.recent))

        examples = QGridLayout()
        examples.setColumnStretch(1, 1)
        examples.setSpacing(em(self, 0.6))
        self.example_buttons = {}
        for line, (name, example) in enumerate(EXAMPLES.items()):
            pushed = button(f"{example.title}…", lambda name=name: self.example_wanted.emit(name))  # type: ignore[misc]
            pushed.setMinimumSize(self.open_button.minimumSize())
            examples.addWidget(pushed, line, 0)
            examples.addWidget(plain_label(example.explanation), line, 1)
            self.example_buttons[name] = pushed

        self.tour_button = button(
            "Take the tour", self.tour_wanted.emit, "Six short steps, on simulated data.", "tour"
        )
        self.tour_button.setMinimumSize(self.open_button.minimumSize())
        opening = row(self.open_button, QLabel("or drop a file on this window"), STRETCH, self.tour_button)
        opening.setSpacing(examples.spacing())
        parts = column(
            STRETCH, title, opening, self._recent_part, heading("Simulated examples"), examples, STRETCH
        )
        parts.setSpacing(em(self, 1))
        page = holding(parts)
        page.setMaximumWidth(em(self, 50))
        layout = row(STRETCH, page, STRETCH, margin=em(self, 1))
        layout.setStretchFactor(page, 100)
        self.setLayout(layout)

    def show_recent(self, paths: list[Path]) -> None:
        self.recent.clear()
        for path in paths:
            item = QListWidgetItem(f"{path.name}    ({path.parent})", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
            item.setToolTip(tooltip(str(path)))
        self.recent.setFixedHeight(max(self.recent.sizeHintForRow(0), 0) * min(len(paths), 5) + em(self, 0.4))
        self._recent_part.setVisible(bool(paths))

    def _on_recent(self, item: QListWidgetItem) -> None:
        self.file_wanted.emit(Path(item.data(Qt.ItemDataRole.UserRole)))
