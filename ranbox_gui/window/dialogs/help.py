"""The Help menu's pages."""

from importlib import resources

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QTextBrowser, QWidget

from ranbox_gui.version import __version__
from ranbox_gui.window.controls.widgets import column, em


def show_guide(parent: QWidget) -> None:
    dialog = QDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle("RanBox guide")
    page = QTextBrowser()
    page.setAccessibleName("Guide")
    page.setMarkdown((resources.files("ranbox_gui.window") / "guide.md").read_text(encoding="utf-8"))
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(column(page, buttons, margin=em(dialog, 0.6)))
    dialog.resize(em(dialog, 44), em(dialog, 38))
    dialog.show()


def show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About RanBox",
        f"RanBox GUI {__version__}\n\nFinds where the rows of a table crowd together. The method is that of "
        "Dorigo et al., “RanBox: Anomaly Detection in the Copula Space”, arXiv:2106.05747.",
    )
