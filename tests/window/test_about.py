import sys
from pathlib import Path

from PySide6.QtCore import qVersion
from PySide6.QtWidgets import QMessageBox

from ranbox_gui.window.dialogs.help import show_about


def test_about_names_qt_its_licence_and_where_that_is(monkeypatch):
    said = []
    monkeypatch.setattr(QMessageBox, "about", lambda _parent, _title, text: said.append(text))
    show_about(None)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    show_about(None)
    assert all(f"Qt {qVersion()}" in text and "Lesser General Public License" in text for text in said)
    assert "gnu.org/licenses" in said[0]
    assert str(Path(sys.executable).parent / "licences") in said[1]
