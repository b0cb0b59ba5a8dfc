import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure
from PySide6.QtCore import QSettings

import ranbox_gui
from ranbox_gui.window import showing
from tests.window.driver import Driver

NOTEBOOK = Path(__file__).parents[2] / "docs" / "notebook.ipynb"


@pytest.fixture(autouse=True)
def recovery(tmp_path, monkeypatch):
    monkeypatch.setattr(showing, "recovery_folder", lambda: tmp_path / "recovery")
    monkeypatch.setattr(
        "PySide6.QtCore.QSettings", lambda *_: QSettings(str(tmp_path / "s.ini"), QSettings.Format.IniFormat)
    )
    return tmp_path / "recovery"


@pytest.fixture
def result():
    return ranbox_gui.search(np.random.default_rng(0).random((60, 3)), method="ranbox", trials=2)


def test_the_notebook_runs_and_finds_its_ring(qtbot, tmp_path):
    names = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)  # noqa: S102
    window = names["window"]
    try:
        Driver(window, qtbot, tmp_path).settle()
        assert window.state.box.cuts == names["best"].cuts
        assert (window.documents.path, window.documents.is_modified) == (None, True)
    finally:
        window.close_now()
    for result in (names[each] for each in ("result", "new", "alike")):
        rows = result.rows_in(result.findings[0])
        assert 2 * (rows < 40).sum() / (len(rows) + 40) > 0.8
    assert names["new"].findings[0].p_global == 0.05
    assert names["peaks"].findings[0].cuts[0].low == pytest.approx(180, abs=10)


def test_a_plot_is_a_figure_that_shows_itself(result):
    for pairs in (False, True):
        figure = result.plot(result.boxes[1], pairs=pairs)
        assert isinstance(figure, Figure)
        assert f"{result.boxes[1].n_in} rows" in figure.get_suptitle()
        assert figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(ranbox_gui.InputError, match="plot needs a box"):
        result.plot(1)


@pytest.mark.parametrize(
    ("platform", "expected"),
    [("win32", {"creationflags": 0x8000200}), ("linux", {"start_new_session": True})],
)
def test_the_window_is_started_apart_from_the_console(result, recovery, monkeypatch, platform, expected):
    monkeypatch.setattr(showing, "sys", SimpleNamespace(platform=platform, modules={}, executable="python"))
    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x8000000, raising=False)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda command, stdin, stdout, **others: others)
    monkeypatch.setattr(showing, "obstacle", lambda: "")
    assert ranbox_gui.show(result) == expected


def test_without_qt_the_window_is_a_process_of_its_own(result, recovery, monkeypatch):
    monkeypatch.setitem(sys.modules, "PySide6.QtWidgets", None)
    monkeypatch.setattr(subprocess, "Popen", lambda command, **_: command)
    monkeypatch.setattr(showing, "obstacle", lambda: "")
    assert ranbox_gui.show(result)[-2:] == ["ranbox_gui.window", *map(str, recovery.iterdir())]
    monkeypatch.setattr(showing, "obstacle", lambda: "there is no display.")
    with pytest.raises(ranbox_gui.InputError, match="no display"):
        ranbox_gui.show(result)
