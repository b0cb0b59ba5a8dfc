"""The `ranbox-gui` command."""

import argparse
import os
import signal
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ranbox_gui.version import __version__
from ranbox_gui.window import system_libraries


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("ranbox-gui", description="Open the RanBox window.", allow_abbrev=False)
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a table or a saved analysis")
    parser.add_argument(
        "--self-test", action="store_true", help="open each format, search, draw every view, export, and exit"
    )
    parser.add_argument("--version", action="version", version=f"ranbox-gui {__version__}")
    parser.add_argument("--compile", help=argparse.SUPPRESS)
    return parser.parse_args(arguments)


def _lacks_display() -> bool:
    named = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform == "linux" and not any(os.environ.get(name) for name in named)


def _lacking_libraries() -> str:
    """Advice on any missing system libraries.

    Without one Qt aborts, and blames another. The standalone folder has its own.
    """
    if sys.platform != "linux" or getattr(sys, "frozen", False):
        return ""
    usual = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    is_x11 = (os.environ.get("QT_QPA_PLATFORM") or usual).startswith("xcb")
    lacking = system_libraries.missing(is_x11, fonts=False)
    return system_libraries.advice(lacking) if lacking else ""


def obstacle() -> str:
    """Why no window can be opened here, if so."""
    return (
        "there is no display. Use a desktop, or `ranbox search`."
        if _lacks_display()
        else _lacking_libraries()
    )


def recovery_folder() -> Path:
    import platformdirs

    return platformdirs.user_data_path("ranbox-gui", appauthor=False) / "recovery"


def _run(parsed: argparse.Namespace) -> int:
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    from ranbox_gui.window.controls.widgets import app_icon
    from ranbox_gui.window.main_window import MainWindow
    from ranbox_gui.window.model.interpreter import tune_interpreter
    from ranbox_gui.window.model.jobs import describe
    from ranbox_gui.window.self_test import Failure, run_self_test

    app = QApplication(["ranbox-gui"])
    app.setApplicationName("ranbox-gui")
    app.setWindowIcon(app_icon())
    collector = tune_interpreter()
    with tempfile.TemporaryDirectory() as scratch:
        if parsed.self_test:
            settings = QSettings(str(Path(scratch) / "settings.ini"), QSettings.Format.IniFormat)
            recovery = Path(scratch)
        else:
            settings = QSettings("ranbox-gui", "ranbox-gui")
            recovery = recovery_folder()
        window = MainWindow(settings, recovery)
        sys.excepthook = lambda _, error, __: window.error.say(describe(error))
        signal.signal(signal.SIGINT, lambda *_: app.exit(130))
        window.show()
        try:
            if parsed.self_test:
                print(
                    f"Self-test passed: {run_self_test(window, Path(tempfile.mkdtemp(dir=scratch)), parsed.file)}."
                )
                return 0
            if parsed.file is not None:
                window.opener.open(parsed.file)
            return app.exec()
        except Failure as failure:
            print(f"Self-test failed: {failure}.", file=sys.stderr)
            return 1
        finally:
            window.state.shut_down()
            collector.timer.stop()
            settings.sync()


def main(arguments: Sequence[str] | None = None) -> int:
    parsed = _parse(arguments)
    if parsed.compile:
        from ranbox_gui.searches.runtime.warmup import compile_as_child

        compile_as_child(parsed.compile)
    if _lacks_display() and parsed.self_test:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if advice := obstacle():
        print(f"ranbox-gui: {advice}", file=sys.stderr)
        return 2
    # pyqtgraph would otherwise take any other Qt binding that happens to be installed.
    os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
    from ranbox_gui.searches.runtime.warmup import EVERYDAY, compiling

    # On a first start, the second core need not wait for Qt to load.
    with compiling(EVERYDAY):
        return _run(parsed)
