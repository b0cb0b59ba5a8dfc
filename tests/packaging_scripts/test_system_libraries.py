import pytest

from ranbox_gui.window import launch
from ranbox_gui.window import system_libraries as module


@pytest.fixture
def system(monkeypatch):
    """A pretend Debian that lacks two libraries. `commands` records what would be run."""
    monkeypatch.setattr(module, "commands", [], raising=False)
    monkeypatch.setattr(module, "_loads", lambda name: name not in ("libEGL.so.1", "libxcb-cursor.so.0"))
    monkeypatch.setattr(module, "_has_font", lambda: True)
    monkeypatch.setattr(module.shutil, "which", lambda name: name if name == "apt-get" else None)
    monkeypatch.setattr(module.subprocess, "run", lambda command, **_: module.commands.append(command))
    return module


def test_root_installs_what_is_missing(system, monkeypatch):
    monkeypatch.setattr(system, "_is_root", lambda: True)
    system.install(system.missing(display=False))
    assert system.commands[-1] == ["apt-get", "install", "-y", "--no-install-recommends", "libegl1"]


def test_others_are_given_the_command(system, monkeypatch):
    monkeypatch.setattr(system, "_is_root", lambda: False)
    with pytest.raises(SystemExit, match=r"sudo apt-get install .* libegl1 libxcb-cursor0\n"):
        system.install(system.missing(display=True))
    assert not system.commands


@pytest.mark.parametrize(("library", "package"), [("icccm.so.4", "icccm4"), ("keysyms.so.1", "keysyms1")])
def test_the_window_names_a_missing_library_and_exits_cleanly(system, monkeypatch, capsys, library, package):
    monkeypatch.setattr(system, "_loads", lambda name: name != f"libxcb-{library}")
    monkeypatch.setattr(system, "_is_root", lambda: True)
    monkeypatch.setattr(launch.sys, "platform", "linux")
    monkeypatch.setattr(launch, "_run", lambda _: 0)
    monkeypatch.setenv("PYQTGRAPH_QT_LIB", "PySide6")
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    assert (launch.main([]), system.commands) == (2, [])
    said = capsys.readouterr().err
    assert f"libxcb-{library}" in said
    assert f"apt-get install -y --no-install-recommends libxcb-{package}\n" in said
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert launch.main([]) == 0
