"""Shows a figure as it will be exported."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QScrollArea, QWidget

from ranbox_gui.window.controls.widgets import column, em

WIDTH = 58
"""The picture's width, in lines of text."""


class PreviewDialog(QDialog):
    def __init__(self, picture: bytes, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Preview")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        pixmap, self.picture, scroll = QPixmap(), QLabel(), QScrollArea()
        pixmap.loadFromData(picture)
        pixmap.setDevicePixelRatio(parent.devicePixelRatioF())
        self.picture.setPixmap(pixmap)
        self.picture.setAccessibleName("The figure")
        scroll.setWidget(self.picture)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(scroll, buttons, margin=em(self, 0.6)))
        height = self.picture.sizeHint().height() + em(self, 4)
        self.resize(em(self, WIDTH + 2.6), min(height, parent.height()))
