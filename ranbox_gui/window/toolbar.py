"""The commands that every analysis needs, in the order in which it needs them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolBar, QToolButton

from ranbox_gui.window.controls.widgets import em
from ranbox_gui.window.menus import Menus
from ranbox_gui.window.panels.workspace import Workspace


def toolbar(menus: Menus, workspace: Workspace) -> QToolBar:
    bar = QToolBar("Toolbar", movable=False)
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    bar.toggleViewAction().setVisible(False)
    bar.addActions([menus.actions["Open…"], menus.actions["Save"]])
    bar.addSeparator()
    for pushed in (workspace.search.run_button, workspace.search.stop_button):
        pushed.setMinimumWidth(em(bar, 5.5))
        bar.addWidget(pushed)
    bar.addSeparator()
    bar.addAction(menus.actions["Check against chance"])
    bar.addSeparator()
    export = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    export.setText("Export")
    export.setMenu(workspace.box.export_menu)
    bar.addWidget(export)
    return bar
