"""Deleting a question's folder, and its line in the registry, leaves a working product."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ranbox_gui import questions

METHODS = {"stands_out": "auto", "new": "new", "like": "like", "peaks": "peaks"}
PROGRAM = """
import json, sys
from pathlib import Path
import ranbox_gui.questions

ranbox_gui.questions.__path__[:] = [sys.argv[1]]

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
from ranbox_gui import search
from ranbox_gui.analysis import saved
from ranbox_gui.display.plain_data import result_data
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.registry import METHODS
from ranbox_gui.window.main_window import MainWindow
from ranbox_gui.window.panels.question import QuestionChooser
from tests.question_tables import QUESTIONS, partly_known

asked = QUESTIONS | {"auto": (partly_known, {"effort": "quick"}), "ranbox": (partly_known, {"trials": 20})}
found, path = {}, Path(sys.argv[1], "a.ranbox")
for name, (make, options) in asked.items():
    if name in METHODS:
        result = search(make(), **options)
        result.save(path)
        reopened = saved.load(path, {}, Monitor()).analysis.runs[0].record
        found[result.options.method] = reopened.findings == result.findings and len(result_data(result)["findings"])
app = QApplication([])
window = MainWindow(QSettings(str(path.with_suffix(".ini")), QSettings.Format.IniFormat), path.parent)
print(json.dumps([found, list(window.findChild(QuestionChooser).buttons)]), flush=True)
window.close()
"""


@pytest.mark.parametrize("folder", METHODS)
def test_the_rest_works_without_a_question(folder, tmp_path):
    copy = shutil.copytree(Path(questions.__file__).parent, tmp_path / "questions")
    shutil.rmtree(copy / folder)
    registry = copy / "registry.py"
    registry.write_text(registry.read_text().replace(f'    "{folder}",\n', ""))
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, copy],
        capture_output=True,
        text=True,
        check=False,
        cwd=Path(__file__).parents[2],
    )
    assert done.returncode == 0, done.stderr
    found, offered = json.loads(done.stdout)
    assert {*found} == {*offered} == {*METHODS.values(), "ranbox"} - {METHODS[folder]}
    assert all(found.values())
