"""Deleting a question's folder, and its line in the registry, leaves a working product."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from ranbox_gui import questions

METHODS = {"stands_out": "auto", "new": "new", "like": "like", "peaks": "peaks"}
PROGRAM = """
import json, sys
from pathlib import Path
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

def try_out(folder):
    # Everything is imported afresh but the kernels, which know no question and are slow to load.
    for name in [name for name in sys.modules if name.startswith(("ranbox_gui.", "tests."))]:
        if not name.startswith(("ranbox_gui.kernels", "ranbox_gui.errors")):
            del sys.modules[name]
            vars(sys.modules["ranbox_gui"]).pop(name.removeprefix("ranbox_gui."), None)
    import ranbox_gui.questions

    ranbox_gui.questions.__path__[:] = [folder]

    from ranbox_gui.analysis import saved
    from ranbox_gui.api import search
    from ranbox_gui.display.plain_data import result_data
    from ranbox_gui.monitor import Monitor
    from ranbox_gui.questions.registry import METHODS
    from ranbox_gui.window.main_window import MainWindow
    from ranbox_gui.window.panels.question import QuestionChooser
    from tests.question_tables import QUESTIONS, partly_known

    asked = QUESTIONS | {"auto": (partly_known, {"effort": "quick"}), "ranbox": (partly_known, {"trials": 20})}
    found, path = {}, Path(folder, "a.ranbox")
    for name, (make, options) in asked.items():
        if name in METHODS:
            result = search(make(), **options)
            result.save(path)
            reopened = saved.load(path, {}, Monitor()).analysis.runs[0].record
            found[result.options.method] = reopened.findings == result.findings and len(result_data(result)["findings"])
    window = MainWindow(QSettings(str(path.with_suffix(".ini")), QSettings.Format.IniFormat), path.parent)
    print(json.dumps([found, list(window.findChild(QuestionChooser).buttons)]), flush=True)
    window.close()
    return window

app = QApplication([])
windows = [try_out(folder) for folder in sys.argv[1:]]
"""


def without(folder, tmp_path):
    copy = shutil.copytree(Path(questions.__file__).parent, tmp_path / f"without_{folder}")
    shutil.rmtree(copy / folder)
    registry = copy / "registry.py"
    registry.write_text(registry.read_text().replace(f'    "{folder}",\n', ""))
    return copy


def test_the_rest_works_without_each_question(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, *(without(folder, tmp_path) for folder in METHODS)],
        capture_output=True,
        text=True,
        check=False,
        cwd=Path(__file__).parents[2],
    )
    assert done.returncode == 0, done.stderr
    for gone, line in zip(METHODS.values(), done.stdout.splitlines(), strict=True):
        found, offered = json.loads(line)
        assert {*found} == {*offered} == {*METHODS.values(), "ranbox"} - {gone}
        assert all(found.values()), gone
