"""The Help menu's pages."""

import sys
from importlib import resources
from pathlib import Path

from PySide6.QtCore import Qt, qVersion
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


def _where_licences_are() -> str:
    if getattr(sys, "frozen", False):
        return f"That licence and those of the other libraries are in {Path(sys.executable).with_name('licences')}."
    return "That licence is at https://www.gnu.org/licenses/lgpl-3.0.html."


def show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About RanBox",
        f"RanBox GUI {__version__}\n\nFinds where the rows of a table crowd together. The method is that of "
        "Dorigo et al., “RanBox: Anomaly Detection in the Copula Space”, arXiv:2106.05747.\n\n"
        f"RanBox GUI is under the MIT licence. It uses Qt {qVersion()} and Qt for Python (PySide6), "
        "© The Qt Company Ltd. and other contributors, under the GNU Lesser General Public License, version 3. "
        f"{_where_licences_are()}",
    )
