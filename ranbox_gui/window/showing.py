"""Opens a Python program's result in the window."""

import os
import secrets
import subprocess
import sys
from pathlib import Path
from typing import Any

from ranbox_gui.analysis.saved import SUFFIX
from ranbox_gui.api import Result
from ranbox_gui.errors import InputError
from ranbox_gui.window.launch import obstacle, recovery_folder

_windows: list[Any] = []
"""Qt closes a window that nothing refers to."""


def _in_this_process(draft: Path) -> Any:
    os.environ.setdefault("PYQTGRAPH_QT_LIB", "PySide6")
    from PySide6.QtCore import QSettings

    from ranbox_gui.window.main_window import MainWindow

    window = MainWindow(QSettings("ranbox-gui", "ranbox-gui"), draft.parent)
    _windows.append(window)
    window.show()
    window.opener.open(draft)
    return window


def _detached() -> dict[str, Any]:
    """How to start a process that neither Ctrl+C nor the closing of this console ends."""
    if sys.platform == "win32":
        # It gets a hidden console of its own. With none at all, each compiler that it starts would open one.
        return {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def show(result: Result) -> Any:
    """Open a copy of a result in the window, and return at once.

    Where the program runs PySide6 itself, it gets the window. Otherwise that is a process of its own, which leaves
    a notebook free and outlives a script, and the `subprocess.Popen` is returned.
    """
    if not isinstance(result, Result):
        raise InputError(f"show needs what ranbox_gui.search returned, and not a {type(result).__name__}.")
    widgets = sys.modules.get("PySide6.QtWidgets")
    runs_qt = widgets is not None and isinstance(widgets.QApplication.instance(), widgets.QApplication)
    if not runs_qt and (advice := obstacle()):
        raise InputError(f"The window cannot open: {advice}")
    # The window takes a file in this folder for unsaved work, and removes it. The dot hides it from other windows.
    draft = recovery_folder() / f".shown-{secrets.token_hex(6)}{SUFFIX}"
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {draft.parent}: {error.strerror}.") from error
    result.save(draft, embed=True)
    if runs_qt:
        return _in_this_process(draft)
    command = [sys.executable, "-P", "-m", "ranbox_gui.window", str(draft)]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, **_detached())
