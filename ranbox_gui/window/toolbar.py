"""The commands that every analysis needs, in the order in which it needs them."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QToolBar, QToolButton

from ranbox_gui.window.controls.widgets import em, icon
from ranbox_gui.window.menus import Menus
from ranbox_gui.window.panels.workspace import Workspace

_ICONS = {"Open…": "open", "Save": "save", "Stop": "stop", "Check against chance": "chance"}


def toolbar(menus: Menus, workspace: Workspace) -> QToolBar:
    bar = QToolBar("Toolbar", movable=False)
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.setIconSize(QSize(em(bar, 1.15), em(bar, 1.15)))
    for text, picture in _ICONS.items():
        menus.actions[text].setIcon(icon(picture))
    bar.toggleViewAction().setVisible(False)
    bar.addActions([menus.actions["Open…"], menus.actions["Save"]])
    bar.addSeparator()
    workspace.search.run_button.setMinimumWidth(em(bar, 7))
    workspace.search.stop_button.setFlat(True)
    bar.addWidget(workspace.search.run_button)
    bar.addWidget(workspace.search.stop_button)
    bar.addSeparator()
    bar.addAction(menus.actions["Check against chance"])
    bar.addSeparator()
    export = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    export.setText("Export")
    export.setIcon(icon("export"))
    export.setToolButtonStyle(bar.toolButtonStyle())
    export.setMenu(workspace.box.export_menu)
    bar.addWidget(export)
    return bar
